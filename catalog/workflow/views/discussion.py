"""Comments, assignments and templates: small forms that go back to the page they are on."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from catalog.accounts.roles import users_who_may
from catalog.core import permissions
from catalog.models import Assignment, Draft, RecordTemplate, StoredRecord
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import integer, record_or_404, refusal_shown
from catalog.workflow.actions import discuss
from catalog.workflow.actions.keep_template import delete_template, save_template
from catalog.workflow.reviews import discussion, visible_drafts
from catalog.workflow.views.taken_back import taken_back


def discussion_panel(request: HttpRequest, about: StoredRecord | Draft) -> dict[str, Any]:
    if not request.user.has_perm(permissions.DRAFT):
        return {}
    on_record = isinstance(about, StoredRecord)
    return discussion(about) | {
        "discuss_url": about.get_absolute_url() + "discuss/",
        "team": users_who_may(permissions.DRAFT).order_by("username"),
        "assignable": on_record or getattr(about, "state", "") == Draft.State.SUBMITTED,
    }


@require_POST
@access(permissions.DRAFT)
def add(request: UserRequest, number: str = "", pk: int = 0) -> HttpResponse:
    """Add a comment or, if someone is named, an assignment with its note."""
    drafts, text = visible_drafts(request.user), request.POST.get("text", "")
    about = record_or_404(number) if number else drafts.filter(pk=pk).first()
    if not about:
        return taken_back(request, pk, text)
    if assignee_id := integer(request.POST, "assignee"):
        assignee = get_object_or_404(User, pk=assignee_id)
        with refusal_shown(request):
            discuss.assign(request.user, about, assignee, text)
            return redirect(about)
        if text.strip():
            discuss.add_comment(request.user, about, text)
            messages.info(request, _("Your note has been kept as a comment."))
    else:
        with refusal_shown(request):
            discuss.add_comment(request.user, about, text)
    return redirect(about)


@require_POST
@access(permissions.DRAFT)
def close_assignment(request: UserRequest, pk: int) -> HttpResponse:
    assignment = get_object_or_404(Assignment, pk=pk)
    discuss.close_assignment(request.user, assignment)
    about = assignment.record or assignment.draft
    return redirect(about if about and "home" not in request.POST else reverse("home"))


@require_POST
@access(permissions.DRAFT)
def keep_template(request: UserRequest, number: str) -> HttpResponse:
    record, name = record_or_404(number), request.POST.get("name", "")
    with refusal_shown(request):
        save_template(request.user, record, name)
        messages.success(request, _("The template is on the “New record” page."))
    return redirect(record)


@require_POST
@access(permissions.DRAFT)
def remove_template(request: UserRequest, pk: int) -> HttpResponse:
    delete_template(request.user, get_object_or_404(RecordTemplate, pk=pk))
    return redirect("choose-type")
