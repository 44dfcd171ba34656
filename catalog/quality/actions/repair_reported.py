"""Repairs, in the background, the links that the quality report found wanting."""

from django.contrib.auth.models import User

from catalog.actions.repair_links import repair_records, report_repairs
from catalog.core import permissions
from catalog.jobs.actions.work_through import next_ids, queue_job
from catalog.models import Job, StoredFinding, StoredRecord
from catalog.models.findings import NO_RECIPROCAL, STALE_COPY
from catalog.storage.reading import chunks
from catalog.storage.writing import rows_by_id


def repair_reported(user: User | None) -> Job:
    permissions.require(user, permissions.REVIEW)
    reported = StoredFinding.objects.filter(rule__in=(NO_RECIPROCAL, STALE_COPY))
    records = StoredRecord.objects.filter(pk__in=reported.values("record"))
    return queue_job(Job(kind=Job.Kind.REPAIR, user=user), records)


def repair_step(job: Job) -> bool:
    # A few at a time, so that the time spent storing them counts towards the step's.
    for ids in chunks(next_ids(job), 20):
        report_repairs(job, repair_records(rows_by_id(ids), job.user))
    return job.done >= job.total
