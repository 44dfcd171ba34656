"""Writes into the sheet the values that follow from what is typed.

The page posts the marks of each zone in the field `derived`, as `{"008:0": {"28-31": "1802"}}`.
A zone is named by its tag and its rank among those of that tag, which hold in both modes.
The name `410:+` says that a derived 410 was removed, and is not to be added again.
"""

import json
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from catalog.core.tables import tables
from catalog.editor.layout import row_layout, zone_layout
from catalog.editor.sheet import Sheet, SheetRow, SheetZone, new_key
from catalog.models import StoredRecord
from catalog.queries.matching import Query, best_ids
from catalog.storage.pending import draft_target_headings, load_draft_targets
from catalog.storage.reading import load_targets
from rules.display.decoding import is_coded
from rules.editing.deriving import Deriver, tags_concerned
from rules.editing.deriving.zones import Marks, OpenZone, value_at
from rules.editing.skeletons import new_zone
from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.definitions import Kind
from rules.schema.derivations import Derivation
from rules.values.filing import fold, shown
from rules.values.places import Place, blanks, visible

_MOST_NAMESAKES = 30


class CatalogueLookups:
    def content(self, number: str) -> Record | None:
        return load_draft_targets([number]).get(number)

    def titled(self, title: str, types: Collection[str]) -> str:
        ids = best_ids(Query(title, prefix=False), types, _MOST_NAMESAKES)
        # Beyond so many, a namesake might go unseen.
        if not 0 < len(ids) < _MOST_NAMESAKES:
            return ""
        numbers = StoredRecord.objects.filter(pk__in=ids).values_list("number", flat=True)
        same = [n for n, found in load_targets(numbers).items() if fold(title) in _titles(found)]
        return same[0] if len(same) == 1 else ""


def _titles(record: Record) -> list[str]:
    rules = tables()
    return [
        fold(" ".join(shown(value) for code, value in zone.subfields if code in title.codes))
        for title in rules.formats[rules.kind_of(record).format].titles.values()
        for zone in record.all(title.tag)
    ]


@dataclass(slots=True)
class DerivedField:
    """A place that holds a derived value, or has just lost one."""

    name: str
    zone: SheetZone
    place: Place
    was: str
    """What the page had there when it asked."""
    value: str
    derivation: Derivation | None
    new_row: SheetRow | None = None

    @property
    def source(self) -> str:
        if not self.derivation:
            return ""
        if not self.derivation.sources:
            return _("usual value")
        place = self.derivation.sources[0]
        if place.tag == GUIDE_TAG:
            return _("from the document type")
        named = place.where if place.tag == self.place.tag else str(place)
        return _("from %(source)s") % {"source": named.removesuffix(" $3")}

    @property
    def label(self) -> str:
        """The value as a cataloguer reads it."""
        if self.place.code == "3" and (named := draft_target_headings([self.value])):
            return named[self.value]
        return self.value if self.place.code and not self.place.end else visible(self.value)


@dataclass
class DerivingPass:
    """What one pass did to the sheet, for the page to do likewise."""

    kind: Kind
    in_text: bool
    posted_marks: dict[str, Marks]
    marks: dict[str, Marks] = field(default_factory=dict)
    fields: list[DerivedField] = field(default_factory=list)
    added: dict[str, SheetZone] = field(default_factory=dict)
    suggestions: dict[str, str] = field(default_factory=dict)
    """By the key of a zone, the words that should find its link."""

    @property
    def to_list(self) -> list[DerivedField]:
        """In text mode, the values that saving will store, and that the text does not show."""
        return [each for each in self.fields if self.in_text and each.value != each.was]

    @property
    def for_page(self) -> dict[str, Any]:
        return {
            "inText": self.in_text,
            "postedMarks": self.posted_marks,
            "marks": self.marks,
            "suggestions": self.suggestions,
            "zones": {name: self._zone_html(zone) for name, zone in self.added.items()},
            "fields": [
                {
                    "name": each.name,
                    "key": each.zone.key,
                    "where": each.place.where,
                    "was": each.was,
                    "value": each.value,
                    "label": each.label,
                    "source": each.source,
                    "row": self._row_html(each.zone, each.new_row) if each.new_row else "",
                }
                for each in self.fields
            ],
        }

    def _zone_html(self, zone: SheetZone) -> str:
        context = {"zone": zone_layout(self.kind, zone), "kind": self.kind}
        return render_to_string("editor/_zone.html", context)

    def _row_html(self, zone: SheetZone, row: SheetRow) -> str:
        return render_to_string("editor/_rows.html", {"rows": [row_layout(self.kind, zone, row)]})


def derive_in(sheet: Sheet, fields: list[tuple[str, str]], before: Record | None) -> DerivingPass:
    """Fill the free fields of the sheet from their sources. `fields` are those that were posted."""
    rules, kind, posted = tables(), sheet.kind, dict(fields)
    derived = DerivingPass(kind, "text" in posted, _read_marks(posted.get("derived", "")))
    if kind != rules.kind_of(Record(sheet.typed_guide)):
        return derived  # The Guide is being retyped.
    opened = _open_zones(sheet, before, derived)
    typed = {name: each.zone for name, (_zone, each) in opened.items()}
    derived.marks = {name: {} for name in derived.posted_marks if name.endswith(":+")}
    deriver = Deriver(rules, sheet.typed_guide, sheet.original_guide, before, CatalogueLookups())
    declined = [name[:3] for name in derived.marks]
    for each in deriver.derive([each for _zone, each in opened.values()], declined):
        tag = each.zone.tag
        name = f"{tag}:{sum(zone.tag == tag for zone in sheet.zones)}"
        zone = SheetZone.of(kind, new_key(), new_zone(rules, kind, tag), fresh=True)
        at = max((at + 1 for at, other in enumerate(sheet.zones) if other.tag <= tag), default=0)
        sheet.zones.insert(at, zone)
        derived.added[name], opened[name], typed[name] = zone, (zone, each), zone.original
    for name, (zone, each) in opened.items():
        if each.marks:
            derived.marks[name] = each.marks
        if each.suggestion:
            derived.suggestions[zone.key] = each.suggestion
        marked = [place for place in each.derived if each.marks.get(place.where) is not None]
        for place in sorted({*marked, *each.released}):
            was, value = value_at(typed[name], place), value_at(each.zone, place)
            new_row = _write(kind, zone, each.zone, place) if value != was else None
            derivation = each.derived[place] if place in marked else None
            derived.fields.append(DerivedField(name, zone, place, was, value, derivation, new_row))
    return derived


def _read_marks(text: str) -> dict[str, Marks]:
    """The posted marks. Without them nothing is lost: derived values just count as typed."""
    with suppress(AttributeError, RecursionError, ValueError):
        return {
            name: {where: v if isinstance(v, str) else None for where, v in marks.items()}
            for name, marks in json.loads(text).items()
        }
    return {}


def _open_zones(
    sheet: Sheet, before: Record | None, derived: DerivingPass
) -> dict[str, tuple[SheetZone, OpenZone]]:
    kind = sheet.kind
    tags = tags_concerned(tables(), kind)
    zones = [zone for zone in sheet.zones if zone.tag in tags]
    # A line that was changed in text mode no longer knows the stored zone that it comes from.
    present = {zone.original for zone in zones if not zone.fresh}
    changed = [z for z in (before.zones if before else ()) if z.tag in tags and z not in present]
    ranks: Counter[str] = Counter()
    opened = {}
    for zone in zones:
        stored = None if zone.fresh else zone.original
        if zone.fresh and zone.key.startswith("z"):
            alike = [each for each in changed if each.tag == zone.tag]
            stored = max(alike, key=lambda z: _shared(z, zone.original), default=None)
            if stored:
                changed.remove(stored)
        name = f"{zone.tag}:{ranks[zone.tag]}"
        ranks[zone.tag] += 1
        marks = dict(derived.posted_marks.get(name, {}))
        is_prefilled = not derived.in_text or zone.tag == "008"
        opened[name] = zone, OpenZone(_as_typed(kind, zone), stored, marks, is_prefilled)
    return opened


def _shared(one: Zone, other: Zone) -> int:
    return len(set(one.subfields) & set(other.subfields))


def _as_typed(kind: Kind, zone: SheetZone) -> Zone:
    if zone.original.is_control:
        return zone.zone(kind)
    values = {row.key: value for row, value in zone.kept_rows(kind)}
    subfields = tuple((row.code, values.get(row.key, "")) for row in zone.rows)
    return Zone(zone.tag, blanks(zone.indicators), subfields)


def _write(kind: Kind, zone: SheetZone, derived: Zone, place: Place) -> SheetRow | None:
    """Give the sheet's zone the derived one's value at this place. Return the row added, if any."""
    if place.indicator:
        zone.indicators = visible(derived.indicators)
    elif not place.code:
        zone.text = visible(derived.value or "")
    else:
        value = derived.first(place.code) or ""
        text = visible(value) if is_coded(zone.element(kind, place.code)) else value
        if row := next((row for row in zone.rows if row.code == place.code), None):
            row.text = text
        else:
            row = SheetRow(new_key(), place.code, text)
            zone.rows.insert([code for code, _value in derived.subfields].index(place.code), row)
            return row
    return None
