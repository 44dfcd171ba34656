"""INTERMARC as a plain Python library. The names exported here are public."""

from rules.errors import TableError, UnreadableFileError, UnwritableRecordError, VedetteError
from rules.formats import read_records, write_records
from rules.loading import load_rules
from rules.record import Record, Zone
from rules.reporting.findings import Finding
from rules.validation import validate

__all__ = [
    "Finding",
    "Record",
    "TableError",
    "UnreadableFileError",
    "UnwritableRecordError",
    "VedetteError",
    "Zone",
    "load_rules",
    "read_records",
    "validate",
    "write_records",
]
