"""Small records written for these tests, and shorthands to read and write them."""

import io

from rules.formats import read_records, write_records
from rules.record import Record, Zone

GUIDE = "00000c0 ap2200000   45  "
CODED = "260101260101frfref          18040701  18760608             a 010 "


def person(number, *zones, name="Sand"):
    heading = Zone("100", "  ", (("w", " 0  b....."), ("a", name)))
    return Record(GUIDE, (Zone.control("001", f"LOCAL{number}"), heading, *zones))


def note(value):
    return Zone("600", "  ", (("a", value),))


THREE = [
    person(1, note("Née à Paris")).with_zone_added(Zone.control("008", CODED)),
    person(2, name="Émile Œuvre"),
    person(3, note("Prix 12 $US")),
]


def written(records, format):
    stream = io.BytesIO()
    assert write_records(records, stream, format) == []
    return stream.getvalue()


def entries(data, **options):
    return list(
        read_records(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)
    )


def content(record):
    """The record without the numbers that ISO 2709 states."""
    guide = record.guide
    return record._replace(guide=f"00000{guide[5:10]}2200000{guide[17:20]}45{guide[22:]}")


def records(data, **options):
    found = entries(data, **options)
    assert [entry.damage for entry in found if entry.damage] == []
    return [content(entry.record) for entry in found]


def identifiers(found):
    return [entry.record and entry.record.identifier for entry in found]


MARC_21 = Record(
    "00000nam a2200000 a 4500",
    (Zone.control("008", "260101s2026    fr            000 0 fre d"), note("x")),
)
UNIMARC = Record(
    "00000nam  2200000   450 ",
    (Zone("100", "  ", (("a", "20260101d2026    m  y0frey50      ba"),)),),
)
