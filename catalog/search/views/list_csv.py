"""A result list as a spreadsheet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from catalog.core.permissions import sees_confidential
from catalog.models import StoredFinding, StoredRecord
from catalog.search.selection import Selection, ordering
from catalog.storage.reading import chunks
from catalog.web.access import READERS, access
from catalog.web.rule_titles import rule_title
from catalog.web.spreadsheets import Cells, csv_response


@require_safe
@access(READERS)
def list_csv(request: HttpRequest) -> HttpResponseBase:
    staff = sees_confidential(request.user)
    header = [_("Number"), _("Type"), _("Document type"), _("Heading or title"), _("Identifier")]
    header += [_("Last changed"), _("Address")]
    if staff:
        header += [_("Errors"), _("Warnings"), _("Findings")]
    header += [_("Author"), _("Publisher"), _("Year")]
    selection = Selection(request.GET, request.user)
    ids = selection.ids(*ordering(selection.sort))
    rows = _rows(ids, request.build_absolute_uri("/")[:-1], staff)
    return csv_response("records", header, rows)


def _rows(ids: Sequence[int], site: str, staff: bool) -> Iterator[Cells]:
    zone = timezone.get_current_timezone()
    for chunk in chunks(ids):
        live = StoredRecord.objects.in_bulk(chunk)
        records = [live[id_] for id_ in chunk if id_ in live]
        findings = _findings(records) if staff else {}
        for r in records:
            changed = f"{r.updated_at.astimezone(zone):%Y-%m-%d %H:%M}"
            row = (r.number, r.type, r.document_type, r.heading, r.identifier, changed)
            quality = r.error_count, r.warning_count, " | ".join(findings.get(r.pk, ()))
            imprint = r.author, r.publisher, r.year
            yield (*row, site + r.get_absolute_url(), *(quality if staff else ()), *imprint)


def _findings(records: list[StoredRecord]) -> dict[int, list[str]]:
    found: dict[int, list[str]] = defaultdict(list)
    stored = StoredFinding.objects.filter(record__in=records).order_by("pk")
    for id_, rule, *place in stored.values_list("record", "rule", "tag", "where"):
        text = f"{rule_title(rule)} ({' '.join(place).strip()})"
        if text not in found[id_]:
            found[id_].append(text)
    return found
