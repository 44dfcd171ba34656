"""Saving the editor's form: publishing it, or submitting it for review."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from catalog.actions.policy import needs_review
from catalog.actions.save_record import create_record, live_record, rebased, save_record
from catalog.campaigns.actions.mark_item import skip_record
from catalog.campaigns.desk import after_save, posted_campaign, to_next
from catalog.core.database import writing
from catalog.core.errors import RefusedError, ReviewRequiredError, StaleVersionError
from catalog.editor.session import Editing
from catalog.editor.views.page import editor_page, new_sheet
from catalog.models import Draft, PendingRecord, StoredRecord
from catalog.queries.impact import impact_of
from catalog.queries.proposals import InvalidRecordError
from catalog.web.access import UserRequest, is_htmx
from catalog.web.conflicts import conflict_question, settled_in
from catalog.web.shortcuts import go_to
from catalog.workflow.actions.keep_draft import close_draft, forget_draft
from catalog.workflow.actions.review_draft import correct_draft
from catalog.workflow.actions.submit_draft import submit_draft


def save(request: UserRequest, editing: Editing) -> HttpResponse:
    # Whatever happens next, what was typed is on the server.
    draft = editing.keep(request.user)
    if draft.state not in Draft.EDITABLE:
        # The same form again, because the response to the first was lost.
        return _done(request, editing, draft)
    if "skip" in request.POST:
        return _skip(request, editing, draft)
    if editing.lines and editing.lines.faults:
        return _ask(request, editing, 422, faults=editing.lines.faults)
    if editing.has_unpicked:
        return _ask(request, editing, 422, errors=editing.proposal().blocking)
    settled = settled_in(request.POST)
    try:
        if question := _question(request, editing, settled):
            return _ask(request, editing, 409, **question, **settled)
        return _done(request, editing, _publish_or_submit(request, editing, draft, settled))
    except StaleVersionError as error:
        return _ask(request, editing, 409, **conflict_question(error, settled))
    except InvalidRecordError as error:
        proposal = error.proposal
        if proposal and proposal.record and proposal.record.version != editing.version:
            # The errors may lie in what the other person added, so both changes go on screen.
            marks = editing.derived.marks
            joined = Editing.of(proposal.record, proposal.content, editing.wordings, marks=marks)
            joined.tab, joined.embedded = editing.tab, editing.embedded
            return new_sheet(request, joined, 422, rebased=True)
        return _ask(request, editing, 422, errors=error.findings)
    except RefusedError as error:
        return _ask(request, editing, 409, refusal=str(error))


def _skip(request: UserRequest, editing: Editing, draft: Draft) -> HttpResponse:
    """Pass over a campaign's record. Whatever was typed in it stays as a draft."""
    if not (campaign := posted_campaign(request)) or not editing.record:
        raise BadRequest("Only a record of a campaign can be skipped")
    is_readable = not (editing.lines and editing.lines.faults)
    if untouched := is_readable and editing.proposal().changes_nothing and not editing.wordings:
        forget_draft(request.user, draft)
    try:
        skip_record(request.user, campaign, editing.record, request.POST.get("reason", ""))
    except RefusedError as error:
        return _ask(request, editing, 422, refusal=str(error))
    kept = _("“%(heading)s” is skipped. What you typed is in your drafts.")
    message = _("“%(heading)s” is skipped.") if untouched else kept
    messages.success(request, message % {"heading": editing.record})
    return to_next(request, campaign)


def _question(request: UserRequest, editing: Editing, settled: dict[str, Any]) -> dict[str, Any]:
    """What to confirm first: a change that reaches other records and that nobody will review."""
    if not editing.record or editing.corrects or request.POST.keys() & {"confirmed", "review"}:
        return {}
    record = live_record(editing.record.number)
    proposal = rebased(record, editing.typed, editing.version, **settled)
    if proposal.blocking or needs_review(request.user, proposal, editing.wordings):
        return {}
    impact = impact_of(record, proposal.before, proposal.content)
    return {"impact": impact} if impact else {}


def _publish_or_submit(
    request: UserRequest, editing: Editing, kept: Draft, settled: dict[str, Any]
) -> Draft:
    user = request.user
    with writing():
        # A check from the same page may have rewritten or dropped the draft since it was kept.
        same = Draft.objects.select_for_update().filter(pk=kept.pk, serial=kept.serial)
        draft = same.first() or editing.keep(user)
        if draft.state not in Draft.EDITABLE:
            return draft
        if draft.corrects:
            correct_draft(user, draft)
            return draft
        if "review" not in request.POST:
            with suppress(ReviewRequiredError):
                close_draft(draft, _publish(user, editing, settled))
                return draft
        return submit_draft(user, draft.pk, **settled)


def _publish(user: User, editing: Editing, settled: dict[str, Any]) -> StoredRecord:
    typed, wordings = editing.typed, editing.wordings
    if not editing.record:
        return create_record(user, typed, parent=editing.parent, wordings=wordings)
    number = editing.record.number
    return save_record(user, number, typed, editing.version, wordings=wordings, **settled)


def _done(request: UserRequest, editing: Editing, draft: Draft) -> HttpResponse:
    if editing.corrects:
        messages.success(request, _("Your correction is part of the submission."))
        return go_to(request, editing.way_back)
    record = draft.record if draft.state == Draft.State.PUBLISHED else None
    if editing.embedded:
        pending = PendingRecord.objects.filter(draft=draft).first()
        return render(request, "editor/_created.html", {"record": record or pending})
    opened = editing.record
    unchanged = record and opened and record.version == opened.version and not editing.wordings
    if onward := after_save(request, draft, changed=not unchanged):
        return onward
    if not record:
        messages.success(request, _("Submitted for review."))
        return go_to(request, draft.get_absolute_url())
    messages.success(request, _("Nothing had changed.") if unchanged else _("Saved."))
    return go_to(request, record.get_absolute_url())


def _ask(request: UserRequest, editing: Editing, status: int, **question: Any) -> HttpResponse:
    """Say why nothing was saved yet. The form stays on screen as it is."""
    question |= {name: name in request.POST for name in ("review", "onward")}
    if is_htmx(request):
        return render(request, "editor/_question.html", {"question": question}, status=status)
    return editor_page(request, editing, status, question=question)
