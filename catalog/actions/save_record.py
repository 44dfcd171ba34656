"""Saves a typed record: permission, version, validation, revision, links."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.commit import commit
from catalog.actions.numbers import free_numbers, next_part_number
from catalog.actions.reciprocate import reciprocal_changes, with_returning_relations
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, ReviewRequiredError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.queries.proposals import InvalidRecordError, Proposal, propose
from catalog.queries.wordings import settled_wordings
from catalog.storage.reading import content_of, linked_numbers, load_targets
from catalog.storage.writing import Approved, Change
from rules.editing.managed import clean_text
from rules.editing.reconciling import reconcile
from rules.links.reciprocals import Wordings
from rules.record import Record


def create_record(
    user: User | None, typed: Record, *, parent: str = "", wordings: Wordings | None = None
) -> StoredRecord:
    """Give the record a number and store it. An ANL names its `parent`."""
    permissions.require(user, permissions.DRAFT)
    with writing():
        check_parent(typed, parent)
        number = next_part_number(parent) if parent else next(free_numbers(linked_numbers(typed)))
        record = StoredRecord(number=number)
        publish(user, record, propose(None, None, typed, number), wordings or {})
        return record


def save_record(
    user: User | None,
    number: str,
    typed: Record,
    version: int,
    *,
    wordings: Wordings | None = None,
    choices: Mapping[int, str] | None = None,
    choices_version: int = 0,
) -> StoredRecord:
    """Store `typed`, which was made from `version`.

    What others changed since then is kept. Where both changed one zone, `StaleVersionError`
    lists the conflicts, and `choices` made against its version settle them.
    """
    permissions.require(user, permissions.DRAFT)
    with writing():
        record = live_record(number)
        proposal = rebased(record, typed, version, choices, choices_version)
        worded = settled_wordings(
            record, proposal.content, wordings or {}, choices, choices_version
        )
        publish(user, record, proposal, worded)
        return record


def live_record(number: str) -> StoredRecord:
    record = StoredRecord.with_deleted.filter(number=number).first()
    if record and record.merged_into:
        message = _("Record %(number)s has been merged into record %(other)s.")
        raise RefusedError(message % {"number": number, "other": record.merged_into.number})
    if not record or record.deleted:
        raise RefusedError(_("Record %(number)s is not in the catalogue.") % {"number": number})
    return record


def rebased(
    record: StoredRecord,
    typed: Record,
    version: int,
    choices: Mapping[int, str] | None = None,
    choices_version: int = 0,
) -> Proposal:
    """The change from `version` to `typed`, applied to the record as it is now."""
    current = content_of(record)
    if not 0 < version <= record.version:
        raise StaleVersionError(record.version)
    if version != record.version:
        settled = (choices or {}) if choices_version == record.version else {}
        base = content_of(record, version)
        typed, conflicts = reconcile(tables(), base, typed, current, settled, load_targets)
        if conflicts:
            raise StaleVersionError(record.version, conflicts)
    return propose(record, current, typed)


def check_parent(typed: Record, parent: str) -> None:
    is_part = tables().kind_of(Record(clean_text(typed.guide))).type == "ANL"
    host = live_record(parent) if parent else None
    if is_part != bool(host) or (host and (host.is_authority or host.parent_number)):
        raise RefusedError(_("An ANL, and nothing else, is created under a bibliographic record."))


def publish(
    user: User | None,
    record: StoredRecord,
    proposal: Proposal,
    wordings: Wordings,
    reason: Reason = Reason.TYPED,
    approved: Approved | None = None,
) -> None:
    """Store a proposal through the gate. Call inside `writing()`, once the version is settled."""
    if proposal.blocking:
        raise InvalidRecordError(proposal.blocking, proposal)
    # The copy of a pending heading is published only with that heading's own record.
    if proposal.pending - (approved.together if approved else frozenset()):
        raise ReviewRequiredError
    before, after = proposal.before, proposal.content
    own = [] if proposal.changes_nothing else [Change(record, before, after, reason)]
    others = reciprocal_changes(record, before, after, wordings)
    if reason == Reason.RESTORE:
        others = with_returning_relations(record, before, after, others)
    changes = own + others
    for change in changes:
        change.approved = approved
    commit(changes, user)
    # Refreshing the copies in other records may have changed this record again.
    record.refresh_from_db()
