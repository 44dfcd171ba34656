"""Applies one change to every record of a result set, each through the write path."""

from typing import Any

from django.contrib.auth.models import User
from django.utils import translation

from catalog.actions.save_record import publish
from catalog.core import permissions
from catalog.jobs.actions.work_through import next_ids, queue_job
from catalog.models import Job, JobItem, Reason, StoredRecord
from catalog.models.jobs import CHANGED, UNCHANGED
from catalog.quality.batches import judge
from catalog.quality.operations import in_words, operation_from
from catalog.queries.links import cycle_findings, numbers_of
from catalog.search.selection import Selection
from catalog.storage.reading import content_of
from rules.editing.operations import Operation


def start_batch(user: User | None, selection: Selection, typed: dict[str, Any]) -> Job:
    permissions.require(user, permissions.REVIEW)
    arguments = {
        "title": in_words(operation_from(typed)),
        "change": {f"change-{name}": value for name, value in typed.items()},
        "selection": selection.query_string,
        "language": translation.get_language(),
    }
    return queue_job(Job(kind=Job.Kind.BATCH, arguments=arguments, user=user), selection.records())


def batch_step(job: Job) -> bool:
    typed = {name.removeprefix("change-"): each for name, each in job.arguments["change"].items()}
    with translation.override(job.arguments["language"]):
        operation = operation_from(typed)
        JobItem.objects.bulk_create([_change(job, operation, id_) for id_ in next_ids(job)])
    return job.done >= job.total


def _change(job: Job, operation: Operation, id_: int) -> JobItem:
    # Read one at a time: changing a record can change the next, through a link.
    record = StoredRecord.with_deleted.get(pk=id_)
    if record.deleted:
        detail = translation.gettext("It has been deleted or merged in the meantime.")
        return JobItem(job=job, record=record, outcome=UNCHANGED, detail=detail)
    before = content_of(record)
    outcome, proposal, detail = judge(job.user, operation, record, before)
    item = JobItem(job=job, record=record, outcome=outcome, detail=detail)
    if proposal and outcome == CHANGED:
        item.version_before, item.version_after = record.version, record.version + 1
        publish(job.user, record, proposal, {}, Reason.BATCH)
        item.broke_cycle = bool(cycle_findings(numbers_of(record), proposal.content, before))
    return item
