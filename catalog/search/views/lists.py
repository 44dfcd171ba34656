"""Search results, the list of all records, and the alphabetical index."""

from collections import Counter
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.cache import patch_vary_headers
from django.views.decorators.http import require_safe

from catalog.core.deadline import DeadlineError, deadline
from catalog.core.tables import tables
from catalog.models.findings import NO_RECIPROCAL, STALE_COPY
from catalog.search import alphabetical, results
from catalog.search.facets import facets
from catalog.search.forms import SORT_LABELS
from catalog.search.nearest import nearest_headings
from catalog.search.row_markup import table_rows
from catalog.search.rows import result_rows
from catalog.search.selection import MOST_TESTS, RELEVANCE, Selection
from catalog.search.structure import TESTS
from catalog.web.access import READERS, access, is_htmx
from catalog.web.paging import START, cursor_in
from catalog.web.shortcuts import integer
from rules.editing.cures import has_batch_cure
from rules.schema.definitions import AUTHORITY


def _page_or_part(
    request: HttpRequest, name: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    is_part = is_htmx(request) and "HX-History-Restore-Request" not in request.headers
    response = render(
        request, f"search/{'_' if is_part else ''}{name}.html", context, status=status
    )
    patch_vary_headers(response, ["HX-Request"])
    return response


@require_safe
@access(READERS)
def record_list(request: HttpRequest) -> HttpResponse:
    selection = Selection(request.GET, request.user)
    spare = [("", "has", "")] * (MOST_TESTS - len(selection.tests))
    context = {
        "selection": selection,
        "tests": [*selection.tests, *spare],
        "test_names": TESTS,
        "sorts": SORT_LABELS,
    }
    try:
        with deadline():
            found = _found(request, selection)
    except DeadlineError as error:
        # The form stays, so that the search can be narrowed.
        return _page_or_part(request, "results", context | {"stopped": str(error)}, 422)
    return _page_or_part(request, "results", context | found)


def _found(request: HttpRequest, selection: Selection) -> dict[str, Any]:
    context: dict[str, Any]
    if selection.query or selection.finding or selection.tests:
        after, wide = integer(request.GET, "beyond"), bool(integer(request.GET, "wide"))
        window = results.window(selection, after, wide=wide)
        page = Paginator(window.ids, results.PAGE_SIZE).get_page(request.GET.get("page"))
        ids, counts, partial = list(page), window.counts, bool(after or window.resume_after)
        possible = results.tallies(selection) if partial else Counter()
        context = {"page": page, "window": window, "beyond": after, "partial": partial}
        if selection.sort != RELEVANCE and not wide:
            context["wide_limit"] = results.WIDE_SORT_LIMIT
    else:
        counts = possible = results.tallies(selection)
        keyset = results.in_filing_order(selection, counts.total(), cursor_in(request))
        ids, context = keyset.rows, {"keyset": keyset}
    if selection.query and not ids:
        context |= _ways_out(selection, " ".join(each.text for each in selection.query.clauses))
    rule, tag = (selection.finding.get(name, "") for name in ("rule", "tag"))
    repairable = rule in (NO_RECIPROCAL, STALE_COPY)
    return context | {
        "rows": table_rows(selection, result_rows(selection, ids), repairable=repairable),
        "repairable": repairable,
        "curable": has_batch_cure(tables(), rule, tag),
        "total": counts.total(),
        "facets": facets(selection, counts, possible),
    }


def _ways_out(selection: Selection, words: str) -> dict[str, Any]:
    """What to propose for words that found nothing."""
    return {
        "nearest": nearest_headings(words, selection.facets.get("type", [])),
        "words": words,
        "is_narrowed": bool(selection.facets or selection.finding or selection.tests),
    }


@require_safe
@access(READERS)
def index(request: HttpRequest) -> HttpResponse:
    authorities = tables().formats[AUTHORITY].types
    chosen = request.GET.get("type", "")
    types = [chosen] if chosen in authorities else list(authorities)
    if chosen == "titles":
        types = [alphabetical.TITLES]
    start = request.GET.get("from", "")
    cursor = cursor_in(request)
    if cursor == START and "after" not in request.GET:
        cursor = alphabetical.starting_at(start)
    context = {
        "start": start,
        "chosen": chosen,
        "types": [each for each in authorities.values() if each.creatable],
        "letters": "ABCDEFGHIJKLMNOPQRSTUVWXYZ",
        "keyset": alphabetical.index_page(types, cursor),
        "most_counted": alphabetical.MOST_COUNTED,
    }
    return _page_or_part(request, "index", context)
