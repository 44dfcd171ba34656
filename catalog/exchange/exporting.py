"""Stored records as the bytes of a file, a batch at a time."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.models.packing import unpack
from catalog.storage.reading import chunks, latest_snapshots
from rules.display.records import public_part
from rules.errors import UnwritableRecordError
from rules.formats.writing import WRITERS, encode_record

BATCH = 500
_IDS = 20_000


class LeftOut(NamedTuple):
    number: str
    identifier: str
    heading: str
    cause: str


class ExportChunk(NamedTuple):
    """Part of a file, and what became of the records that it stands for."""

    data: bytes
    written: int
    left_out: list[LeftOut]


def exported(
    records: QuerySet[StoredRecord] | Sequence[int], format: str, *, confidential: bool
) -> Iterator[ExportChunk]:
    """Yield the file of these records, or of those with these ids."""
    rules, writer = tables(), WRITERS[format]
    yield ExportChunk(writer.opening, 0, [])
    for ids in chunks(_ids(records) if isinstance(records, QuerySet) else _live(records), BATCH):
        encoded, left_out = [], []
        for id_, snapshot in sorted(latest_snapshots(ids).items()):
            whole = unpack(snapshot)
            content = whole if confidential else public_part(rules, whole)
            try:
                encoded.append(encode_record(content, writer))
            except UnwritableRecordError as error:
                row = StoredRecord.with_deleted.get(pk=id_)
                left_out.append(LeftOut(row.number, row.identifier, row.heading, error.cause))
        yield ExportChunk(b"".join(encoded), len(encoded), left_out)
    yield ExportChunk(writer.closing, 0, [])


def _live(ids: Sequence[int]) -> Iterator[int]:
    """The ids, less those of records that have been deleted since they were listed."""
    for chunk in chunks(ids):
        yield from _ids(StoredRecord.objects.filter(pk__in=chunk))


def _ids(records: QuerySet[StoredRecord]) -> Iterator[int]:
    ordered = records.order_by("pk").values_list("pk", flat=True)
    ids = list(ordered[:_IDS])
    while ids:
        yield from ids
        ids = list(ordered.filter(pk__gt=ids[-1])[:_IDS]) if len(ids) == _IDS else []
