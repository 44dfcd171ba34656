"""The one validator, behind typing, saving, importing and checking files."""

from rules.record import Record
from rules.reporting.findings import Finding
from rules.schema.ruleset import Ruleset
from rules.validation.records import RecordChecker


def validate(rules: Ruleset, record: Record) -> list[Finding]:
    """Check a record on its own, without following its links."""
    kind = rules.kind_of(record)
    return rules.derived(("checker", kind), lambda: RecordChecker(rules, kind)).check(record)
