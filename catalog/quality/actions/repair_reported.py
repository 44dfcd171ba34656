"""Repairs, in the background, the links that the quality report found wanting."""

from django.contrib.auth.models import User
from django.db.models import Max

from catalog.actions.repair_links import repair_records
from catalog.core import permissions
from catalog.jobs.actions.work_through import next_ids, queue_job
from catalog.models import Job, JobItem, Reason, Revision, StoredFinding, StoredRecord
from catalog.models.findings import NO_RECIPROCAL, STALE_COPY


def repair_reported(user: User | None) -> Job:
    permissions.require(user, permissions.REVIEW)
    reported = StoredFinding.objects.filter(rule__in=(NO_RECIPROCAL, STALE_COPY))
    records = StoredRecord.objects.filter(pk__in=reported.values("record"))
    return queue_job(Job(kind=Job.Kind.REPAIR, user=user), records)


def repair_step(job: Job) -> bool:
    last = Revision.objects.aggregate(last=Max("pk"))["last"] or 0
    repair_records(list(StoredRecord.objects.filter(pk__in=list(next_ids(job)))), job.user)
    repairs = Revision.objects.filter(pk__gt=last, reason=Reason.REPAIR).order_by("pk")
    JobItem.objects.bulk_create(
        JobItem(job=job, record_id=id_, outcome="changed", version_before=v - 1, version_after=v)
        for id_, v in repairs.values_list("record", "version")
    )
    return job.done >= job.total
