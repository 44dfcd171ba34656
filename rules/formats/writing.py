"""Write records to a stream, leaving out those that the format cannot hold."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import BinaryIO, NamedTuple

from rules.errors import UnwritableRecordError
from rules.formats import iso2709, jsonl, limits, marcxchange, text
from rules.formats.structure import record_fault
from rules.loading import load_rules
from rules.record import GUIDE_LENGTH, Record
from rules.reporting.causes import Cause
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.schema.ruleset import Ruleset
from rules.unimarc import Agency, Conversion, to_unimarc

Dropped = tuple[str, str]
"""What UNIMARC had no room for: "authority" or "bibliographic", and a place such as `245 $z`."""

DEFAULT_AGENCY = Agency("FR", "Vedette")


class Skipped(NamedTuple):
    """A record that was not written. `position` counts the records given from 1."""

    position: int
    identifier: str
    cause: str


class Writer(NamedTuple):
    encode: Callable[[Record], bytes]
    opening: bytes = b""
    closing: bytes = b""


class UnimarcWriter(NamedTuple):
    encode: Callable[[Conversion], bytes]
    opening: bytes = b""
    closing: bytes = b""


WRITERS = {
    "marcxchange": Writer(marcxchange.encode, marcxchange.OPENING, marcxchange.CLOSING),
    "iso2709": Writer(iso2709.encode),
    "text": Writer(text.encode),
    "json": Writer(jsonl.encode),
}
UNIMARC_WRITERS = {
    "unimarc": UnimarcWriter(lambda conversion: iso2709.encode(conversion.record)),
    "unimarc-xml": UnimarcWriter(
        marcxchange.encode_unimarc, marcxchange.OPENING, marcxchange.CLOSING
    ),
}
FORMATS = tuple(WRITERS)
"""The formats that are read back unchanged."""
OUTPUT_FORMATS = (*WRITERS, *UNIMARC_WRITERS)


class Encoder:
    """Makes the bytes of a file in one format. Only UNIMARC uses the tables and the agency."""

    def __init__(
        self, format: str, rules: Ruleset | None = None, agency: Agency = DEFAULT_AGENCY
    ) -> None:
        if format not in OUTPUT_FORMATS:
            raise ValueError(f"unknown format {format!r}; choose from {', '.join(OUTPUT_FORMATS)}")
        self._writer = WRITERS.get(format) or UNIMARC_WRITERS[format]
        self._rules, self._agency = rules, agency
        self.opening, self.closing = self._writer.opening, self._writer.closing

    def encode(self, record: Record) -> tuple[bytes, list[Dropped]]:
        """The record's bytes and what they lack. Raises `UnwritableRecordError`."""
        _check_shape(record)
        if isinstance(self._writer, Writer):
            return _within_limit(self._writer.encode(record)), []
        conversion = to_unimarc(self._rules or load_rules(), record, self._agency)
        try:
            _check_shape(conversion.record)
            return _within_limit(self._writer.encode(conversion)), dropped_by(conversion)
        except UnwritableRecordError as error:
            # The tag in the cause is not one that the cataloguer typed.
            raise UnwritableRecordError(Cause("in-unimarc", cause=error.cause)) from None


def dropped_by(conversion: Conversion) -> list[Dropped]:
    format_name = AUTHORITY if conversion.is_authority else BIBLIOGRAPHIC
    return [(format_name, place) for place in conversion.left_out]


def write_records(
    records: Iterable[Record],
    stream: BinaryIO,
    format: str,
    *,
    rules: Ruleset | None = None,
    agency: Agency = DEFAULT_AGENCY,
    dropped: Counter[Dropped] | None = None,
) -> list[Skipped]:
    """Write the records, and return those that the format cannot hold.

    UNIMARC is made by the mapping in `rules`, names `agency` in 801, and counts in `dropped` the
    zones and subfields that it has no room for.
    """
    encoder = Encoder(format, rules, agency)
    skipped = []
    stream.write(encoder.opening)
    for position, record in enumerate(records, 1):
        try:
            data, places = encoder.encode(record)
        except UnwritableRecordError as error:
            skipped.append(Skipped(position, record.identifier, error.cause))
            continue
        stream.write(data)
        if dropped is not None:
            dropped.update(places)
    stream.write(encoder.closing)
    return skipped


def _check_shape(record: Record) -> None:
    if fault := record_fault(record):
        raise UnwritableRecordError(fault)
    if len(record.guide) < GUIDE_LENGTH:
        raise UnwritableRecordError(Cause("guide-length", length=len(record.guide)))


def _within_limit(data: bytes) -> bytes:
    if len(data) > limits.RECORD_SIZE:
        raise UnwritableRecordError(limits.oversized())
    return data
