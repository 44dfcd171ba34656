"""Keeps count of the records under each combination of facets."""

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from operator import attrgetter
from typing import Any

from django.db.models import Count

from catalog.models import RecordTally, StoredRecord, worst_finding
from catalog.models.tallies import FACETS
from catalog.storage.bulk import add_counts

Combination = tuple[str, ...]
"""A value for each of `FACETS`."""
FACET_COLUMNS = (*list(FACETS.values())[:-1], "error_count", "warning_count")
_facet_columns = attrgetter(*FACET_COLUMNS)
_APART = "\x1f"
JOINED_FACETS = f" || '{_APART}' || ".join(FACET_COLUMNS)
"""In SQL, a record's `FACET_COLUMNS` as one text, which is quicker to read and to count."""


def combination(*columns: Any) -> Combination:
    """The facets of a record that has these values in its `FACET_COLUMNS`."""
    return *columns[:-2], worst_finding(*columns[-2:])


@lru_cache(4096)
def combination_in(joined_facets: str) -> Combination:
    """The facets of a record, given its `JOINED_FACETS`."""
    *values, errors, warnings = joined_facets.split(_APART)
    return combination(*values, int(errors), int(warnings))


def counted() -> Counter[Combination]:
    """Count each combination of facets from the records themselves, which is slow."""
    found: Counter[Combination] = Counter()
    for row in StoredRecord.objects.values_list(*FACET_COLUMNS).annotate(records=Count("pk")):
        found[combination(*row[:-1])] += row[-1]
    return found


def recount() -> None:
    RecordTally.objects.all().delete()
    _add(counted())


def retally(old: Iterable[StoredRecord], new: Iterable[StoredRecord]) -> None:
    changes = _tallied(new)
    changes.subtract(_tallied(old))
    _add(changes)


def _tallied(records: Iterable[StoredRecord]) -> Counter[Combination]:
    found: Counter[Combination] = Counter()
    for columns, count in Counter([_facet_columns(r) for r in records if not r.deleted]).items():
        found[combination(*columns)] += count
    return found


def _add(changes: Counter[Combination]) -> None:
    add_counts("catalog_recordtally", list(FACETS.values()), changes)
