"""Read and write files of records: MarcXchange, ISO 2709, line text and JSON; write UNIMARC."""

from rules.formats.entry import DamagedRecordError, Entry
from rules.formats.jsonl import from_json, to_json
from rules.formats.reading import read_records
from rules.formats.writing import FORMATS, OUTPUT_FORMATS, Skipped, write_records

__all__ = [
    "FORMATS",
    "OUTPUT_FORMATS",
    "DamagedRecordError",
    "Entry",
    "Skipped",
    "from_json",
    "read_records",
    "to_json",
    "write_records",
]
