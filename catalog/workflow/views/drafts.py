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
from catalog.queries.proposals import NUMBER_TO_COME, Proposal, propose
from catalog.storage.reading import content_of
from catalog.web.access import UserRequest, access
from catalog.web.conflicts import conflict_question, settled_in
from catalog.web.shortcuts import integer, refusal_shown
from catalog.workflow.actions import keep_draft
from catalog.workflow.actions.review_draft import approve_draft, proposal_of, return_draft
from catalog.workflow.reviews import may_review, visible_drafts
from catalog.workflow.tabs import tab_in
from catalog.workflow.views.discussion import discussion_panel
from catalog.workflow.views.taken_back import taken_back
from rules.display.records import display
from rules.links.reciprocals import Wordings


@require_safe
@access(permissions.DRAFT)
def draft_page(request: UserRequest, pk: int) -> HttpResponse:
    draft = visible_drafts(request.user).filter(pk=pk).first()
    return _page(request, draft) if draft else taken_back(request, pk)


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


def _effects(proposal: Proposal, wordings: Wordings) -> dict[str, Any]:
    before, after = proposal.before, proposal.content
    record = proposal.record or StoredRecord(number=NUMBER_TO_COME)
    return {
        "proposal": proposal,
        "differences": changes_between(before, after),
        "reciprocals": reciprocal_differences(record, before, after, wordings),
        "impact": impact_of(proposal.record, before, after),
        "display": display(tables(), after),
        "resolved": proposal.targets.keys(),
    }


@require_POST
@access(permissions.REVIEW)
def decide(request: UserRequest, pk: int) -> HttpResponse:
    visible = visible_drafts(request.user).filter(pk=pk)
    serial, comment = integer(request.POST, "serial"), request.POST.get("comment", "")
    if not visible.exists():
        return taken_back(request, pk, comment, 409)
    with refusal_shown(request):
        if request.POST.get("decision") == "approve":
            record = approve_draft(request.user, pk, serial, comment, **settled_in(request.POST))
            messages.success(request, _("Approved and published."))
            return redirect(record)
        return_draft(request.user, pk, serial, comment)
        messages.success(request, _("Returned to its author."))
        return redirect("home")
    if not (draft := visible.first()):
        return taken_back(request, pk, comment, 409)
    return _page(request, draft, 409, comment=comment)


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
