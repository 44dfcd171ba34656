"""Approves a step of a submission, corrects it, or returns it."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.mail.outbox import notify
from catalog.models import Approval, Assignment, Comment, Draft, Notice, StoredRecord
from catalog.queries.changes import changes_between
from catalog.queries.proposals import InvalidRecordError
from catalog.workflow.actions.discuss import plain_text
from catalog.workflow.actions.publish_together import publish_together
from catalog.workflow.actions.reroute import reroute, reroute_around, restart_review
from catalog.workflow.actions.submit_draft import put_forward
from catalog.workflow.reviews import may_review
from catalog.workflow.submissions import (
    Progress,
    as_written,
    corrected_id,
    correction_token,
    dependants,
    together,
)


def approve_draft(
    user: User,
    draft_id: int,
    serial: int,
    comment: str = "",
    choices: Mapping[int, str] | None = None,
    choices_version: int = 0,
) -> StoredRecord | None:
    """Approve the step that a submission waits at. If it was the last, publish the submission in
    its author's name, and return the record. `serial` is the draft's as the reviewer saw it."""
    with writing():
        # The route depends on the record and on the author too, and either may have changed.
        reroute(_under_review(user, draft_id, serial), user)
    with writing():
        draft = _under_review(user, draft_id, serial)
        progress = Progress(draft)
        if [step.team for step in progress.steps[:1]] != [draft.awaited_team]:
            raise RefusedError(_changed())
        if obstacle := obstacle_to(progress):
            raise RefusedError(obstacle)
        Approval.objects.bulk_create(progress.approvals_by(user))
        _conclude(user, draft, progress.drafts, Comment.Event.APPROVED, comment)
        progress = Progress(draft)
        if not progress.steps:
            publish_together(progress, user, choices, choices_version)
            # The last draft of each author's is the one that links to their others.
            for author, own in {each.author: each for each in progress.drafts}.items():
                path = (own.record or own).get_absolute_url()
                notify([author], Notice.Event.PUBLISHED, str(own), path, user)
        elif len(progress.drafts) == 1 and not progress.routes[draft].workflows:
            raise RefusedError(
                _("It also changes a validated record of a type that you do not review.")
            )
        reroute_around(progress.drafts, user)
        return draft.record if draft.state == Draft.State.PUBLISHED else None


def obstacle_to(progress: Progress) -> str:
    """Why a submission cannot be approved by itself, if it cannot."""
    if progress.lead.follows:
        return _("It is approved with the submission that links to it.")
    if progress.missing:
        message = _("It links to “%(heading)s”, which its author has to submit again first.")
        return message % {"heading": progress.missing[0].pending}
    return ""


def return_draft(user: User, draft_id: int, serial: int, comment: str) -> Draft:
    """Return a submission, with the drafts of the same author's that it needs."""
    with writing():
        draft = _under_review(user, draft_id, serial)
        if not comment.strip():
            raise RefusedError(_("Say in a comment what has to change."))
        returned = [
            each
            for each in together(draft)
            if each.author_id == draft.author_id and each.state == Draft.State.SUBMITTED
        ]
        for each in returned:
            each.state, each.reviewer = Draft.State.RETURNED, user
            each.save()
        _conclude(user, draft, returned, Comment.Event.RETURNED, comment)
        restart_review(returned, user)
        notify([draft.author], Notice.Event.RETURNED, str(draft), draft.get_absolute_url(), user)
        return draft


def correctable(user: User, draft_id: int) -> Draft:
    """A submission that the user may decide, by itself or with another."""
    draft = Draft.objects.filter(pk=draft_id, state=Draft.State.SUBMITTED).first()
    if not draft or not any(may_review(user, each) for each in (draft, *dependants(draft))):
        raise RefusedError(_("This submission is no longer waiting for you."))
    return draft


def correct_draft(user: User, correction: Draft) -> None:
    """Put a reviewer's own draft in the place of the submission that it `corrects`."""
    with writing():
        draft = correctable(user, corrected_id(correction.corrects))
        if correction.corrects != correction_token(draft) or correction.record != draft.record:
            raise RefusedError(_changed())
        proposal = as_written(draft, correction.content)
        if proposal.blocking:
            raise InvalidRecordError(proposal.blocking)
        found, wordings = draft.snapshot, correction.typed_wordings
        if changes_between(draft.content, proposal.content) or wordings != draft.typed_wordings:
            formerly_needed = together(draft)
            if [pk for pk, _snapshot in draft.corrections[-1:]] != [user.pk]:
                draft.corrections.append([user.pk, found])
            draft.fields = correction.fields
            put_forward(draft, draft.base_version, proposal, wordings)
            Comment.objects.create(draft=draft, author=user, event=Comment.Event.CORRECTED)
            reroute_around([draft], user, formerly_needed, is_new=False)
        correction.state = Draft.State.PUBLISHED
        correction.save()


def _under_review(user: User, draft_id: int, serial: int) -> Draft:
    draft = Draft.objects.select_for_update().filter(pk=draft_id).first()
    if not draft or draft.author_id == user.pk or not permissions.may(user, permissions.CHANGE):
        raise PermissionDenied
    if draft.state != Draft.State.SUBMITTED or draft.serial != serial:
        raise RefusedError(_changed())
    if not may_review(user, draft):
        raise PermissionDenied
    return draft


def _changed() -> str:
    return _("This submission has changed since you opened it. Look at it again.")


def _conclude(
    user: User, lead: Draft, drafts: list[Draft], event: Comment.Event, comment: str
) -> None:
    step = lead.awaited_team.name if lead.awaited_team else ""
    for draft in drafts:
        # The reason for a return stands beside each of the drafts in their author's list.
        text = plain_text(comment) if draft == lead or event == Comment.Event.RETURNED else ""
        Comment.objects.create(draft=draft, author=user, event=event, text=text, step=step)
    Assignment.objects.filter(draft__in=drafts).update(done=True)
