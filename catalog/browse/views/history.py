"""A record's revisions: listing, comparing and restoring them."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from catalog.actions.reciprocate import reciprocal_differences
from catalog.actions.restore_record import restoration, restore_record
from catalog.core import permissions
from catalog.core.errors import RefusedError, ReviewRequiredError
from catalog.models import Revision, StoredRecord
from catalog.queries.changes import changes_between
from catalog.queries.impact import impact_of
from catalog.queries.proposals import InvalidRecordError
from catalog.queries.wordings import former_wordings
from catalog.storage.reading import content_of
from catalog.web.access import READERS, UserRequest, access
from catalog.web.shortcuts import integer, visible_part
from catalog.workflow.actions.keep_draft import keep_draft, new_tab


def _record(request: HttpRequest, number: str) -> StoredRecord:
    record = get_object_or_404(StoredRecord.with_deleted, number=number)
    if record.deleted and not request.user.has_perm(permissions.DRAFT):
        raise Http404
    return record


def _revision(record: StoredRecord, version: int) -> Revision:
    return get_object_or_404(record.revisions.select_related("user"), version=version)


@require_safe
@access(READERS)
def history(request: HttpRequest, number: str) -> HttpResponse:
    record = _record(request, number)
    revisions = record.revisions.select_related("user").order_by("-version")
    page = Paginator(revisions, 20).get_page(request.GET.get("page"))
    shown = list(page)
    earlier = [*shown[1:], record.revisions.filter(version=shown[-1].version - 1).first()]
    approvals = record.drafts.filter(published_version__in=[each.version for each in shown])
    approved = {draft.published_version: draft for draft in approvals.select_related("reviewer")}
    rows = []
    for revision, previous in zip(shown, earlier, strict=True):
        old, new = (
            visible_part(request, each.content) if each else None for each in (previous, revision)
        )
        rows.append(
            (revision, changes_between(old, new) if old else [], approved.get(revision.version))
        )
    context = {
        "record": record,
        "page": page,
        "rows": rows,
        "may_restore": _may_restore(request, record),
    }
    return render(request, "browse/history/history.html", context)


def _may_restore(request: HttpRequest, record: StoredRecord) -> bool:
    needed = permissions.DELETE if record.deleted else permissions.DRAFT
    return permissions.may(request.user, needed, record.type)


@require_safe
@access(READERS)
def compare(request: HttpRequest, number: str) -> HttpResponse:
    record = _record(request, number)
    versions = sorted(integer(request.GET, name) or record.version for name in ("from", "to"))
    old, new = (_revision(record, version) for version in versions)
    before, after = (visible_part(request, each.content) for each in (old, new))
    context = {
        "record": record,
        "old": old,
        "new": new,
        "content": after,
        "differences": changes_between(before, after, dates=True),
    }
    return render(request, "browse/history/compare.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.DRAFT)
def restore(request: UserRequest, number: str, version: str) -> HttpResponse:
    record = _record(request, number)
    revision = _revision(record, int(version))
    if request.method == "POST":
        try:
            restore_record(request.user, number, revision.version, integer(request.POST, "version"))
        except RefusedError as error:
            messages.error(request, str(error))
            if isinstance(error, InvalidRecordError | ReviewRequiredError) and not record.deleted:
                old = restoration(record, revision.version).content
                wordings = former_wordings(record, old)
                draft = keep_draft(request.user, new_tab(), record, record.version, old, wordings)
                return redirect("draft-edit", draft.pk)
            return redirect(request.path)
        messages.success(
            request, _("Version %(version)s has been restored.") % {"version": version}
        )
        return redirect(record)
    proposal = restoration(record, revision.version)
    current = None if record.deleted else content_of(record)
    wordings = former_wordings(record, proposal.content)
    context = {
        "record": record,
        "revision": revision,
        "reciprocals": reciprocal_differences(record, current, proposal.content, wordings),
        "proposal": proposal,
        "differences": changes_between(current, proposal.content),
        "impact": impact_of(record, current, proposal.content),
        "may_restore": _may_restore(request, record),
    }
    return render(request, "browse/history/restore.html", context)


@require_safe
@access(permissions.DRAFT)
def deleted_records(request: HttpRequest) -> HttpResponse:
    deleted = StoredRecord.with_deleted.filter(deleted=True).select_related("merged_into")
    page = Paginator(deleted.order_by("-updated_at"), 50).get_page(request.GET.get("page"))
    return render(request, "browse/history/deleted.html", {"page": page})
