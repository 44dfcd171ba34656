"""Tells pasted zones and subfields from prose, with the reader of tagged lines."""

import unicodedata
from contextlib import suppress

from catalog.core.tables import tables
from rules.editing.managed import is_managed
from rules.formats import DamagedRecordError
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


def pasted_zones(kind: Kind, text: str) -> tuple[list[Zone], list[str]]:
    """The zones of a text, and the lines left out. Prose has no zones.

    The Guide and the zones that the system writes belong to the other record, and are left out.
    """
    lines = [line for line in LINE_END.split(text.lstrip("\ufeff")) if line.strip()]
    zones, left_out, unread = [], [], 0
    for line in lines if len(lines) <= MOST_LINES else ():
        zone = _zone_in(line)
        if is_guide(line) or not zone or is_managed(tables(), kind, zone.tag):
            left_out.append(line)
            unread += not zone and not is_guide(line)
        elif zone.subfields or tables().zone(kind, zone.tag):
            zones.append(zone)
        else:
            left_out.append(line)
    return (zones, left_out) if len(zones) >= unread else ([], lines)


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
