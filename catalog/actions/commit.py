"""The end of the one write path: store changes, then carry them to the records that copy them."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.utils import timezone

from catalog.actions.policy import store_judged
from catalog.core.tables import tables
from catalog.models import Job, Reason, StoredRecord
from catalog.queries.links import links_to, numbers_of
from catalog.storage.reading import load_targets, resolve, with_contents
from catalog.storage.writing import Change, rows_by_id
from rules.editing.managed import stamped
from rules.links.transfer import (
    KnownCopies,
    carried_numbers,
    copies_differ,
    with_carried_zones,
    with_fresh_copies,
)
from rules.record import Record

# More copies than this are refreshed in the background, a step at a time.
INLINE_COPIES = 100
STEP = 500


def system_change(
    record: StoredRecord, before: Record, after: Record, reason: Reason, cause: str
) -> Change:
    dated = stamped(tables(), after, timezone.localdate(), new=False)
    return Change(record, before, dated, reason, cause)


def commit(changes: Sequence[Change], user: User | None) -> None:
    """Store changes and refresh the copies of what changed. Call inside `writing()`."""
    store_judged(changes, user)
    rules = tables()
    for change in changes:
        before, after = change.before, change.after
        if before and copies_differ(rules, before, after):
            propagate(change.record, user)


def propagate(record: StoredRecord, user: User | None) -> None:
    sources = links_to(record).values_list("source", flat=True).distinct()
    few = list(sources[: INLINE_COPIES + 1])
    if len(few) <= INLINE_COPIES:
        _refresh_copies(record, few, user)
    else:
        # A second change starts the same job again, since early copies are stale once more.
        Job.objects.update_or_create(
            kind="propagate",
            subject=record.number,
            state=Job.State.PENDING,
            defaults={"cursor": 0, "done": 0, "total": sources.count(), "user": user},
        )


def propagation_step(job: Job) -> bool:
    """Refresh the next copies, and say if they were the last. Repeating a step does no harm."""
    record = resolve([job.subject]).get(job.subject)
    if not record:
        return True
    sources = links_to(record).filter(source__gt=job.cursor).order_by("source")
    ids = list(sources.values_list("source", flat=True).distinct()[:STEP])
    if ids:
        _refresh_copies(record, ids, job.user)
        job.cursor, job.done = ids[-1], job.done + len(ids)
    return len(ids) < STEP


def _refresh_copies(record: StoredRecord, source_ids: list[int], user: User | None) -> None:
    if not source_ids:
        return
    rules = tables()
    sources = with_contents(row for row in rows_by_id(source_ids) if not row.deleted)
    target = load_targets(numbers_of(record))
    carried = load_targets(n for _, content in sources for n in carried_numbers(rules, content))
    changes, today = [], timezone.localdate()
    known: KnownCopies = {}
    for source, before in sources:
        after = with_fresh_copies(rules, before, target, known=known)
        if target.keys() & carried_numbers(rules, before):
            after = with_carried_zones(rules, after, carried | target)
        if after != before:
            after = stamped(rules, after, today, new=False)
            changes.append(Change(source, before, after, Reason.PROPAGATION, record.number))
    commit(changes, user)
