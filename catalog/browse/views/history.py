"""A record's revisions: listing, comparing, restoring and undoing them."""

from typing import Any, NamedTuple

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from catalog.actions.reciprocate import reciprocal_differences
from catalog.actions.restore_record import restoration, restore_record
from catalog.actions.undo_change import plan_undoing, undo_change, undoing_changes
from catalog.browse.hidden_versions import hidings_in_force
from catalog.core import permissions
from catalog.core.errors import RefusedError, ReviewRequiredError, StaleVersionError
from catalog.models import Draft, Hiding, Job, JobItem, Reason, Revision, StoredRecord
from catalog.queries.changes import ZoneChange, changes_between
from catalog.queries.impact import impact_of
from catalog.queries.merges import StoredMerge
from catalog.queries.proposals import InvalidRecordError
from catalog.queries.undoing import is_undoable
from catalog.queries.wordings import former_wordings
from catalog.storage.reading import content_of
from catalog.web.access import READERS, UserRequest, access
from catalog.web.conflicts import conflict_question, settled_in
from catalog.web.shortcuts import integer, visible_part
from catalog.workflow.actions.keep_draft import keep_draft, new_tab


class HistoryLine(NamedTuple):
    """One revision in the list, as this user may see it."""

    revision: Revision
    hiding: Hiding | None
    withheld: bool
    """Whether the revision is hidden from this user."""
    previous: Revision | None
    """The revision that `differences` start from: the last one before it that the user may see."""
    differences: list[ZoneChange]
    undoable: bool
    approval: Draft | None
    repair_job: int | None
    absorbed: str
    """The number of the record that this revision merged away, if the user can undo that."""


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
    revisions = record.revisions.select_related("user", "merged_into").order_by("-version")
    page = Paginator(revisions, 20).get_page(request.GET.get("page"))
    context = {
        "record": record,
        "page": page,
        "lines": _lines(request, record, list(page)),
        "may_restore": _may_restore(request, record),
    }
    return render(request, "browse/history/history.html", context)


def _lines(request: HttpRequest, record: StoredRecord, shown: list[Revision]) -> list[HistoryLine]:
    versions = [each.version for each in shown]
    hidings = hidings_in_force(record)
    withheld = set() if permissions.sees_confidential(request.user) else set(hidings)
    approvals = record.drafts.filter(published_version__in=versions).select_related("reviewer")
    approved = {draft.published_version: draft for draft in approvals}
    repairs = JobItem.objects.filter(
        record=record, version_after__in=versions, job__kind=Job.Kind.REPAIR
    )
    repair_jobs = dict(repairs.values_list("version_after", "job"))
    start = next((v for v in range(versions[-1] - 1, 0, -1) if v not in withheld), 0)
    previous = record.revisions.filter(version=start).first()
    lines = []
    for revision in reversed(shown):
        version, differences = revision.version, []
        if previous and version not in withheld:
            old, new = (visible_part(request, each.content) for each in (previous, revision))
            differences = changes_between(old, new)
        lines.append(
            HistoryLine(
                revision,
                hidings.get(version),
                version in withheld,
                previous,
                differences,
                bool(differences) and is_undoable(revision, previous),
                approved.get(version),
                repair_jobs.get(version),
                _absorbed_by(request, revision),
            )
        )
        if version not in withheld:
            previous = revision
    return lines[::-1]


def _absorbed_by(request: HttpRequest, revision: Revision) -> str:
    record = revision.record
    if revision.reason != Reason.MERGE or not _may_merge(request, record):
        return ""
    absorbed = (
        record if revision.merged_into else StoredRecord.with_deleted.get(number=revision.cause)
    )
    merge = StoredMerge.standing(absorbed)
    return absorbed.number if merge and revision in (merge.absorption, merge.union) else ""


def _may_merge(request: HttpRequest, record: StoredRecord) -> bool:
    return permissions.may(request.user, permissions.MERGE, record.type)


def _may_restore(request: HttpRequest, record: StoredRecord) -> bool:
    needed = permissions.DELETE if record.deleted else permissions.DRAFT
    return permissions.may(request.user, needed, record.type)


@require_safe
@access(READERS)
def compare(request: HttpRequest, number: str) -> HttpResponse:
    record = _record(request, number)
    versions = sorted(integer(request.GET, name) or record.version for name in ("from", "to"))
    old, new = (_revision(record, version) for version in versions)
    if (
        not permissions.sees_confidential(request.user)
        and hidings_in_force(record).keys() & versions
    ):
        return render(request, "browse/history/withheld.html", {"record": record}, status=404)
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
        "hiding": hidings_in_force(record).get(revision.version),
    }
    return render(request, "browse/history/restore.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.DRAFT)
def undo(request: UserRequest, number: str, version: str) -> HttpResponse:
    record = _record(request, number)
    revision = _revision(record, int(version))
    settled = settled_in(request.POST)
    try:
        if request.method == "POST" and (done := _undone(request, revision, settled)):
            return done
        # The record may have changed while the request waited for the lock.
        record.refresh_from_db()
        plan = plan_undoing(revision, **settled)
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect("history", number)
    current, content = plan.proposal.before, plan.proposal.content
    context = {
        "record": record,
        "revision": revision,
        "proposal": plan.proposal,
        "question": conflict_question(StaleVersionError(record.version, plan.conflicts), settled),
        "differences": changes_between(current, content),
        "reciprocals": [
            (each.record, changes_between(each.before, each.after))
            for each in undoing_changes(revision, plan)
            if each.record != record
        ],
        "impact": impact_of(record, current, content),
        "hiding": hidings_in_force(record).get(revision.version - 1),
    }
    return render(request, "browse/history/undo.html", context)


def _undone(
    request: UserRequest, revision: Revision, settled: dict[str, Any]
) -> HttpResponse | None:
    """Undo the change, or open it as a draft. None if the user has to be asked again."""
    record, seen = revision.record, integer(request.POST, "version")
    try:
        undo_change(request.user, record.number, revision.version, seen, **settled)
    except StaleVersionError as error:
        if error.version != seen:
            messages.error(request, str(error))
        return None
    except (InvalidRecordError, ReviewRequiredError) as error:
        messages.error(request, str(error))
        plan = plan_undoing(revision, **settled)
        content = plan.proposal.content
        draft = keep_draft(request.user, new_tab(), record, record.version, content, plan.wordings)
        return redirect("draft-edit", draft.pk)
    done = _("The change made in version %(version)s has been undone.")
    messages.success(request, done % {"version": revision.version})
    return redirect(record)


@require_safe
@access(permissions.DRAFT)
def deleted_records(request: HttpRequest) -> HttpResponse:
    deleted = StoredRecord.with_deleted.filter(deleted=True).select_related("merged_into")
    page = Paginator(deleted.order_by("-updated_at"), 50).get_page(request.GET.get("page"))
    return render(request, "browse/history/deleted.html", {"page": page})
