"""A draft or submission as its reviewer sees it, and the decisions on it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from catalog.actions.reciprocate import reciprocal_differences
from catalog.core import permissions
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Draft, StoredRecord
from catalog.queries.changes import changes_between
from catalog.queries.impact import impact_of
from catalog.queries.proposals import Proposal, propose
from catalog.storage.reading import content_of
from catalog.web.access import UserRequest, access
from catalog.web.conflicts import conflict_question, settled_in
from catalog.web.shortcuts import integer, refusal_shown
from catalog.workflow.actions import keep_draft
from catalog.workflow.actions.review_draft import approve_draft, obstacle_to, return_draft
from catalog.workflow.reviews import may_review, visible_drafts, waiting_for
from catalog.workflow.staffing import likely_steps
from catalog.workflow.submissions import Progress, as_written, dependants, proposal_of
from catalog.workflow.tabs import tab_in
from catalog.workflow.views.discussion import discussion_panel
from catalog.workflow.views.taken_back import taken_back
from rules.display.records import display
from rules.links.reciprocals import Wordings
from rules.values.checksums import record_number


@require_safe
@access(permissions.DRAFT)
def draft_page(request: UserRequest, pk: int) -> HttpResponse:
    draft = visible_drafts(request.user).filter(pk=pk).first()
    return _page(request, draft) if draft else taken_back(request, pk)


@require_safe
@access(permissions.DRAFT)
def review(request: UserRequest, pk: int) -> HttpResponse:
    """Lead to the page on which the user decides a draft, by itself or with another."""
    draft = get_object_or_404(Draft, pk=pk)
    waiting = waiting_for(request.user)
    lead = (
        waiting.filter(pk=pk).first()
        or waiting.filter(pk__in=[e.pk for e in dependants(draft)]).first()
    )
    return redirect(lead or draft)


def _page(request: UserRequest, draft: Draft, status: int = 200, **more: Any) -> HttpResponse:
    context: dict[str, Any] = {
        "draft": draft,
        "own": draft.author == request.user,
        "deciding": draft.state == Draft.State.SUBMITTED and may_review(request.user, draft),
        **discussion_panel(request, draft),
        **more,
    }
    base = (
        content_of(draft.record, draft.base_version)
        if draft.record and draft.base_version
        else None
    )
    if draft.state == Draft.State.PUBLISHED:
        context["differences"] = changes_between(base, draft.content)
        return render(request, "workflow/draft.html", context, status=status)
    if draft.state == Draft.State.SUBMITTED:
        context |= _review(request, Progress(draft))
    settled = settled_in(request.POST)
    try:
        proposal, wordings = proposal_of(draft, **settled)
        context["question"] = settled
    except RefusedError as error:
        proposal, wordings = propose(draft.record, base, draft.content), draft.typed_wordings
        if isinstance(error, StaleVersionError):
            context["question"] = conflict_question(error, settled)
        else:
            context["obstacle"] = str(error)
    context |= _effects(proposal, wordings)
    return render(request, "workflow/draft.html", context, status=status)


def _review(request: UserRequest, progress: Progress) -> dict[str, Any]:
    draft = progress.lead
    # One line for each person, which names their team if any of the drafts had its step.
    approved = {each.user_id: each for each in progress.approvals}
    approved |= {each.user_id: each for each in progress.approvals if each.team}
    return {
        "progress": progress,
        "approved": approved.values(),
        "steps": likely_steps(progress.steps),
        "is_last_step": not progress.steps or progress.would_end_with(request.user),
        "obstacle": "" if draft.follows else obstacle_to(progress),
        "leads": [each for each in dependants(draft) if not each.follows],
        "needed": [_needed(each, progress) for each in reversed(progress.drafts[:-1])],
    }


def _needed(draft: Draft, progress: Progress) -> dict[str, Any]:
    """A new record that is published with a submission. Once taken back, it is private."""
    if draft in progress.missing:
        return {"draft": draft}
    proposal = as_written(draft, draft.content)
    return {
        "draft": draft,
        "findings": proposal.findings,
        **_effects(proposal, draft.typed_wordings),
    }


def _effects(proposal: Proposal, wordings: Wordings) -> dict[str, Any]:
    before, after = proposal.before, proposal.content
    record = proposal.record or StoredRecord(number=record_number(after.identifier))
    return {
        "proposal": proposal,
        "differences": changes_between(before, after),
        "reciprocals": reciprocal_differences(record, before, after, wordings),
        "impact": impact_of(proposal.record, before, after),
        "display": display(tables(), after),
        "resolved": proposal.targets.keys() - proposal.pending,
        "pending_numbers": proposal.pending,
    }


@require_POST
@access(permissions.CHANGE)
def decide(request: UserRequest, pk: int) -> HttpResponse:
    visible = visible_drafts(request.user).filter(pk=pk)
    serial, comment = integer(request.POST, "serial"), request.POST.get("comment", "")
    if not visible.exists():
        return taken_back(request, pk, comment, 409)
    with refusal_shown(request):
        if request.POST.get("decision") == "approve":
            record = approve_draft(request.user, pk, serial, comment, **settled_in(request.POST))
            if record:
                return _go_on(request, _("“%(heading)s” is approved and published."), record)
            return _go_on(
                request, _("“%(heading)s” is approved, and goes to its next step."), visible.get()
            )
        returned = return_draft(request.user, pk, serial, comment)
        return _go_on(request, _("“%(heading)s” is returned to its author."), returned)
    if not (draft := visible.first()):
        return taken_back(request, pk, comment, 409)
    return _page(request, draft, 409, comment=comment)


def _go_on(request: UserRequest, message: str, decided: StoredRecord | Draft) -> HttpResponse:
    """Say what became of a submission, on the page of the next one if there is one."""
    messages.success(request, message % {"heading": decided})
    last_page = decided if isinstance(decided, StoredRecord) else "home"
    return redirect(waiting_for(request.user).first() or last_page)


@require_POST
@access(permissions.DRAFT)
def set_aside(request: UserRequest, pk: int, *, discard: bool) -> HttpResponse:
    """Discard one of the user's drafts, or else reopen it in the editor."""
    draft = get_object_or_404(Draft, pk=pk, author=request.user)
    tab = tab_in(request.POST) if "page" in request.POST else None
    with refusal_shown(request):
        keep_draft.set_aside(request.user, pk, discard=discard, tab=tab)
        if not discard:
            return redirect("draft-edit", pk)
    return redirect(draft)
