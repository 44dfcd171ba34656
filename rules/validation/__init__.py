"""The one validator, behind typing, saving, importing and checking files."""

from functools import lru_cache

from rules.record import Record
from rules.reporting.findings import Finding
from rules.schema.ruleset import Ruleset
from rules.validation.records import RecordChecker

# Quicker than `per_ruleset`, and large enough for every kind of record.
_checker_for = lru_cache(maxsize=512)(RecordChecker)


def validate(rules: Ruleset, record: Record) -> list[Finding]:
    """Check a record on its own, without following its links."""
    return _checker_for(rules, rules.kind_of(record)).check(record)
