"""A record's page, and its deletion."""

from collections.abc import Sequence

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from catalog.actions.delete_record import delete_record
from catalog.browse.link_lists import LIST, TREE, unfold
from catalog.browse.link_names import HIERARCHY, PARTS, WORKS, LinkKind
from catalog.browse.neighbours import Group, Neighbours
from catalog.browse.views.history import history
from catalog.browse.views.unimarc import unimarc_tab
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.permissions import sees_confidential
from catalog.core.tables import tables
from catalog.exchange.copying.offers import server_for
from catalog.exchange.remote_search import copied_headings
from catalog.models import StoredRecord
from catalog.models.findings import UNRESOLVED
from catalog.queries.links import parts_of, records_linking_to
from catalog.queries.merges import jobs_under_way
from catalog.queries.proposals import all_findings
from catalog.storage.reading import content_of, linked_numbers, load_targets
from catalog.web.access import READERS, UserRequest, access
from catalog.web.shortcuts import integer, record_or_404, visible_part
from catalog.workflow.reviews import submissions_on
from catalog.workflow.views.discussion import discussion_panel
from rules.display.records import display
from rules.links.elements import links_in
from rules.record import Record
from rules.reporting.findings import ERROR, Finding


@require_safe
@access(READERS)
def record_page(request: HttpRequest, number: str) -> HttpResponse:
    record = get_object_or_404(StoredRecord.with_deleted, number=number)
    if record.merged_into:
        return redirect(record.merged_into)
    if record.deleted:
        # Those who can edit are shown its history, from which it can be restored.
        response = history(request, number)
        response.status_code = 404
        return response
    content = visible_part(request, content_of(record))
    if request.GET.get("view") == "unimarc":
        return unimarc_tab(request, record, content)
    neighbours = Neighbours(record, content, confidential=sees_confidential(request.user))
    targets = load_targets(linked_numbers(content))
    findings = all_findings(content, targets, neighbours.numbers)
    revision = record.revisions.select_related("user").get(version=record.version)
    server = server_for(request.user)
    tagged = request.GET.get("view") == "tagged"
    context = {
        "record": record,
        "content": content,
        "display": display(tables(), _outside_tree(content, neighbours.numbers)),
        "resolved": targets.keys(),
        "tab": "tagged" if tagged else "labelled",
        "findings": sorted(
            (found for found in findings if found.rule != UNRESOLVED),
            key=lambda found: found.severity != ERROR,
        ),
        "parent": StoredRecord.objects.filter(number=record.parent_number).first(),
        **({} if tagged else _link_sections(neighbours)),
        "jobs": jobs_under_way(neighbours.numbers),
        "absorbed_numbers": neighbours.numbers[1:],
        "submissions": submissions_on(record),
        **discussion_panel(request, record),
        "revision": revision,
        "server": server,
        "fetchable": _fetchable(content, findings) if server else {},
    }
    return render(request, "browse/records/record.html", context)


def _fetchable(content: Record, findings: Sequence[Finding]) -> dict[str, tuple[str, str]]:
    """By number, the tag and the copied heading of each link that waits for its record."""
    waiting = {found.details["value"] for found in findings if found.rule == UNRESOLVED}
    return copied_headings(content, lambda link: link.number in waiting)


def _link_sections(neighbours: Neighbours) -> dict[str, Sequence[Group]]:
    """The groups of links that the labelled view shows apart from the record's own zones."""
    sections: dict[str, list[Group]] = {"tree": [], "contents": [], "uses": [], "mentions": []}
    for group in neighbours.groups():
        kind = group.name.kind
        if kind in HIERARCHY:
            sections["tree"].append(group)
        elif group.name.key in (WORKS, PARTS) or group.name.numbered_by:
            sections["contents"].append(group)
        elif group.runs:
            is_use = kind in (LinkKind.NAME, LinkKind.SUBJECT)
            sections["uses" if is_use else "mentions"].append(group)
    return {
        name: unfold(neighbours, groups, TREE if name == "tree" else LIST)
        for name, groups in sections.items()
    }


def _outside_tree(content: Record, own_numbers: list[str]) -> Record:
    in_tree = {
        link.zone
        for link in links_in(tables(), content)
        if link.rule.options.keys() & HIERARCHY and link.number not in own_numbers
    }
    return content.with_zones(z for index, z in enumerate(content.zones) if index not in in_tree)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.DELETE)
def delete(request: UserRequest, number: str) -> HttpResponse:
    record = record_or_404(number)
    permissions.require(request.user, permissions.DELETE, record.type)
    refusal = ""
    if request.method == "POST":
        try:
            delete_record(request.user, number, integer(request.POST, "version"))
        except RefusedError as error:
            refusal = str(error)
        else:
            messages.success(request, _("“%(heading)s” has been deleted.") % {"heading": record})
            return redirect("records")
    holders = records_linking_to(record) | parts_of(number)
    context = {
        "record": record,
        "refusal": refusal,
        "submissions": submissions_on(record),
        "holders": Paginator(holders.order_by("sort_key", "pk"), 25).get_page(
            request.GET.get("page")
        ),
    }
    return render(request, "browse/records/delete.html", context, status=409 if refusal else 200)
