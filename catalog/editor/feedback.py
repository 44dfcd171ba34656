"""Ties a proposal's findings and copies back to the fields of the sheet."""

import re
import zlib
from dataclasses import dataclass

from django.utils.translation import get_language

from catalog.core.tables import tables
from catalog.editor.layout import copies_in
from catalog.editor.session import Editing
from catalog.editor.sheet import SheetZone
from catalog.queries.cures import curer_of
from catalog.queries.proposals import Proposal
from rules.display.decoding import summary
from rules.editing.comparison import align
from rules.editing.remedies import Cure
from rules.links.elements import typed_indexes, typed_part, without_indexes
from rules.links.transfer import added_indexes
from rules.record import GUIDE_TAG, Subfield
from rules.reporting.findings import ERROR, Finding, Spot
from rules.reporting.messages import title_of
from rules.values.places import blanks, tag_matches

_SMALLEST_GROUP = 3


@dataclass(slots=True)
class Note:
    """A finding, with the element ids of the places that it concerns."""

    finding: Finding
    message: str
    blocking: bool
    anchors: list[str]
    """Each is `id`, or `id@start-end` for positions; in text mode, a line number."""
    cure: Cure | None = None

    @property
    def is_omission(self) -> bool:
        """Whether it only asks for something that may yet be typed."""
        asks = self.finding.rule.endswith(("-required", "-empty", "absence-unusual", "-unpicked"))
        is_unchosen = (
            self.finding.rule == "value-forbidden" and self.finding.details["value"] == "#"
        )
        return asks or is_unchosen or self.finding.wording.endswith("-add")

    @property
    def flag(self) -> str:
        """A few words that stand for it in the form, if it asks nothing of the cataloguer."""
        rule = self.finding.rule
        return title_of(rule, get_language()) if rule == "link-unresolved" else ""

    @property
    def cure_message(self) -> str:
        return self.cure.message(get_language()) if self.cure else ""

    @property
    def cure_key(self) -> str:
        """Names the cure by its place and its words, so that what is done is what was shown."""
        said = (self.finding.rule, self.anchors[:1], self.cure and self.cure.message())
        return f"{zlib.crc32(ascii(said).encode()):x}"


@dataclass(slots=True)
class NoteGroup:
    title: str
    """Empty for a note that stands alone."""
    notes: list[Note]


def grouped(notes: list[Note]) -> list[NoteGroup]:
    """The notes in order, those of a much-broken rule as one. What stops a save stands alone."""
    alike: dict[object, list[Note]] = {}
    for note in notes:
        key = id(note) if note.blocking else (note.finding.rule, note.finding.severity)
        alike.setdefault(key, []).append(note)
    groups = []
    for same in alike.values():
        if len(same) >= (2 if same[0].flag else _SMALLEST_GROUP):
            groups.append(NoteGroup(title_of(same[0].finding.rule, get_language()), same))
        else:
            groups += [NoteGroup("", [note]) for note in same]
    return groups


@dataclass(slots=True)
class Echo:
    """What the editor shows under a field: a link's copy, or a code in words."""

    anchor: str
    value: str
    text: str
    copy: list[Subfield]


class Feedback:
    def __init__(self, editing: Editing, proposal: Proposal) -> None:
        self.sheet, self.proposal, self.lines = editing.sheet, proposal, editing.lines
        rules, kind, kept = tables(), editing.sheet.kind, editing.kept
        every = {*(zone for _, zone in kept), *proposal.content.zones}
        parts = {zone: typed_part(rules, kind, zone) for zone in every}
        typed = [parts[zone] for _, zone in kept]
        proposed = [parts[zone] for zone in proposal.content.zones]
        self.zones = {new: kept[old][0] for new, old in align(typed, proposed).items()}

    def notes(self) -> list[Note]:
        blocking = set(map(id, self.proposal.blocking))
        notes = [
            Note(
                found,
                found.message(get_language()),
                id(found) in blocking,
                [anchor for spot in (found.spot, *found.related) if (anchor := self._anchor(spot))],
            )
            for found in self.proposal.findings
        ]
        notes.sort(key=lambda n: (not n.blocking, n.finding.severity != ERROR, n.finding.tag))
        curer = curer_of(self.proposal)
        for note in notes:
            cure = curer.cure_of(note.finding)
            note.cure = cure if cure and self._can_offer(cure, note.finding) else None
        return notes

    def zone_for(self, cure: Cure) -> SheetZone | None:
        """The zone of the sheet that a cure changes. One to add may be there already, empty."""
        if cure.zone_index is not None:
            return self.zones.get(cure.zone_index)
        used = {zone.key for zone in self.zones.values()}
        unused = (zone for zone in self.sheet.zones if zone.key not in used)
        return next((zone for zone in unused if cure.new and zone.tag == cure.new.tag), None)

    def _can_offer(self, cure: Cure, found: Finding) -> bool:
        """Whether the cure's zone is on the sheet, and an empty field that it would add is not."""
        zone, code = self.zone_for(cure), found.spot.place.code
        if not zone:
            return cure.zone_index is None
        if not cure.needs_input or (self.lines and zone.key not in self.lines.numbers):
            return True
        shown = zone.original.all(code) if self.lines else [r for r in zone.rows if r.code == code]
        return bool(code) and not shown

    def _anchor(self, spot: Spot) -> str:
        anchor = self._field(spot)
        if self.lines:
            return str(self.lines.numbers.get(re.split("[-@]", anchor)[0]) or "")
        return anchor

    def _field(self, spot: Spot) -> str:
        place = spot.place
        positions = f"@{place.start}-{place.end}" if place.end else ""
        if place.tag == GUIDE_TAG and spot.zone is None:
            return f"guide{positions}"
        zone = self.zones.get(spot.zone) if spot.zone is not None else None
        # A missing zone or subfield may be on the sheet, still empty.
        zone = zone or next((z for z in self.sheet.zones if tag_matches(place.tag, z.tag)), None)
        if not zone:
            return ""
        if place.indicator:
            return f"{zone.key}-ind{place.indicator}"
        if place.code and (row := self.row_key(zone, spot)):
            return f"{zone.key}-{row}{positions}"
        return zone.key + ("" if place.code else positions)

    def row_key(self, zone: SheetZone, spot: Spot) -> str:
        code = spot.place.code
        rows = [row for row in zone.rows if row.code == code]
        if spot.zone is not None and spot.subfield is not None:
            proposed, kind = self.proposal.content.zones[spot.zone], self.sheet.kind
            # A copy has no rows, so its subfields are not counted.
            added = added_indexes(tables(), kind, proposed, self.proposal.targets)
            shown = {*typed_indexes(tables(), kind, proposed), *added}
            filled = [row for row, _ in zone.kept_rows(kind) if row.code == code]
            rows = filled[
                sum(at < spot.subfield and proposed.subfields[at][0] == code for at in shown) :
            ]
        return rows[0].key if rows else ""

    def echoes(self) -> list[Echo]:
        rules, kind = tables(), self.sheet.kind
        echoes = self._summaries()
        for index, zone in self.zones.items():
            proposed = self.proposal.content.zones[index]
            copies = {}
            if proposed != zone.original:
                added = added_indexes(rules, kind, proposed, self.proposal.targets)
                copies = copies_in(kind, without_indexes(proposed, added))
            for row, value in zone.kept_rows(kind) if copies else ():
                if row.code == "3" and value in copies:
                    echoes.append(Echo(f"{zone.key}-{row.key}", row.text, *copies[value]))
        return echoes

    def _summaries(self) -> list[Echo]:
        """Every coded value of the sheet in words, even in a zone still too empty to keep."""
        rules, kind = tables(), self.sheet.kind
        coded = [("guide", self.sheet.guide, rules.zone(kind, GUIDE_TAG))]
        for zone in self.sheet.zones:
            if zone.original.value is not None:
                coded.append((zone.key, zone.text, rules.zone(kind, zone.tag)))
            coded += [
                (f"{zone.key}-{r.key}", r.text, zone.element(kind, r.code)) for r in zone.rows
            ]
        return [
            Echo(anchor, text, summary(rules, kind, element, blanks(text)), [])
            for anchor, text, element in coded
            if element and (element.positions or "show" in element.options)
        ]
