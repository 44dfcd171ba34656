"""Submits a draft, then approves or returns it."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from catalog.actions.save_record import check_parent, live_record, publish, publish_new, rebased
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.models import Assignment, Comment, Draft, StoredRecord
from catalog.queries.proposals import InvalidRecordError, Proposal, propose
from catalog.queries.wordings import settled_wordings
from catalog.workflow.actions.discuss import plain_text
from catalog.workflow.actions.keep_draft import close_draft, set_content
from catalog.workflow.reviews import may_review
from rules.links.reciprocals import Wordings


def proposal_of(
    draft: Draft, choices: Mapping[int, str] | None = None, choices_version: int = 0
) -> tuple[Proposal, Wordings]:
    """What publishing the draft now would store."""
    if not draft.record:
        check_parent(draft.content, draft.parent)
        return propose(None, None, draft.content), draft.typed_wordings
    record = live_record(draft.record.number)
    settled = choices, choices_version
    proposal = rebased(record, draft.content, draft.base_version, *settled)
    return proposal, settled_wordings(record, proposal.content, draft.typed_wordings, *settled)


def submit_draft(
    user: User, draft_id: int, choices: Mapping[int, str] | None = None, choices_version: int = 0
) -> Draft:
    permissions.require(user, permissions.DRAFT)
    with writing():
        draft = Draft.objects.select_for_update().filter(pk=draft_id, author=user).first()
        if not draft or draft.state not in Draft.EDITABLE:
            raise RefusedError(_("This is not a draft of yours."))
        proposal, wordings = proposal_of(draft, choices, choices_version)
        if proposal.blocking:
            raise InvalidRecordError(proposal.blocking, proposal)
        if proposal.changes_nothing and not wordings:
            raise RefusedError(_("Nothing had changed."))
        version = proposal.record.version if proposal.record else 0
        if version != draft.base_version or wordings != draft.typed_wordings:
            draft.fields = ""  # The posted fields lack what the other person changed.
        content = proposal.content
        if not draft.record:
            content = content.with_zones(zone for zone in content.zones if zone.tag != "001")
        set_content(draft, version, content, wordings)
        draft.state = Draft.State.SUBMITTED
        draft.save()
        Comment.objects.create(draft=draft, author=user, event=Comment.Event.SUBMITTED)
        return draft


def approve_draft(
    user: User,
    draft_id: int,
    serial: int,
    comment: str = "",
    choices: Mapping[int, str] | None = None,
    choices_version: int = 0,
) -> StoredRecord:
    """Publish a draft in its author's name. `serial` is the draft's as the reviewer saw it."""
    with writing():
        draft = _under_review(user, draft_id, serial)
        proposal, wordings = proposal_of(draft, choices, choices_version)
        try:
            if record := proposal.record:
                draft.published_version = 0 if proposal.changes_nothing else record.version + 1
                publish(draft.author, record, proposal, wordings, approver=user)
            else:
                record = publish_new(draft.author, draft.content, draft.parent, wordings, user)
                draft.published_version = 1
        except ReviewRequiredError:
            raise RefusedError(
                _("It also changes a validated record of a type that you do not review.")
            ) from None
        draft.reviewer = user
        close_draft(draft, record)
        _conclude(user, draft, Comment.Event.APPROVED, comment)
        return record


def return_draft(user: User, draft_id: int, serial: int, comment: str) -> Draft:
    with writing():
        draft = _under_review(user, draft_id, serial)
        if not comment.strip():
            raise RefusedError(_("Say in a comment what has to change."))
        draft.state, draft.reviewer = Draft.State.RETURNED, user
        draft.save()
        _conclude(user, draft, Comment.Event.RETURNED, comment)
        return draft


def _under_review(user: User, draft_id: int, serial: int) -> Draft:
    draft = Draft.objects.select_for_update().filter(pk=draft_id).first()
    if not draft or not may_review(user, draft):
        raise PermissionDenied
    if draft.state != Draft.State.SUBMITTED or draft.serial != serial:
        raise RefusedError(_("This submission has changed since you opened it. Look at it again."))
    return draft


def _conclude(user: User, draft: Draft, event: Comment.Event, comment: str) -> None:
    Comment.objects.create(draft=draft, author=user, event=event, text=plain_text(comment))
    Assignment.objects.filter(draft=draft).update(done=True)
