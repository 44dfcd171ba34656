"""A whole record as a list of labelled lines."""

from typing import NamedTuple

from rules.display import zones
from rules.display.decoding import Decoded, decode
from rules.display.headings import heading
from rules.display.isbd import description
from rules.display.zones import Part
from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset, per_ruleset

HEADINGS, REJECTED, LINKS, NOTES, CODED, MANAGEMENT = SECTIONS = (
    *("headings", "rejected", "links", "notes", "coded", "management"),
)


class Line(NamedTuple):
    zone: int
    parts: list[Part]
    notes: list[str]


class Paragraph(NamedTuple):
    """The lines that stand under one label or one phrase."""

    tag: str
    label: str
    lines: list[Line]
    confidential: bool


class FixedZone(NamedTuple):
    tag: str
    label: str
    rows: list[Decoded]


class Display(NamedTuple):
    heading: str
    description: str
    """The ISBD paragraph of a bibliographic record."""
    sections: dict[str, list[Paragraph]]
    fixed: list[FixedZone]


def public_part(rules: Ruleset, record: Record) -> Record:
    """The record without its confidential and internal zones."""
    hidden = confidential_tags(rules, rules.kind_of(record).format)
    return record.with_zones(zone for zone in record.zones if zone.tag not in hidden)


@per_ruleset
def confidential_tags(rules: Ruleset, format_name: str) -> frozenset[str]:
    tables = rules.formats[format_name].zones
    return frozenset(tag for tag, zone in tables.items() if "confidential" in zone.options)


def display(rules: Ruleset, record: Record) -> Display:
    kind = rules.kind_of(record)
    described = {tag for area in rules.formats[kind.format].areas for tag in area.tags}
    entries: dict[str, dict[tuple[str, str], Paragraph]] = {section: {} for section in SECTIONS}
    fixed = []
    for index, zone in enumerate((Zone.control(GUIDE_TAG, record.guide), *record.zones), -1):
        table = rules.zone(kind, zone.tag)
        if (
            table
            and table.positions
            and zone.value is not None
            and (zone.tag != GUIDE_TAG or index < 0)
        ):
            fixed.append(FixedZone(zone.tag, table.label, decode(rules, kind, table, zone.value)))
        elif zone.tag not in described:
            section = _section(rules, kind, zone, table)
            label = zones.phrase(rules, kind, zone) or (table.label if table else "")
            secret = bool(table and "confidential" in table.options)
            entry = entries[section].setdefault(
                (zone.tag, label), Paragraph(zone.tag, label, [], secret)
            )
            is_designation = section in (HEADINGS, REJECTED) and zone.tag not in rules.links(kind)
            notes = zones.designation_notes(rules, kind, zone) if is_designation else []
            if section == LINKS:
                own = zones.link_notes(rules, kind, zone)
                notes += own or zones.notes_at_other_end(rules, kind, zone)
            entry.lines.append(Line(index, zones.parts(rules, kind, zone), notes))
    sections = {name: list(found.values()) for name, found in entries.items() if found}
    return Display(heading(rules, record), description(rules, record), sections, fixed)


def _section(rules: Ruleset, kind: Kind, zone: Zone, table: Element | None) -> str:
    options = table.options if table else {}
    link = rules.links(kind).get(zone.tag)
    if zone.tag in rules.heading_tags(kind) or (link and "author" in link.options):
        return HEADINGS
    if options.get("role") == "rejected":
        return REJECTED
    if "legacy" in options or zone.is_control:
        return MANAGEMENT
    if link:
        return LINKS
    return CODED if zone.tag.startswith("0") and "role" not in options else NOTES
