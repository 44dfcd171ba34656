"""The whole catalogue, a page at a time, for programs that keep a copy of it."""

from datetime import datetime

from django.db import connection
from django.db.models import Q, QuerySet, Value
from django.db.models.functions import Concat

from catalog.core.tables import tables
from catalog.models import StoredRecord


def _of_types(records: QuerySet[StoredRecord], types: list[str]) -> QuerySet[StoredRecord]:
    if connection.vendor != "sqlite":
        return records.filter(type__in=types)
    # Hidden from the index by type, through which SQLite would sort the whole type for each page.
    return records.alias(bare_type=Concat("type", Value(""))).filter(bare_type__in=types)


def next_records(
    among: QuerySet[StoredRecord], types: list[str], after_id: int, limit: int
) -> list[StoredRecord]:
    """The records that follow `after_id`, in order of arrival."""
    records = among.filter(pk__gt=after_id).order_by("pk")
    return list((_of_types(records, types) if types else records)[:limit])


def changed_records(
    group: str, since: datetime | None, after_id: int, before: datetime | None, limit: int
) -> list[StoredRecord]:
    """The records by last change, deleted ones included. `group` is a format, a type, or empty.

    A whole batch is changed at one moment, so at `since` only those past `after_id` are taken.
    """
    records = StoredRecord.with_deleted.all()
    if group in tables().formats:
        records = records.filter(format=group)
    elif group:
        records = _of_types(records, [group])
    if since:
        records = records.filter(
            Q(updated_at__gt=since) | Q(pk__gt=after_id), updated_at__gte=since
        )
    if before:
        records = records.filter(updated_at__lt=before)
    return list(records.order_by("updated_at", "pk")[:limit])


def earliest_creation() -> datetime | None:
    """When the first record was created, and so the date that no change precedes."""
    return StoredRecord.with_deleted.order_by("pk").values_list("created_at", flat=True).first()
