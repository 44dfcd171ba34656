"""Stores changes: the record, its zones, its revision and everything derived from them.

A single save and a bulk load both end here, so they cannot store different things.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress, groupby
from operator import attrgetter, itemgetter, ne
from typing import Any, NamedTuple

from django.contrib.auth.models import User
from django.db import connection
from django.db.models import Max, Model
from django.db.models.base import ModelState
from django.utils import timezone

from catalog import models
from catalog.models.packing import zone_lines, zone_rows
from catalog.storage import deferred_indexes, search_index, text_index
from catalog.storage.bulk import among, delete_rows, insert_rows, select, update_rows
from catalog.storage.derived import DERIVED_COLUMNS, Derived, derive
from catalog.storage.findings import replace_findings
from catalog.storage.reading import chunks
from catalog.storage.tallies import FACET_COLUMNS, retally
from rules.record import Record

_RECORD_COLUMNS = (
    *FACET_COLUMNS,
    *("words", "guide", "version", "deleted", "merged_into_id", "import_digest", "edited_here"),
    *("origin", "identifier", "format", "publisher", "heading", "author", "sort_key", "number"),
)
_RECORDS_A_COPY = 32
_BLANK_ROW = vars(models.StoredRecord())
_values = itemgetter(*_RECORD_COLUMNS)
_owner, _position = itemgetter(0), itemgetter(1)
_STATE_COLUMNS = ("version", "deleted", "merged_into_id", "edited_here")
_state = attrgetter("id", *_STATE_COLUMNS)
_REVISION_COLUMNS = (
    *("record_id", *_STATE_COLUMNS),
    *("snapshot", "reason", "cause", "undoes", "user_id", "created_at"),
)
# The changes that do not make an imported record the library's own work.
BY_THE_SYSTEM = {
    models.Reason.IMPORT,
    models.Reason.PROPAGATION,
    models.Reason.REPAIR,
    models.Reason.UNDO,
}


class Approved(NamedTuple):
    """The submission that a change comes from."""

    author: User
    approvals: Sequence[models.Approval]
    together: frozenset[str]
    """The numbers of the pending records that are published with it."""
    number: str = ""
    first_guide: str | None = None
    """The number of its record, and the Guide that it had before, unless it is new."""


@dataclass(slots=True)
class Change:
    record: models.StoredRecord
    """The record's row, unsaved if the record is new. Set its `deleted` to delete the record."""
    before: Record | None
    after: Record
    reason: models.Reason
    cause: str = ""
    derived: Derived | None = field(default=None, repr=False)
    typed: bool = False
    """Whether a change that the system derives, such as a reciprocal, holds a person's text."""
    approved: Approved | None = None
    undoes: int | None = None
    """The version of the record whose change this one takes back."""


class Storable(NamedTuple):
    """A record's row, and what is to be stored under it."""

    record: models.StoredRecord
    derived: Derived
    reason: models.Reason
    cause: str = ""
    undoes: int | None = None


def new_row(number: str, origin: str) -> models.StoredRecord:
    """An unsaved row, copied from a blank one, as Django's constructor is slow for a bulk load."""
    row = object.__new__(models.StoredRecord)
    row.__dict__ = {**_BLANK_ROW, "_state": ModelState(), "number": number, "origin": origin}
    return row


def rows_by_id(ids: Collection[int]) -> list[models.StoredRecord]:
    """The rows of these records, deleted or not, in the order of their ids."""
    rows = models.StoredRecord.with_deleted.order_by("pk")
    return list(rows.filter(pk__in=among(ids))) if ids else []


def store(changes: Sequence[Change], user: User | None) -> None:
    """Store changes, at most one for each record. Call inside `writing()`."""
    if changes:
        deferred_indexes.build()
    fresh = iter(derive([change.after for change in changes if not change.derived]))
    entries = [
        Storable(c.record, c.derived or next(fresh), c.reason, c.cause, c.undoes) for c in changes
    ]
    store_rows(entries, user)


def store_rows(entries: Sequence[Storable], user: User | None) -> None:
    if not entries:
        return
    now = timezone.now()
    old_ids = [entry.record.id for entry in entries if entry.record.id]
    last_id = 0
    if len(old_ids) < len(entries):
        last_id = models.StoredRecord.with_deleted.aggregate(last=Max("pk"))["last"] or 0
    # The time goes as text, which both databases read and no driver converts for each row.
    stamp, author = str(connection.ops.adapt_datetimefield_value(now)), user and user.pk
    revisions = []
    for record, derived, reason, cause, undoes in entries:
        record.version = (record.version or 0) + 1
        record.updated_at = now
        record.edited_here = record.edited_here or reason not in BY_THE_SYSTEM
        if not record.id:
            record.id = last_id = last_id + 1
            record.created_at = now
            record._state.adding = False
        revisions.append(
            (*_state(record), derived.snapshot, reason._value_, cause, undoes, author, stamp)
        )
    _write([entry[:2] for entry in entries], old_ids, stamp)
    insert_rows("catalog_revision", _REVISION_COLUMNS, revisions)


def rederive(records: Sequence[tuple[models.StoredRecord, Record]]) -> None:
    """Work out the derived rows of records again under today's tables, with no new revision."""
    rows, derived = [row for row, _ in records], derive([content for _, content in records])
    _write(list(zip(rows, derived, strict=True)), [row.pk for row in rows], None)


def _write(
    written: list[tuple[models.StoredRecord, Derived]], old_ids: list[int], stamp: object
) -> None:
    for record, derived in written:
        record.__dict__.update(derived.columns)
        if record.deleted:
            record.words = ""
    records = [record for record, _ in written]
    old = {record.id: record for record in rows_by_id(old_ids)}
    retally(old.values(), records)
    reworded = [r for r in records if r.id not in old or r.words != old[r.id].words]
    search_index.forget([(r.id, old[r.id].words) for r in reworded if r.id in old])
    insert_rows(
        "catalog_record",
        ("id", *_RECORD_COLUMNS, "created_at", "updated_at"),
        ((r.id, *_values(vars(r)), stamp, stamp) for r in records if r.id not in old),
    )
    _update([(old[r.id], r) for r in records if r.id in old], stamp)
    search_index.add([(record.id, record.words) for record in reworded])
    text_index.replace({r.id: "" if r.deleted else d.text for r, d in written}, old_ids)
    live = {record.id: derived for record, derived in written if not record.deleted}
    for model in DERIVED_COLUMNS:
        _replace_rows(model, live, old_ids)
    replace_findings(old_ids, [(r, d.findings) for r, d in written if d.findings and not r.deleted])


def _update(pairs: list[tuple[models.StoredRecord, models.StoredRecord]], stamp: object) -> None:
    """Update only the columns that differ, as SQLite reindexes any column that is set."""
    dated = {"updated_at": stamp} if stamp else {}
    alike = defaultdict(list)
    for old, new in pairs:
        values = _values(vars(new))
        differs = tuple(map(ne, _values(vars(old)), values))
        alike[differs].append((*compress(values, differs), *dated.values(), new.id))
    for differs, rows in alike.items():
        if columns := (*compress(_RECORD_COLUMNS, differs), *dated):
            update_rows("catalog_record", ["id"], columns, rows)


def _replace_rows(model: type[Model], live: dict[int, Derived], old_ids: list[int]) -> None:
    """Write only the derived rows that differ, as reading the others costs less than writing."""
    table, columns = model._meta.db_table, DERIVED_COLUMNS[model]
    stored: dict[int, list[tuple[Any, ...]]] = {}
    if old_ids:
        names, listed = ", ".join(f'"{column}"' for column in columns), among(old_ids)
        order = "position" if model is models.StoredZone else "id"
        found = select(
            f"SELECT {names} FROM {table} WHERE {columns[0]} IN ({listed.sql}) "
            f"ORDER BY {columns[0]}, {order}",
            listed.params,
        )
        stored = {id_: list(rows) for id_, rows in groupby(found, _owner)}
    outdated, amended = [], []
    for id_, rows in stored.items():
        new = live[id_].rows(model, id_) if id_ in live else []
        if model is models.StoredZone and list(map(_position, rows)) == list(range(len(new))):
            amended += [(*b[2:], *b[:2]) for a, b in zip(rows, new, strict=True) if a != b]
        elif rows != new:
            outdated.append(id_)
    update_rows(table, columns[:2], columns[2:], amended)
    delete_rows(table, columns[0], outdated)
    kept = stored.keys() - outdated
    fresh = {id_: derived for id_, derived in live.items() if id_ not in kept}
    if model is models.StoredZone and connection.vendor == "postgresql":
        insert_rows(table, columns, _zones_for_copy(fresh))
    else:
        insert_rows(table, columns, chain.from_iterable(d.rows(model, i) for i, d in fresh.items()))


def _zones_for_copy(fresh: dict[int, Derived]) -> Iterator[Sequence[Any]]:
    """Zones are most of the rows of an import, and the driver is slow to write them one by one."""
    for some in chunks(fresh.items(), _RECORDS_A_COPY):
        lines = [zone_lines(id_, derived.snapshot) for id_, derived in some]
        if all(lines):
            yield "".join(lines)
        else:
            for id_, derived in some:
                yield from zone_rows(id_, derived.snapshot)
