"""Runs the `conditions` and `sense` tables on a record, once each zone has been checked alone."""

from collections.abc import Iterator
from functools import cache

from rules.record import Record
from rules.reporting.findings import Finding
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation.conditions import ConditionChecker
from rules.validation.sense import dates, repeats, typing_slips, writing
from rules.validation.sense.agendas import Agenda
from rules.validation.sense.checks import SEPARATOR, Indexes, Layout, SenseCheck, Sweep
from rules.validation.sense.screens import TagChecks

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
    "is free of": typing_slips.IsFreeOf,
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
        self.checks_of = cache(self._checks_of)

    def agenda(self, record: Record, layout: Layout) -> Agenda:
        known = {tag: self.checks_of(tag) for tag in layout.indexes if tag in self.tables}
        readings = self.conditions.readings(record, layout.indexes)
        return Agenda(known, self.sweeps, readings, record, layout)

    def completed(
        self,
        found: list[Finding],
        record: Record,
        indexes: Indexes,
        agenda: Agenda,
        values: list[str],
        texts: list[str],
    ) -> list[Finding]:
        """The findings so far and those of these tables.

        `values` are those of the subfields, and `texts` adds those of the control zones.
        """
        zones = record.zones
        found += self.conditions.check(record, indexes, agenda.readings)
        for rank, sound, screen, index, at in agenda.subfields:
            if (value := values[rank]) in sound:
                continue
            if not screen.is_calm(value):
                found += screen.faults(value, record, index, at)
            elif screen.has_room:
                screen.remember(value)
        for screen, index in agenda.controls:
            if (coded := zones[index].value) and not screen.is_calm(coded):
                found += screen.faults(coded, record, index, None)
        for table in agenda.parallels:
            found += repeats.parallel_forms(table, indexes[table.place.tag], record)
        for check, tag, is_clear in agenda.comparisons:
            if is_clear and is_clear(texts):
                continue
            if faults := check.faults(tag, record, indexes):
                found += [f for f in faults if check.applies(record, zones[f.spot.zone or 0])]
        text = f"{SEPARATOR}{SEPARATOR.join(values)}{SEPARATOR}"
        for sweep in agenda.sweeps:
            if agenda.bare or sweep.suspects(text):
                found += self._swept(sweep, record, agenda.bare)
        return found

    def _checks_of(self, tag: str) -> TagChecks:
        return TagChecks(self.checks, self.tables[tag], is_link=tag in self.links)

    def _swept(self, sweep: Sweep, record: Record, bare: list[int]) -> Iterator[Finding]:
        for index, zone in enumerate(record.zones):
            text = SEPARATOR.join([value for _, value in zone.subfields])
            is_suspect = index in bare or (
                zone.subfields and sweep.suspects(f"{SEPARATOR}{text}{SEPARATOR}")
            )
            if is_suspect and zone.tag in sweep.codes:
                yield from (f for f in sweep.faults(index, zone) if sweep.applies(record, zone))
