"""Write records to a stream, leaving out those that the format cannot hold."""

from collections.abc import Callable, Iterable
from typing import BinaryIO, NamedTuple

from rules.errors import UnwritableRecordError
from rules.formats import iso2709, jsonl, limits, marcxchange, text
from rules.formats.structure import record_fault
from rules.record import GUIDE_LENGTH, Record
from rules.reporting.causes import Cause


class Skipped(NamedTuple):
    """A record that was not written. `position` counts the records given from 1."""

    position: int
    identifier: str
    cause: str


class Writer(NamedTuple):
    encode: Callable[[Record], bytes]
    opening: bytes = b""
    closing: bytes = b""


WRITERS = {
    "marcxchange": Writer(marcxchange.encode, marcxchange.OPENING, marcxchange.CLOSING),
    "iso2709": Writer(iso2709.encode),
    "text": Writer(text.encode),
    "json": Writer(jsonl.encode),
}
FORMATS = tuple(WRITERS)


def write_records(records: Iterable[Record], stream: BinaryIO, format: str) -> list[Skipped]:
    if format not in WRITERS:
        raise ValueError(f"unknown format {format!r}; choose from {', '.join(FORMATS)}")
    writer = WRITERS[format]
    skipped = []
    stream.write(writer.opening)
    for position, record in enumerate(records, 1):
        try:
            stream.write(encode_record(record, writer))
        except UnwritableRecordError as error:
            skipped.append(Skipped(position, record.identifier, error.cause))
    stream.write(writer.closing)
    return skipped


def encode_record(record: Record, writer: Writer) -> bytes:
    """A record as the bytes of a format. It is refused if it could not be read back unchanged."""
    if fault := record_fault(record):
        raise UnwritableRecordError(fault)
    if len(record.guide) < GUIDE_LENGTH:
        raise UnwritableRecordError(Cause("guide-length", length=len(record.guide)))
    data = writer.encode(record)
    if len(data) > limits.RECORD_SIZE:
        raise UnwritableRecordError(limits.oversized())
    return data
