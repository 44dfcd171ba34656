"""Imports a previewed file in the background, keeping what its report and its undoing need."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.db.models.functions import Length
from django.utils.translation import gettext as _

from catalog.actions.import_records import Imported, Outcome, Replace, store_records
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.steps import briefly, portions
from catalog.exchange.actions.delete_marked import delete_marked
from catalog.exchange.actions.discard_upload import current
from catalog.exchange.upload_chunks import remove_some
from catalog.jobs.actions.work_through import undo_of
from catalog.models import Job, JobItem, StoredRecord
from catalog.models.exchange import StagedRecord, Upload
from catalog.models.jobs import ABSORBED
from catalog.queries.updates import absorptions
from catalog.storage.incoming import may_be_split
from rules.reporting.causes import Cause, pack_cause, unpack_cause

STEP = 200
_FIRST_PORTION = 25
# In new records of ordinary size. A replaced one may have copies of its heading to refresh.
_COST_OF_REPLACING, _CHARACTERS_A_RECORD = 10, 5000


def import_upload(user: User, upload: Upload, replace: Replace, *, delete: bool = False) -> Job:
    """Start the job that imports an upload, and with `delete` applies its marks of deletion.
    Asking again gives that job, resumed if it failed."""
    permissions.require(user, permissions.IMPORT)
    with writing():
        upload = current(upload)
        if upload.state == Upload.State.IMPORTING and upload.job:
            return _resumed(user, upload.job)
        if upload.state != Upload.State.READY:
            raise RefusedError(_("Wait until the whole file has been read."))
        if not upload.readable:
            raise RefusedError(_("The file holds no record that can be imported."))
        upload.state = Upload.State.IMPORTING
        upload.job = job = Job.objects.create(
            kind=Job.Kind.IMPORT,
            arguments={"title": upload.name, "replace": replace.value, "delete": delete},
            total=upload.records_read,
            user=user,
        )
        upload.save()
        if upload.fault:
            JobItem.objects.create(job=job, outcome=StagedRecord.UNREADABLE, detail=upload.fault)
    return job


def _resumed(user: User, job: Job) -> Job:
    if undo_of(job):
        raise RefusedError(_("This import has been undone. Upload the file again."))
    if job.state == Job.State.FAILED:
        job.state, job.error, job.user = Job.State.PENDING, "", user
        job.save()
    return job


def import_step(job: Job) -> bool:
    """Store the next staged records and remove them. Returns True once the import is done."""
    upload = Upload.objects.filter(job=job).first()
    if not upload:
        return True
    if not permissions.may(job.user, permissions.IMPORT):
        raise RefusedError(_("The user who started this import may no longer import records."))
    end = _end_of_step(upload, job.cursor)
    if not end:
        return _delete_some(job) and remove_some(upload)
    step = upload.staged.filter(position__gt=job.cursor, position__lte=end)
    coming = list(step.order_by("position"))
    keys = [row.key for row in coming if row.key]
    for rows in portions(coming, _FIRST_PORTION) if may_be_split(keys) else [coming]:
        contents = (row.content for row in rows if not _is_passed_over(row))
        results = list(store_records(job.user, contents, Replace(job.arguments["replace"])))
        JobItem.objects.bulk_create([*_items(job, rows, iter(results)), *_absorbed(job, results)])
        job.cursor, job.done = rows[-1].position, job.done + len(rows)
    step.filter(position__lte=job.cursor).delete()
    return job.done == job.total and _delete_some(job) and remove_some(upload)


def _is_passed_over(row: StagedRecord) -> bool:
    # A row loses its key to a more recent version in the same file.
    return row.outcome == row.REPEATED or not row.key


def _delete_some(job: Job) -> bool:
    """Delete the next records marked deleted, if that was asked. True once no more can go."""
    if not job.arguments.get("delete"):
        return True
    after, any_went = job.arguments.get("deleting", (0, False))
    waiting = job.items.filter(
        outcome__in=(Outcome.MARKED_DELETED, Outcome.STILL_LINKED), record__deleted=False
    )
    for item in briefly(waiting.filter(pk__gt=after).order_by("pk")[:STEP]):
        record = StoredRecord.with_deleted.get(pk=item.record_id or 0)
        item.outcome = delete_marked(job.user, record, Replace(job.arguments["replace"]))
        if item.outcome == Outcome.DELETED:
            item.version_before, item.version_after = record.version - 1, record.version
            any_went = True
        item.save()
        after = item.pk
    more = waiting.filter(pk__gt=after).exists()
    job.arguments["deleting"] = (0, False) if any_went and not more else (after, any_went)
    return not (more or any_went)


def _absorbed(job: Job, results: list[Imported]) -> Iterator[JobItem]:
    for found in absorptions(each.absorber for each in results if each.absorber):
        yield JobItem(job=job, record=found.ours, outcome=ABSORBED, detail=found.number)


def _end_of_step(upload: Upload, after: int) -> int:
    coming = upload.staged.filter(position__gt=after).order_by("position")[:STEP]
    end = cost = 0
    for position, outcome, size in coming.values_list("position", "outcome", Length("snapshot")):
        end = position
        cost += _COST_OF_REPLACING if outcome in (Outcome.REPLACED, Outcome.EDITED_HERE) else 1
        cost += size // _CHARACTERS_A_RECORD
        if cost >= STEP:
            break
    return end


def _items(job: Job, rows: list[StagedRecord], results: Iterator[Imported]) -> Iterator[JobItem]:
    for row in rows:
        if _is_passed_over(row):
            unreadable = row.outcome == row.UNREADABLE
            named = unpack_cause(row.remark) if unreadable else f"{row.identifier} {row.heading}"
            detail = pack_cause(Cause("numbered", position=row.position, cause=named))
            yield JobItem(job=job, outcome=row.outcome, detail=detail)
        else:
            yield report_line(job, next(results), row.remark)


def report_line(job: Job, result: Imported, remark: str = "") -> JobItem:
    # The record that holds a taken number is not the one that came, so that one is named too.
    taken = result.outcome is Outcome.NUMBER_TAKEN
    return JobItem(
        job=job,
        record_id=result.record_id,
        outcome=result.outcome.value,
        detail=result.identifier if taken else result.remark or remark,
        version_before=result.version_before,
        version_after=result.version_after,
    )
