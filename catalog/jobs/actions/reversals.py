"""The changes that put one record back as it was before a job, or why it has to stay."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from catalog.actions.reciprocate import reciprocal_changes
from catalog.models import Job, JobItem, Reason, Revision, StoredRecord
from catalog.queries.changes import changes_between
from catalog.queries.links import cycle_findings, links_to, numbers_of, parts_of
from catalog.queries.undoing import without_revision
from catalog.storage.reading import content_of, resolve
from catalog.storage.writing import BY_THE_SYSTEM, Change
from rules.record import Record

EDITED_SINCE, IN_USE, CYCLE = "edited since", "in use", "cycle"
_COPIES = (Reason.PROPAGATION, Reason.REPAIR)


class NotUndone(NamedTuple):
    outcome: str


def batch_reversal(item: JobItem, record: StoredRecord) -> list[Change] | NotUndone:
    """The changes that undo a batch in one record, keeping what links have brought since."""
    if _edited_since(item, record, (Reason.RECIPROCAL, *_COPIES)):
        return NotUndone(EDITED_SINCE)
    current = content_of(record)
    made = record.revisions.get(version=item.version_after)
    restored = without_revision(made, current)
    if not restored:
        return NotUndone(EDITED_SINCE)
    if not item.broke_cycle and cycle_findings(numbers_of(record), current, restored):
        return NotUndone(CYCLE)
    if restored == current:
        return []
    record.edited_here = _was_edited(record, item.version_before)
    own = Change(record, current, restored, Reason.UNDO)
    return [own, *_reciprocals(own, made)]


def _reciprocals(own: Change, made: Revision) -> Iterator[Change]:
    """The changes that put each reciprocal back, with its own wording and in its own place."""
    for change in reciprocal_changes(own.record, own.before, own.after, {}):
        other = change.record
        reciprocal = other.revisions.filter(
            reason=Reason.RECIPROCAL, cause=own.record.number, created_at=made.created_at
        ).first()
        if reciprocal and change.before:
            change.after = without_revision(reciprocal, change.before) or change.after
        # An end that the batch had no need to touch was already as it is now.
        if reciprocal or other.updated_at > made.created_at:
            yield change


def import_reversal(
    job: Job, item: JobItem, record: StoredRecord, current: Record
) -> list[Change] | NotUndone:
    """The change that undoes a record's import. Imports write no reciprocals, so none goes."""
    if _edited_since(item, record, _COPIES):
        return NotUndone(EDITED_SINCE)
    earlier = record.revisions.get(version=item.version_before) if item.version_before else None
    absorber = _absorber(earlier) if earlier else None
    if not earlier or absorber or _is_deletion(earlier):
        if not absorber and _is_in_use(job, record):
            return NotUndone(IN_USE)
        record.deleted, record.merged_into = True, absorber
    record.edited_here = bool(earlier) and _was_edited(record, item.version_before)
    record.import_digest = ""
    return [Change(record, current, earlier.content if earlier else current, Reason.UNDO)]


def _is_in_use(job: Job, record: StoredRecord) -> bool:
    """Whether someone has since linked to this record, or made a part under it."""
    typed = Revision.objects.filter(created_at__gt=job.created_at).exclude(reason__in=BY_THE_SYSTEM)
    sources = links_to(record).filter(source__edited_here=True).values("source")
    if typed.filter(record__in=sources).exists():
        return True
    parts = parts_of(record.number).filter(edited_here=True)
    return not record.is_authority and not record.parent_number and parts.exists()


def _is_deletion(revision: Revision) -> bool:
    if revision.reason != Reason.UNDO:
        return revision.reason == Reason.DELETE
    # An undoing removes a record that came with an import, or puts back the deletion before it.
    earlier = revision.record.revisions.filter(version__lt=revision.version).order_by("version")
    same = earlier.filter(snapshot=revision.snapshot).last()
    return bool(same and (same.version == revision.version - 1 or _is_deletion(same)))


def _absorber(revision: Revision) -> StoredRecord | None:
    """The record that this revision merged its own into. A merge writes the kept one first."""
    kept = Revision.objects.filter(
        record__number=revision.cause,
        reason=Reason.MERGE,
        cause=revision.record.number,
        created_at=revision.created_at,
        pk__lt=revision.pk,
    )
    merged = revision.reason == Reason.MERGE and kept.exists()
    return resolve([revision.cause]).get(revision.cause) if merged else None


def _edited_since(item: JobItem, record: StoredRecord, harmless: Collection[str]) -> bool:
    if record.deleted or record.version == item.version_after:
        return record.deleted
    later = record.revisions.filter(version__gt=item.version_after)
    # Undoing a later job puts the record back as that one found it.
    undone = JobItem.objects.filter(record=record, version_before__gte=item.version_after)
    last_undo = later.filter(reason=Reason.UNDO).order_by("version").last()
    if last_undo:
        for version in sorted(
            {item.version_after, *undone.values_list("version_before", flat=True)}
        ):
            if version < last_undo.version and not changes_between(
                content_of(record, version), last_undo.content
            ):
                later = later.exclude(version__gt=version, version__lte=last_undo.version)
                break
    return later.exclude(reason__in=harmless).exists()


def _was_edited(record: StoredRecord, version: int) -> bool:
    """Whether, at that version, anyone had worked on the record since its last import."""
    earlier = record.revisions.filter(version__lte=version).order_by("version")
    last = earlier.exclude(reason__in=_COPIES).last()
    if last and last.reason == Reason.UNDO:
        # What an undoing took away does not count: go back to where it left the record.
        undone = JobItem.objects.filter(record=record, version_before__range=(1, last.version - 2))
        for start in undone.order_by("-version_before").values_list("version_before", flat=True):
            if not changes_between(content_of(record, start), last.content):
                return _was_edited(record, start)
    last_import = earlier.filter(reason=Reason.IMPORT).last()
    since_import = earlier.filter(version__gt=last_import.version if last_import else 0)
    return since_import.exclude(reason__in=BY_THE_SYSTEM).exists()
