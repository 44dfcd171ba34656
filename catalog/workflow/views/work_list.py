"""The home page: what each person has to do."""

from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from catalog.core import permissions
from catalog.models import Comment, Draft, Revision, StoredRecord
from catalog.models.revisions import BY_PEOPLE
from catalog.search.views.lists import record_list
from catalog.web.access import READERS, access
from catalog.workflow.reviews import assigned_to, waiting_for


@require_safe
@access(READERS)
def home(request: HttpRequest) -> HttpResponse:
    user = request.user
    is_empty = not StoredRecord.objects.exists()
    if not isinstance(user, User) or not user.has_perm(permissions.DRAFT):
        return render(request, "web/empty.html") if is_empty else record_list(request)
    own = Draft.objects.filter(author=user).defer("fields", "snapshot").order_by("-updated_at")
    returned = list(own.filter(state=Draft.State.RETURNED))
    reasons = Comment.objects.filter(draft__in=returned, event=Comment.Event.RETURNED)
    last_reason = {each.draft_id: each for each in reasons.select_related("author").order_by("pk")}
    recent = Revision.objects.filter(BY_PEOPLE).select_related("record", "user").defer("snapshot")
    context = {
        "is_empty": is_empty,
        "drafts": own.filter(state=Draft.State.OPEN),
        "returned": [(draft, last_reason.get(draft.pk)) for draft in returned],
        "submitted": own.filter(state=Draft.State.SUBMITTED).select_related("awaited_team"),
        "discarded": own.filter(state=Draft.State.DISCARDED)[:20],
        "assigned": assigned_to(user).select_related("record", "draft", "author").order_by("pk"),
        "waiting": waiting_for(user)
        .select_related("author", "awaited_team")
        .defer("fields", "snapshot"),
        "is_in_a_team": user.has_perm(permissions.CHANGE) and user.teams.exists(),
        "recent": recent.order_by("-pk")[:20],
    }
    return render(request, "workflow/home.html", context)
