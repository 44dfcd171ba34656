"""Takes a job through a fixed list of records, and stops or resumes it."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.steps import briefly
from catalog.models import Job, JobPart, StoredRecord
from catalog.storage.reading import chunks

PART = 200
_STOPPABLE = (Job.Kind.BATCH, Job.Kind.REPAIR)
_RESUMABLE = (*_STOPPABLE, Job.Kind.UNDO, Job.Kind.PROPAGATE, Job.Kind.CAMPAIGN)


def queue_job(job: Job, records: QuerySet[StoredRecord]) -> Job:
    """Queue a job with its records listed now, since its changes would alter a search's result."""
    ids = records.order_by("pk").values_list("pk", flat=True)
    parts = [JobPart(job=job, record_ids=chunk) for chunk in chunks(ids.iterator(5000), PART)]
    if not parts:
        raise RefusedError(_("There is no record to change."))
    job.total = sum(len(part.record_ids) for part in parts)
    with writing(exclusive=False):
        job.save()
        JobPart.objects.bulk_create(parts, batch_size=100)
    return job


def next_ids(job: Job) -> Iterator[int]:
    """Yield the ids for one step, counting each as done. The caller must exhaust it."""
    if not (part := job.parts.order_by("pk").first()):
        return
    for id_ in briefly(list(part.record_ids)):
        yield id_
        del part.record_ids[0]
        job.done += 1
    if part.record_ids:
        part.save()
    else:
        part.delete()


def undo_of(job: Job) -> Job | None:
    return Job.objects.filter(kind=Job.Kind.UNDO, subject=str(job.pk)).order_by("pk").last()


def can_stop(job: Job) -> bool:
    return job.kind in _STOPPABLE and job.state == Job.State.PENDING


def can_resume(job: Job) -> bool:
    halted = job.state in (Job.State.FAILED, Job.State.STOPPED)
    # A merge is stopped only by its undoing, and must not go on after that.
    if job.kind in (Job.Kind.MERGE, Job.Kind.UNMERGE):
        return job.state == Job.State.FAILED
    return job.kind in _RESUMABLE and halted and not undo_of(job)


def stop_job(user: User | None, job: Job) -> Job:
    """Stop a job. What it has done stays, and can be undone."""
    permissions.require(user, permissions.REVIEW)
    with writing():
        job.refresh_from_db()
        if not can_stop(job):
            raise RefusedError(_("This job cannot be stopped now."))
        job.state = Job.State.STOPPED
        job.save()
    return job


def resume_job(user: User | None, job: Job) -> Job:
    """Resume a job. It runs in its starter's name, so only they or an administrator may."""
    own = user is None or job.user_id == user.pk or job.kind == Job.Kind.PROPAGATE
    permissions.require(user, permissions.REVIEW if own else permissions.ADMINISTER)
    with writing():
        job.refresh_from_db()
        if not can_resume(job):
            raise RefusedError(_("This job cannot be resumed."))
        job.state, job.error = Job.State.PENDING, ""
        job.save()
    return job
