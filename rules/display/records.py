"""A whole record as labelled lines, in the parts of its page."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import quote

from rules.display import zones
from rules.display.decoding import Decoded, decode
from rules.display.headings import heading
from rules.display.isbd import description, further_paragraphs, further_tags
from rules.display.placing import placings
from rules.display.zones import Part
from rules.links.reciprocals import wording_code
from rules.record import GUIDE_TAG, Record, Subfield, Zone
from rules.schema.definitions import Kind
from rules.schema.page import FORMS, INTERMARC, LINKS, NOTES, SECTIONS, PageRow
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import filed, filing_key
from rules.values.places import Place

_WEB_ADDRESS = re.compile(r"https?://[^\s<>]+")
# A paragraph of more than `_LONG` lines shows `_UNFOLDED` of them, and folds the rest.
_LONG, _UNFOLDED = 7, 5


class Line(NamedTuple):
    parts: list[Part]
    notes: list[str]
    addresses: list[str]
    """For each part, the web address that it leads to, if any."""

    @property
    def text(self) -> str:
        return "".join(part.text for part in self.parts)

    @property
    def addressed(self) -> list[tuple[Part, str]]:
        return list(zip(self.parts, self.addresses, strict=True))

    @property
    def numbers(self) -> list[str]:
        return list(dict.fromkeys(part.number for part in self.parts if part.number))


class Paragraph(NamedTuple):
    """The lines that stand under one label or one phrase."""

    tag: str
    """That of its first zone."""
    label: str
    is_phrase: bool
    confidential: bool
    joined: bool
    """The lines run on, with commas between them."""
    lines: list[Line]

    @property
    def unfolded(self) -> list[Line]:
        return self.lines if self.joined or len(self.lines) <= _LONG else self.lines[:_UNFOLDED]

    @property
    def folded(self) -> list[Line]:
        return self.lines[len(self.unfolded) :]


class FixedZone(NamedTuple):
    tag: str
    label: str
    rows: list[Decoded]


class Display(NamedTuple):
    heading: str
    description: str
    """The ISBD paragraph of a bibliographic record."""
    further: list[str]
    """The paragraphs of notes and numbers that complete it."""
    sections: dict[str, list[Paragraph]]
    fixed: list[FixedZone]


class _Placed(NamedTuple):
    """A line, with what decides where it stands."""

    ranks: tuple[int, int]
    row: PageRow
    zone: Zone
    phrase: str
    line: Line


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
    described |= further_tags(rules, record)
    fixed, placed = [], list[_Placed]()
    for index, zone in enumerate((Zone.control(GUIDE_TAG, record.guide), *record.zones)):
        table = rules.zone(kind, zone.tag)
        is_stray = zone.tag == GUIDE_TAG and index > 0
        if table and table.positions and zone.value is not None and not is_stray:
            fixed.append(FixedZone(zone.tag, table.label, decode(rules, kind, table, zone.value)))
            placed += _placed_positions(rules, kind, zone, fixed[-1].rows)
        elif zone.tag not in described:
            placed += _placed_zone(rules, kind, zone)
    return Display(
        heading(rules, record),
        description(rules, record),
        further_paragraphs(rules, record),
        _sections(rules, kind, placed),
        fixed,
    )


def _placed_positions(
    rules: Ruleset, kind: Kind, zone: Zone, rows: list[Decoded]
) -> Iterator[_Placed]:
    decoded = {int(row.positions[:2]): row for row in rows}
    for place, ranks in placings(rules, kind).get(zone.tag, {}).items():
        row, found = rules.formats[kind.format].page[ranks[0]], decoded.get(place.start)
        if place.end and found and found.code not in row.options.get("except", "").split():
            yield _Placed(ranks, row, zone, "", Line([Part(found.meaning)], [], [""]))


def _placed_zone(rules: Ruleset, kind: Kind, zone: Zone) -> Iterator[_Placed]:
    page = rules.formats[kind.format].page
    places = placings(rules, kind).get(zone.tag) or {Place(zone.tag): (len(page), 0)}
    taken = {place.code for place in places}
    for place, ranks in places.items():
        row = page[ranks[0]] if ranks[0] < len(page) else _default_row(rules, kind, zone)
        if place.code:
            for subfields in _values_at(rules, kind, zone, place):
                parts = zones.parts(rules, kind, zone.with_subfields(subfields))
                # The row's label says what the caption would.
                bare = [part._replace(caption="") for part in parts]
                yield _Placed(ranks, row, zone, "", _line(row, bare, []))
        elif not place.end:
            rest = zone
            if len(places) > 1:
                rest = zone.with_subfields(s for s in zone.subfields if s[0] not in taken)
            is_form = row.section == FORMS and zone.tag not in rules.links(kind)
            notes = zones.designation_notes(rules, kind, zone) if is_form else []
            line = _line(row, zones.parts(rules, kind, rest), notes)
            yield _Placed(ranks, row, zone, _phrase(rules, kind, zone), line)


def _values_at(rules: Ruleset, kind: Kind, zone: Zone, place: Place) -> list[list[Subfield]]:
    """The repeats of a subfield, one to a line; but a town stays with the country after it."""
    found = [each for each in zone.subfields if each[0] == place.code]
    element = rules.element(kind.format, place)
    if found and element and element.options.get("show") == "place":
        return [found]
    return [[each] for each in found]


def _default_row(rules: Ruleset, kind: Kind, zone: Zone) -> PageRow:
    """Where a zone stands that no row names."""
    table = rules.zone(kind, zone.tag)
    options = table.options if table else {}
    if zone.tag in rules.heading_tags(kind) or options.get("role") == "rejected":
        section = FORMS
    elif "legacy" in options or zone.is_control:
        section = INTERMARC
    else:
        section = LINKS if zone.tag in rules.links(kind) else NOTES
    return PageRow((), (), section, "", {}, local=False)


def _phrase(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    phrase = zones.phrase(rules, kind, zone).removesuffix(" :")
    if phrase or zone.tag not in rules.links(kind):
        return phrase
    return "".join(
        zones.link_notes(rules, kind, zone) or zones.notes_at_other_end(rules, kind, zone)
    )


def _line(row: PageRow, parts: list[Part], notes: list[str]) -> Line:
    def address(text: str) -> str:
        if pattern := row.options.get("address"):
            return pattern.replace("%", quote("".join(text.split()), safe=""))
        return text if _WEB_ADDRESS.fullmatch(text) else ""

    return Line(parts, notes, [address(part.text) for part in parts])


def _sections(rules: Ruleset, kind: Kind, placed: list[_Placed]) -> dict[str, list[Paragraph]]:
    secret = confidential_tags(rules, kind.format)
    groups: dict[tuple[str, str, bool], list[_Placed]] = {}
    # The zones of a row keep the record's order, unless they run on as one sentence.
    for each in sorted(placed, key=lambda p: p.ranks if "joined" in p.row.options else p.ranks[:1]):
        if each.line.text.strip():
            table = rules.zone(kind, each.zone.tag)
            label = each.phrase or each.row.label or (table and table.label) or each.zone.tag
            groups.setdefault((each.row.section, label, each.zone.tag in secret), []).append(each)
    sections: dict[str, list[Paragraph]] = {}
    for (section, label, confidential), group in groups.items():
        _, row, zone, phrase, _ = group[0]
        if section == LINKS:
            group.sort(key=lambda each: link_sort_key(rules, kind, each.zone))
        joined = "joined" in row.options
        paragraph = Paragraph(zone.tag, label, bool(phrase), confidential, joined, _lines(group))
        sections.setdefault(section, []).append(paragraph)
    return {section: sections[section] for section in SECTIONS if section in sections}


def _lines(group: list[_Placed]) -> list[Line]:
    """Each line once, without the positions that a zone says again, as 040 does the country."""
    said = " ".join(each.line.text for each in group if not each.zone.is_control).casefold()
    lines = (
        each.line
        for each in group
        if not (each.zone.is_control and each.line.text.casefold() in said)
    )
    return list({(*line.parts, *line.notes): line for line in lines}.values())


def link_sort_key(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """The key by which a link files: its copy, without the wording that introduces it."""
    unfiled = ("w", wording_code(rules, kind, zone.tag))
    values = (value for code, value in zone.subfields if code.isalpha() and code not in unfiled)
    return filing_key(" ".join(map(filed, values)))
