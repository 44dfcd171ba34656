"""What the team finds in the place of a submission that its author has taken back."""

from django.http import Http404, HttpResponse
from django.shortcuts import render

from catalog.models import Comment
from catalog.web.access import UserRequest


def taken_back(request: UserRequest, pk: int, words: str = "", status: int = 404) -> HttpResponse:
    """Say why a draft is not shown, and hand back the `words` that were being sent about it."""
    if not Comment.objects.filter(draft=pk, event=Comment.Event.SUBMITTED).exists():
        raise Http404
    return render(request, "workflow/taken_back.html", {"words": words}, status=status)
