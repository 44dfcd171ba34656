"""Reads the rows of the `cures` tables."""

from rules.loading.rows import Row
from rules.schema.ruleset import Ruleset


def add_cure(rules: Ruleset, row: Row) -> None:
    rules.formats[row.subject].cures.append(row.cells)
