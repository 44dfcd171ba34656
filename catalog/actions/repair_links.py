"""Adds missing reciprocals and refreshes copied headings."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from django.contrib.auth.models import User

from catalog.actions.commit import commit, system_change
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.tables import tables
from catalog.models import Job, JobItem, Reason, StoredLink, StoredRecord
from catalog.models.jobs import CHANGED
from catalog.queries.faulty_links import missing_reciprocals, with_repaired_copies
from catalog.storage.reading import as_target, in_batches, resolve, with_contents
from rules.links.reciprocals import find_reciprocals, reciprocal_zone
from rules.record import Record

# Small enough that storing a batch keeps no editor waiting.
_BATCH = 100


class Repair(NamedTuple):
    record: StoredRecord
    before: Record
    after: Record


def repair_links(user: User | None = None, *, dry_run: bool = False) -> Iterator[Repair]:
    """Go through the catalogue, a transaction a batch, yielding each change.

    The changes are listed in a job that is finished at every moment, so that even a run that was
    cut short can be undone.
    """
    permissions.require(user, permissions.REVIEW)
    linking = StoredRecord.objects.filter(pk__in=StoredLink.objects.values("source"))
    job = None
    for repair in (_refreshed_copies, _added_reciprocals):
        for batch in in_batches(linking, _BATCH):
            repairs = repair(batch)
            if repairs and not dry_run:
                with writing():
                    if repairs := _apply(repair, batch, user):
                        job = _reported(job, repairs, user)
            yield from repairs


def repair_records(records: list[StoredRecord], user: User | None) -> list[Repair]:
    """Repair the links that these records hold. Call inside `writing()`."""
    return _apply(_refreshed_copies, records, user) + _apply(_added_reciprocals, records, user)


def report_repairs(job: Job, repairs: list[Repair]) -> None:
    """List stored repairs in a job's report, from which they can be undone."""
    JobItem.objects.bulk_create(
        JobItem(
            job=job,
            record=record,
            outcome=CHANGED,
            version_before=record.version - 1,
            version_after=record.version,
        )
        for record, _, _ in repairs
    )


def _reported(job: Job | None, repairs: list[Repair], user: User | None) -> Job:
    # A job is undone once, so what is repaired after that needs a job of its own.
    if not job or Job.objects.filter(kind=Job.Kind.UNDO, subject=str(job.pk)).exists():
        job = Job(kind=Job.Kind.REPAIR, state=Job.State.DONE, user=user)
    job.done = job.total = job.total + len(repairs)
    job.save()
    report_repairs(job, repairs)
    return job


def _apply(
    repair: Callable[[list[StoredRecord]], list[Repair]],
    records: list[StoredRecord],
    user: User | None,
) -> list[Repair]:
    # The records are read again under the lock, as they may have changed meanwhile.
    repairs = repair(list(StoredRecord.objects.filter(pk__in=[record.pk for record in records])))
    commit([system_change(*each, Reason.REPAIR, "") for each in repairs], user)
    return repairs


def _refreshed_copies(records: list[StoredRecord]) -> list[Repair]:
    sources = with_contents(records)
    repaired = with_repaired_copies([content for _, content in sources])
    return [
        Repair(record, before, after)
        for (record, before), after in zip(sources, repaired, strict=True)
        if after != before
    ]


def _added_reciprocals(records: list[StoredRecord]) -> list[Repair]:
    rules = tables()
    missing = missing_reciprocals(with_contents(r for r in records if r.is_authority))
    targets = resolve(each.link.number for each in missing)
    by_target = defaultdict(list)
    for each in missing:
        by_target[targets[each.link.number]].append(each)
    repairs = []
    for target, before in with_contents(by_target):
        after = before
        for record, content, _, reciprocal in by_target[target]:
            if not find_reciprocals(rules, after, reciprocal, record.number):
                source = as_target(record.number, content)
                zone = reciprocal_zone(rules, target.kind, reciprocal, record.number, source)
                after = after.with_zone_added(zone)
        repairs.append(Repair(target, before, after))
    return repairs
