"""Undoes an import or a batch change as a whole, skipping the records edited since."""

from itertools import takewhile

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from catalog.actions.commit import commit
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.jobs.actions.reversals import NotUndone, batch_reversal, import_reversal
from catalog.jobs.actions.work_through import briefly, undo_of
from catalog.models import Job, JobItem, StoredRecord
from catalog.models.jobs import NOT_ALLOWED
from catalog.storage.reading import with_contents
from catalog.storage.writing import Change

UNDOABLE = {"import": permissions.IMPORT, "batch": permissions.REVIEW}
UNDONE = "undone"
STEP = 200


def can_undo(job: Job) -> bool:
    """Whether the job can be undone: once, then again for types that its undoer may not touch."""
    if job.kind not in UNDOABLE or job.state == Job.State.PENDING:
        return False
    earlier = undo_of(job)
    if earlier and earlier.state != Job.State.DONE:
        return False
    return _items(job, earlier.pk if earlier else 0).exists()


def undo_job(user: User | None, job: Job) -> Job:
    if job.kind not in UNDOABLE:
        raise RefusedError(_("This job cannot be undone."))
    permissions.require(user, UNDOABLE[job.kind])
    with writing():
        job.refresh_from_db()
        if job.state == Job.State.PENDING:
            raise RefusedError(_("Wait for the job to finish."))
        earlier = undo_of(job)
        if earlier and not can_undo(job):
            return earlier
        job.parts.all().delete()
        left_by = earlier.pk if earlier else 0
        return Job.objects.create(
            kind=Job.Kind.UNDO,
            subject=str(job.pk),
            arguments={"title": job.arguments.get("title", ""), "left_by": left_by},
            total=_items(job, left_by).count(),
            user=user,
        )


def _items(job: Job, left_by: int) -> QuerySet[JobItem]:
    items = job.items.filter(version_after__gt=0)
    left = JobItem.objects.filter(job=left_by, outcome=NOT_ALLOWED).values("record")
    return items.filter(record__in=left) if left_by else items


def undo_step(undo: Job) -> bool:
    """Undo the job's next items, last first, so that a record changed twice goes right back."""
    job = Job.objects.get(pk=undo.subject)
    items = _items(job, undo.arguments.get("left_by", 0)).order_by("-pk")
    step = list((items.filter(pk__lt=undo.cursor) if undo.cursor else items)[:STEP])
    lines = (_undo_imports if job.kind == Job.Kind.IMPORT else _undo_changes)(undo, job, step)
    JobItem.objects.bulk_create(lines)
    if lines:
        undo.cursor, undo.done = step[len(lines) - 1].pk, undo.done + len(lines)
    return len(lines) == len(step) < STEP


def _undo_changes(undo: Job, job: Job, items: list[JobItem]) -> list[JobItem]:
    """Undo a batch's items one at a time, since each can reach the next through a link."""
    lines = []
    for item in briefly(items):
        record = StoredRecord.with_deleted.get(pk=item.record_id or 0)
        allowed = permissions.may(undo.user, permissions.REVIEW, record.type)
        reversal = batch_reversal(item, record) if allowed else NotUndone(NOT_ALLOWED)
        lines.append(_line(undo, record, reversal))
        if not isinstance(reversal, NotUndone):
            commit(reversal, undo.user)
    return lines


def _undo_imports(undo: Job, job: Job, items: list[JobItem]) -> list[JobItem]:
    """Undo an import's items in one write. A record that came twice starts the next step."""
    records = StoredRecord.with_deleted.filter(pk__in=[item.record_id for item in items])
    loaded = {record.pk: (record, content) for record, content in with_contents(records)}
    lines, changes = [], []
    for item in briefly(takewhile(lambda each: each.record_id in loaded, items)):
        record, current = loaded.pop(item.record_id or 0)
        allowed = permissions.may(undo.user, permissions.REVIEW, record.type)
        reversal = (
            import_reversal(job, item, record, current) if allowed else NotUndone(NOT_ALLOWED)
        )
        lines.append(_line(undo, record, reversal))
        if not isinstance(reversal, NotUndone):
            changes += reversal
    commit(changes, undo.user)
    return lines


def _line(undo: Job, record: StoredRecord, reversal: list[Change] | NotUndone) -> JobItem:
    """The report's line for one record. Call it before the reversal is stored."""
    if isinstance(reversal, NotUndone):
        return JobItem(job=undo, record=record, outcome=reversal.outcome)
    line = JobItem(job=undo, record=record, outcome=UNDONE)
    if reversal and not record.deleted:
        line.version_before, line.version_after = record.version, record.version + 1
    return line
