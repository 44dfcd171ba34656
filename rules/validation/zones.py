"""Checks that depend only on a zone's shape: its tag, indicators and subfield codes."""

from functools import cache, lru_cache, partial
from typing import NamedTuple

from rules.record import GUIDE_TAG
from rules.reporting.findings import WARNING, Finding, finding
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset
from rules.validation.habits import HabitChecker, PositionHabits
from rules.validation.values import ValueChecker, needs_checking
from rules.values.places import Place

_REMEMBERED_SHAPES = 20_000


class Shape(NamedTuple):
    findings: list[Finding]
    checkers: list[tuple[int, ValueChecker]]
    """The subfields whose values need a look, by index."""
    required: list[tuple[int, Element]]
    """The subfields that must not be empty."""
    numbers: list[int]
    """The subfields that link to another record."""
    habits: list[tuple[int, PositionHabits]]
    """The coded values whose positions have usual values."""


class ShapeChecker:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.rules, self.kind = rules, kind
        self.checker = cache(partial(ValueChecker, rules, kind))
        self.habits = HabitChecker(rules, kind)
        self.shape = lru_cache(_REMEMBERED_SHAPES)(self._shape)
        self.zones = rules.formats[kind.format].zones
        self.required = [
            zone for tag, zone in self.zones.items() if zone.is_required(kind) and tag != GUIDE_TAG
        ]

    def of_record(self, indexes: dict[str, list[int]]) -> list[Finding]:
        """The zones that a record lacks or repeats, given the indexes of its zones by tag."""
        found = [self.missing(zone) for zone in self.required if zone.place.tag not in indexes]
        found += [absence for tag, absence in self.habits.absences.items() if tag not in indexes]
        for tag, repeats in indexes.items():
            if len(repeats) == 1 or not (zone := self.zones.get(tag)):
                continue
            if zone.repeatable is False:
                found += [self.repeated(zone).at(index) for index in repeats[1:]]
            elif unusual := self.habits.repeats.get(tag):
                found.append(unusual.at(repeats[1]))
        return found

    def missing(self, element: Element) -> Finding:
        rule = "subfield-required" if element.place.code else "zone-required"
        severity = element.status_severity(self.kind)
        return finding(rule, severity, element.place, "required", label=element.label)

    def repeated(self, element: Element) -> Finding:
        rule = "subfield-repeated" if element.place.code else "zone-repeated"
        severity = element.standings.repeat.severity
        return finding(rule, severity, element.place, "repeated", label=element.label)

    def _shape(self, tag: str, indicators: str, codes: tuple[str, ...], control: bool) -> Shape:
        shape = Shape([], [], [], [], [])
        zone = self.rules.zone(self.kind, tag)
        if tag == GUIDE_TAG:
            shape.findings.append(finding("zone-unknown", WARNING, Place(tag), "second-guide"))
        elif not zone:
            shape.findings.append(finding("zone-unknown", WARNING, Place(tag), tag=tag))
        elif control != tag.startswith("00"):
            needed = "data" if control else "control"
            shape.findings.append(finding("zone-shape", WARNING, zone.place, shape=needed))
        elif forbidden := self._forbidden(zone):
            shape.findings.append(forbidden)
        elif control:
            if needs_checking(zone):
                shape.checkers.append((0, self.checker(zone)))
            if usual := self.habits.positions(zone):
                shape.habits.append((0, usual))
            shape.findings.extend(self.habits.of_shape(tag, indicators, codes))
        else:
            for number, indicator in zone.indicators.items():
                shape.findings.extend(
                    self.checker(indicator).check(indicators[number - 1 : number])
                )
            self._add_subfields(shape, zone, codes)
            shape.findings.extend(self.habits.of_shape(tag, indicators, codes))
        return shape

    def _add_subfields(self, shape: Shape, zone: Element, codes: tuple[str, ...]) -> None:
        linked = "3" in codes and zone.place.tag in self.rules.links(self.kind)
        for index, code in enumerate(codes):
            subfield = zone.subfields.get(code)
            if not subfield:
                # A zone whose table lists no subfield at all says nothing about them.
                if zone.subfields:
                    unknown = finding("subfield-unknown", WARNING, Place(zone.place.tag, code=code))
                    shape.findings.append(unknown.at(None, index))
                continue
            if forbidden := self._forbidden(subfield):
                shape.findings.append(forbidden.at(None, index))
                continue
            if subfield.repeatable is False and code in codes[:index]:
                shape.findings.append(self.repeated(subfield).at(None, index))
            if linked and code == "3":
                shape.numbers.append(index)
            # A copy is checked in the record that it comes from, where it can be mended.
            if linked and "copied" in subfield.options:
                continue
            if needs_checking(subfield):
                shape.checkers.append((index, self.checker(subfield)))
            if usual := self.habits.positions(subfield):
                shape.habits.append((index, usual))
            if subfield.is_required(self.kind) and code not in codes[:index]:
                shape.required.append((index, subfield))
        # Until a link is chosen, only the link is missing: the copy comes with it.
        rule = self.rules.links(self.kind).get(zone.place.tag)
        if rule and rule.options.get("relation") in codes:
            codes = (*codes, "3")  # A relation may name what has no record.
        for code, subfield in zone.subfields.items():
            copied = rule and "copied" in subfield.options
            if subfield.is_required(self.kind) and code not in codes and not copied:
                shape.findings.append(self.missing(subfield))

    def _forbidden(self, element: Element) -> Finding | None:
        kind = self.kind
        if element.status(kind) == "I":
            severity, type_ = element.status_severity(kind), kind.column
        elif not element.exists_in(kind):
            severity, type_ = element.standings.status.severity, kind.type
        else:
            return None
        rule = "subfield-forbidden" if element.place.code else "zone-forbidden"
        return finding(rule, severity, element.place, "forbidden", label=element.label, type=type_)
