"""Stored records as the bytes of a file, a batch at a time."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from catalog.core.agency import agency
from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.models.packing import unpack
from catalog.storage.reading import chunks, latest_snapshots
from rules.display.records import public_part
from rules.errors import UnwritableRecordError
from rules.formats.writing import Dropped, Encoder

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
    dropped: Counter[Dropped]


def exported(
    records: QuerySet[StoredRecord] | Sequence[int], format: str, *, confidential: bool
) -> Iterator[ExportChunk]:
    """The file of these records, or of those with these ids."""
    encoder = Encoder(format, tables(), agency())
    batches = chunks(_ids(records) if isinstance(records, QuerySet) else _live(records), BATCH)
    return framed(encoder, (_chunk(encoder, ids, confidential) for ids in batches))


def framed(encoder: Encoder, body: Iterable[ExportChunk]) -> Iterator[ExportChunk]:
    yield ExportChunk(encoder.opening, 0, [], Counter())
    yield from body
    yield ExportChunk(encoder.closing, 0, [], Counter())


def share_of_catalogue(
    encoder: Encoder, last_id: int, rank: int, shares: int, *, confidential: bool
) -> Iterator[ExportChunk]:
    """One chunk in every `shares`. They are cut by id, so that the processes that share an export
    agree on them even if records come and go meanwhile."""
    for start in range(rank * BATCH, last_id + 1, shares * BATCH):
        batch = StoredRecord.objects.filter(pk__gte=start, pk__lt=start + BATCH)
        yield _chunk(encoder, list(_ids(batch)), confidential)


def _chunk(encoder: Encoder, ids: list[int], confidential: bool) -> ExportChunk:
    rules, encoded, left_out, dropped = tables(), [], [], []
    for id_, snapshot in sorted(latest_snapshots(ids).items()):
        whole = unpack(snapshot)
        try:
            data, places = encoder.encode(whole if confidential else public_part(rules, whole))
        except UnwritableRecordError as error:
            row = StoredRecord.with_deleted.get(pk=id_)
            left_out.append(LeftOut(row.number, row.identifier, row.heading, error.cause))
        else:
            encoded.append(data)
            dropped += places
    return ExportChunk(b"".join(encoded), len(encoded), left_out, Counter(dropped))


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
