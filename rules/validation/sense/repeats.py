"""Checks of sense on whole zones: what a record says twice, and what a zone fails to say."""

import unicodedata
from collections.abc import Callable, Iterator
from functools import cached_property
from operator import itemgetter

from rules.record import Record, Zone
from rules.reporting.findings import Finding, Spot, finding
from rules.schema.definitions import Element
from rules.validation.sense.checks import (
    SEPARATOR,
    Clearance,
    Comparison,
    Indexes,
    Layout,
    Sweep,
    codes_by_tag,
)
from rules.values.filing import fold
from rules.values.places import Place, Test, visible

# INTERMARC gives these subfields the same meaning in every zone.
_CODED, _LINK, _ENTRY = "w", "3", "a"
_EMPTY, _BLANK_END = SEPARATOR * 2, f" {SEPARATOR}"
_SCRIPT = slice(4, 6)
_Picker = Callable[[list[str]], tuple[str, ...]]


def has_text(zone: Zone) -> bool:
    return any(value.strip() for code, value in zone.subfields if code != _CODED)


def _firsts(layout: Layout, indexes: list[int], codes: str) -> _Picker | None:
    """Picks the first subfield with one of these codes in several zones, if each has one."""
    ranks = []
    for index in indexes:
        for rank, code in enumerate(layout.codes[index], layout.starts[index]):
            if code in codes:
                ranks.append(rank)
                break
        else:
            return None
    return itemgetter(*ranks) if len(ranks) > 1 else None


def _are_distinct(texts: tuple[str, ...]) -> bool:
    """Whether texts are filled and all differ by more than their case and their spaces."""
    joined = unicodedata.normalize("NFC", SEPARATOR.join(texts)).lower().replace(" ", "")
    distinct = set(joined.split(SEPARATOR))
    return len(distinct) == len(texts) and "" not in distinct


def parallel_forms(table: Element, repeats: list[int], record: Record) -> Iterator[Finding]:
    """The repeats of a zone that the subfield of its option `distinct` fails to tell apart."""
    tag, code = table.place.tag, table.options["distinct"]
    severity, place = table.standings.repeat.severity, Place(tag, code=code)
    zones = [record.zones[index] for index in repeats]
    values = [(zone.first(code) or "").replace(".", " ") for zone in zones]
    for rank, index in enumerate(repeats):
        if values[rank] not in values[:rank]:
            continue
        if zones[rank].first(code):
            yield finding("parallel-form", severity, place, tag=tag, code=code).at(index)
        elif zones[rank] in zones[:rank]:
            yield finding("zone-duplicate", severity, Place(tag)).at(index)
        else:
            missing = finding("subfield-required", severity, place, "parallel-missing", tag=tag)
            yield missing.at(index)


class HasText(Sweep):
    needs_blank = True

    def suspects(self, text: str) -> bool:
        return _EMPTY in (text.replace(" ", "") if _BLANK_END in text else text)

    def faults(self, index: int, zone: Zone) -> Iterator[Finding]:
        if not zone.is_control and not has_text(zone):
            yield self.report(Spot(Place(zone.tag), index), "zone-empty")


class HasOneOf(Comparison):
    def concerns(self, tag: str, record: Record, indexes: Indexes) -> bool:
        return bool(self.faults(tag, record, indexes))

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        codes = self.codes[tag]
        choices = ", ".join(f"${code}" for code in codes)
        return [
            self.report(Spot(Place(tag, code=codes[0]), index), "one-of", tag=tag, choices=choices)
            for index in indexes[tag]
            if has_text(zone := record.zones[index])
            and not any(value.strip() for code, value in zone.subfields if code in codes)
        ]


class IsAmong(Comparison):
    def concerns(self, tag: str, record: Record, indexes: Indexes) -> bool:
        return any(place.tag in indexes for place in self.row.others)

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        others = [each for each in self.values(self.row.others, record, indexes) if each[1].strip()]
        known = {fold(value).replace(" ", "") for _, value in others}
        details = {"other": self.row.others[0], "choices": ", ".join(v for _, v in others)}
        return [
            self.report(spot, "not-among", others[0][0], value=value, **details)
            for spot, value in self.values(self.row.places, record, indexes)
            if others and fold(value).replace(" ", "") not in {"", *known}
        ]


class IncludesOneOf(Comparison):
    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        held = [each for each in self.values(self.row.places, record, indexes) if each[1].strip()]
        if not held or any(value in self.row.words for _, value in held):
            return []
        when, then = self.row.when, Test(held[0][0].place, "is", self.row.words)
        if not when:
            return [self.report(held[0][0], "rule-always", then=then)]
        return [self.report(held[0][0], "condition", when=when, then=then)]


class NotEnteredTwice(Comparison):
    needs_repeats = True

    def concerns(self, tag: str, record: Record, indexes: Indexes) -> bool:
        repeats = indexes[tag]
        return len({len(record.zones[index].subfields) for index in repeats}) < len(repeats)

    def clearance(self, tag: str, layout: Layout) -> Clearance | None:
        count = len(layout.indexes[tag])
        pick = _firsts(layout, layout.indexes[tag], _LINK + _ENTRY)
        return (lambda texts: len({*pick(texts)}) == count) if pick else None

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        firsts: dict[Zone, int] = {}
        zones, found = record.zones, []
        for index in indexes[tag]:
            first = firsts.setdefault(zones[index], index)
            if first != index and (has_text(zones[index]) or zones[index].value):
                place = Place(tag)
                found.append(self.report(Spot(place, index), "zone-duplicate", Spot(place, first)))
        return found


class RepeatsOnlyWithAnother(Comparison):
    needs_repeats = True

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        coded = self.row.others[0]._replace(tag=tag)
        firsts: dict[str, int] = {}
        found = []
        for index in indexes[tag]:
            value = "".join(coded.read(record.zones[index])[:1]).replace(".", " ")
            if has_text(record.zones[index]) and firsts.setdefault(value, index) != index:
                details = {"other": coded, "value": visible(value)}
                found.append(self.report(Spot(Place(tag), index), "repeat-unparallel", **details))
        return found


class AcrossZones(Comparison):
    """Compares each zone of the row with the zones that follow its verb, and with one another."""

    @cached_property
    def all_codes(self) -> dict[str, str]:
        return codes_by_tag(self.row.others) | self.codes

    def concerns(self, tag: str, record: Record, indexes: Indexes) -> bool:
        return len(self.ordered(indexes)) > 1

    def differing(self, layout: Layout, code: str) -> Clearance | None:
        """Clears a record in which this subfield differs in all the zones compared."""
        pick = _firsts(layout, self.ordered(layout.indexes), code)
        return (lambda texts: _are_distinct(pick(texts))) if pick else None

    def ordered(self, indexes: Indexes) -> list[int]:
        codes = self.all_codes
        return [index for tag in indexes if tag in codes for index in indexes[tag]]


class DiffersFrom(AcrossZones):
    """Forms that differ by an accent, a hyphen or a filing bar are different; by case, not."""

    def clearance(self, tag: str, layout: Layout) -> Clearance | None:
        return None if any(self.all_codes.values()) else self.differing(layout, _ENTRY)

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        firsts: dict[str, int] = {}
        zones, codes, found = record.zones, self.all_codes, []
        for index in self.ordered(indexes):
            own, _, subfields, _ = zones[index]
            wanted, form = codes[own], ""
            for code, value in subfields:
                if (code in wanted if wanted else code != _CODED) and value:
                    form += f"{code}{value.strip()}{SEPARATOR}"
            if not form.isascii():
                form = unicodedata.normalize("NFC", form)
            first = firsts.setdefault(form.lower(), index)
            if first != index and own == tag and has_text(zones[index]):
                other = Spot(Place(zones[first].tag), first)
                spot = Spot(Place(tag), index)
                found.append(self.report(spot, "form-duplicate", other, other=other.place))
        return found


class GivesNoFunctionTwice(AcrossZones):
    """A name is known by its link, or by its text if it has none."""

    def clearance(self, tag: str, layout: Layout) -> Clearance | None:
        return self.differing(layout, _LINK)

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        zones, ordered = record.zones, self.ordered(indexes)
        if self._are_distinct_links([zones[index] for index in ordered]):
            return []
        seen: dict[tuple[str, str], list[int]] = {}
        found = []
        for index in ordered:
            zone = zones[index]
            names = [name for name in self._names(zone) if name]
            for at, (code, function) in enumerate(zone.subfields):
                if code not in self.all_codes[zone.tag] or not function.strip():
                    continue
                earlier = [i for name in names for i in seen.get((name, function), ())[:9]]
                first = next((i for i in earlier if _are_one_access(zones[i], zone)), None)
                if first is not None and zone.tag == tag:
                    other = Spot(Place(zones[first].tag), first)
                    spot = Spot(Place(tag, code=code), index, at)
                    details = {"value": function, "other": other.place, "tag": tag}
                    found.append(self.report(spot, "access-duplicate", other, **details))
                for name in names:
                    seen.setdefault((name, function), []).append(index)
        return found

    def _are_distinct_links(self, zones: list[Zone]) -> bool:
        """A short cut: every name is linked, and no link has one function twice."""
        given = [
            ((zone.first(_LINK) or "").strip(), function)
            for zone in zones
            for code, function in zone.subfields
            if code in self.all_codes[zone.tag]
        ]
        return len({pair for pair in given if pair[0]}) == len(given)

    def _names(self, zone: Zone) -> tuple[str, str]:
        name = " ".join(v for code, v in zone.subfields if code.isalpha() and code != _CODED)
        return (zone.first(_LINK) or "").strip(), fold(name)


def _are_one_access(one: Zone, other: Zone) -> bool:
    """False for namesakes with different links, and for one zone doubled in another script."""
    numbers = {(zone.first(_LINK) or "").strip() for zone in (one, other)} - {""}
    scripts = {(zone.first(_CODED) or "")[_SCRIPT].replace(".", " ") for zone in (one, other)}
    return len(numbers) < 2 and (one.tag != other.tag or len(scripts - {""}) < 2)
