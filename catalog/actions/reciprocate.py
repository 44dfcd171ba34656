"""Writes, changes and removes the reciprocals of a record's links."""

from catalog.actions.commit import system_change
from catalog.models import Reason, StoredRecord
from catalog.queries.changes import ZoneChange, changes_between
from catalog.queries.reciprocals import lost_relation_ends, reciprocal_updates
from catalog.storage.writing import Change
from rules.links.reciprocals import Wordings
from rules.record import Record


def reciprocal_changes(
    record: StoredRecord, before: Record | None, after: Record, wordings: Wordings
) -> list[Change]:
    changes = []
    for other, old, new, typed in reciprocal_updates(record, before, after, wordings):
        change = system_change(other, old, new, Reason.RECIPROCAL, record.number)
        change.typed = typed
        changes.append(change)
    return changes


def with_returning_relations(
    record: StoredRecord, before: Record | None, after: Record, planned: list[Change]
) -> list[Change]:
    """The planned changes, and those that bring back the other end of each restored relation."""
    changes = {change.record: change for change in planned}
    for other, old, new, typed in lost_relation_ends(record, before, after):
        changes[other] = system_change(other, old, new, Reason.RECIPROCAL, record.number)
        changes[other].typed = typed
    return list(changes.values())


def reciprocal_differences(
    record: StoredRecord, before: Record | None, after: Record, wordings: Wordings
) -> list[tuple[StoredRecord, list[ZoneChange]]]:
    """How the reciprocals in other records would change, zone by zone, for a page to show."""
    changes = reciprocal_changes(record, before, after, wordings)
    return [(each.record, changes_between(each.before, each.after)) for each in changes]
