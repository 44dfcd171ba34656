"""Records as stored text. The separators are ISO 2709's, which no value may hold."""

import re

from rules.record import Record, Zone

_SUBFIELD, _ZONE, _CONTROL = "\x1f", "\x1e", "\x1d"
_find_subfields = re.compile("\x1f([^\x1f])([^\x1f]*)").findall
# Named tuples' own constructors would double the time that unpacking takes.
_new = tuple.__new__

ZoneRow = tuple[int, str, str, str]
"""A `StoredZone` as its position, tag, indicators and data."""


def zone_rows(content: Record) -> list[ZoneRow]:
    join, close_up = _SUBFIELD.join, "".join
    return [
        (at, tag, indicators, join(["", *map(close_up, subfields)]) if value is None else value)
        for at, (tag, indicators, subfields, value) in enumerate(content.zones)
    ]


def unpack_zone(tag: str, indicators: str, data: str) -> Zone:
    if not indicators:
        return Zone(tag, "", (), data)
    return Zone(tag, indicators, tuple(_find_subfields(data)))


def pack(content: Record, rows: list[ZoneRow] | None = None) -> str:
    zones = [f"{tag}{ind or _CONTROL}{data}" for _, tag, ind, data in rows or zone_rows(content)]
    return _ZONE.join([content.guide, *zones])


def unpack(snapshot: str) -> Record:
    guide, *packed = snapshot.split(_ZONE)
    zones = [
        _new(Zone, (z[:3], "", (), z[4:]))
        if z[3] == _CONTROL
        else _new(Zone, (z[:3], z[3:5], tuple(_find_subfields(z, 5)), None))
        for z in packed
    ]
    return _new(Record, (guide, tuple(zones)))
