"""The exchange page, and the way of a file from its upload through its preview to its import."""

from collections.abc import Callable

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from catalog.actions.import_records import (
    Outcome,
    Replace,
    preview_records,
    with_confidential_zones_of,
    with_lengths_of,
)
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.actions import receive_upload
from catalog.exchange.actions.discard_upload import KEPT_FOR, discard_upload
from catalog.exchange.actions.import_upload import import_upload
from catalog.exchange.actions.preview_upload import ERRORS, WARNINGS, read_again
from catalog.exchange.remote_search import INDEXES
from catalog.models import Job, StoredRecord
from catalog.models.exchange import SruServer, StagedRecord, Upload
from catalog.models.jobs import ABSORBED
from catalog.queries.changes import changes_between
from catalog.queries.updates import Absorber, absorptions, is_needed, last_imported
from catalog.storage.reading import content_of
from catalog.web.access import UserRequest, access, is_htmx
from catalog.web.paging import PAGE_SIZE, numbered_page
from rules.editing.updates import absorbed_numbers, date_of_change, is_marked_deleted, is_older
from rules.formats.limits import MEGABYTE
from rules.record import Record
from rules.reporting.findings import ERROR
from rules.validation import validate

_LABELS: dict[str, object] = {
    Outcome.NEW: gettext_lazy("New"),
    Outcome.REPLACED: gettext_lazy("Changed"),
    Outcome.EDITED_HERE: gettext_lazy("Edited here"),
    Outcome.OLDER: gettext_lazy("Older than ours"),
    Outcome.MARKED_DELETED: gettext_lazy("Marked deleted"),
    ABSORBED: gettext_lazy("Absorbs one of ours"),
    Outcome.IDENTICAL: gettext_lazy("Identical"),
    Outcome.NOT_ALLOWED: gettext_lazy("Left out"),
    Outcome.NUMBER_TAKEN: gettext_lazy("Number taken"),
    StagedRecord.REPEATED: gettext_lazy("Repeated later"),
    StagedRecord.UNREADABLE: gettext_lazy("Unreadable"),
    ERRORS: gettext_lazy("With errors"),
    WARNINGS: gettext_lazy("With warnings"),
}
_FILTERS: dict[str, dict[str, object]] = {
    ERRORS: {"error_count__gt": 0},
    WARNINGS: {"warning_count__gt": 0},
    ABSORBED: {"absorbs": True},
}


@require_safe
@access(permissions.ADD)
def exchange(request: UserRequest) -> HttpResponse:
    return exchange_page(request)


def exchange_page(request: UserRequest, refusal: str = "", status: int = 200) -> HttpResponse:
    uploads = Upload.objects.exclude(state=Upload.State.DISCARDED)
    imports = Job.objects.filter(kind=Job.Kind.IMPORT)
    context = {
        "refusal": refusal,
        "largest": receive_upload.LARGEST_UPLOAD,
        "megabytes": receive_upload.LARGEST_UPLOAD // MEGABYTE,
        "too_large": receive_upload.too_large(),
        "uploads": uploads.select_related("user", "job").order_by("-pk")[:PAGE_SIZE],
        "imports": imports.select_related("user").order_by("-pk")[:5],
        "days_kept": KEPT_FOR.days,
        "server": SruServer.objects.first(),
        "indexes": INDEXES,
    }
    return render(request, "exchange/exchange.html", context, status=status)


@require_safe
@access(permissions.IMPORT)
def preview(request: UserRequest, pk: int) -> HttpResponse:
    upload = _upload(pk)
    running = bool(upload and upload.job and upload.job.state == Job.State.PENDING)
    if is_htmx(request):
        if upload and upload.state == Upload.State.READING and running:
            return render(request, "exchange/_reading.html", {"upload": upload})
        return HttpResponseClientRefresh()
    if not upload:
        return _gone(request)
    if upload.state == Upload.State.IMPORTING and upload.job and running:
        return redirect(upload.job)
    counts, shown = upload.counts, request.GET.get("show", "")
    context = {
        "upload": upload,
        "running": running,
        "shown": shown if shown in _LABELS else "",
        "chips": [(name, label, counts[name]) for name, label in _LABELS.items() if name in counts],
        "changed": counts.get(Outcome.REPLACED, 0),
        "edited": counts.get(Outcome.EDITED_HERE, 0),
        "not_allowed": counts.get(Outcome.NOT_ALLOWED, 0),
        "older": counts.get(Outcome.OLDER, 0),
        "marked_deleted": counts.get(Outcome.MARKED_DELETED, 0),
        "absorbing": counts.get(ABSORBED, 0),
        "new": counts.get(Outcome.NEW, 0),
    }
    if upload.state == Upload.State.READY:
        rows = upload.staged.defer("snapshot")
        if shown in _LABELS:
            rows = rows.filter(**_FILTERS.get(shown, {"outcome": shown}))
        page = numbered_page(request, rows, "position")
        context |= {"keyset": page, "rows": [(row, _LABELS[row.outcome]) for row in page.rows]}
    return render(request, "exchange/preview.html", context)


@require_safe
@access(permissions.IMPORT)
def staged_record(request: UserRequest, pk: int, position: int) -> HttpResponse:
    rows = StagedRecord.objects.exclude(outcome=StagedRecord.UNREADABLE)
    row = get_object_or_404(rows, upload=pk, position=position)
    outcome = row.outcome
    if outcome != Outcome.NUMBER_TAKEN:
        # The reader may not be the user who uploaded the file.
        outcome = next(preview_records([row.content], Replace.ALL, request.user)).outcome
    context = incoming_record(row.content, row.record, outcome)
    return render(request, "exchange/_staged.html", context)


def incoming_record(content: Record, ours: StoredRecord | None, outcome: str) -> dict[str, object]:
    """What the pages show of a record before it is stored."""
    differences, kept, taken = [], [], outcome == Outcome.NUMBER_TAKEN
    deleted = is_marked_deleted(tables(), content)
    imported = last_imported(ours) if ours and not taken else None
    older = imported and is_older(tables(), content, imported)
    numbers = () if taken or deleted else absorbed_numbers(tables(), content)
    kind = tables().kind_of(content)
    if ours and not taken and not deleted:
        stored = content_of(ours)
        after = with_confidential_zones_of(stored, content)
        differences = changes_between(stored, with_lengths_of(stored, after), dates=True)
        kept = sorted({zone.tag for zone in after.zones} - {zone.tag for zone in content.zones})
    return {
        "content": content,
        "kind": kind,
        "marked_deleted": deleted and not taken,
        "needed": deleted and ours and is_needed(ours),
        "dates": older and [date_of_change(tables(), each) for each in (content, imported) if each],
        "absorptions": list(absorptions([Absorber(content.identifier, kind.format, numbers)])),
        "ours": ours,
        "taken": taken,
        "not_allowed": outcome == Outcome.NOT_ALLOWED,
        "kept_tags": kept,
        "differences": differences,
        "findings": sorted(validate(tables(), content), key=lambda found: found.severity != ERROR),
    }


@require_POST
@access(permissions.IMPORT)
def run(request: UserRequest, pk: int) -> HttpResponse:
    try:
        replace = Replace(request.POST.get("replace", Replace.UNEDITED))
    except ValueError:
        raise BadRequest("replace is not one of the choices") from None
    delete = "delete" in request.POST
    return _act(
        request, pk, lambda upload: import_upload(request.user, upload, replace, delete=delete)
    )


@require_POST
@access(permissions.IMPORT)
def reread(request: UserRequest, pk: int) -> HttpResponse:
    encoding = request.POST.get("encoding", "")
    return _act(request, pk, lambda upload: read_again(request.user, upload, encoding))


@require_POST
@access(permissions.IMPORT)
def discard(request: UserRequest, pk: int) -> HttpResponse:
    return _act(request, pk, lambda upload: discard_upload(request.user, upload), "exchange")


def _act(
    request: UserRequest, pk: int, action: Callable[[Upload], Job | None], then: str = ""
) -> HttpResponse:
    """Apply an action to an upload, then show the job it starts, `then`, or the upload."""
    upload = _upload(pk)
    if not upload:
        return _gone(request)
    try:
        return redirect(action(upload) or then or upload)
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect(upload)


def _upload(pk: int) -> Upload | None:
    return Upload.objects.exclude(state=Upload.State.DISCARDED).filter(pk=pk).first()


def _gone(request: UserRequest) -> HttpResponse:
    messages.info(request, _("This file has been imported or discarded."))
    return redirect("exchange")
