"""Downloads of one record, of a result set or of the whole catalogue."""

from typing import NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.middleware.csrf import get_token
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.functional import Promise
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from catalog.core.permissions import sees_confidential
from catalog.core.tables import tables
from catalog.exchange.actions.report_export import KEPT_FOR, MOST_NAMED, STALLED_AFTER, reported
from catalog.exchange.exporting import LeftOut, exported
from catalog.models import StoredRecord
from catalog.models.exchange import ExportReport
from catalog.search.selection import Selection
from catalog.web.access import READERS, access
from catalog.web.downloads import marked_if_cut
from catalog.web.shortcuts import record_or_404
from rules.display.dropped import DroppedGroup, dropped_groups
from rules.formats.writing import UNIMARC_WRITERS

# Up to this many records are tried before the download, so that the user can choose again.
TRIED_FIRST = 2000


class FileType(NamedTuple):
    label: str | Promise
    hint: Promise
    extension: str
    media_type: str


FILE_TYPES = {
    "marcxchange": FileType(
        "MarcXchange", _("XML, as the BnF serves it."), "xml", "application/xml"
    ),
    "iso2709": FileType(
        "ISO 2709",
        _("For systems that read INTERMARC. Cannot hold very long zones."),
        "mrc",
        "application/marc",
    ),
    "text": FileType(
        _("Line text"), _("One zone a line, to read or paste."), "txt", "text/plain; charset=utf-8"
    ),
    "json": FileType("JSON", _("One record a line, for scripts."), "jsonl", "application/jsonl"),
    "unimarc": FileType(
        "UNIMARC (ISO 2709)",
        _("Converted for Koha, PMB and other systems. What is left out is counted."),
        "unimarc.mrc",
        "application/marc",
    ),
    "unimarc-xml": FileType(
        "UNIMARC (XML)", _("The same conversion, in MarcXchange."), "unimarc.xml", "application/xml"
    ),
}


class _Asked(NamedTuple):
    records: QuerySet[StoredRecord]
    size: int
    """The number of records, counted no further than `TRIED_FIRST` + 1."""
    file_name: str
    record: StoredRecord | None = None
    selection: Selection | None = None


@require_safe
@access(READERS)
def export_record(request: HttpRequest, number: str) -> HttpResponseBase:
    absorber = StoredRecord.with_deleted.filter(number=number).values("merged_into")
    if kept := StoredRecord.objects.filter(pk__in=absorber).first():
        return redirect(reverse("export-record", args=[kept.number], query=request.GET))
    record = record_or_404(number)
    return _export(request, _Asked(StoredRecord.objects.filter(pk=record.pk), 1, number, record))


@require_safe
@access(READERS)
def export_selection(request: HttpRequest) -> HttpResponseBase:
    selection = Selection(request.GET, request.user)
    records = selection.records()
    count = records.values("pk")[: TRIED_FIRST + 1].count()
    name = f"vedette-{timezone.localdate()}"
    return _export(request, _Asked(records, count, name, selection=selection))


@require_safe
@access(READERS)
def export_reports(request: HttpRequest) -> HttpResponse:
    context = _recent_exports(request)
    if context["seen"] == request.GET.get("seen"):
        return HttpResponse(status=204)  # A swap would take the focus out of the list.
    return render(request, "exchange/_export_reports.html", context)


def _owner(request: HttpRequest) -> str:
    """Name this user in this browser, by its CSRF secret: a session would have to be written."""
    get_token(request)
    browser = f"{request.user.pk} {request.META['CSRF_COOKIE']}"
    return salted_hmac("exports", browser, algorithm="sha256").hexdigest()[:32]


def _recent_exports(request: HttpRequest) -> dict[str, object]:
    now = timezone.now()
    own = ExportReport.objects.filter(owner=_owner(request))
    reports = list(own.filter(updated_at__gte=now - KEPT_FOR).order_by("-pk")[:5])
    running = [r for r in reports if not r.finished and r.updated_at > now - STALLED_AFTER]
    return {
        "reports": [(each, FILE_TYPES[each.format].label, _dropped(each)) for each in reports],
        "running": running,
        "seen": f"{len(running)} {max((r.updated_at for r in reports), default='')}",
        "most_named": MOST_NAMED,
    }


def _dropped(report: ExportReport) -> list[DroppedGroup] | None:
    """What a finished download in UNIMARC left out of its records."""
    if not report.finished or report.format not in UNIMARC_WRITERS:
        return None
    return dropped_groups(tables(), report.dropped)


def _export(request: HttpRequest, asked: _Asked) -> HttpResponseBase:
    format = request.GET.get("format", "")
    if format not in FILE_TYPES or (asked.selection and asked.selection.fault):
        return _choices(request, asked, status=400 if format else 200)
    confidential = request.GET.get("confidential") == "1" and sees_confidential(request.user)
    search = asked.selection
    records = search.ids("pk") if search and search.parameters else asked.records
    chunks = exported(records, format, confidential=confidential)
    if asked.size > TRIED_FIRST:
        data = marked_if_cut(reported(chunks, _owner(request), format))
    else:
        tried = list(chunks)
        left_out = [each for chunk in tried for each in chunk.left_out]
        if left_out and not request.GET.get("partial"):
            return _choices(request, asked, status=422, left_out=left_out)
        if format in UNIMARC_WRITERS:
            data = reported(tried, _owner(request), format)
        else:
            data = (chunk.data for chunk in tried)
    file_type = FILE_TYPES[format]
    disposition = content_disposition_header(True, f"{asked.file_name}.{file_type.extension}")
    return StreamingHttpResponse(
        () if request.method == "HEAD" else data,
        content_type=file_type.media_type,
        headers={"Content-Disposition": str(disposition), "Cache-Control": "private, no-store"},
    )


def _choices(
    request: HttpRequest, asked: _Asked, status: int, left_out: list[LeftOut] | None = None
) -> HttpResponse:
    format = request.GET.get("format", "")
    context = {
        **asked._asdict(),
        **_recent_exports(request),
        "many": asked.size > TRIED_FIRST,
        "tried_first": TRIED_FIRST,
        "file_types": FILE_TYPES,
        "format": format if format in FILE_TYPES else "marcxchange",
        "unknown_format": "" if format in FILE_TYPES else format,
        "may_be_confidential": sees_confidential(request.user),
        "left_out": left_out,
        "others": asked.size - len(left_out or ()),
    }
    return render(request, "exchange/export.html", context, status=status)
