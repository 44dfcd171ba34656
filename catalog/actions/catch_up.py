"""Brings up to date the records that link to others: at once if they are few, or else by a job."""

from collections.abc import Sequence

from django.contrib.auth.models import User

from catalog.actions import commit
from catalog.actions.backlog import Upkeep, add_to_backlog, source_ids
from catalog.actions.repair_links import repair_records
from catalog.core.steps import portions
from catalog.models import Job, StoredRecord
from catalog.storage.reading import resolve
from catalog.storage.writing import rows_by_id

_FIRST_PORTION = 20


def complete_links(
    targets: Sequence[StoredRecord], user: User | None, upkeep: Upkeep = Upkeep.LINKS
) -> None:
    """Give the links to records that have just arrived, or come back, their copies and their
    reciprocals. Call inside `writing()`."""
    ids = commit.affordable_sources(targets, upkeep)
    if ids is None:
        add_to_backlog(targets, upkeep, user)
    elif ids:
        repair_records(rows_by_id(ids), user)


def propagation_step(job: Job) -> bool:
    """Update the next records, and say if they were the last. Repeating a step does no harm."""
    part = job.parts.order_by("pk").first()
    numbers = [record.number for record in rows_by_id(part.record_ids)] if part else [job.subject]
    if not _update_next(job, list(dict.fromkeys(resolve(numbers).values()))):
        return False
    if part:
        part.delete()
        job.cursor = 0
    if job.parts.exists():
        return False
    job.total = job.done
    return True


def _update_next(job: Job, targets: list[StoredRecord]) -> bool:
    """Update the next records that link to `targets`. Returns True once none is left."""
    if not targets:
        return True
    upkeep = Upkeep(job.arguments.get("upkeep", Upkeep.COPIES))
    waiting = list(source_ids(targets, upkeep, after=job.cursor)[: commit.STEP])
    # Linking records cost much the same, so the last step says how many this one can start with.
    before, first = job.done, max(job.arguments.get("pace", 0) * 2 // 3, _FIRST_PORTION)
    for ids in portions(waiting, first):
        if upkeep is Upkeep.COPIES:
            commit.refresh_copies(targets, ids, job.user)
        else:
            repair_records(rows_by_id(ids), job.user)
        job.cursor, job.done = ids[-1], job.done + len(ids)
    job.arguments["pace"] = job.done - before
    # The records just changed may be copied in their turn, which adds to this very job.
    job.refresh_from_db(fields=["total"])
    job.total = max(job.total, job.done)
    return len(waiting) < commit.STEP and job.cursor >= max(waiting, default=0)
