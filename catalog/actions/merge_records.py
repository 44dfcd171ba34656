"""Merges one authority into another: the two records at once, then the links to them by a job."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.actions.commit import commit, propagate, system_change
from catalog.actions.policy import store_judged
from catalog.actions.repair_links import repair_records
from catalog.actions.save_record import live_record
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.steps import portions
from catalog.core.tables import tables
from catalog.models import Job, JobItem, Reason, StoredLink, StoredRecord
from catalog.models.jobs import DOUBLED, JOINED, MOVED
from catalog.models.records import FormerIdentifier
from catalog.queries.impact import Barred, barred_records
from catalog.queries.links import cycle_findings, links_to, numbers_of
from catalog.queries.merges import (
    SCANNED,
    StoredMerge,
    jobs_under_way,
    latest_revision,
    revisions_between,
)
from catalog.queries.proposals import InvalidRecordError, all_findings
from catalog.storage.derived import identifier_rows
from catalog.storage.reading import content_of, linked_numbers, load_targets, with_contents
from catalog.storage.writing import Change, rows_by_id
from rules.editing.joining import doubled_tags, with_doubles_joined
from rules.editing.managed import stamped, with_managed_parts
from rules.editing.merging import merged, with_links_moved
from rules.links.elements import links_in
from rules.links.reciprocals import Reciprocal, reciprocated_links
from rules.links.transfer import carried_numbers, copies_differ, with_carried_zones
from rules.record import Record
from rules.reporting.findings import Finding, introduced_errors

# A merge or an undoing that changes no more records than this ends within the request.
AT_ONCE = 100
Pace = Callable[[Sequence[int]], Iterable[Sequence[int]]]
"""Cuts ids into the portions that there is time for."""


@dataclass(frozen=True)
class MergePlan:
    content: Record
    blocking: list[Finding]
    moving: int
    """How many other records link to the absorbed one."""
    barred: Barred


def plan_merge(kept: StoredRecord, absorbed: StoredRecord, selection: Collection[str]) -> MergePlan:
    """Plan a merge. `selection` names the zones to keep, as `merging.choices` names them."""
    content, blocking = _merged_content(kept, absorbed, selection)
    ours, theirs = (barred_records(each, content_of(each), content) for each in (kept, absorbed))
    return MergePlan(content, blocking, _moving(kept, absorbed).count(), ours + theirs)


def _moving(kept: StoredRecord, absorbed: StoredRecord) -> QuerySet[StoredLink, int]:
    return links_to(absorbed).exclude(source=kept).values_list("source", flat=True).distinct()


def _merged_content(
    kept: StoredRecord, absorbed: StoredRecord, selection: Collection[str]
) -> tuple[Record, list[Finding]]:
    if kept == absorbed or not kept.is_authority or kept.kind != absorbed.kind or not kept.type:
        raise RefusedError(_("Only two different authorities of one type can be merged."))
    rules = tables()
    ours, theirs = content_of(kept), content_of(absorbed)
    numbers = numbers_of(kept) + numbers_of(absorbed)
    content = with_managed_parts(rules, merged(rules, ours, theirs, selection, numbers), ours)
    content = stamped(rules, content, timezone.localdate(), new=False)
    targets = load_targets(linked_numbers(ours, theirs))
    old = [found for each in (ours, theirs) for found in all_findings(each, targets, numbers)]
    new = all_findings(content, targets, numbers) + cycle_findings(numbers, None, content)
    return content, introduced_errors(old, new)


def merge_records(
    user: User | None, kept: tuple[str, int], absorbed: tuple[str, int], selection: Collection[str]
) -> StoredRecord:
    """Merge two records, each given as its number and the version that the user saw."""
    permissions.require(user, permissions.MERGE)
    # This count only sizes the progress bar, so colleagues need not wait for it.
    total = _moving(live_record(kept[0]), live_record(absorbed[0])).count()
    with writing():
        winner, loser = live_record(kept[0]), live_record(absorbed[0])
        permissions.require(user, permissions.MERGE, winner.type)
        for record, (_number, version) in ((winner, kept), (loser, absorbed)):
            if record.version != version:
                raise StaleVersionError(record.version)
        require_no_undoing(winner, loser)
        content, blocking = _merged_content(winner, loser, selection)
        if blocking:
            raise InvalidRecordError(blocking)

        is_small = len(_moving(winner, loser)[: AT_ONCE + 1]) <= AT_ONCE
        ours, theirs = content_of(winner), content_of(loser)
        StoredRecord.with_deleted.filter(merged_into=loser).update(merged_into=winner)
        loser.deleted, loser.merged_into = True, winner
        store_judged(
            [
                Change(winner, ours, content, Reason.MERGE, loser.number),
                Change(loser, theirs, theirs, Reason.MERGE, winner.number),
            ],
            user,
        )
        FormerIdentifier.objects.filter(record=loser).delete()
        FormerIdentifier.objects.bulk_create(
            FormerIdentifier(record=loser, **row) for row in identifier_rows(theirs)
        )
        merge = StoredMerge(loser.revisions.get(version=loser.version))
        job = Job(kind=Job.Kind.MERGE, arguments=merge.job_arguments(), total=total, user=user)
        start(job, merge, merge_step if is_small else None)
        winner.refresh_from_db()
        return winner


def require_no_undoing(*records: StoredRecord) -> None:
    """Refuse while an undoing has still to say which of the links to these records are whose."""
    if jobs_under_way([each.number for each in records]).filter(kind=Job.Kind.UNMERGE).exists():
        raise RefusedError(
            _("A merge of one of these records is being undone. Try again when that has finished.")
        )


def start(job: Job, merge: StoredMerge, step: Callable[[Job, Pace], bool] | None) -> None:
    """Queue the job of a merge or of its undoing. Given its `step`, run it to the end at once."""
    job.subject, job.cursor = merge.absorbed.number, merge.absorption.pk
    job.save()
    if step:
        while not step(job, lambda ids: [ids]):
            pass
        job.state = Job.State.DONE
        job.save()


def merge_step(job: Job, pace: Pace = portions) -> bool:
    """Move the next links, and say if the merge is complete."""
    merge = StoredMerge.of_job(job)
    # An absorbed record that has been restored or imported again keeps its remaining links.
    if merge.absorbed.version == merge.absorption.version:
        old = merge.old_numbers()
        # A link that has moved leaves this index, which has those of authorities first.
        links = StoredLink.objects.filter(target__in=old).order_by("target", "role")
        if waiting := list(dict.fromkeys(links.values_list("source", flat=True)[:SCANNED])):
            for ids in pace(waiting):
                _move_links(job, merge, old, ids)
            return False
        if not _catch_up(job, merge, old, pace):
            return False
    job.arguments.setdefault("until", latest_revision())
    job.total = job.done
    kept = merge.kept.merged_into or merge.kept
    # The kept record's own users come last, as a refresh would move links without joining them.
    if copies_differ(tables(), merge.before_union.content, merge.union.content):
        propagate(kept, job.user)
    repair_records([kept], job.user)
    return True


def _move_links(job: Job, merge: StoredMerge, old: list[str], ids: Sequence[int]) -> None:
    rules = tables()
    target = _target(merge)
    # The two ends of a link are worded together: a zone of the absorbed record keeps its own.
    chosen: dict[str, list[Reciprocal]] = defaultdict(list)
    union, ours = merge.union.content, set(merge.before_union.content.zones)
    for link, reciprocal in reciprocated_links(rules, union):
        if union.zones[link.zone] not in ours:
            chosen[link.number].append(reciprocal)
    moved = [
        (s, c, with_links_moved(rules, c, old, target, chosen.get(s.number, ())))
        for s, c in with_contents(rows_by_id(ids))
    ]
    carried = load_targets(n for *_, after in moved for n in carried_numbers(rules, after))
    moved = [(s, before, with_carried_zones(rules, after, carried)) for s, before, after in moved]
    _store(job, target.identifier, moved)
    if StoredLink.objects.filter(source__in=ids, target__in=old).exists():
        raise RuntimeError(f"A link to {job.subject} cannot be moved to {target.identifier}")


def _catch_up(job: Job, merge: StoredMerge, old: list[str], pace: Pace) -> bool:
    """Join what was doubled by the saves and refreshes that moved links before the job did.
    Say if all the revisions made since the merge have been looked through."""
    since = revisions_between(job.cursor, latest_revision())
    rows = list(since.values_list("pk", "reason")[:SCANNED])
    others = [pk for pk, reason in rows if reason != Reason.MERGE]
    for ids in pace(others):
        sources = {each.revision.record_id for each in merge.departures(ids, old)}
        sources -= set(job.items.filter(record__in=sources).values_list("record", flat=True))
        if live := [row for row in rows_by_id(sources) if not row.deleted]:
            target = _target(merge)
            joined = [
                (row, now, now if row.is_authority else with_doubles_joined(tables(), now, target))
                for row, now in with_contents(live)
            ]
            _store(job, target.identifier, joined, only_changed=True)
        job.cursor = max([job.cursor, *ids])
    if others and job.cursor < others[-1]:
        return False
    job.cursor = rows[-1][0] if rows else job.cursor
    return len(rows) < SCANNED


def _target(merge: StoredMerge) -> Record:
    """The record that links move to: the kept one, or the one that has since absorbed it."""
    return load_targets([merge.absorbed.number])[merge.absorbed.number]


def _store(
    job: Job,
    kept: str,
    moved: list[tuple[StoredRecord, Record, Record]],
    *,
    only_changed: bool = False,
) -> None:
    """Store the records whose links have moved, each with its line in the job's report."""
    rules = tables()
    changes, lines = [], []
    for source, before, after in moved:
        doubled = [] if source.is_authority else doubled_tags(rules, after, kept)
        had, has = (len(list(links_in(rules, each))) for each in (before, after))
        outcome = DOUBLED if doubled else JOINED if has < had else MOVED
        line = JobItem(job=job, record=source, outcome=outcome, detail=" ".join(doubled))
        if after != before or not only_changed:
            line.version_before, line.version_after = source.version, source.version + 1
            changes.append(system_change(source, before, after, Reason.MERGE, kept))
        lines.append(line)
    commit(changes, job.user)
    JobItem.objects.bulk_create(lines)
    job.done += len(lines)
    job.total = max(job.total, job.done)
