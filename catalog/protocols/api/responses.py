"""Records, submissions and refusals as HTTP responses."""

from typing import Any

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from ninja.errors import HttpError

from catalog.core.tables import tables
from catalog.models import Comment, Draft, StoredRecord
from catalog.protocols.api import schemas
from catalog.protocols.programs import client_of
from catalog.queries.cures import curer_of
from catalog.queries.proposals import Proposal
from catalog.storage.reading import content_of
from catalog.workflow.submissions import pending_number
from rules.display.records import public_part
from rules.editing.cures import cure_json
from rules.formats import to_json
from rules.reporting.findings import Finding

PUBLIC_MARK = "-public"
"""Ends the ETag of a record without its confidential zones, which saving it would erase."""


def problem(status: int, detail: str, **more: Any) -> HttpResponse:
    return JsonResponse({"detail": detail, **more}, status=status)


def problems(*statuses: int) -> dict[int, Any]:
    """The error responses of an operation, for its OpenAPI description."""
    return dict.fromkeys((401, *statuses), schemas.Problem)


def next_page(request: HttpRequest, **position: int) -> str:
    asked = request.GET.copy()
    for name, value in position.items():
        asked[name] = str(value)
    return request.build_absolute_uri(f"?{asked.urlencode()}")


def found_record(number: str) -> StoredRecord:
    """The record, or a 404 or 410. A merged one is returned for the caller to follow or refuse."""
    rows = StoredRecord.with_deleted.select_related("merged_into")
    record = rows.filter(number=number).first() if number.isprintable() else None
    if not record or (record.merged_into or record).deleted:
        message = _("Record %(number)s is not in the catalogue.") % {"number": number[:20]}
        raise HttpError(410 if record else 404, message)
    return record


def summary(request: HttpRequest, record: StoredRecord) -> dict[str, Any]:
    names = ("number", "version", "format", "type", "heading", "updated_at")
    return {name: getattr(record, name) for name in names} | {
        "url": request.build_absolute_uri(reverse("api-record", args=[record.number])),
        "page": request.build_absolute_uri(record.get_absolute_url()),
    }


def record_response(
    request: HttpRequest,
    record: StoredRecord,
    status: int = 200,
    more: dict[str, Any] | None = None,
) -> HttpResponse:
    content, mark = content_of(record), ""
    if not client_of(request).sees_confidential:
        content, mark = public_part(tables(), content), PUBLIC_MARK
    data = summary(request, record) | to_json(content) | (more or {})
    headers = {"ETag": f'"{record.version}{mark}"'}
    if status == 201:
        headers["Location"] = data["url"]
    return JsonResponse(data, status=status, headers=headers)


def submission_response(request: HttpRequest, draft: Draft, status: int = 200) -> HttpResponse:
    url = request.build_absolute_uri(reverse("api-submission", args=[draft.pk]))
    comments = Comment.objects.filter(draft=draft).exclude(text="").order_by("pk")
    data = {
        "id": draft.pk,
        "state": draft.state,
        "number": draft.record.number if draft.record else None,
        "pending_number": pending_number(draft) or None,
        "comments": list(comments.values_list("text", flat=True)),
        "url": url,
        "page": request.build_absolute_uri(draft.get_absolute_url()),
    }
    return JsonResponse(data, status=status, headers={"Location": url} if status == 202 else {})


def findings_json(
    findings: list[Finding], blocking: list[Finding], proposal: Proposal | None = None
) -> list[dict[str, Any]]:
    """The findings as the API gives them. Those of a proposal come with their cures."""
    curer = curer_of(proposal) if proposal else None
    refusing = set(map(id, blocking))
    return [
        {
            "severity": finding.severity,
            "rule": finding.rule,
            "tag": finding.tag,
            "where": finding.where,
            "zone": finding.spot.zone,
            "message": finding.message(get_language()),
            "blocking": id(finding) in refusing,
            "cure": curer and cure_json(curer.cure_of(finding), curer.record, get_language()),
        }
        for finding in findings
    ]
