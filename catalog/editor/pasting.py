"""Tells pasted zones and subfields from prose, with the reader of tagged lines."""

import unicodedata
from contextlib import suppress
from typing import NamedTuple

from catalog.core.tables import tables
from rules.editing.managed import is_managed
from rules.formats import DamagedRecordError
from rules.formats.pasted.paste import read_paste
from rules.formats.text import LINE_END, is_guide, parse_zone
from rules.record import Zone
from rules.schema.definitions import Kind

MOST_LINES = 1000


def _zone_in(line: str) -> Zone | None:
    with suppress(DamagedRecordError):
        zone = parse_zone(unicodedata.normalize("NFC", line))
        # "300 p." and "Les $a" have the shape of a zone.
        if zone.tag.isdigit() and (zone.subfields or zone.value):
            return zone
    return None


class PastedZones(NamedTuple):
    """The zones of a text, the lines left out, and what the reader had to guess or refuse."""

    zones: list[Zone]
    left_out: list[str]
    notices: list[str]


def pasted_zones(kind: Kind, guide: str, text: str) -> PastedZones:
    """What a text gives to the record that has this Guide. Prose has no zones.

    The Guide and the zones that the system writes belong to the other record, and are left out.
    """
    rows = LINE_END.split(unicodedata.normalize("NFC", text.lstrip("\ufeff")))
    filled = {number: row for number, row in enumerate(rows, 1) if row.strip()}
    prose = PastedZones([], list(filled.values()), [])
    if len(filled) > MOST_LINES:
        return prose
    paste = read_paste("\n".join(rows), guide, may_be_typed=False)
    record, guide_line, zone_lines = paste.parsed
    zones = {
        number: zone
        for number, zone in zip(zone_lines, record.zones, strict=True)
        if zone.tag.isdigit()
        and not is_managed(tables(), kind, zone.tag)
        and (zone.subfields or (zone.value and tables().zone(kind, zone.tag)))
    }
    placed = zones.keys() | paste.joined_lines
    unread = [n for n in filled.keys() - placed - {*zone_lines} if not is_guide(filled[n])]
    if not zones or (len(zones) < len(unread) and not guide_line):
        return prose
    said = sorted(paste.faults + paste.notices)
    return PastedZones(
        list(zones.values()),
        [row for number, row in filled.items() if number not in placed],
        [notice for number, notice in said if not number or number != guide_line],
    )


def pasted_subfields(kind: Kind, tag: str, text: str) -> tuple[str, Zone] | None:
    """The text before the first code, and the subfields, if all the codes are this zone's."""
    zone = _zone_in(f"{tag} ## $a {LINE_END.sub(' ', text)}")
    if not zone or len(zone.subfields) < 2:
        return None
    (_, lead), *subfields = zone.subfields
    table = tables().zone(kind, tag)
    if table and table.subfields and any(code not in table.subfields for code, _ in subfields):
        return None
    return (lead, zone.with_subfields(subfields)) if all(v for _, v in subfields) else None
