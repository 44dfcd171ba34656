"""Merges one authority into another, all or nothing."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.actions.commit import commit, propagate, system_change
from catalog.actions.policy import store_judged
from catalog.actions.repair_links import repair_records
from catalog.actions.save_record import live_record
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Reason, StoredLink, StoredRecord
from catalog.queries.impact import barred_records
from catalog.queries.links import cycle_findings, numbers_of, records_linking_to
from catalog.queries.proposals import InvalidRecordError, all_findings
from catalog.storage.reading import (
    as_target,
    content_of,
    in_batches,
    linked_numbers,
    load_targets,
    with_contents,
)
from catalog.storage.writing import Change
from rules.editing.managed import stamped, with_managed_parts
from rules.editing.merging import merged, with_links_moved
from rules.links.reciprocals import Reciprocal, reciprocated_links
from rules.links.transfer import carried_numbers, with_carried_zones
from rules.record import Record
from rules.reporting.findings import Finding, introduced_errors


@dataclass(frozen=True)
class MergePlan:
    content: Record
    blocking: list[Finding]
    moving: int
    """How many other records link to the absorbed one."""
    barred: list[tuple[StoredRecord, Finding]]


def plan_merge(kept: StoredRecord, absorbed: StoredRecord, selection: Collection[str]) -> MergePlan:
    """Plan a merge. `selection` names the zones to keep, as `merging.choices` names them."""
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
    return MergePlan(
        content,
        introduced_errors(old, new),
        records_linking_to(absorbed).exclude(pk=kept.pk).count(),
        barred_records(kept, ours, content) + barred_records(absorbed, theirs, content),
    )


def merge_records(
    user: User | None, kept: tuple[str, int], absorbed: tuple[str, int], selection: Collection[str]
) -> StoredRecord:
    """Merge two records, each given as its number and the version that the user saw."""
    permissions.require(user, permissions.MERGE)
    with writing():
        winner, loser = live_record(kept[0]), live_record(absorbed[0])
        permissions.require(user, permissions.MERGE, winner.type)
        for record, (_number, version) in ((winner, kept), (loser, absorbed)):
            if record.version != version:
                raise StaleVersionError(record.version)
        plan = plan_merge(winner, loser, selection)
        if plan.blocking:
            raise InvalidRecordError(plan.blocking)

        old_numbers, ours, theirs = numbers_of(loser), content_of(winner), content_of(loser)
        StoredRecord.with_deleted.filter(number__in=old_numbers[1:]).update(merged_into=winner)
        loser.deleted, loser.merged_into = True, winner
        store_judged(
            [
                Change(winner, ours, plan.content, Reason.MERGE, loser.number),
                Change(loser, theirs, theirs, Reason.MERGE, winner.number),
            ],
            user,
        )
        _move_links(user, old_numbers, winner, ours, as_target(winner.number, plan.content))
        propagate(winner, user)
        repair_records([winner], user)
        winner.refresh_from_db()
        return winner


def _move_links(
    user: User | None, old: list[str], winner: StoredRecord, ours: Record, target: Record
) -> None:
    rules = tables()
    # The two ends of a link are worded together: a zone of the absorbed record keeps its own.
    chosen: dict[str, list[Reciprocal]] = defaultdict(list)
    for link, reciprocal in reciprocated_links(rules, target):
        if target.zones[link.zone] not in ours.zones:
            chosen[link.number].append(reciprocal)
    sources = StoredRecord.objects.filter(
        pk__in=StoredLink.objects.filter(target__in=old).values("source")
    )
    for batch in in_batches(sources):
        moved = [
            (s, c, with_links_moved(rules, c, old, target, chosen.get(s.number, ())))
            for s, c in with_contents(batch)
        ]
        carried = load_targets(n for *_, after in moved for n in carried_numbers(rules, after))
        changes = [
            system_change(
                source,
                before,
                with_carried_zones(rules, after, carried),
                Reason.MERGE,
                winner.number,
            )
            for source, before, after in moved
        ]
        commit(changes, user)
