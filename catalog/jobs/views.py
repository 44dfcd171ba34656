"""Background jobs: their progress, their report, and stopping or undoing them."""

from collections.abc import Callable, Sequence

from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import Count, QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.jobs.actions.undo_job import can_undo, undo_job
from catalog.jobs.actions.work_through import can_resume, can_stop, resume_job, stop_job, undo_of
from catalog.models import Job, JobItem
from catalog.models.jobs import ABSORBED, LATEST_CHANGES
from catalog.queries.merges import StoredMerge
from catalog.queries.updates import Absorption
from catalog.storage.reading import resolve
from catalog.web.access import UserRequest, access
from catalog.web.filters import translated_cause, word
from catalog.web.paging import numbered_page
from catalog.web.spreadsheets import csv_response


@require_safe
@access(permissions.REVIEW)
def job_list(request: UserRequest) -> HttpResponse:
    jobs = Job.objects.exclude(kind=Job.Kind.RECHECK, subject=LATEST_CHANGES).select_related("user")
    return render(request, "jobs/list.html", {"keyset": numbered_page(request, jobs, "-pk")})


@require_safe
@access(permissions.REVIEW)
def job_page(request: UserRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    page = numbered_page(request, _items(request, job))
    context = {
        "job": job,
        "counts": dict(job.items.values_list("outcome").annotate(Count("pk")).order_by("outcome")),
        "outcome": request.GET.get("outcome", ""),
        "keyset": page,
        "lines": _with_absorptions(page.rows),
        "undo": undo_of(job),
        "undoable": can_undo(job),
        "merge_stands": _merge_stands(request, job),
        "stoppable": can_stop(job),
        "resumable": can_resume(job),
    }
    return render(request, "jobs/job.html", context)


def _with_absorptions(items: Sequence[JobItem]) -> list[tuple[JobItem, Absorption | None]]:
    """The lines of a report, each with the merge that it calls for, if any."""
    kept = resolve(item.detail for item in items if item.outcome == ABSORBED)
    return [
        (item, Absorption(item.record, item.detail, kept.get(item.detail)))
        if item.outcome == ABSORBED and item.record
        else (item, None)
        for item in items
    ]


def _merge_stands(request: UserRequest, job: Job) -> bool:
    """Whether the job is that of a merge which this user can still undo."""
    if job.kind != Job.Kind.MERGE:
        return False
    merge = StoredMerge.of_job(job)
    allowed = permissions.may(request.user, permissions.MERGE, merge.absorbed.type)
    return allowed and StoredMerge.standing(merge.absorbed) == merge


def _items(request: UserRequest, job: Job) -> QuerySet[JobItem]:
    outcome = request.GET.get("outcome", "").replace("\0", "")
    return (job.items.filter(outcome=outcome) if outcome else job.items).select_related("record")


@require_safe
@access(permissions.REVIEW)
def job_csv(request: UserRequest, pk: int) -> HttpResponseBase:
    items = _items(request, get_object_or_404(Job, pk=pk)).order_by("pk")
    columns = ("record__number", "record__type", "record__heading", "detail", "outcome")
    header = (_("Number"), _("Type"), _("Heading or title"), _("Outcome"), _("Detail"))
    rows = (
        (*record, word(outcome), translated_cause(detail))
        for *record, detail, outcome in items.values_list(*columns).iterator(1000)
    )
    return csv_response(f"job-{pk}", header, rows)


@require_safe
@access(permissions.DRAFT)
def progress(request: UserRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job, pk=pk)
    if job.state != Job.State.PENDING and "reload" in request.GET:
        return HttpResponseClientRefresh()
    return render(request, "jobs/_progress.html", {"job": job, "reload": "reload" in request.GET})


def _view_of(action: Callable[[User, Job], Job]) -> Callable[..., HttpResponse]:
    """The view that applies an action to a job, then shows the resulting job or the refusal."""

    @require_POST
    @access(permissions.REVIEW)
    def view(request: UserRequest, pk: int) -> HttpResponse:
        job = get_object_or_404(Job, pk=pk)
        try:
            return redirect(action(request.user, job))
        except RefusedError as error:
            messages.error(request, str(error))
            return redirect(job)

    return view


undo, stop, resume = _view_of(undo_job), _view_of(stop_job), _view_of(resume_job)
