"""Merging two authorities: choosing the other, choosing zones, the preview, and undoing."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from catalog.actions.merge_records import AT_ONCE, merge_records, plan_merge
from catalog.actions.undo_merge import edited_since, plan_unmerge, undo_merge
from catalog.core import permissions
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Job, StoredRecord
from catalog.models.jobs import DOUBLED
from catalog.queries.changes import changes_between
from catalog.queries.links import numbers_of
from catalog.queries.matching import best_hits
from catalog.queries.merges import StoredMerge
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
    _point_to_report(request, absorbed)
    return redirect(kept)


def _point_to_report(request: UserRequest, absorbed: StoredRecord) -> None:
    made = StoredMerge.standing(absorbed)
    if not made or not (job := made.job):
        return
    if job.state == Job.State.PENDING:
        level, text = messages.INFO, _("Its links are being moved.")
    elif job.items.filter(outcome=DOUBLED).exists():
        level, text = messages.WARNING, _("Some documents now name this record twice.")
    else:
        return
    report = job.get_absolute_url(), _("See the merge’s report")
    messages.add_message(request, level, format_html('{} <a href="{}">{}</a>', text, *report))


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.MERGE)
def undo(request: UserRequest, number: str) -> HttpResponse:
    absorbed = get_object_or_404(StoredRecord.with_deleted, number=number)
    permissions.require(request.user, permissions.MERGE, absorbed.type)
    context: dict[str, Any] = {"absorbed": absorbed}
    try:
        if request.method == "POST":
            version = integer(request.POST, "version") or None
            return redirect(undo_merge(request.user, number, version))
        plan = plan_unmerge(absorbed)
    except RefusedError as error:
        context |= {"refusal": str(error), "merge": StoredMerge.standing(absorbed)}
        status = 409 if request.method == "POST" else 200
        return render(request, "browse/merge/undo.html", context, status=status)
    context |= {
        "plan": plan,
        "merge": plan.merge,
        "differences": changes_between(plan.current, plan.restored.content),
        "edited": edited_since(plan.merge),
        "examined": AT_ONCE if plan.returning > AT_ONCE else 0,
        "display": display(tables(), plan.revived),
        "resolved": resolve(linked_numbers(plan.revived)).keys(),
    }
    return render(request, "browse/merge/undo.html", context)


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
