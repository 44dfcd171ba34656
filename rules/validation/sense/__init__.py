"""Runs the `conditions` and `sense` tables on a record, once each zone has been checked alone."""

import re
from collections.abc import Iterator
from itertools import chain
from operator import itemgetter

from rules.record import Record
from rules.reporting.findings import Finding, Spot
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation.conditions import ConditionChecker
from rules.validation.overlaps import one_per_cause
from rules.validation.sense import dates, repeats, typing_slips, writing
from rules.validation.sense.checks import (
    SEPARATOR,
    Comparison,
    Indexes,
    SenseCheck,
    Sweep,
    ValueCheck,
)
from rules.values.places import Place

CHECKS: dict[str, type[SenseCheck]] = {
    "holds a date or a word of": dates.HoldsDate,
    "holds a year": dates.HoldsYear,
    "runs forwards": dates.RunsForwards,
    "is no later than this year plus": dates.NotInFuture,
    "is not before": dates.NotBefore,
    "begins in": dates.BeginsIn,
    "ends in": dates.EndsIn,
    "includes the year of": dates.AgreesWithYear,
    "is among": repeats.IsAmong,
    "includes one of": repeats.IncludesOneOf,
    "starts with": typing_slips.StartsWith,
    "has at neither end": typing_slips.HasAtNeitherEnd,
    "does not hold": typing_slips.DoesNotHold,
    "is not inside": typing_slips.IsNotInside,
    "has no final full stop": typing_slips.HasNoFullStop,
    "holds no subfield code": typing_slips.HoldsNoSubfieldCode,
    "closes": typing_slips.Closes,
    "files after an article in the language of": writing.FilesAfterArticle,
    "is in the script of": writing.IsInScript,
    "has text": repeats.HasText,
    "has one of these subfields": repeats.HasOneOf,
    "is not entered twice": repeats.NotEnteredTwice,
    "repeats only with another": repeats.RepeatsOnlyWithAnother,
    "differs from": repeats.DiffersFrom,
    "gives nobody a function given in": repeats.GivesNoFunctionTwice,
}
_REMEMBERED, _LONGEST_REMEMBERED = 2_000, 24
_flat, _subfields = chain.from_iterable, itemgetter(2)


class Screen:
    """The checks of one subfield or control zone, behind one expression that most values pass."""

    def __init__(self, checks: list[tuple[ValueCheck, Place]]) -> None:
        calms = [check.calm(place) for check, place in checks]
        self.checks = [
            (*pair, re.compile(calm, re.DOTALL).match)
            for pair, calm in zip(checks, calms, strict=True)
        ]
        self.is_calm = re.compile("".join(f"(?={calm})" for calm in calms), re.DOTALL).match
        self.sound: set[str] = set()

    def faults(self, value: str, record: Record, index: int, at: int | None) -> list[Finding]:
        zone, found, is_sound = record.zones[index], [], True
        for check, place, is_calm in self.checks:
            if is_calm(value):
                continue
            if check.is_copy(zone, place.code) if place.code else not check.is_readable(zone):
                return []
            text = value[place.start : place.end or None]
            fault = check.fault(text, Spot(place, index, at), zone, record)
            is_sound = is_sound and check.is_pure and not fault
            if fault and check.applies(record, zone):
                found.append(fault)
        if is_sound:
            self.remember(value)
        return found

    def remember(self, value: str) -> None:
        if len(value) <= _LONGEST_REMEMBERED and len(self.sound) < _REMEMBERED:
            self.sound.add(value)


class TagChecks:
    """What to check in the zones of one tag."""

    def __init__(self, checker: "SenseChecker", tag: str) -> None:
        checks = [check for check in checker.checks if tag in check.codes]
        table = checker.tables.get(tag)
        by_code: dict[str, list[tuple[ValueCheck, Place]]] = {}
        for check in checks:
            for place in check.watched() if isinstance(check, ValueCheck) else ():
                if place.tag == tag and table and isinstance(check, ValueCheck):
                    whole = not place.code and not tag.startswith("00")
                    for code in filter(_is_text, table.subfields) if whole else [place.code]:
                        by_code.setdefault(code, []).append((check, place._replace(code=code)))
        self.screens = {code: Screen(pairs) for code, pairs in by_code.items()}
        self.control = self.screens.pop("", None)
        self.beside_copy = self.screens
        if table and tag in checker.links:
            own = {code for code, each in table.subfields.items() if "copied" not in each.options}
            self.beside_copy = {code: self.screens[code] for code in own & self.screens.keys()}
        comparisons = [check for check in checks if isinstance(check, Comparison)]
        self.always = [check for check in comparisons if not check.needs_repeats]
        self.if_repeated = comparisons
        parallel = table and "distinct" in table.options and table.repeatable is not False
        self.parallel = table if parallel and tag not in checker.links else None


def _is_text(code: str) -> bool:
    """In every zone, `$w` and the subfields whose code is a digit hold codes and numbers."""
    return code.isalpha() and code != "w"


class SenseChecker:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        tables = rules.formats[kind.format]
        self.tables, self.links = tables.zones, rules.links(kind)
        self.conditions = ConditionChecker(rules, kind)
        self.checks = [
            CHECKS[row.verb](rules, kind, row)
            for row in tables.sense
            if not row.types or {kind.type, kind.column} & set(row.types)
        ]
        self.sweeps = [check for check in self.checks if isinstance(check, Sweep)]
        self.by_tag: dict[str, TagChecks] = {}

    def completed(self, found: list[Finding], record: Record, indexes: Indexes) -> list[Finding]:
        """The findings so far and those of these tables, with one finding for each cause."""
        found += self.conditions.check(record, indexes)
        zones, by_tag, has_bare_zone = record.zones, self.by_tag, False
        for tag, repeated in indexes.items():
            checks = by_tag.get(tag)
            if not checks:
                if tag not in self.tables:
                    continue
                checks = by_tag[tag] = TagChecks(self, tag)
            for index in repeated:
                _, _, subfields, value = zones[index]
                if value is not None:
                    if (screen := checks.control) and not screen.is_calm(value):
                        found += screen.faults(value, record, index, None)
                    continue
                if not subfields or (subfields[-1][0] == "w" and subfields[0][0] == "w"):
                    has_bare_zone = True
                elif screens := checks.screens:
                    if subfields[0][0] == "3" and subfields[0][1]:
                        screens = checks.beside_copy
                    for at, (code, text) in enumerate(subfields):
                        if code in screens and text not in (screen := screens[code]).sound:
                            if not screen.is_calm(text):
                                found += screen.faults(text, record, index, at)
                            elif len(screen.sound) < _REMEMBERED:
                                screen.remember(text)
            is_repeated = len(repeated) > 1
            if is_repeated and checks.parallel:
                found += repeats.parallel_forms(checks.parallel, repeated, record)
            for check in checks.if_repeated if is_repeated else checks.always:
                if faults := check.faults(tag, record, indexes):
                    found += [f for f in faults if check.applies(record, zones[f.spot.zone or 0])]
        text = SEPARATOR.join(_flat(_flat(map(_subfields, zones))))
        for sweep in self.sweeps:
            if has_bare_zone or sweep.suspects(text):
                found += self._swept(sweep, record, everywhere=has_bare_zone)
        return one_per_cause(found) if found else found

    def _swept(self, sweep: Sweep, record: Record, *, everywhere: bool) -> Iterator[Finding]:
        for index, zone in enumerate(record.zones):
            if zone.tag in sweep.codes and (
                everywhere or sweep.suspects(SEPARATOR.join(_flat(zone.subfields)))
            ):
                yield from (f for f in sweep.faults(index, zone) if sweep.applies(record, zone))
