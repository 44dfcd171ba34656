"""Finds the cure of a finding, and tries it before offering it. Validation never comes here."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial
from itertools import takewhile
from typing import Any

from rules.editing.managed import with_managed_parts
from rules.editing.remedies import REMEDIES, Case, Cure
from rules.formats import to_json
from rules.links.elements import typed_indexes, without_indexes
from rules.links.transfer import is_carried
from rules.record import Record, Zone
from rules.reporting.findings import Finding, introduced_errors
from rules.schema.cures import Prescription, Remedy
from rules.schema.ruleset import Ruleset
from rules.validation import validate
from rules.validation.values import offered_values
from rules.values.places import Place, tag_matches

MOST_ZONES_TRIED = 10_000
"""Each trial checks the whole record again, so a huge record has cures for its first findings."""


class Curer:
    """Works out the cures of one record's findings."""

    def __init__(
        self, rules: Ruleset, record: Record, check: Callable[[Record], list[Finding]] | None = None
    ) -> None:
        """`check` gives a record's findings, for a caller that knows more than `validate` does."""
        self.rules, self.record, self.kind = rules, record, rules.kind_of(record)
        self.check = check or partial(validate, rules)
        self.zones_tried = 0

    @cached_property
    def findings(self) -> list[Finding]:
        return self.check(self.record)

    def cure_of(self, finding: Finding) -> Cure | None:
        """The first cure of the tables that removes the finding and brings in no error."""
        for row in self._rows_for(finding):
            if self.zones_tried >= MOST_ZONES_TRIED:
                break
            cure = REMEDIES[row.remedy](Case(self.rules, self.record, finding, row))
            if cure and self._could_be_typed(cure) and self._works(cure, finding):
                return cure
        return None

    def _rows_for(self, finding: Finding) -> Iterable[Prescription]:
        rows = [
            row
            for row in self.rules.formats[self.kind.format].cures
            if row.covers(finding.rule, finding.spot.place)
            and (not row.when or row.when.holds(row.when.values_in(self.record)))
        ]
        return _in_force(rows)

    def _could_be_typed(self, cure: Cure) -> bool:
        """Whether the cure leaves alone what the system writes, and what a link copies."""
        rules, old, new = self.rules, cure.old, cure.new
        if old and is_carried(rules, self.record, old):
            return False
        if old and new:
            copies = (without_indexes(z, typed_indexes(rules, self.kind, z)) for z in (old, new))
            if len({copy.subfields for copy in copies}) > 1:
                return False
        cured = cure.applied_to(self.record)
        return with_managed_parts(rules, cured, self.record) == cured

    def _works(self, cure: Cure, finding: Finding) -> bool:
        def count(findings: list[Finding]) -> int:
            return sum(
                (f.rule, f.spot.place) == (finding.rule, finding.spot.place) for f in findings
            )

        if cure.needs_input and cure.new:
            cure = cure._replace(new=self._filled_in(cure.new))
        self.zones_tried += len(self.record.zones)
        after = self.check(cure.applied_to(self.record))
        return count(after) < count(self.findings) and not introduced_errors(self.findings, after)

    def _filled_in(self, zone: Zone) -> Zone:
        """The zone as a person might complete it, for the trial alone."""

        def sample(code: str) -> str:
            element = self.rules.element(self.kind.format, Place(zone.tag, code=code))
            if not element:
                return "0"
            codes = self.rules.codes.get(element.options.get("codes", ""), ())
            return next(
                iter(offered_values(element, self.kind) or codes), "0" * (element.length or 1)
            )

        return zone.with_subfields((code, value or sample(code)) for code, value in zone.subfields)


def _in_force(rows: list[Prescription]) -> Iterable[Prescription]:
    """The rows in the order in which they are tried: a library's own first, and up to a `none`."""
    ordered = sorted(rows, key=lambda row: not row.local)
    return takewhile(lambda row: row.remedy is not Remedy.NONE, ordered)


def has_batch_cure(rules: Ruleset, rule: str, tag: str = "") -> bool:
    """Whether the tables have a cure that needs nobody's input for this rule, in this zone."""
    for tables in rules.formats.values():
        rows = [
            row
            for row in tables.cures
            if row._replace(place=None).covers(rule, Place(tag))
            and (not tag or not row.place or tag_matches(row.place.tag, tag))
            # A `none` for some places or records leaves the others their cure.
            and not (row.remedy is Remedy.NONE and (row.place or row.when))
        ]
        if rule and any(not row.needs_input for row in _in_force(rows)):
            return True
    return False


def cured(rules: Ruleset, record: Record, rule: str, tag: str = "") -> Record:
    """The record once each finding of this rule (in this zone, if one is named) is cured."""
    zones_tried = 0
    while True:
        # A cure may move zones, so the findings are worked out afresh after each.
        curer = Curer(rules, record)
        curer.zones_tried = zones_tried
        asked = (f for f in curer.findings if f.rule == rule and tag in ("", f.tag))
        cure = next((c for c in map(curer.cure_of, asked) if c and not c.needs_input), None)
        if not cure:
            return record
        record, zones_tried = cure.applied_to(record), curer.zones_tried


def cure_json(cure: Cure | None, record: Record, language: str | None) -> dict[str, Any] | None:
    """A cure for programs: its words, and a JSON Patch (RFC 6902) on the record's JSON."""
    if not cure:
        return None

    def value(zone: Zone) -> object:
        return zone.value if is_guide else to_json(record.with_zones([zone]))["zones"][0]

    is_guide, index = bool(cure.old) and cure.zone_index is None, cure.zone_index
    if cure.new and not cure.old:
        zones = cure.applied_to(record).zones
        index = next(at for at, zone in enumerate(zones) if zone is cure.new)
    path = "/guide" if is_guide else f"/zones/{index}"
    patch = [{"op": "test", "path": path, "value": value(cure.old)}] if cure.old else []
    if cure.new:
        patch.append(
            {"op": "replace" if cure.old else "add", "path": path, "value": value(cure.new)}
        )
    else:
        patch.append({"op": "remove", "path": path})
    return {"message": cure.message(language), "needs_input": cure.needs_input, "patch": patch}
