"""Undoes a merge: the two records at once, then the links to them by a job."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.commit import commit, propagate
from catalog.actions.merge_records import AT_ONCE, Pace, require_no_undoing, start
from catalog.actions.policy import store_judged
from catalog.actions.reciprocate import reciprocal_changes
from catalog.actions.repair_links import repair_records
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.steps import portions
from catalog.core.tables import tables
from catalog.models import Job, JobItem, Reason, StoredRecord
from catalog.models.jobs import EDITS_KEPT, LEFT_EDITED, PUT_BACK
from catalog.queries.links import cycle_findings, numbers_of
from catalog.queries.merges import SCANNED, Departure, StoredMerge, revisions_between
from catalog.queries.proposals import InvalidRecordError
from catalog.storage.reading import content_of, linked_numbers, load_targets, with_contents
from catalog.storage.writing import Change, rows_by_id
from rules.editing.joining import with_doubles_joined
from rules.editing.merging import with_links_moved
from rules.editing.unmerging import Unmerged, edited_between, unmerged, with_links_returned
from rules.links.transfer import (
    carried_numbers,
    copies_differ,
    with_carried_zones,
    with_fresh_copies,
)
from rules.record import Record

_REFRESHES = (Reason.MERGE, Reason.PROPAGATION, Reason.REPAIR)


@dataclass(frozen=True)
class UnmergePlan:
    merge: StoredMerge
    current: Record
    """The kept record as it is now."""
    restored: Unmerged
    """The kept record as it will be."""
    revived: Record
    returning: int
    """How many other records had their links moved."""

    @property
    def kept_was_edited(self) -> bool:
        return edited_between(tables(), self.merge.union.content, self.current)


def plan_unmerge(absorbed: StoredRecord) -> UnmergePlan:
    """Plan the undoing of the merge that absorbed this record, or raise why there can be none."""
    merge = StoredMerge.standing(absorbed)
    if not merge:
        raise RefusedError(
            _("Record %(number)s has no merge to undo.") % {"number": absorbed.number}
        )
    kept = merge.kept
    if kept.merged_into:
        message = _("Record %(number)s has since been merged in its turn. Undo that merge first.")
        raise RefusedError(message % {"number": kept.number})
    for record in (kept, absorbed):
        if record.deleted and not record.merged_into:
            message = _("Record %(number)s has since been deleted. Restore it first.")
            raise RefusedError(message % {"number": record.number})
    require_no_undoing(kept, absorbed)
    current = content_of(kept)
    versions = merge.before_union.content, merge.union.content, content_of(absorbed)
    successors = _successors(linked_numbers(*versions) - set(numbers_of(kept)))
    before, made, revived = (_after_later_merges(each, successors) for each in versions)
    if absorbed.deleted and (cycles := cycle_findings(merge.old_numbers(), None, revived)):
        raise InvalidRecordError(cycles)
    restored = unmerged(tables(), before, made, current, load_targets)
    return UnmergePlan(merge, current, restored, revived, merge.moved_count())


def edited_since(merge: StoredMerge) -> list[StoredRecord]:
    """Among the first records whose links the merge moved, those edited since."""
    moves = revisions_between(merge.absorption.pk, merge.last_revision())
    found = merge.departures(
        list(moves.values_list("pk", flat=True)[:SCANNED]), merge.old_numbers()
    )
    departures = {each.revision.record_id: each for each in found[:AT_ONCE]}
    return [
        row
        for row, current in with_contents(rows_by_id(departures))
        if row.deleted or _was_edited(departures[row.pk], current)
    ]


def undo_merge(user: User | None, number: str, version: int | None = None) -> Job:
    """Undo the merge that absorbed this record. `version` is the one that the user saw."""
    permissions.require(user, permissions.MERGE)
    with writing():
        absorbed = StoredRecord.with_deleted.get(number=number)
        permissions.require(user, permissions.MERGE, absorbed.type)
        plan = plan_unmerge(absorbed)
        if version not in (None, absorbed.version):
            raise StaleVersionError(absorbed.version)
        merge, until = plan.merge, plan.merge.last_revision()
        if merge.job and merge.job.state != Job.State.DONE:
            merge.job.state = Job.State.STOPPED
            merge.job.save()
        arguments = merge.job_arguments() | {"until": until, "kept_version": merge.kept.version}
        job = Job.objects.create(
            kind=Job.Kind.UNMERGE, arguments=arguments, total=plan.returning + 2, done=2, user=user
        )
        _part(job, plan, absorbed)
        is_small = plan.returning <= AT_ONCE and until - merge.absorption.pk <= SCANNED
        start(job, merge, unmerge_step if is_small else None)
        return job


def _part(job: Job, plan: UnmergePlan, absorbed: StoredRecord) -> None:
    """Store the two records as they were, each with the numbers that led to it."""
    merge, kept = plan.merge, plan.merge.kept
    earlier = merge.old_numbers()[1:]
    StoredRecord.with_deleted.filter(number__in=earlier).update(merged_into=absorbed)
    if absorbed.version == merge.absorption.version:
        absorbed.edited_here = absorbed.revisions.get(version=absorbed.version - 1).edited_here
    absorbed.deleted, absorbed.merged_into = False, None
    if not plan.kept_was_edited:
        kept.edited_here = merge.before_union.edited_here
    content, contested = plan.restored
    JobItem.objects.bulk_create(
        [
            _line(job, absorbed, PUT_BACK),
            _line(job, kept, EDITS_KEPT if plan.kept_was_edited else PUT_BACK, contested),
        ]
    )
    own = Change(kept, plan.current, content, Reason.UNDO, absorbed.number)
    other = Change(absorbed, content_of(absorbed), plan.revived, Reason.UNDO, kept.number)
    own.undoes, other.undoes = merge.union.version, merge.absorption.version
    store_judged([own, other], job.user)


def unmerge_step(job: Job, pace: Pace = portions) -> bool:
    """Give back the next links, and say if the undoing is complete."""
    merge = StoredMerge.of_job(job)
    waiting = revisions_between(job.cursor, job.arguments["until"]).values_list("pk", flat=True)
    # No link goes back to a record that has been deleted meanwhile.
    if not merge.absorbed.deleted and (next_ids := list(waiting[:SCANNED])):
        old = merge.old_numbers()
        for ids in pace(next_ids):
            _return_links(job, merge, old, merge.departures(ids, old))
            job.cursor = ids[-1]
        return False
    job.total = job.done
    kept = merge.kept
    if not kept.deleted:
        merged, current = content_of(kept, job.arguments["kept_version"]), content_of(kept)
        # The merge wrote the reciprocals that were missing, and these had no link to go back to.
        commit(reciprocal_changes(kept, merged, current, {}), job.user)
        if copies_differ(tables(), merged, current):
            propagate(kept, job.user)
    repair_records([kept, merge.absorbed], job.user)
    return True


def _return_links(job: Job, merge: StoredMerge, old: list[str], found: list[Departure]) -> None:
    departures = {each.revision.record_id: each for each in found}
    for id_ in job.items.filter(record__in=departures).values_list("record", flat=True):
        del departures[id_]
    sources = with_contents(rows_by_id(departures))
    rules, kept = tables(), merge.kept.number
    versions = [version for each in found for version in (each.before, each.revision.content)]
    successors = _successors(linked_numbers(*versions))
    carried = {number for each in versions for number in carried_numbers(rules, each)}
    targets = load_targets({kept, merge.absorbed.number, *carried})
    changes, lines = [], []
    for row, current in sources:
        departure = departures[row.pk]
        if row.deleted or kept not in targets.keys() & linked_numbers(current):
            lines.append(JobItem(job=job, record=row, outcome=LEFT_EDITED))
            continue
        revision, before = departure.revision, _after_later_merges(departure.before, successors)
        if revision.reason == Reason.MERGE and revision.cause == kept:
            made, now = _after_later_merges(revision.content, successors), current
        else:
            # Another change moved this link first: take back only what the merge would have done.
            made, now = with_links_moved(rules, before, old, targets[kept]), current
            made = with_carried_zones(rules, made, targets)
            if not row.is_authority:
                made, now = (with_doubles_joined(rules, r, targets[kept]) for r in (made, now))
        if made != now:
            made, now = (with_fresh_copies(rules, each, targets) for each in (made, now))
        content, contested = with_links_returned(rules, before, made, now, load_targets)
        content = with_fresh_copies(rules, content, targets, lenient=True)
        if linked_numbers(content).isdisjoint(old):
            lines.append(JobItem(job=job, record=row, outcome=LEFT_EDITED))
            continue
        if not (edited := _was_edited(departure, current)):
            row.edited_here = departure.was_edited_here
        lines.append(_line(job, row, EDITS_KEPT if edited else PUT_BACK, contested))
        undoes = revision.version if revision.reason == Reason.MERGE else None
        changes.append(Change(row, current, content, Reason.UNDO, job.subject, undoes=undoes))
    commit(changes, job.user)
    if merge.absorbed.version > merge.absorption.version + 1:
        # The absorbed record was restored or edited, and may lack the other end of these links.
        repair_records([each.record for each in changes if each.record.is_authority], job.user)
    JobItem.objects.bulk_create(lines)
    job.done += len(lines)
    job.total = max(job.total, job.done)


def _was_edited(departure: Departure, current: Record) -> bool:
    revision = departure.revision
    return revision.reason not in _REFRESHES or edited_between(tables(), revision.content, current)


def _line(job: Job, record: StoredRecord, outcome: str, tags: Sequence[str] = ()) -> JobItem:
    """The report's line for a record that is about to be stored."""
    line = JobItem(job=job, record=record, outcome=outcome, detail=" ".join(tags))
    line.version_before, line.version_after = record.version, record.version + 1
    return line


def _successors(numbers: Collection[str]) -> dict[str, Record]:
    """For those of these numbers that have been absorbed, the record that each now leads to."""
    return {n: target for n, target in load_targets(numbers).items() if target.identifier != n}


def _after_later_merges(content: Record, successors: Mapping[str, Record]) -> Record:
    """An old version with its links moved as other merges have moved them since."""
    for number in sorted(successors.keys() & linked_numbers(content)) if successors else ():
        content = with_links_moved(tables(), content, [number], successors[number])
    return content
