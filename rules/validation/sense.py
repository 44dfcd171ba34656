"""Runs the checks that compare places of a record, once each zone has been checked alone."""

from rules.record import Record
from rules.reporting.findings import Finding, finding
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation.conditions import ConditionChecker
from rules.values.places import Place


class SenseChecker:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.conditions = ConditionChecker(rules, kind)
        self.parallel = {
            tag: zone
            for tag, zone in rules.formats[kind.format].zones.items()
            if "distinct" in zone.options
            and zone.repeatable is not False
            and tag not in rules.links(kind)
        }

    def completed(
        self, found: list[Finding], record: Record, indexes: dict[str, list[int]]
    ) -> list[Finding]:
        """The findings so far, and those of sense. `indexes` gives the zones of each tag."""
        for tag, zone in self.parallel.items():
            if len(repeats := indexes.get(tag, ())) > 1:
                code = zone.options["distinct"]
                values = [(record.zones[i].first(code) or "").replace(".", " ") for i in repeats]
                severity, place = zone.standings.repeat.severity, Place(tag, code=code)
                found += [
                    finding("parallel-form", severity, place, tag=tag, code=code).at(index)
                    for rank, index in enumerate(repeats)
                    if values[rank] in values[:rank]
                ]
        return found + self.conditions.check(record, indexes)
