"""Runs every check on the records of one kind."""

import re

from rules.links.reciprocals import wording_code
from rules.record import GUIDE_TAG, Record
from rules.reporting.findings import ERROR, WARNING, Finding, finding
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation.sense import SenseChecker
from rules.validation.zones import Shape, ShapeChecker
from rules.values.checksums import record_number
from rules.values.places import Place

_REMEMBERED_SHAPES = 20_000
_NUMBER = re.compile(r"[0-9]{8}")


class RecordChecker:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.rules, self.kind = rules, kind
        self.zones = rules.formats[kind.format].zones
        self.links = rules.links(kind)
        self.shaper = ShapeChecker(rules, kind)
        self.guide = self.shaper.checker(self.zones[GUIDE_TAG])
        self.habits = self.shaper.habits
        self.usual_guide = self.habits.positions(self.zones[GUIDE_TAG])
        self.sense = SenseChecker(rules, kind)
        self.shapes: dict[tuple[object, ...], Shape] = {}
        self.required = [
            zone for tag, zone in self.zones.items() if zone.is_required(kind) and tag != GUIDE_TAG
        ]

    def check(self, record: Record) -> list[Finding]:
        found = self.guide.check(record.guide)
        if self.usual_guide and not self.usual_guide.is_usual(record.guide):
            found += self.usual_guide.check(record.guide)
        if not self.kind.type:
            found.append(finding("type-unknown", WARNING, Place(GUIDE_TAG)))
        indexes: dict[str, list[int]] = {}
        links: list[tuple[int, int, str]] = []
        shapes = self.shapes
        for index, (tag, indicators, subfields, value) in enumerate(record.zones):
            if tag in indexes:
                indexes[tag].append(index)
            else:
                indexes[tag] = [index]
            # Subfields make a data zone; without them, only the value tells.
            key = (tag, indicators, next(zip(*subfields)) if subfields else value is None)  # noqa: B905
            shape = shapes.get(key)
            if shape is None:
                codes = tuple(code for code, _ in subfields)
                shape = self.shaper.shape(tag, indicators, codes, value is not None)
                if len(shapes) < _REMEMBERED_SHAPES:
                    shapes[key] = shape
            problems, checkers, required, numbers, habits = shape
            if problems:
                found += [problem.at(index) for problem in problems]
            for at, checker in checkers:
                text = subfields[at][1] if value is None else value
                # A required subfield left empty is reported once, as missing.
                if not text and value is None and checker.element.is_required(self.kind):
                    continue
                if text not in checker.sound and (problems := checker.check(text)):
                    found += [p.at(index, at if value is None else None) for p in problems]
            for at, usual in habits:
                if not usual.is_usual(text := subfields[at][1] if value is None else value):
                    found += [p.at(index, at if value is None else None) for p in usual.check(text)]
            for at, element in required:
                if not subfields[at][1].strip():
                    found.append(self.shaper.missing(element).at(index, at))
            for at in numbers:
                if number := subfields[at][1].strip():
                    links.append((index, at, number))

        for zone in self.required:
            if zone.place.tag not in indexes:
                found.append(self.shaper.missing(zone))
        for tag, absence in self.habits.absences.items():
            if tag not in indexes:
                found.append(absence)
        if len(indexes) < len(record.zones):
            found += self._repeats(record, indexes)
        if links:
            found += self._links(record, links)
        found = self.sense.completed(found, record, indexes)
        return self.habits.sifted(found) if found else found

    def _repeats(self, record: Record, indexes: dict[str, list[int]]) -> list[Finding]:
        found = []
        for tag, repeats in indexes.items():
            if len(repeats) == 1 or not (zone := self.zones.get(tag)):
                continue
            if zone.repeatable is False:
                found += [self.shaper.repeated(zone).at(index) for index in repeats[1:]]
            elif unusual := self.habits.repeats.get(tag):
                found.append(unusual.at(repeats[1]))
        return found

    def _links(self, record: Record, links: list[tuple[int, int, str]]) -> list[Finding]:
        found = []
        identifier, is_authority = record.identifier, record.is_authority
        seen: dict[object, int] = {}
        for index, at, number in links:
            zone = record.zones[index]
            # Two access points may name one person, in different functions or subject strings.
            link = (zone.tag, zone.indicators, number) if is_authority else zone
            if not _NUMBER.fullmatch(number):
                rule, severity = "link-number", WARNING
            elif number in identifier and number == record_number(identifier):
                rule, severity = "link-self", ERROR
            elif seen.setdefault(link, index) != index and zone.first("3") == number:
                # The BnF repeats a link under two wordings, such as two dates.
                code = wording_code(self.rules, self.kind, zone.tag)
                wordings = (each.first(code) for each in (zone, record.zones[seen[link]]))
                rule, severity = "link-duplicate", ERROR if len(set(wordings)) == 1 else WARNING
            else:
                continue
            problem = finding(rule, severity, Place(zone.tag, code="3"), tag=zone.tag, value=number)
            found.append(problem.at(index, at))
        return found
