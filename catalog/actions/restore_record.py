"""Brings back an earlier version, or a deleted record, through the normal write path."""

from dataclasses import replace

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.catch_up import complete_links
from catalog.actions.commit import commit, system_change
from catalog.actions.reciprocate import reciprocal_changes
from catalog.actions.save_record import check_parent, publish
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.queries.links import cycle_findings
from catalog.queries.proposals import InvalidRecordError, Proposal, propose
from catalog.queries.wordings import former_wordings
from catalog.storage.reading import content_of
from rules.links.transfer import with_fresh_copies


def restoration(record: StoredRecord, version: int) -> Proposal:
    """What restoring would store. Old links take the headings that their targets have now."""
    proposal = propose(record, content_of(record), content_of(record, version))
    if not record.deleted:
        return proposal
    # Every link comes back at once, and the catalogue has moved on meanwhile.
    content = with_fresh_copies(tables(), proposal.content, proposal.targets, lenient=True)
    proposal = propose(record, proposal.before, content)
    cycles = cycle_findings([record.number], None, proposal.content)
    return replace(proposal, blocking=proposal.blocking + cycles)


def restore_record(
    user: User | None, number: str, version: int, current_version: int
) -> StoredRecord:
    """Make `version` the newest. A record that was merged away comes back on its own, and the
    documents that used it stay with the other."""
    permissions.require(user, permissions.DRAFT)
    with writing():
        record = StoredRecord.with_deleted.get(number=number)
        if record.deleted:
            permissions.require(user, permissions.DELETE, record.type)
        if record.merged_into and not content_of(record).zones:
            raise RefusedError(_("This is only the former number of another record."))
        if record.version != current_version:
            raise StaleVersionError(record.version)
        proposal = restoration(record, version)
        if record.deleted:
            _revive(user, record, proposal)
        else:
            wordings = former_wordings(record, proposal.content)
            publish(user, record, proposal, wordings, Reason.RESTORE)
        return record


def _revive(user: User | None, record: StoredRecord, proposal: Proposal) -> None:
    if proposal.blocking:
        raise InvalidRecordError(proposal.blocking, proposal)
    content = proposal.content
    if record.parent_number:
        check_parent(content, record.parent_number)
    record.deleted, record.merged_into = False, None
    change = system_change(record, content, content, Reason.RESTORE, "")
    wordings = former_wordings(record, content)
    commit([change, *reciprocal_changes(record, None, change.after, wordings)], user)
    # Links made to the record while it was deleted need their copies and reciprocals.
    complete_links([record], user)
    record.refresh_from_db()
