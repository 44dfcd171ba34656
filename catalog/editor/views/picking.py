"""The picker: the records that a link field offers, and the values that complete a text."""

from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.editor.picker import identified, offer
from catalog.editor.views.parts import asked_tag
from catalog.exchange.copying.offers import server_for
from catalog.storage.completions import completions, vocabularies
from catalog.web.access import access
from catalog.web.shortcuts import kind_in
from rules.schema.definitions import AUTHORITY
from rules.values.places import blanks

_SHORTEST_REMOTE_QUERY = 3


@require_safe
@access(permissions.DRAFT)
def candidates(request: HttpRequest) -> HttpResponse:
    kind, asked = kind_in(request), request.GET
    rule = tables().links(kind).get(asked_tag(request))
    if not rule:
        raise Http404
    query, earlier = asked.get("q", "").strip(), asked.get("earlier", "").split()
    indicator = blanks(asked.get("ind1", "")[:1] or " ")
    offered = offer(kind, rule, indicator, query, earlier, asked.get("number", ""))
    takes_authorities = tables().formats[AUTHORITY].types.keys() & set(offered.types)
    is_worth_asking = takes_authorities and len(query) >= _SHORTEST_REMOTE_QUERY
    context = {
        "offer": offered,
        "server": server_for(request.user) if is_worth_asking else None,
        "query": query,
        "kind": kind,
        "tag": rule.tag,
        "rank": len(earlier),
        "guide": asked.get("guide", ""),
    }
    return render(request, "editor/_candidates.html", context)


@require_safe
@access(permissions.DRAFT)
def identify(request: HttpRequest) -> HttpResponse:
    """The number and heading of the record that a number, a 001 or an ARK names, if any."""
    number, label = identified(request.GET.get("q", ""))
    return JsonResponse({"number": number, "label": label})


@require_safe
@access(permissions.DRAFT)
def complete(request: HttpRequest) -> HttpResponse:
    """The values in the catalogue that complete a subfield's text."""
    names = vocabularies(tables(), kind_in(request).format).get(asked_tag(request), {})
    name = names.get(request.GET.get("code", ""))
    return JsonResponse(completions(name, request.GET.get("q", "")) if name else [], safe=False)


@require_safe
@access(permissions.DRAFT)
def completed(request: HttpRequest) -> HttpResponse:
    """By tag, the codes of the subfields that complete."""
    names = vocabularies(tables(), kind_in(request).format)
    return JsonResponse({tag: list(codes) for tag, codes in names.items()})
