"""The one gate: who may publish what. Every record is judged here just before it is stored.

`refusal` is the whole rule. The gate asks it about what is being stored, and the live check and
the previews ask it about what would be. A command, which has no user, may publish anything.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied

from catalog.core import permissions
from catalog.core.errors import ReviewRequiredError
from catalog.core.tables import tables
from catalog.models import Approval, ChangeKind, Reason, StoredRecord
from catalog.queries.proposals import NUMBER_TO_COME, Proposal
from catalog.queries.reciprocals import reciprocal_updates
from catalog.queries.workflows import Author, ReviewRoute, validates
from catalog.storage.writing import Approved, Change, Storable, rows_by_id, store, store_rows
from rules.links.reciprocals import Wordings
from rules.record import Record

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


def route_of(author: Author, deed: Deed) -> ReviewRoute | None:
    """The review that a deed needs, or None if its author may publish it."""
    user, before, after = author.user, deed.before, deed.after
    kind = ChangeKind.CHANGING if before else ChangeKind.CREATING
    if before and before.validated:
        kind = ChangeKind.CHANGING_VALIDATED
    validating = after.validated and kind != ChangeKind.CHANGING_VALIDATED
    versions = [each for each in (before, after) if each]
    validated = {each.type for each in versions if each.validated}
    unreviewed = {code for code in validated if not permissions.may(user, permissions.REVIEW, code)}
    met = author.workflows_met((before or after).type, kind, validating=validating)
    if before and before.type != after.type:
        # A file can replace a record with one of another type, which is new to that type.
        met += author.workflows_met(after.type, ChangeKind.CREATING, validating=after.validated)
    if met:
        # A workflow takes a reviewer's place over a validated record only if it was set up to.
        asked = ChangeKind.VALIDATING if validating else ChangeKind.CHANGING_VALIDATED
        is_entrusted = any(validates(workflow, asked) for workflow in met)
        return ReviewRoute(tuple(dict.fromkeys(met)), frozenset(() if is_entrusted else unreviewed))
    if not unreviewed and permissions.may(user, permissions.CHANGE if before else permissions.ADD):
        return None
    return ReviewRoute(
        (), frozenset(validated if deed.reason in _DERIVED else {after.type, *validated})
    )


def refusal(author: Author, deed: Deed, approvals: Sequence[Approval] = ()) -> Exception | None:
    """Why this may not be published with these approvals, if it may not."""
    user = author.user
    versions = [each for each in (deed.before, deed.after) if each]
    reserved = []
    if deed.deletes_or_revives:
        reserved.append(permissions.MERGE if deed.reason == Reason.MERGE else permissions.DELETE)
    if deed.reason == Reason.BATCH:
        reserved.append(permissions.REVIEW)
    if not all(permissions.may(user, right, each.type) for right in reserved for each in versions):
        return PermissionDenied()
    if len({user.pk, *(each.user_id for each in approvals)}) <= len(approvals):
        return PermissionDenied()
    route = route_of(author, deed)
    if not route or (approvals and not route.steps_left(approvals)):
        return None
    can_be_submitted = not deed.deletes_or_revives and deed.reason != Reason.MERGE
    return ReviewRequiredError(route.workflows[0].name if route.workflows else "", can_be_submitted)


def store_judged(changes: Sequence[Change], user: User | None) -> None:
    """Store all the changes, or raise before storing any. Call inside `writing()`."""
    author_of = cache(Author)
    for deed, approved in _deeds(changes) if user else ():
        # A reviewer's correction is judged as a part of the submission that it corrects.
        author = author_of(approved.author if approved else user)
        _require(author, deed, approved.approvals if approved else ())
    store(changes, user)


def store_arrivals(arrivals: Sequence[Storable], user: User | None) -> None:
    """The gate for new records in bulk. It judges each kind of deed among them once."""
    if user and arrivals:
        author = Author(user)
        for deed in {Deed.on(None, a.derived.columns["guide"], a.reason) for a in arrivals}:
            _require(author, deed)
    store_rows(arrivals, user)


def _require(author: Author, deed: Deed, approvals: Sequence[Approval] = ()) -> None:
    if error := refusal(author, deed, approvals):
        raise error


def _deeds(changes: Sequence[Change]) -> Iterator[tuple[Deed, Approved | None]]:
    """The changes that are a person's doing, each with its approvals."""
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
            approved = change.approved
            if approved and approved.number == change.record.number:
                guide = approved.first_guide
                yield deed._replace(before=RecordStanding.of(guide) if guide else None), approved
            else:
                yield deed, approved


def deeds_of(
    record: StoredRecord | None, before: Record | None, after: Record, wordings: Wordings
) -> list[Deed]:
    """What saving would do: to the record itself, and by its wordings to other records."""
    own = RecordStanding.of(after.guide)
    deed = Deed(Reason.TYPED, RecordStanding.of(before.guide) if before else None, own)
    deeds = [deed] if before != after else []
    if wordings:
        source = record or StoredRecord(number=NUMBER_TO_COME)
        updates = reciprocal_updates(source, before, after, wordings)
        deeds += [Deed.on(u.record, u.after.guide, Reason.RECIPROCAL) for u in updates if u.typed]
    return deeds


def needs_review(user: User, proposal: Proposal, wordings: Wordings) -> bool:
    """Whether saving a proposal would need a review, for its own record or for a wording."""
    deeds = deeds_of(proposal.record, proposal.before, proposal.content, wordings)
    author = Author(user)
    return bool(proposal.pending) or any(refusal(author, each) for each in deeds)


def within_rights(user: User | None, content: Record) -> Record:
    """A record from elsewhere, marked as not validated here if the user may not validate it."""
    deed = Deed.on(None, content.guide, Reason.IMPORT)
    if user and deed.after.validated and refusal(Author(user), deed):
        return _with_status(content, _EVERYDAY)
    return content


def with_status_validated(content: Record) -> Record:
    return _with_status(content, _VALIDATED)


def _with_status(content: Record, status: str) -> Record:
    return content._replace(guide=content.guide[:6] + status + content.guide[7:])
