"""Runs every check on the records of one kind."""

import re
from collections.abc import Callable, Sequence

from rules.links.reciprocals import wording_code
from rules.record import GUIDE_TAG, Record
from rules.reporting.findings import ERROR, WARNING, Finding, finding
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation.overlaps import one_per_cause
from rules.validation.plans import Plan
from rules.validation.sense import SenseChecker
from rules.validation.sense.checks import SEPARATOR
from rules.validation.zones import ShapeChecker
from rules.values.checksums import WHOLE_NUMBER, record_number
from rules.values.places import Place, span_reader

# Plans are weighed by the length of their outlines, so that long records take no more memory.
_REMEMBERED_WEIGHT = 600_000
_REMEMBERED_GUIDES = 2_000
# The marks of a zone in an outline. No record that can be read or written holds them.
_DATA, _CONTROL = "\x1e", "\x1d"
_NUMBER = re.compile(WHOLE_NUMBER)


class RecordChecker:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.rules, self.kind = rules, kind
        self.zones = rules.formats[kind.format].zones
        self.shaper = ShapeChecker(rules, kind)
        self.guide = self.shaper.checker(self.zones[GUIDE_TAG])
        self.habits = self.shaper.habits
        self.usual_guide = self.habits.positions(self.zones[GUIDE_TAG])
        self.sense = SenseChecker(rules, kind)
        self.plans: dict[str, Plan] = {}
        self.weight = 0
        self.sound_guides: set[object] = set()
        self.guide_codes = self._guide_reader()

    def check(self, record: Record) -> list[Finding]:
        guide, zones = record
        outline, values, controls = [], [], []
        for tag, indicators, subfields, value in zones:
            outline.append(tag)
            outline.append(indicators)
            if value is None:
                outline.append(_DATA)
            else:
                outline.append(_CONTROL)
                controls.append(value)
            for code, text in subfields:
                outline.append(code)
                values.append(text)
        if not all(map(str.strip, values)):
            outline.append(repr([not text.strip() for text in values]))
        key = SEPARATOR.join(outline)
        plan = self.plans.get(key) or self._plan(key, record, values)

        texts = values + controls
        found = self._of_zones(plan, texts)
        if (len(guide), self.guide_codes(guide)) not in self.sound_guides:
            found = self._of_guide(guide) + found
        found += plan.of_record
        if plan.numbers and not _plainly_sound(plan.numbers(values), record.identifier):
            found += self._links(record, [(i, at, values[r].strip()) for r, i, at in plan.links])
        found = self.sense.completed(found, record, plan.indexes, plan.agenda, values, texts)
        # Sifted first, or a finding could give way to one that a habit then withdraws.
        return one_per_cause(self.habits.sifted(found)) if found else found

    def _guide_reader(self) -> Callable[[str], object]:
        """A function that gives what is checked in a Guide, which leaves out its lengths."""
        spans = [(start, end) for start, end, *_ in self.guide.stretches]
        if self.usual_guide:
            spans += [topic.place[3:] for topic in self.usual_guide.habits]
        if self.guide.whole or self.guide.variants:
            return str
        return span_reader(spans)

    def _of_guide(self, guide: str) -> list[Finding]:
        found = self.guide.check(guide)
        if self.usual_guide and not self.usual_guide.is_usual(guide):
            found += self.usual_guide.check(guide)
        if not self.kind.type:
            found.append(finding("type-unknown", WARNING, Place(GUIDE_TAG)))
        if not found and len(self.sound_guides) < _REMEMBERED_GUIDES:
            self.sound_guides.add((len(guide), self.guide_codes(guide)))
        return found

    def _plan(self, outline: str, record: Record, values: list[str]) -> Plan:
        if self.weight > _REMEMBERED_WEIGHT:
            self.plans.clear()
            self.weight = 0
        self.weight += len(outline)
        plan = self.plans[outline] = Plan(self.shaper, self.sense, record, values)
        return plan

    def _of_zones(self, plan: Plan, texts: list[str]) -> list[Finding]:
        """What is wrong in each zone taken alone, in the order of the zones."""
        found = [*plan.misshapen]
        for rank, checker, index, at in plan.checkers:
            if (text := texts[rank]) in checker.sound or not (problems := checker.check(text)):
                continue
            # A required subfield left empty is reported once, as missing.
            if text or at is None or not checker.element.is_required(self.kind):
                found += [problem.at(index, at) for problem in problems]
        for rank, usual, index, at in plan.habits:
            if not usual.is_usual(texts[rank]):
                found += [problem.at(index, at) for problem in usual.check(texts[rank])]
        found += plan.empty
        return sorted(found, key=lambda each: each.spot.zone or 0) if found else found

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


def _plainly_sound(numbers: Sequence[str], identifier: str) -> bool:
    """Whether the numbers of a record's links are well formed, different, and not its own."""
    for number in numbers:
        if len(number) not in (8, 9) or number in identifier:
            return False
    digits = "".join(numbers)
    return digits.isascii() and digits.isdigit() and len(set(numbers)) == len(numbers)
