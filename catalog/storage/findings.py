"""Keeps the stored findings, and their tallies, in step with the records."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from catalog.models import StoredFinding, StoredRecord
from catalog.models.findings import LINK_RULES
from catalog.storage.bulk import add_counts, delete_rows, insert_rows
from catalog.storage.reading import chunks
from rules.reporting.findings import Finding
from rules.values.checksums import NUMBER_LENGTH

TallyKey = tuple[str, str, str, str]
"""What findings are counted by: rule, tag, severity and record type."""


class _Row(NamedTuple):
    record_id: int
    rule: str
    severity: str
    tag: str
    where: str
    number: str
    type: str


def replace_findings(
    old_ids: list[int], found: Sequence[tuple[StoredRecord, list[Finding]]]
) -> None:
    """Replace the findings of the records in `old_ids`, and of new records, with `found`.

    The findings about their links are dropped too, until the background check sees them again.
    """
    _exchange(_stored(old_ids), _rows(found))


def replace_link_findings(
    ids: list[int], found: Sequence[tuple[StoredRecord, list[Finding]]]
) -> None:
    old = _stored(ids)
    _exchange(old, [row for row in old if row.rule not in LINK_RULES] + _rows(found))


def add_to_tallies(changes: Mapping[TallyKey, int]) -> None:
    add_counts("catalog_tally", ("rule", "tag", "severity", "type"), changes)


def _rows(found: Iterable[tuple[StoredRecord, list[Finding]]]) -> list[_Row]:
    return [
        _Row(
            record.pk,
            f.rule[:60],
            f.severity,
            f.tag[:3],
            f.where,
            f.number[:NUMBER_LENGTH],
            record.type,
        )
        for record, findings in found
        for f in findings
    ]


def _stored(ids: list[int]) -> list[_Row]:
    return [
        _Row(*row)
        for chunk in chunks(ids)
        for row in StoredFinding.objects.filter(record_id__in=chunk).values_list(*_Row._fields)
    ]


def _exchange(old: list[_Row], new: list[_Row]) -> None:
    """Rewrite the records whose findings differ."""
    if old:
        before, after = Counter(old), Counter(new)
        changed = {row.record_id for row in (before - after) + (after - before)}
        old, new = ([row for row in rows if row.record_id in changed] for rows in (old, new))
    table = StoredFinding._meta.db_table
    delete_rows(table, "record_id", list({row.record_id for row in old}))
    insert_rows(table, _Row._fields, new)
    changes = _tallied(new)
    changes.subtract(_tallied(old))
    add_to_tallies(changes)


def _tallied(rows: list[_Row]) -> Counter[TallyKey]:
    """Count a record once under each key, so that a tally equals the number of records listed."""
    counted = {
        (id_, (by_rule, by_tag, severity, type_code))
        for id_, rule, severity, tag, _, _, type_code in rows
        for by_rule in (rule, "")
        for by_tag in (tag, "")
    }
    return Counter(key for _, key in counted)
