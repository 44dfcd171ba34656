"""The picker: the records that a link field offers."""

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.editor.picker import offer
from catalog.editor.views.parts import asked_tag
from catalog.web.access import access
from catalog.web.shortcuts import kind_in
from rules.values.places import blanks


@require_safe
@access(permissions.DRAFT)
def candidates(request: HttpRequest) -> HttpResponse:
    kind, asked = kind_in(request), request.GET
    rule = tables().links(kind).get(asked_tag(request))
    if not rule:
        raise Http404
    query, earlier = asked.get("q", "").strip(), asked.get("earlier", "").split()
    indicator = blanks(asked.get("ind1", "")[:1] or " ")
    context = {
        "offer": offer(kind, rule, indicator, query, earlier, asked.get("number", "")),
        "query": query,
        "kind": kind,
        "tag": rule.tag,
        "rank": len(earlier),
    }
    return render(request, "editor/_candidates.html", context)


urlpatterns = [path("editor/candidates/", candidates, name="editor-candidates")]
