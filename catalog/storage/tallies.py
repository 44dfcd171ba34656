"""Keeps count of the records under each combination of facets."""

from collections import Counter
from collections.abc import Iterable

from django.db.models import Count

from catalog.models import RecordTally, StoredRecord, worst_finding
from catalog.storage.bulk import add_counts

Combination = tuple[str, str, str, str]
FACET_COLUMNS = ("type", "status", "language", "error_count", "warning_count")


def combination(
    type_code: str, status: str, language: str, errors: int, warnings: int
) -> Combination:
    return type_code, status, language, worst_finding(errors, warnings)


def counted() -> Counter[Combination]:
    """Count each combination of facets from the records themselves, which is slow."""
    found: Counter[Combination] = Counter()
    for row in StoredRecord.objects.values_list(*FACET_COLUMNS).annotate(records=Count("pk")):
        found[combination(*row[:5])] += row[5]
    return found


def recount() -> None:
    RecordTally.objects.all().delete()
    _add(counted())


def retally(old: Iterable[StoredRecord], new: Iterable[StoredRecord]) -> None:
    changes = _tallied(new)
    changes.subtract(_tallied(old))
    _add(changes)


def _tallied(records: Iterable[StoredRecord]) -> Counter[Combination]:
    return Counter(
        combination(r.type, r.status, r.language, r.error_count, r.warning_count)
        for r in records
        if not r.deleted
    )


def _add(changes: Counter[Combination]) -> None:
    add_counts("catalog_recordtally", ("type", "status", "language", "findings"), changes)
