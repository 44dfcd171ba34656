"""The remedies that the `cures` tables can name. Each proposes a change to one zone."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

from rules.editing.skeletons import default_value, new_zone
from rules.record import GUIDE_TAG, Record, Subfield, Zone
from rules.reporting.findings import Finding
from rules.reporting.messages import render
from rules.schema.cures import Prescription, Remedy
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset
from rules.validation import validate
from rules.validation.values import offered_values
from rules.values.filing import fold
from rules.values.places import Place, Test, blanks, visible

# "$15" is a price and "Ke$ha" a name.
_TYPED_CODE = re.compile(r"[$‡]((?<!\S.)[a-z]|[a-z](?![a-z])|[0-9](?= ?[0-9]{4}))")


class Cure(NamedTuple):
    """A change to one zone of a record, which removes a finding."""

    wording: str
    details: dict[str, object]
    zone_index: int | None
    """Where the zone is in the record. The Guide, and a zone to add, have no index."""
    old: Zone | None
    new: Zone | None
    needs_input: bool = False
    """Whether it only makes room for a value that a person must give."""

    def message(self, language: str | None = "en") -> str:
        """What the cure will do, in English (`en`) or French (`fr`)."""
        return render(self.wording, language, self.details)

    def applied_to(self, record: Record) -> Record:
        if not self.new:
            return record.with_zones(
                z for at, z in enumerate(record.zones) if at != self.zone_index
            )
        if self.zone_index is not None:
            return record.with_zone_replaced(self.zone_index, self.new)
        if self.old:
            return record._replace(guide=self.new.value or "")
        return record.with_zone_added(self.new)


@dataclass(frozen=True)
class Case:
    """One finding in its record, with the row of the tables that is being tried on it."""

    rules: Ruleset
    record: Record
    finding: Finding
    row: Prescription

    @property
    def kind(self) -> Kind:
        return self.rules.kind_of(self.record)

    @property
    def place(self) -> Place:
        return self.finding.spot.place

    @property
    def element(self) -> Element | None:
        return self.rules.element(self.kind.format, self.place)

    @property
    def zone(self) -> Zone | None:
        if (index := self.finding.spot.zone) is not None:
            return self.record.zones[index]
        return Zone.control(GUIDE_TAG, self.record.guide) if self.place.tag == GUIDE_TAG else None

    @property
    def subfield(self) -> int | None:
        """The index of the finding's subfield, if it names one or the zone has just one."""
        subfields = self.zone.subfields if self.zone else ()
        found = [at for at, (code, _) in enumerate(subfields) if code == self.place.code]
        if self.finding.spot.subfield in found:
            return self.finding.spot.subfield
        return found[0] if len(found) == 1 else None

    @property
    def held(self) -> str | None:
        """The text at the finding's place, if there is one."""
        zone, at = self.zone, self.subfield
        if zone and at is not None:
            return self.place.read(zone.with_subfields([zone.subfields[at]]))[0]
        if zone and not self.place.code and (zone.is_control or self.place.indicator):
            return self.place.read(zone)[0]
        return None

    def cure(self, wording: str, new: Zone | None, **details: object) -> Cure:
        details = {"place": self.place, "tag": self.place.tag, **details}
        return Cure(f"cure-{wording}", details, self.finding.spot.zone, self.zone, new)

    def with_subfields(self, subfields: Iterable[Subfield]) -> Zone | None:
        """The zone with these in the place of the finding's subfield."""
        zone, at = self.zone, self.subfield
        if not zone or at is None:
            return None
        return zone.with_subfields((*zone.subfields[:at], *subfields, *zone.subfields[at + 1 :]))

    def setting(self, value: object) -> Cure | None:
        """The cure that puts this value at the finding's place."""
        zone, place, held = self.zone, self.place, self.held
        if not zone or not isinstance(value, str):
            return None
        width = 1 if place.indicator else place.end - place.start
        value = blanks(value) if width else value
        if len(value) != (width or len(value)) or not value:
            return None
        if not (new := self._written(zone, value)):
            return None
        if not width:
            return self.cure("rewrite" if held else "set", new, value=value, old=held)
        wording = "blank" if not value.strip() else "change" if (held or "").strip(" .") else "set"
        return self.cure(wording, new, value=visible(value), old=visible(held or ""))

    def _written(self, zone: Zone, value: str) -> Zone | None:
        _, indicator, code, start, end = self.place

        def spliced(whole: str) -> str:
            return whole[:start].ljust(start) + value + whole[end:] if end else value

        if indicator:
            both = zone.indicators
            return zone._replace(indicators=both[: indicator - 1] + value + both[indicator:])
        if zone.value is not None:
            return None if code else zone._replace(value=spliced(zone.value))
        if (at := self.subfield) is not None:
            return self.with_subfields([(code, spliced(zone.subfields[at][1]))])
        element = self.rules.element(self.kind.format, Place(zone.tag, code=code))
        if not code or not element or zone.all(code):
            return None
        start_value = default_value(element, self.kind).ljust(element.length)
        return _with_subfield(zone, code, spliced(start_value))


def _with_subfield(zone: Zone, code: str, value: str) -> Zone:
    """The zone with one more subfield: a `$w` goes first, and any other last."""
    added = ((code, value),)
    return zone.with_subfields(added + zone.subfields if code == "w" else zone.subfields + added)


def _sole(values: Iterable[str]) -> str | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def _expected(case: Case) -> Cure | None:
    """A missing coded subfield, such as `$w`, is added with what its check then expects in it."""
    zone, element, code = case.zone, case.element, case.place.code
    is_missing = zone and code and not case.place.end and not zone.all(code)
    if not (zone and is_missing and element and element.length):
        return case.setting(case.finding.details.get("expected"))
    index = case.finding.spot.zone or 0
    trial = case.record.with_zone_replaced(index, _with_subfield(zone, code, "." * element.length))
    for found in validate(case.rules, trial):
        if (found.rule, found.spot.zone) == (case.finding.rule, index) and found.spot.place.end:
            cure = _expected(replace(case, record=trial, finding=found))
            return case.setting(cure.new.first(code)) if cure and cure.new else None
    return None


def _only_value(case: Case) -> Cure | None:
    element, then = case.element, case.finding.details.get("then")
    if not (case.place.end or case.place.indicator):
        return None  # What a subfield holds may be someone's text.
    allowed = offered_values(element, case.kind) if element else []
    if isinstance(then, Test) and then.verb == "is":
        allowed = [value for value in then.values if value in allowed or not allowed]
    return case.setting(_sole(allowed))


def _listed_code(case: Case) -> Cure | None:
    element, typed = case.element, fold(case.held or "")
    if not element or not typed:
        return None
    listed = case.rules.codes.get(next(iter(case.row.texts), element.options.get("codes", "")), {})
    names = {code: (each.label, *each.synonyms) for code, each in listed.items()}
    names |= {value: (element.values[value].label,) for value in offered_values(element, case.kind)}
    same = [code for code in names if code.strip().lower() == (case.held or "").strip().lower()]
    return case.setting(_sole(same or (code for code in names if typed in map(fold, names[code]))))


def _copy(case: Case) -> Cure | None:
    source = case.row.source
    values = Test(source, "present").values_in(case.record) if source else []
    return case.setting(_sole(filter(str.strip, values)))


def _replace(case: Case) -> Cure | None:
    old, new = case.row.texts
    held = unicodedata.normalize("NFC", case.held or "")
    cure = case.setting(held.replace(old, new)) if old in held else None
    return cure and case.cure("replace" if new else "delete", cure.new, old=old, value=new)


def _split(case: Case) -> Cure | None:
    head, *rest = _TYPED_CODE.split(case.held or "")
    parts = list(zip(rest[::2], rest[1::2], strict=True))
    table = case.rules.zone(case.kind, case.place.tag)
    # A $3 would make a link, whose copy takes the place of what was typed.
    if not (table and parts) or any(c not in table.subfields or c == "3" for c, _ in parts):
        return None
    parts = [
        (code, text.strip()) for code, text in [(case.place.code, head), *parts] if text.strip()
    ]
    new = case.with_subfields(parts) if parts and not case.place.end else None
    return new and case.cure("split", new, value=" ".join(f"${c} {text}" for c, text in parts))


def _add(case: Case) -> Cure | None:
    place, zone, element = case.place, case.zone, case.element
    then = case.finding.details.get("then")
    missing = then.verb == "present" if isinstance(then, Test) else "-required" in case.finding.rule
    if not missing or not element or place.end or place.indicator or place.tag.startswith("00"):
        return None
    if zone and (not place.code or zone.is_control or zone.all(place.code)):
        return None
    new = zone or new_zone(case.rules, case.kind, place.tag)
    code = place.code or next((code for code, value in new.subfields if not value), "")
    if not code or (code == "3" and zone):
        return None  # A link's copy would take the place of the zone's text.
    if not zone:
        new = new.with_subfields(s for s in new.subfields if s[1] and s[0] != code)
    value = case.row.texts[0] if case.row.texts else ""
    wording = "add" if value else "open-subfield" if place.code else "open-zone"
    details = {"place": Place(place.tag, code=code), "value": value}
    cure = case.cure(wording, _with_subfield(new, code, value), **details)
    return cure._replace(needs_input=not value)


def _remove_zone(case: Case) -> Cure | None:
    zone, index = case.zone, case.finding.spot.zone
    if not zone or index is None:
        return None
    headings = case.rules.heading_tags(case.kind)
    others = [(at, other) for at, other in enumerate(case.record.zones) if at != index]
    if zone.tag in headings and not any(other.tag in headings for _, other in others):
        return None
    if _is_empty(zone):
        return case.cure("remove-empty", None)
    related = {spot.zone for spot in case.finding.related}
    for at, other in others:
        if other.tag == zone.tag:
            comparable = other.indicators == zone.indicators
        else:
            comparable = at in related or other.tag in headings
        if comparable and _says_no_more(zone, other):
            wording = "remove-twin" if other.tag == zone.tag else "remove-echo"
            return case.cure(wording, None, other=other.tag)
    return None


def _remove_empty_zone(case: Case) -> Cure | None:
    return _remove_zone(case) if case.zone and _is_empty(case.zone) else None


def _is_empty(zone: Zone) -> bool:
    return not (zone.value or "").strip() and not _texts_of(zone)


def _texts_of(zone: Zone) -> list[Subfield]:
    texts = ((code, unicodedata.normalize("NFC", text).strip()) for code, text in zone.subfields)
    return [(code, text.replace("|", "")) for code, text in texts if text and code != "w"]


def _says_no_more(zone: Zone, other: Zone) -> bool:
    """Whether the other zone has all the text of this one, in order, and each code of its `$w`."""
    ours, theirs = ("".join(each.all("w")) for each in (zone, other))
    codes_kept = all(char in " ." or theirs[at : at + 1] == char for at, char in enumerate(ours))
    remaining = iter(_texts_of(other))
    return zone.value == other.value and codes_kept and all(s in remaining for s in _texts_of(zone))


def _remove_subfield(case: Case) -> Cure | None:
    held, new = case.held, case.with_subfields(())
    if held is None or not new or not new.subfields or case.place.end:
        return None
    if not held.strip():
        return case.cure("remove-empty-subfield", new)
    if held in (kept := new.all(case.place.code)):
        return case.cure("remove-twin-subfield", new, value=held)
    for spot in case.finding.related if kept else ():
        if spot.zone is not None and held in case.record.zones[spot.zone].all(case.place.code):
            return case.cure("remove-echo-subfield", new, value=held, other=spot.place.tag)
    return None


REMEDIES: dict[Remedy, Callable[[Case], Cure | None]] = {
    Remedy.EXPECTED: _expected,
    Remedy.ONLY_VALUE: _only_value,
    Remedy.LISTED_CODE: _listed_code,
    Remedy.BLANK: lambda case: case.setting(" " * (case.place.end - case.place.start)),
    Remedy.SET: lambda case: case.setting(case.row.texts[0]),
    Remedy.COPY: _copy,
    Remedy.REPLACE: _replace,
    Remedy.SPLIT: _split,
    Remedy.ADD: _add,
    Remedy.REMOVE_ZONE: _remove_zone,
    Remedy.REMOVE_EMPTY_ZONE: _remove_empty_zone,
    Remedy.REMOVE_SUBFIELD: _remove_subfield,
}
