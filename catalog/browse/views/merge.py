"""Merging two authorities: choosing the other, choosing zones, and the preview."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from catalog.actions.merge_records import merge_records, plan_merge
from catalog.core import permissions
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.queries.links import numbers_of
from catalog.queries.matching import best_hits
from catalog.storage.reading import content_of, linked_numbers, resolve
from catalog.web.access import UserRequest, access, is_htmx
from catalog.web.shortcuts import integer, record_or_404
from rules.display.records import display
from rules.editing.merging import choices, default_selection


@require_safe
@access(permissions.MERGE)
def choose_other(request: UserRequest, number: str) -> HttpResponse:
    record = record_or_404(number)
    heading = tables().heading_zone(content_of(record))
    query = request.GET.get("q", (heading and heading.first("a")) or "").replace("|", "")
    found = best_hits(query, [record.type], 30) if query and record.is_authority else []
    hits = [hit for hit in found if hit.record != record]
    return render(
        request, "browse/merge/choose.html", {"record": record, "query": query, "hits": hits}
    )


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.MERGE)
def merge(request: UserRequest, number: str, other: str) -> HttpResponse:
    kept, absorbed = record_or_404(number), record_or_404(other)
    permissions.require(request.user, permissions.MERGE, kept.type)
    fields = request.POST
    selection = {v for name in fields if name.startswith("keep") for v in fields.getlist(name)}
    versions = integer(fields, "kept_version"), integer(fields, "absorbed_version")
    try:
        if request.method != "POST":
            return _page(request, kept, absorbed, None)
        if is_htmx(request):
            if versions != (kept.version, absorbed.version):
                return render(request, "browse/merge/_preview.html", {"stale": True})
            return render(
                request, "browse/merge/_preview.html", _preview(kept, absorbed, selection)
            )
        merge_records(request.user, (number, versions[0]), (other, versions[1]), selection)
    except StaleVersionError:
        messages.error(
            request, _("One of the records has changed. Nothing was merged: choose again.")
        )
        return redirect("merge", number, other)
    except RefusedError as error:
        messages.error(request, str(error))
        if kept.kind != absorbed.kind or kept == absorbed or not kept.is_authority or not kept.type:
            return redirect("merge-choose", number)
        return _page(request, kept, absorbed, selection, status=422)
    messages.success(
        request, _("Record %(number)s has been merged into this one.") % {"number": other}
    )
    return redirect(kept)


def _preview(kept: StoredRecord, absorbed: StoredRecord, selection: set[str]) -> dict[str, Any]:
    plan = plan_merge(kept, absorbed, selection)
    return {
        "plan": plan,
        "absorbed": absorbed,
        "display": display(tables(), plan.content),
        "resolved": resolve(linked_numbers(plan.content)).keys(),
    }


def _page(
    request: UserRequest,
    kept: StoredRecord,
    absorbed: StoredRecord,
    selection: set[str] | None,
    status: int = 200,
) -> HttpResponse:
    ours = content_of(kept)
    lines = choices(tables(), ours, content_of(absorbed), numbers_of(kept) + numbers_of(absorbed))
    if selection is None:
        selection = default_selection(tables(), lines, ours)
    context = {"kept": kept, "lines": lines, "selection": selection}
    return render(
        request,
        "browse/merge/merge.html",
        context | _preview(kept, absorbed, selection),
        status=status,
    )
