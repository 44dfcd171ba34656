"""Tells the editor's page what a cure makes of its sheet. Nothing is stored."""

from django.http import HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from catalog.core import permissions
from catalog.editor.curing import cured_form, cured_text
from catalog.editor.feedback import Feedback
from catalog.editor.layout import zone_layout
from catalog.editor.views.page import posted
from catalog.web.access import UserRequest, access


@require_POST
@access(permissions.DRAFT)
def cure(request: UserRequest) -> HttpResponse:
    """Answer with the new `text`, the new `guide`, or a zone's `key` and `html` (empty if removed).

    The answer is empty if what has been typed since no longer calls for the cure that was shown.
    """
    editing = posted(request, request.POST.get("number", ""))
    feedback = Feedback(editing, editing.proposal())
    asked = request.POST.get("cure")
    found = next((n.cure for n in feedback.notes() if n.cure and n.cure_key == asked), None)
    if not found:
        return JsonResponse({})
    if editing.lines:
        text, line = cured_text(feedback, editing.lines, found)
        return JsonResponse({"text": text, "line": line, "needs_input": found.needs_input})
    key, zone = cured_form(feedback, found)
    if key == "guide":
        return JsonResponse({"guide": editing.sheet.guide})
    kind = editing.sheet.kind
    context = {"zone": zone and zone_layout(kind, zone), "kind": kind}
    html = render_to_string("editor/_zone.html", context, request) if zone else ""
    return JsonResponse({"key": key, "html": html, "needs_input": found.needs_input})
