"""Takes back one change to a record and keeps the later ones, through the normal write path."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.actions.commit import commit
from catalog.actions.reciprocate import reciprocal_changes, with_returning_relations
from catalog.actions.save_record import live_record
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Reason, Revision
from catalog.queries.links import numbers_of
from catalog.queries.proposals import InvalidRecordError, Proposal, propose
from catalog.queries.undoing import is_undoable, reciprocal_revision, without_revision
from catalog.queries.wordings import settled_wordings, undone_wordings
from catalog.storage.reading import content_of, load_targets
from catalog.storage.writing import Change
from rules.editing.managed import stamped
from rules.editing.reconciling import Conflict, reconcile
from rules.links.elements import links_in
from rules.links.reciprocals import Wordings
from rules.record import Record


class Undoing(NamedTuple):
    """What undoing a change would store. A zone still in conflict is shown as undone."""

    proposal: Proposal
    wordings: Wordings
    conflicts: list[Conflict]


def plan_undoing(
    made: Revision, choices: Mapping[int, str] | None = None, choices_version: int = 0
) -> Undoing:
    record = made.record
    previous = record.revisions.filter(version=made.version - 1).first()
    if not previous or not is_undoable(made, previous):
        raise RefusedError(_("This change cannot be undone on its own."))
    current = content_of(record)
    chosen = (choices or {}) if choices_version == record.version else {}
    restored, conflicts = reconcile(
        tables(), made.content, previous.content, current, chosen, load_targets
    )
    proposal = propose(record, current, restored)
    wordings = undone_wordings(made, current, proposal.content)
    try:
        wordings = settled_wordings(record, proposal.content, wordings, choices, choices_version)
    except StaleVersionError as error:
        conflicts += error.conflicts
    return Undoing(proposal, wordings, conflicts)


def undo_change(
    user: User | None,
    number: str,
    version: int,
    current_version: int,
    *,
    choices: Mapping[int, str] | None = None,
    choices_version: int = 0,
) -> None:
    """Undo what `version` did. Where a later one changed the same zone, `StaleVersionError` lists
    the conflicts, and `choices` made against its version settle them."""
    permissions.require(user, permissions.DRAFT)
    with writing():
        record = live_record(number)
        if record.version != current_version:
            raise StaleVersionError(record.version)
        made = record.revisions.get(version=version)
        plan = plan_undoing(made, choices, choices_version)
        if plan.conflicts:
            raise StaleVersionError(record.version, plan.conflicts)
        if plan.proposal.blocking:
            raise InvalidRecordError(plan.proposal.blocking, plan.proposal)
        if not (changes := undoing_changes(made, plan)):
            raise RefusedError(_("Nothing is left of this change to undo."))
        commit(changes, user)


def undoing_changes(made: Revision, plan: Undoing) -> list[Change]:
    """The changes that carry out a plan, in the record and at the other end of its links."""
    before, after = plan.proposal.before, plan.proposal.content
    own = Change(made.record, before, after, Reason.RESTORE, undoes=made.version)
    others = list(reversed_reciprocals(own, made, plan.wordings))
    for other in others:
        other.after = stamped(tables(), other.after, timezone.localdate(), new=False)
    return others if plan.proposal.changes_nothing else [own, *others]


def reversed_reciprocals(own: Change, made: Revision, wordings: Wordings) -> Iterator[Change]:
    """The changes that put each reciprocal back, with its own text and in its own place."""
    changes = reciprocal_changes(own.record, own.before, own.after, wordings)
    changes = with_returning_relations(own.record, own.before, own.after, changes)
    kept = _links_not_undone(made, own.after) if changes else set()
    for change in changes:
        reciprocal = reciprocal_revision(made, change.record)
        if reciprocal and change.before and kept.isdisjoint(numbers_of(change.record)):
            exact = without_revision(reciprocal, change.before) or change.after
            # Text that comes back, and that the system would not have written, is a person's.
            written = {*change.before.zones, *change.after.zones}
            change.typed |= any(z not in written for z in exact.zones if not z.is_control)
            change.after = exact
        yield change


def _links_not_undone(made: Revision, restored: Record) -> set[str]:
    """The numbers of the records to which a link stays as `made` left it, by the user's choice."""
    old, new, now = (
        {(link.tag, link.indicator, link.number) for link in links_in(tables(), content)}
        for content in (content_of(made.record, made.version - 1), made.content, restored)
    )
    return {number for *_, number in (old ^ new) & (old ^ now)}
