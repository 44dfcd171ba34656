"""A record as the editor's form holds it, empty fields included.

Each zone posts its own original, so whatever was not touched comes back exactly, even what a
browser cannot show. The order of the fields is the order of the zones and subfields.

    zone.KEY            the original zone, as JSON
    zone.KEY.ind1       zone.KEY.value       zone.KEY.ROW.CODE
    zone.KEY.answer     the wording of this link's reciprocal

Until a record is picked, a link's `$3` holds the text that was typed for it.
"""

import json
import re
import secrets
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from catalog.core.tables import tables
from catalog.queries.matching import Query
from catalog.storage.pending import load_draft_targets
from catalog.storage.reading import linked_numbers
from rules.display.decoding import is_coded
from rules.editing.skeletons import new_zone, offered_subfields, required_tags
from rules.errors import VedetteError
from rules.formats import from_json
from rules.links.elements import (
    number_of,
    split,
    typed_indexes,
    typed_part,
    with_copies_from,
    without_indexes,
)
from rules.links.reciprocals import Wording, Wordings, default_wording, reciprocal_of
from rules.links.transfer import added_indexes, refreshed
from rules.links.unpicked import is_unpicked, unlinked_code
from rules.record import Record, Zone
from rules.schema.definitions import BIBLIOGRAPHIC, Element, Kind, LinkRule
from rules.values.places import blanks, visible

_FIELD = re.compile(r"zone\.(\w+)(?:\.(\w+)(?:\.(.))?)?", re.DOTALL)
# NUL and the ISO 2709 separators, which neither a stored value nor a draft can hold.
_SEPARATORS = re.compile("[\0\x1d-\x1f]")


class MalformedFormError(VedetteError):
    """The posted fields are not the editor's."""


def new_key() -> str:
    return f"n{secrets.token_hex(4)}"


def as_posted(shown: str) -> str:
    """A value as a browser posts it back when its field was left untouched."""
    return re.sub(r"[\r\n\0\ufffd]", "", shown)


@dataclass
class SheetRow:
    key: str
    code: str
    text: str
    """The subfield's value as its field shows it."""


@dataclass
class SheetZone:
    key: str
    original: Zone
    fresh: bool
    """Whether the zone is absent from the stored record; its empty fields are then left out."""
    indicators: str = ""
    text: str = ""
    rows: list[SheetRow] = field(default_factory=list)
    wording: str = ""
    old_wording: str = ""
    added: list[int] = field(default_factory=list)
    """The original's subfields that stand in a copy, yet are not the linked record's."""

    @classmethod
    def of(
        cls, kind: Kind, key: str, zone: Zone, *, fresh: bool, added: Collection[int] = ()
    ) -> "SheetZone":
        rules = tables()
        sheet_zone = cls(key, zone, fresh, visible(zone.indicators), visible(zone.value or ""))
        table = rules.zone(kind, zone.tag)
        link = rules.links(kind).get(zone.tag)
        sheet_zone.added = sorted({*added, *(_beside_unpicked(zone, link) if fresh else ())})
        for index in sorted({*typed_indexes(rules, kind, zone), *sheet_zone.added}):
            sheet_zone.rows.append(
                SheetRow(f"s{index}", zone.subfields[index][0], sheet_zone.shown(kind, index))
            )
        for subfield in offered_subfields(rules, kind, table) if table else ():
            code = subfield.place.code
            linking = code == "3" and link and "no-copy" not in link.options
            if (subfield.is_required(kind) or linking) and zone.first(code) is None:
                sheet_zone.rows.insert(
                    0 if code in "3w" else len(sheet_zone.rows), SheetRow(new_key(), code, "")
                )
        return sheet_zone

    @property
    def tag(self) -> str:
        return self.original.tag

    @property
    def state(self) -> str:
        zone = self.original
        held = zone.subfields if zone.value is None else zone.value
        state = [zone.tag, zone.indicators, held, self.fresh, self.old_wording, *self.added]
        return json.dumps(state, ensure_ascii=False)

    @property
    def without_additions(self) -> Zone:
        return without_indexes(self.original, self.added)

    def element(self, kind: Kind, code: str) -> Element | None:
        table = tables().zone(kind, self.tag)
        return table.subfields.get(code) if table else None

    def shown(self, kind: Kind, index: int) -> str:
        code, value = self.original.subfields[index]
        return visible(value) if is_coded(self.element(kind, code)) else value

    def _is_untouched(self, kind: Kind, row: SheetRow, index: int) -> bool:
        if row.text == self.original.subfields[index][1] and " " not in row.text:
            return True
        shown = self.shown(kind, index)
        return row.text == shown or as_posted(row.text) == as_posted(shown)

    def _number_in(self, kind: Kind, row: SheetRow) -> str:
        """The record's number, where a link's field holds a 001 or an ARK."""
        typed = row.code == "3" and is_unpicked(row.text) and self.tag in tables().links(kind)
        return Query(row.text).number if typed else ""

    def place_class_numbers(self, kind: Kind) -> None:
        """Move a class number that was typed in a link's field to the subfield that takes it."""
        if rule := tables().links(kind).get(self.tag):
            for row in self.rows:
                if row.code == "3" and row.text not in self.original.all("3"):
                    row.code = unlinked_code(rule, row.text) or row.code

    def kept_rows(self, kind: Kind) -> list[tuple[SheetRow, str]]:
        """Each row that makes a subfield, with its value."""
        kept = []
        originals = {f"s{index}": index for index in range(len(self.original.subfields))}
        for row in self.rows:
            index = originals.get(row.key)
            untouched = index is not None and self._is_untouched(kind, row, index)
            if (self.fresh or not untouched) and (number := self._number_in(kind, row)):
                kept.append((row, number))
            elif index is not None and untouched:
                value = self.original.subfields[index][1]
                if value or not self.fresh:
                    kept.append((row, value))
            elif row.text.strip():
                coded = is_coded(self.element(kind, row.code))
                kept.append((row, blanks(row.text) if coded else row.text.strip()))
        return kept

    def zone(self, kind: Kind) -> Zone:
        original, rules = self.original, tables()
        if original.value is not None:
            untouched = as_posted(self.text) == as_posted(visible(original.value))
            return original if untouched else original._replace(value=blanks(self.text))
        indicators = "".join(
            old if new == visible(old) else blanks(new)
            for old, new in zip(original.indicators, self.indicators, strict=True)
        )
        zone = Zone(self.tag, indicators, tuple((row.code, v) for row, v in self.kept_rows(kind)))
        link = rules.links(kind).get(self.tag)
        if link and zone.first("3") == original.first("3") and zone.first("3"):
            shown = sorted({*typed_indexes(rules, kind, original), *self.added})
            if zone.subfields == tuple(original.subfields[at] for at in shown) and (
                indicators == original.indicators
                or typed_part(rules, kind, zone) == typed_part(rules, kind, original)
            ):
                return original
        copies = [self.without_additions, *self._new_subdivisions(kind, zone)]
        return with_copies_from(rules, kind, zone, copies)

    def _new_subdivisions(self, kind: Kind, zone: Zone) -> list[Zone]:
        """The copies of newly linked subdivisions that a typed one follows, which would otherwise
        be taken for their copy."""
        rules = tables()
        rule = rules.links(kind).get(zone.tag)
        numbers = [
            number
            for element in (split(zone, rule)[1:] if rule else ())
            if (number := number_of(element)) not in self.original.all("3")
            if rule and any(code in rule.subdivisions.values() for code, _ in element)
        ]
        if not numbers:
            return []
        links = zone.with_subfields(subfield for subfield in zone.subfields if subfield[0] == "3")
        return [refreshed(rules, kind, links, load_draft_targets(numbers))]

    def is_left_out(self, kind: Kind, zone: Zone) -> bool:
        if zone.value is not None:
            return self.fresh and not zone.value
        if self.wording.strip() and self.wording != self.old_wording:
            return False
        defaults = new_zone(tables(), kind, self.tag).subfields if self.fresh else ()
        if zone.subfields and set(zone.subfields) <= set(defaults):
            # Defaults alone are kept only where they make a whole zone.
            elements = (self.element(kind, row.code) for row in self.rows if not row.text)
            return all(code == "w" for code, _ in zone.subfields) or any(
                element and element.is_required(kind) for element in elements
            )
        return not zone.subfields and (self.fresh or bool(self.original.subfields))


@dataclass
class Sheet:
    guide: str
    """The Guide as its field shows it, with `#` for a blank."""
    original_guide: str
    zones: list[SheetZone]

    @classmethod
    def of(cls, content: Record, before: Record | None) -> "Sheet":
        """The sheet for this content. `before` is the stored record that it comes from, if any."""
        stored = set(before.zones if before else ())
        rules = tables()
        kind = rules.kind_of(content)
        targets = load_draft_targets(linked_numbers(content))
        zones = [
            SheetZone.of(
                kind,
                f"z{index}",
                zone,
                fresh=zone not in stored,
                added=added_indexes(rules, kind, zone, targets),
            )
            for index, zone in enumerate(content.zones)
        ]
        for tag in required_tags(rules, kind):
            # A control zone has no empty state, so adding one would change the record.
            if not content.first(tag) and not tag.startswith("00"):
                at = sum(zone.tag < tag for zone in zones)
                zones.insert(
                    at, SheetZone.of(kind, new_key(), new_zone(rules, kind, tag), fresh=True)
                )
        return cls(visible(content.guide), content.guide, zones)

    @classmethod
    def parse(cls, fields: Mapping[str, str]) -> "Sheet":
        try:
            original = from_json({"guide": json.loads(fields["original_guide"]), "zones": []})
            sheet = cls(_SEPARATORS.sub(" ", fields["guide"]), original.guide, [])
            zones: dict[str, SheetZone] = {}
            for name, text in fields.items():
                if found := _FIELD.fullmatch(name):
                    key, part, code = found.groups()
                    text = _SEPARATORS.sub(" ", text)
                    if part:
                        _fill(zones[key], part, code, text)
                    else:
                        zones[key] = _from_state(key, text)
        except (
            AttributeError,
            KeyError,
            TypeError,
            ValueError,
            RecursionError,
            VedetteError,
        ) as error:
            raise MalformedFormError(f"The form is not the editor's: {error}") from None
        sheet.zones, kind = list(zones.values()), sheet.kind
        for zone in sheet.zones:
            zone.place_class_numbers(kind)
        return sheet

    @property
    def typed_guide(self) -> str:
        untouched = as_posted(self.guide) == as_posted(visible(self.original_guide))
        return self.original_guide if untouched else blanks(self.guide)

    @property
    def kind(self) -> Kind:
        """The record's kind. Typing over the Guide can change it only in a bibliographic record."""
        original = tables().kind_of(Record(self.original_guide))
        typed = tables().kind_of(Record(self.typed_guide))
        may_change = typed.type and typed.format == original.format == BIBLIOGRAPHIC
        return typed if may_change or not original.type else original

    def kept(self) -> list[tuple[SheetZone, Zone]]:
        kind = self.kind
        zones = [(each, each.zone(kind)) for each in self.zones]
        kept = [(each, zone) for each, zone in zones if not each.is_left_out(kind, zone)]
        # A new record's empty heading stays, to be reported, unless it has been given another.
        headings = tables().heading_tags(kind)
        if not any(zone.tag in headings for _, zone in kept):
            first = next((e for e, z in zones if z.tag in headings and e.key[0] == "z"), None)
            kept = [(e, z) for e, z in zones if e is first or not e.is_left_out(kind, z)]
        return kept

    def content(self) -> Record:
        return Record(self.typed_guide, tuple(zone for _, zone in self.kept()))

    def set_wordings(self, wordings: Wordings) -> None:
        for each, zone in self.kept() if wordings else ():
            if wording := wordings.get(_link_of(zone)):
                each.wording = wording.text
                each.old_wording = each.old_wording if wording.seen is None else wording.seen

    def wordings(self, kept: list[tuple[SheetZone, Zone]]) -> Wordings:
        """The reciprocals' wordings that were typed, or that follow a link to a new target."""
        found = {}
        for each, zone in kept:
            if each.wording and zone.first("3") != each.original.first("3"):
                if each.wording != each.old_wording or not self._is_default(each):
                    found[_link_of(zone)] = Wording(each.wording, "")
            elif each.wording != each.old_wording and zone.first("3") == each.original.first("3"):
                found[_link_of(zone)] = Wording(each.wording, each.old_wording)
        return found

    def _is_default(self, zone: SheetZone) -> bool:
        rule = tables().links(self.kind).get(zone.tag)
        reciprocal = reciprocal_of(rule, zone.original.indicators[:1]) if rule else None
        if not reciprocal:
            return False
        return zone.wording == default_wording(
            tables(), self.kind, reciprocal.tag, reciprocal.indicator or ""
        )


def _beside_unpicked(zone: Zone, rule: LinkRule | None) -> list[int]:
    """The subfields that stand with a `$3` that names no record, and so are nobody's copy."""
    found, start = [], 0
    for element in split(zone, rule) if rule else ():
        if is_unpicked(number_of(element)):
            found += [at for at, (code, _) in enumerate(element, start) if code != "3"]
        start += len(element)
    return found


def _link_of(zone: Zone) -> tuple[str, str, str]:
    return zone.tag, zone.indicators[:1], zone.first("3") or ""


def _from_state(key: str, state: str) -> SheetZone:
    tag, indicators, held, fresh, old_wording, *added = json.loads(state)
    data = (
        {"value": held} if isinstance(held, str) else {"indicators": indicators, "subfields": held}
    )
    zone = from_json({"guide": " " * 24, "zones": [{"tag": tag, **data}]}).zones[0]
    sheet_zone = SheetZone(
        key, zone, bool(fresh), visible(zone.indicators), visible(zone.value or "")
    )
    sheet_zone.wording = sheet_zone.old_wording = old_wording.replace("\0", "")
    sheet_zone.added = [at for at in range(len(zone.subfields)) if at in added]
    return sheet_zone


def _fill(zone: SheetZone, part: str, code: str | None, text: str) -> None:
    if code:
        if not code.isprintable():
            raise ValueError(f"{code!r} is not a subfield code")
        zone.rows.append(SheetRow(part, code, text))
    elif part in ("ind1", "ind2") and zone.indicators:
        char = visible(text[:1] or " ")
        zone.indicators = char + zone.indicators[1] if part == "ind1" else zone.indicators[0] + char
    elif part == "value":
        zone.text = text
    elif part == "answer":
        zone.wording = text
