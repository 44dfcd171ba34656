"""A list of ISBNs or ARKs: giving it, following its job, and reading what became of each line."""

from django.core.exceptions import BadRequest
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRedirect

from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.exchange.actions.fetch_list import LISTS_KEPT_FOR, resume_list, start_list, stop_list
from catalog.exchange.copying.lists import LARGEST_LIST, MOST_LINES, list_text
from catalog.models import Job
from catalog.models.exchange import SruServer
from catalog.models.fetch_lists import FetchLine, FetchList
from catalog.web.access import UserRequest, access, is_htmx
from catalog.web.paging import PAGE_SIZE, numbered_page
from catalog.web.shortcuts import refusal_shown
from catalog.web.spreadsheets import csv_response


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.IMPORT)
def lists(request: UserRequest) -> HttpResponse:
    refusal, is_posted = "", request.method == "POST"
    with_authorities = "authorities" in request.POST or not is_posted
    if is_posted:
        try:
            name, text = _given(request)
            return redirect(start_list(request.user, name, text, with_authorities=with_authorities))
        except RefusedError as error:
            refusal = str(error)
    context = {
        "server": SruServer.objects.first(),
        "refusal": refusal,
        "text": request.POST.get("text", ""),
        "with_authorities": with_authorities,
        "most": MOST_LINES,
        "days_kept": LISTS_KEPT_FOR.days,
        "lists": FetchList.objects.select_related("job__user").order_by("-pk")[:PAGE_SIZE],
    }
    return render(request, "exchange/lists/lists.html", context, status=422 if refusal else 200)


def _given(request: UserRequest) -> tuple[str, str]:
    file, text = request.FILES.get("file"), request.POST.get("text", "")
    if bool(file) == bool(text.strip()):
        raise RefusedError(_("Either paste a list or choose a file."))
    if file:
        return file.name or "", list_text(file.read(LARGEST_LIST + 1))
    return _("Pasted list"), text


@require_safe
@access(permissions.IMPORT)
def fetch_list_page(request: UserRequest, pk: int) -> HttpResponse:
    fetch_list = get_object_or_404(FetchList.objects.select_related("job__user"), pk=pk)
    context: dict[str, object] = {"fetch_list": fetch_list, "job": fetch_list.job}
    if is_htmx(request):
        if fetch_list.job.state == Job.State.PENDING:
            return render(request, "exchange/lists/_progress.html", context)
        return HttpResponseClientRedirect((fetch_list.upload or fetch_list).get_absolute_url())
    lines, shown = fetch_list.reported_lines(), request.GET.get("show", "")
    if shown in FetchLine.State.values:
        lines, context["shown"] = lines.filter(state=shown), shown
    context["keyset"] = numbered_page(request, lines)
    return render(request, "exchange/lists/list.html", context)


@require_safe
@access(permissions.IMPORT)
def fetch_list_csv(request: UserRequest, pk: int) -> HttpResponseBase:
    lines = get_object_or_404(FetchList, pk=pk).reported_lines()
    header = (_("Line"), _("ISBN, EAN or ARK"), _("Outcome"), _("Heading or title"), _("Detail"))
    rows = [
        (each.line or "", each.text, each.get_state_display(), each.heading, each.remark)
        for each in lines
    ]
    return csv_response(f"list-{pk}", header, rows)


@require_POST
@access(permissions.IMPORT)
def steer(request: UserRequest, pk: int) -> HttpResponse:
    fetch_list, wish = get_object_or_404(FetchList, pk=pk), request.POST.get("do")
    if wish not in ("stop", "resume", "finish"):
        raise BadRequest("do is not one of the choices")
    with refusal_shown(request):
        if wish == "stop":
            stop_list(request.user, fetch_list)
        else:
            resume_list(request.user, fetch_list, asking=wish == "resume")
    return redirect(fetch_list)
