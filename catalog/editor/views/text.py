"""What text mode fetches."""

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_POST, require_safe

from catalog.core import permissions
from catalog.editor.feedback import Feedback
from catalog.editor.text_hints import marks, zone_outline
from catalog.editor.views.page import posted
from catalog.editor.views.parts import asked_tag
from catalog.storage.pending import draft_target_headings
from catalog.storage.reading import linked_numbers
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import kind_in


@require_POST
@access(permissions.DRAFT)
def text_marks(request: UserRequest) -> HttpResponse:
    """The findings of a text, and the heading of each record that it links to, if there is one."""
    editing = posted(request, request.POST.get("number", ""))
    if not editing.lines:
        raise BadRequest("The text is missing")
    numbers = linked_numbers(editing.typed)
    headings = draft_target_headings(numbers)
    return JsonResponse(
        {
            "marks": list(marks(Feedback(editing, editing.proposal()), editing.lines)),
            "headings": dict.fromkeys(numbers, "") | headings,
        }
    )


@require_safe
@access(permissions.DRAFT)
def outline(request: HttpRequest) -> HttpResponse:
    return JsonResponse(zone_outline(kind_in(request), asked_tag(request)), safe=False)
