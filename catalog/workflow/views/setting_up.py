"""The administrator's pages for teams and workflows."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from catalog.actions.policy import Deed, RecordStanding, route_of
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.permissions import Role
from catalog.models import ChangeKind, Reason, Team, Workflow
from catalog.queries.workflows import Author
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import refusal_shown
from catalog.workflow.actions.set_up_workflows import save_team, save_workflow
from catalog.workflow.forms import TeamForm, TrialForm, WorkflowForm
from catalog.workflow.reviews import left_to_administrators
from catalog.workflow.staffing import likely_steps, staffing_warnings

_MOST_LISTED = 50


@require_safe
@access(permissions.ADMINISTER)
def overview(request: UserRequest) -> HttpResponse:
    trial = TrialForm(request.GET if "change" in request.GET else None)
    workflows = Workflow.objects.prefetch_related("steps__team", "author_teams")
    stuck = left_to_administrators().select_related("author", "awaited_team")
    context = {
        "workflows": [
            {
                "workflow": each,
                "changes": [ChangeKind(kind).label for kind in each.changes],
                "authors": [*(Role(role).label for role in each.roles), *each.author_teams.all()],
                "warnings": list(staffing_warnings(each)),
            }
            for each in workflows
        ],
        "teams": Team.objects.prefetch_related("members"),
        "stuck": stuck.defer("fields", "snapshot").order_by("updated_at")[:_MOST_LISTED],
        "trial": trial,
        **(_tried(**trial.cleaned_data) if trial.is_valid() else {}),
    }
    return render(request, "workflow/setting_up/overview.html", context)


def _tried(author: User, change: str, type: str) -> dict[str, Any]:
    before = RecordStanding(type, validated=change == ChangeKind.CHANGING_VALIDATED)
    after = RecordStanding(type, before.validated or change == ChangeKind.VALIDATING)
    deed = Deed(Reason.TYPED, None if change == ChangeKind.CREATING else before, after)
    route = route_of(Author(author), deed)
    return {
        "is_tried": True,
        "route": route,
        "steps": likely_steps(route.steps_left() if route else []),
    }


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.ADMINISTER)
def team_page(request: UserRequest, pk: int | None = None) -> HttpResponse:
    team = Team() if pk is None else get_object_or_404(Team, pk=pk)
    form = TeamForm(request.POST if request.method == "POST" else None, team)
    context = {"form": form, "row": team, "name": team.name}
    if form.is_valid():
        team.name = form.cleaned_data["name"]
        try:
            save_team(request.user, team, form.cleaned_data["members"])
            return _saved(request)
        except RefusedError as error:
            form.add_error("name", str(error))
    return render(request, "workflow/setting_up/team.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.ADMINISTER)
def workflow_page(request: UserRequest, pk: int | None = None) -> HttpResponse:
    workflow = Workflow() if pk is None else get_object_or_404(Workflow, pk=pk)
    columns = "name", "types", "changes", "roles", "validates"
    initial = {name: getattr(workflow, name) for name in columns}
    if workflow.pk:
        initial["author_teams"] = workflow.author_teams.all()
        initial |= {f"step_{n}": step.team_id for n, step in enumerate(workflow.steps.all(), 1)}
    form = WorkflowForm(request.POST if request.method == "POST" else None, initial=initial)
    context = {"form": form, "row": workflow, "name": workflow.name}
    if form.is_valid():
        typed = form.cleaned_data
        vars(workflow).update({name: typed[name] for name in columns})
        try:
            save_workflow(request.user, workflow, typed["steps"], typed["author_teams"])
            return _saved(request)
        except RefusedError as error:
            form.add_error("name", str(error))
    context["has_teams"] = Team.objects.exists()
    return render(request, "workflow/setting_up/workflow.html", context)


@require_POST
@access(permissions.ADMINISTER)
def act(
    request: UserRequest,
    pk: int,
    model: type[Team] | type[Workflow],
    action: Callable[[User, Any], None],
) -> HttpResponse:
    """Move or delete a row, and go back to the list."""
    with refusal_shown(request):
        action(request.user, get_object_or_404(model, pk=pk))
    return redirect("workflows")


def _saved(request: UserRequest) -> HttpResponse:
    messages.success(request, _("Saved."))
    return redirect("workflows")
