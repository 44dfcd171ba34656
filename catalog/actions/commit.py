"""The end of the one write path: store changes, then carry them to the records that copy them."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.utils import timezone

from catalog.actions.backlog import Upkeep, add_to_backlog, live_numbers, source_ids, start_own_job
from catalog.actions.policy import store_judged
from catalog.core.steps import allowance, in_step, step_is_over
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.storage.reading import load_targets, with_contents
from catalog.storage.writing import BY_THE_SYSTEM, Change, rows_by_id
from rules.editing.managed import stamped
from rules.links.transfer import (
    KnownCopies,
    carried_numbers,
    copies_differ,
    with_carried_zones,
    with_fresh_copies,
)
from rules.record import Record

# How many linking records one transaction updates, at all levels together. A job does the rest.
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
    copied = [c for c in changes if c.before and copies_differ(rules, c.before, c.after)]
    by_hand = len(copied) == 1 and copied[0].reason not in BY_THE_SYSTEM
    _propagate([change.record for change in copied], user, own_job=by_hand)


def propagate(record: StoredRecord, user: User | None) -> None:
    """Refresh the copies of a record, or start the job that will. Call inside `writing()`."""
    _propagate([record], user, own_job=True)


def _propagate(records: list[StoredRecord], user: User | None, *, own_job: bool) -> None:
    with allowance():
        ids = affordable_sources(records, Upkeep.COPIES)
        if ids is not None:
            refresh_copies(records, ids, user)
        elif own_job and not in_step():
            start_own_job(records[0], user)
        else:
            add_to_backlog(records, Upkeep.COPIES, user)


def affordable_sources(targets: Sequence[StoredRecord], upkeep: Upkeep) -> list[int] | None:
    """The ids of the records that link to `targets`, which are charged to this transaction's
    allowance; or None if they exceed it."""
    if not targets:
        return []
    with allowance() as spent:
        left = 0 if step_is_over() else max(INLINE_COPIES - spent.records, 0)
        ids = list(source_ids(targets, upkeep)[: left + 1])
        if len(ids) > left:
            return None
        spent.records += len(ids)
        return ids


def refresh_copies(records: Sequence[StoredRecord], ids: list[int], user: User | None) -> None:
    """Refresh the copies of `records` in the records that have these ids."""
    if not ids:
        return
    rules = tables()
    sources = with_contents(row for row in rows_by_id(ids) if not row.deleted)
    numbers = live_numbers(records)
    targets = load_targets(numbers)
    carried = load_targets(n for _, content in sources for n in carried_numbers(rules, content))
    changes, today = [], timezone.localdate()
    known: KnownCopies = {}
    for source, before in sources:
        after = with_fresh_copies(rules, before, targets, known=known)
        if targets.keys() & carried_numbers(rules, before):
            after = with_carried_zones(rules, after, carried | targets)
        if after != before:
            cause = records[0].number if len(records) == 1 else _cause(before, after, numbers)
            after = stamped(rules, after, today, new=False)
            changes.append(Change(source, before, after, Reason.PROPAGATION, cause))
    commit(changes, user)


def _cause(before: Record, after: Record, numbers: dict[str, str]) -> str:
    """The target that a changed zone links to, or failing that, any that the record links to."""
    zones = sorted(after.zones, key=lambda zone: zone in before.zones)
    linked = (value.strip() for zone in zones for code, value in zone.subfields if code == "3")
    return next((numbers[number] for number in linked if number in numbers), "")
