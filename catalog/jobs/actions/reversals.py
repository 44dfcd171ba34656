"""The changes that put one record back as it was before a job, or why it has to stay."""

from collections.abc import Collection
from typing import NamedTuple

from catalog.actions.backlog import typed_links
from catalog.actions.import_records import Outcome
from catalog.actions.undo_change import reversed_reciprocals
from catalog.models import Job, JobItem, Reason, Revision, StoredRecord
from catalog.queries.links import cycle_findings, links_to, numbers_of, parts_of
from catalog.queries.undoing import standing_since, without_revision
from catalog.storage.reading import resolve
from catalog.storage.writing import BY_THE_SYSTEM, Change
from rules.record import Record

EDITED_SINCE, IN_USE, CYCLE = "edited since", "in use", "cycle"
_COPIES = (Reason.PROPAGATION, Reason.REPAIR)


class NotUndone(NamedTuple):
    outcome: str


def change_reversal(
    job: Job, item: JobItem, record: StoredRecord, current: Record
) -> list[Change] | NotUndone:
    """The changes that undo a batch or a repair in one record, keeping what links brought since."""
    later = standing_since(record, item.version_after)
    if _edited_since(record, later, (Reason.RECIPROCAL, *_COPIES)):
        return NotUndone(EDITED_SINCE)
    made = record.revisions.get(version=item.version_after)
    restored = without_revision(made, current)
    if not restored:
        return NotUndone(EDITED_SINCE)
    if not item.broke_cycle and cycle_findings(numbers_of(record), current, restored):
        return NotUndone(CYCLE)
    if restored == current:
        return []
    earlier = record.revisions.get(version=item.version_before)
    record.edited_here = earlier.edited_here or any(r.reason not in BY_THE_SYSTEM for r in later)
    own = Change(record, current, restored, Reason.UNDO, undoes=made.version)
    if job.kind == Job.Kind.REPAIR:
        return [own]  # The link that a repair reciprocated was there before it, and stays.
    # An end that the batch had no need to touch was already as it is now.
    others = [
        each
        for each in reversed_reciprocals(own, made, {})
        if each.record.updated_at >= made.created_at
    ]
    return [own, *others]


def import_reversal(
    job: Job, item: JobItem, record: StoredRecord, current: Record
) -> list[Change] | NotUndone:
    """The change that undoes a record's import. Imports write no reciprocals, so none goes."""
    later = standing_since(record, item.version_after)
    if item.outcome == Outcome.DELETED and record.deleted and not later:
        record.deleted = False
    if _edited_since(record, later, _COPIES):
        return NotUndone(EDITED_SINCE)
    earlier = record.revisions.get(version=item.version_before) if item.version_before else None
    if not earlier or earlier.deleted:
        absorber = _absorber(record, earlier)
        if not absorber and _is_in_use(job, record):
            return NotUndone(IN_USE)
        record.deleted, record.merged_into = True, absorber
    record.edited_here = bool(earlier and earlier.edited_here)
    if item.outcome != Outcome.DELETED:
        record.import_digest = ""
    restored = earlier.content if earlier else current
    return [Change(record, current, restored, Reason.UNDO, undoes=item.version_after)]


def _absorber(record: StoredRecord, earlier: Revision | None) -> StoredRecord | None:
    """The record that this one was merged into, or the one that has absorbed that one since."""
    if not earlier or not earlier.merged_into:
        return None
    number = earlier.merged_into.number
    absorber = resolve([number]).get(number)
    return None if absorber == record else absorber


def _is_in_use(job: Job, record: StoredRecord) -> bool:
    """Whether someone has since linked to this record, or made a part under it."""
    typed = Revision.objects.filter(created_at__gt=job.created_at).exclude(reason__in=BY_THE_SYSTEM)
    sources = typed_links(links_to(record)).values("source")
    if typed.filter(record__in=sources).exists():
        return True
    parts = parts_of(record.number).filter(edited_here=True)
    return not record.is_authority and not record.parent_number and parts.exists()


def _edited_since(record: StoredRecord, later: list[Revision], harmless: Collection[str]) -> bool:
    return record.deleted or any(each.reason not in harmless for each in later)
