"""Undoes an import, a batch change or a repair of links, skipping the records edited since."""

from collections.abc import Iterator

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from catalog.actions.commit import commit
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.core.steps import briefly, portions
from catalog.jobs.actions.reversals import NotUndone, change_reversal, import_reversal
from catalog.jobs.actions.work_through import undo_of
from catalog.models import Job, JobItem, StoredRecord
from catalog.models.jobs import NOT_ALLOWED
from catalog.storage.reading import with_contents
from catalog.storage.writing import Change

UNDOABLE = {"import": permissions.IMPORT, "batch": permissions.REVIEW, "repair": permissions.REVIEW}
UNDONE = "undone"
STEP = 200


def can_undo(job: Job) -> bool:
    """Whether the job can be undone: once, then again for what its undoer was not allowed."""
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
    if job.kind == Job.Kind.IMPORT:
        groups = (group for portion in portions(step) for group in _groups(portion))
    else:
        # One at a time, since each can reach the next through a link.
        groups = ([item] for item in briefly(step))
    lines = [line for group in groups for line in _undo_allowed(undo, job, group)]
    JobItem.objects.bulk_create(lines)
    if lines:
        undo.cursor, undo.done = step[len(lines) - 1].pk, undo.done + len(lines)
    return len(lines) == len(step) < STEP


def _groups(items: list[JobItem]) -> Iterator[list[JobItem]]:
    """The items that can be undone in one write. A record that came twice starts a new group."""
    group: dict[int | None, JobItem] = {}
    for item in items:
        if item.record_id in group:
            yield list(group.values())
            group = {}
        group[item.record_id] = item
    if group:
        yield list(group.values())


def _undo_allowed(undo: Job, job: Job, items: list[JobItem]) -> list[JobItem]:
    """Undo the items, skipping those that the policy refuses to this user."""
    try:
        with transaction.atomic():
            return _undo(undo, job, items)
    except (PermissionDenied, ReviewRequiredError):
        if len(items) == 1:
            return [JobItem(job=undo, record_id=items[0].record_id, outcome=NOT_ALLOWED)]
        return [line for item in items for line in _undo_allowed(undo, job, [item])]


def _undo(undo: Job, job: Job, items: list[JobItem]) -> list[JobItem]:
    records = StoredRecord.with_deleted.filter(pk__in=[item.record_id for item in items])
    loaded = {record.pk: (record, content) for record, content in with_contents(records)}
    reverse = import_reversal if job.kind == Job.Kind.IMPORT else change_reversal
    lines, changes = [], []
    for item in items:
        record, current = loaded[item.record_id or 0]
        reversal = reverse(job, item, record, current)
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
