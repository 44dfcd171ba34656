"""The one validator, behind typing, saving, importing and checking files."""

from rules.record import Record
from rules.reporting.findings import Finding
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.validation.records import RecordChecker

_checker_for = per_ruleset(RecordChecker)


def validate(rules: Ruleset, record: Record) -> list[Finding]:
    """Check a record on its own, without following its links."""
    return _checker_for(rules, rules.kind_of(record)).check(record)
