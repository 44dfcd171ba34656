"""The link graph, and the lists that it and the record page load as they are unfolded."""

from typing import Any

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe
from django.views.decorators.vary import vary_on_headers

from catalog.browse.link_lists import GRAPH, LIST, STYLES, TREE, Style, page_of_groups, unfold
from catalog.browse.link_names import HIERARCHY, LinkKind
from catalog.browse.neighbours import CURSOR, FIRST, FROM, Neighbours
from catalog.core.permissions import sees_confidential
from catalog.models import StoredRecord
from catalog.storage.reading import content_of, resolve
from catalog.web.access import READERS, access, is_htmx
from catalog.web.shortcuts import visible_part
from rules.values.filing import filing_key


@require_safe
@access(READERS)
def graph(request: HttpRequest, number: str) -> HttpResponse:
    record = _record(number)
    if record.number != number:
        return redirect("graph", record.number)
    context = _branch(request, record, GRAPH) | {"tab": "graph", "kinds": list(LinkKind)}
    return render(request, "browse/links/graph.html", context)


@require_safe
@access(READERS)
@vary_on_headers("HX-Request")
def branch(request: HttpRequest, number: str) -> HttpResponse:
    """A record's groups of links: all of them, or with `kind` one direction of its hierarchy."""
    style = TREE if request.GET.get("kind") in HIERARCHY else GRAPH
    return _fragment(request, "browse/links/_branch.html", _branch(request, _record(number), style))


@require_safe
@access(READERS)
@vary_on_headers("HX-Request")
def group(request: HttpRequest, number: str, key: str) -> HttpResponse:
    """One page of one group, at the cursor `at` or from the letters `from`."""
    record = _record(number)
    style = STYLES.get(request.GET.get("style", ""), LIST)
    neighbours, via = _neighbours(request, record)
    letters = filing_key(request.GET.get("from", "")[:100])
    at = FROM + letters if letters else _cursor(request)
    groups = unfold(neighbours, neighbours.groups(key), style, at)
    # A group that has been emptied since the page was drawn is not an error.
    context = {"record": record, "groups": groups, "style": style.name, "via": via}
    return _fragment(
        request, "browse/links/_page.html", context | {"group": next(iter(groups), None)}
    )


def _branch(request: HttpRequest, record: StoredRecord, style: Style) -> dict[str, Any]:
    neighbours, via = _neighbours(request, record)
    kind = request.GET["kind"] if style == TREE else ""
    groups = [each for each in neighbours.groups() if kind in ("", each.name.kind)]
    page, steps = page_of_groups(groups, _cursor(request))
    return {
        "record": record,
        "groups": unfold(neighbours, page, style),
        "steps": steps,
        "style": style.name,
        "kind": kind,
        "via": via,
    }


def _fragment(request: HttpRequest, template: str, context: dict[str, Any]) -> HttpResponse:
    """Render a list of links: bare for htmx, or inside a page when opened in a new tab."""
    return render(request, template if is_htmx(request) else "browse/links/links.html", context)


def _record(number: str) -> StoredRecord:
    if record := resolve([number]).get(number):
        return record
    raise Http404


def _neighbours(request: HttpRequest, record: StoredRecord) -> tuple[Neighbours, str]:
    number = request.GET.get("via", "")
    via = resolve([number]).get(number) if number and number.isprintable() else None
    content = visible_part(request, content_of(record))
    confidential = sees_confidential(request.user)
    return Neighbours(record, content, confidential=confidential, via=via), number if via else ""


def _cursor(request: HttpRequest) -> str:
    at = request.GET.get("at") or FIRST
    if not CURSOR.fullmatch(at):
        raise BadRequest("at is not a place in a list")
    return at
