"""The one gate: who may publish what. Every record is judged here just before it is stored.

`refusal` is the whole rule. The gate asks it about what is being stored, and the live check and
the previews ask it about what would be.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from catalog.core import permissions
from catalog.core.errors import ReviewRequiredError
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.queries.proposals import NUMBER_TO_COME
from catalog.queries.reciprocals import reciprocal_updates
from catalog.storage.reading import resolve
from catalog.storage.writing import Change, Storable, rows_by_id, store, store_rows
from rules.links.reciprocals import Wordings
from rules.record import Record
from rules.values.checksums import record_number

# Guide/06 of an authority: validated by the authority service, or made in everyday cataloguing.
_VALIDATED, _EVERYDAY = "0", "1"
_DERIVED = {Reason.RECIPROCAL, Reason.PROPAGATION, Reason.REPAIR}


class RecordStanding(NamedTuple):
    """What the policy knows of one version of a record."""

    type: str
    validated: bool

    @classmethod
    def of(cls, guide: str) -> "RecordStanding":
        record = Record(guide)
        # In a bibliographic record, the same code only means "finished".
        return cls(tables().kind_of(record).type, record.is_authority and guide[6:7] == _VALIDATED)


class Deed(NamedTuple):
    """What a person does to one record, as opposed to what the system derives from it."""

    reason: Reason
    before: RecordStanding | None
    """None for a new record."""
    after: RecordStanding
    deletes_or_revives: bool = False

    @classmethod
    def on(
        cls, stored: StoredRecord | None, guide: str, reason: Reason, *, deleted: bool = False
    ) -> "Deed":
        """Giving this Guide to a record, whose row is `stored` as the database has it now."""
        after = RecordStanding.of(guide)
        # A record that went when its import was undone arrives again as a new one.
        if not stored or (stored.deleted and not stored.edited_here and reason == Reason.IMPORT):
            return cls(reason, None, after)
        return cls(reason, RecordStanding.of(stored.guide), after, stored.deleted != deleted)


def refusal(user: User | None, deed: Deed, approver: User | None = None) -> Exception | None:
    """Why the user may not publish this, if so. With an approver, it is their rights that count."""
    actor = approver or user
    versions = [each for each in (deed.before, deed.after) if each]
    reserved = []
    if deed.deletes_or_revives:
        reserved.append(permissions.MERGE if deed.reason == Reason.MERGE else permissions.DELETE)
    if deed.reason == Reason.BATCH:
        reserved.append(permissions.REVIEW)
    if not all(permissions.may(actor, right, each.type) for right in reserved for each in versions):
        return PermissionDenied()
    if approver and (approver == user or not permissions.may(approver, permissions.REVIEW)):
        return PermissionDenied()
    reviewed = [each.type for each in versions if each.validated]
    if approver and deed.reason not in _DERIVED:
        reviewed.append(deed.after.type)
    publishes = permissions.may(actor, permissions.CHANGE if deed.before else permissions.ADD)
    if publishes and all(permissions.may(actor, permissions.REVIEW, each) for each in reviewed):
        return None
    return ReviewRequiredError()


def store_judged(changes: Sequence[Change], user: User | None) -> None:
    """Store all the changes, or raise before storing any. Call inside `writing()`."""
    if user:
        for deed, approver in _deeds(changes):
            _require(user, deed, approver)
    store(changes, user)


def store_arrivals(arrivals: Sequence[Storable], user: User | None) -> None:
    """The gate for new records in bulk. It judges each kind of deed among them once."""
    if user:
        for deed in {Deed.on(None, a.derived.columns["guide"], a.reason) for a in arrivals}:
            _require(user, deed)
    store_rows(arrivals, user)


def _require(user: User, deed: Deed, approver: User | None = None) -> None:
    if error := refusal(user, deed, approver):
        raise error


def _deeds(changes: Sequence[Change]) -> Iterator[tuple[Deed, User | None]]:
    """The changes that are a person's doing, each with its approver."""
    # The rows are read again, because callers have already altered theirs.
    stored = {row.pk: row for row in rows_by_id([c.record.pk for c in changes if c.record.pk])}
    deeds = [
        Deed.on(stored.get(c.record.pk), c.after.guide, c.reason, deleted=c.record.deleted)
        for c in changes
    ]
    # When a merge is made or undone, the absorbed record names the kept one as its cause.
    kept = {c.cause for c, deed in zip(changes, deeds, strict=True) if deed.deletes_or_revives}
    for change, deed in zip(changes, deeds, strict=True):
        moves_links = change.reason in (Reason.MERGE, Reason.UNDO) and bool(change.cause)
        derived = change.reason in _DERIVED or (moves_links and change.record.number not in kept)
        # Nothing that the system derives creates, deletes or validates a record.
        if change.typed or not derived or deed.before != deed.after or deed.deletes_or_revives:
            yield deed, change.approver


def needs_review(
    user: User | None,
    before: Record | None,
    after: Record,
    wordings: Wordings | None = None,
    record: StoredRecord | None = None,
) -> bool:
    """Whether saving a proposal would need a reviewer, for its own record or for a wording.

    An `after` with no zones stands for any change to a record in which nothing is typed yet.
    """
    if wordings and before and not after.zones:
        after = before
    own = RecordStanding.of(after.guide)
    deed = Deed(Reason.TYPED, RecordStanding.of(before.guide) if before else None, own)
    deeds = [deed] if before != after else []
    if wordings:
        updates = reciprocal_updates(record or _row_of(before), before, after, wordings)
        deeds += [Deed.on(u.record, u.after.guide, Reason.RECIPROCAL) for u in updates if u.typed]
    return any(refusal(user, each) for each in deeds)


def _row_of(content: Record | None) -> StoredRecord:
    number = record_number(content.identifier) if content else ""
    return resolve([number]).get(number) or StoredRecord(number=NUMBER_TO_COME)


def within_rights(user: User | None, content: Record) -> Record:
    """A record from elsewhere, marked as not validated here if the user may not validate it."""
    deed = Deed.on(None, content.guide, Reason.IMPORT)
    if deed.after.validated and refusal(user, deed):
        return content._replace(guide=content.guide[:6] + _EVERYDAY + content.guide[7:])
    return content
