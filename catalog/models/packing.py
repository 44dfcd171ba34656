"""Records as stored text. The separators are ISO 2709's, which no value may hold."""

import re

from rules.record import Record, Zone

_SUBFIELD, _ZONE, _CONTROL = "\x1f", "\x1e", "\x1d"
_find_subfields = re.compile("\x1f([^\x1f])([^\x1f]*)").findall
# Named tuples' own constructors would double the time that unpacking takes.
_new = tuple.__new__


def zone_rows(record_id: int, snapshot: str) -> list[tuple[int, int, str, str, str]]:
    """Each `StoredZone` of a packed record, as its record, position, tag, indicators and data."""
    return [
        (record_id, at, z[:3], "", z[4:])
        if z[3] == _CONTROL
        else (record_id, at, z[:3], z[3:5], z[5:])
        for at, z in enumerate(snapshot.split(_ZONE)[1:])
    ]


def zone_lines(record_id: int, snapshot: str) -> str:
    """The same rows as PostgreSQL's COPY reads them, or "" if a character would need escaping."""
    if "\\" in snapshot or "\t" in snapshot or "\n" in snapshot or "\r" in snapshot:
        return ""
    owner = str(record_id)
    lines = [
        f"{owner}\t{at}\t{z[:3]}\t\t{z[4:]}\n"
        if z[3] == _CONTROL
        else f"{owner}\t{at}\t{z[:3]}\t{z[3:5]}\t{z[5:]}\n"
        for at, z in enumerate(snapshot.split(_ZONE)[1:])
    ]
    return "".join(lines)


def unpack_zone(tag: str, indicators: str, data: str) -> Zone:
    if not indicators:
        return Zone(tag, "", (), data)
    return Zone(tag, indicators, tuple(_find_subfields(data)))


def pack(content: Record) -> str:
    pieces = [content.guide]
    for tag, indicators, subfields, value in content.zones:
        pieces += _ZONE, tag, indicators or _CONTROL
        if value is not None:
            pieces.append(value)
            continue
        for subfield in subfields:
            pieces.append(_SUBFIELD)
            pieces += subfield
    return "".join(pieces)


def unpack(snapshot: str) -> Record:
    guide, *packed = snapshot.split(_ZONE)
    zones = [
        _new(Zone, (z[:3], "", (), z[4:]))
        if z[3] == _CONTROL
        else _new(Zone, (z[:3], z[3:5], tuple(_find_subfields(z, 5)), None))
        for z in packed
    ]
    return _new(Record, (guide, tuple(zones)))
