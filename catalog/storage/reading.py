"""Loads the content of stored records, many at a time."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import TypeVar

from django.db.models import QuerySet

from catalog import models
from catalog.core.tables import tables
from catalog.models.packing import unpack
from catalog.storage.bulk import among, id_among, look_up
from catalog.storage.targets import load_targets as load_targets
from catalog.storage.targets import with_stored_past
from rules.links.elements import links_in
from rules.record import Record, Zone

T = TypeVar("T")
# Within the limit that older SQLite sets on the parameters of a query.
_CHUNK = 900
LATEST_SNAPSHOT = (
    "SELECT snapshot FROM catalog_revision "
    "WHERE record_id = catalog_record.id AND version = catalog_record.version"
)
"""A subquery for a row of `catalog_record`. With a join, a plan might read its older revisions."""


def chunks(items: Iterable[T], size: int = _CHUNK) -> Iterator[list[T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def latest_snapshots(ids: Collection[int]) -> dict[int, str]:
    """The packed content of each record, by id. It is far faster to read than the zones."""
    if not ids:
        return {}
    listed = id_among(ids)
    statement = f"SELECT id, ({LATEST_SNAPSHOT}) FROM catalog_record WHERE {listed.sql}"
    rows = look_up(statement, listed.params)
    return {id_: snapshot for id_, snapshot in rows if snapshot is not None}


def contents(records: Sequence[models.StoredRecord]) -> list[Record]:
    snapshots = latest_snapshots([record.pk for record in records])
    return [unpack(snapshots[record.pk]) for record in records]


def content_of(record: models.StoredRecord, version: int | None = None) -> Record:
    """The content of a record at `version`, by default the version it had when it was read."""
    snapshots = record.revisions.values_list("snapshot", flat=True)
    return unpack(snapshots.get(version=version or record.version))


def with_contents(
    records: Iterable[models.StoredRecord],
) -> list[tuple[models.StoredRecord, Record]]:
    rows = list(records)
    return list(zip(rows, contents(rows), strict=True))


def in_batches(
    records: QuerySet[models.StoredRecord], size: int = 500
) -> Iterator[list[models.StoredRecord]]:
    """Yield records a batch at a time, oldest first, so that memory stays bounded."""
    last = 0
    while batch := list(records.filter(pk__gt=last).order_by("pk")[:size]):
        yield batch
        last = batch[-1].pk


def resolve(numbers: Iterable[str]) -> dict[str, models.StoredRecord]:
    """The live record behind each number, through merges; other numbers are left out."""
    if not (wanted := _possible(numbers)):
        return {}
    rows = models.StoredRecord.with_deleted.filter(number__in=among(wanted))
    return {
        row.number: record
        for row in rows.select_related("merged_into")
        if not (record := row.merged_into or row).deleted
    }


def deleted_here(numbers: Iterable[str]) -> set[str]:
    """The numbers of records that someone deleted, leaving out those of an undone import."""
    if not (wanted := _possible(numbers)):
        return set()
    rows = models.StoredRecord.with_deleted.filter(number__in=among(wanted), deleted=True)
    return set(rows.filter(edited_here=True).values_list("number", flat=True))


def _possible(numbers: Iterable[str]) -> set[str]:
    return {number for number in numbers if number and number.isprintable()}


def as_target(number: str, content: Record) -> Record:
    """A record as links see it: under its number here, which its own 001 may not hold."""
    others = (zone for zone in content.zones if zone.tag != "001")
    return with_stored_past(content.with_zones((Zone.control("001", number), *others)), number)


def linked_numbers(*records: Record | None) -> set[str]:
    return {link.number for record in records if record for link in links_in(tables(), record)}
