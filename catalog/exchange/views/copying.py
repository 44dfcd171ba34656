"""Copy cataloguing: the server's address, searching it, and comparing and copying records."""

import re
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from catalog.actions.import_records import Outcome, Replace, preview_records
from catalog.actions.policy import within_rights
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.actions.copy_record import (
    copy_record,
    copy_targets,
    required_server,
    set_server,
)
from catalog.exchange.copying import offers
from catalog.exchange.copying.references import Reference, ReferenceKind
from catalog.exchange.remote_search import (
    INDEXES,
    PAGE_SIZE,
    linked_authorities,
    look_up,
    search_server,
)
from catalog.exchange.views.uploads import incoming_record
from catalog.models.exchange import SruServer
from catalog.storage.reading import content_of, linked_numbers, resolve
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import go_to, integer, record_or_404, refusal_shown
from rules.display.headings import heading
from rules.display.records import display
from rules.editing.managed import clean_text
from rules.record import Record
from rules.values.checksums import NUMBER

LONGEST_QUERY = 1000


class ServerForm(forms.ModelForm):  # type: ignore[type-arg]
    class Meta:
        model = SruServer
        fields = ["name", "address", "record_schema"]
        labels = {
            "name": gettext_lazy("Name shown to cataloguers"),
            "address": gettext_lazy("Address"),
            "record_schema": gettext_lazy("Record schema"),
        }

    def clean_address(self) -> str:
        address: str = self.cleaned_data["address"]
        # Not a URLField, which refuses the one-word host names of a local network.
        try:
            parts = urlsplit(address)
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not (sound and address.isascii() and address.isprintable() and " " not in address):
            raise forms.ValidationError(_("Give an address that starts with http:// or https://."))
        if "@" in parts.netloc:
            raise forms.ValidationError(_("The address cannot hold a user name or a password."))
        return address


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.ADMINISTER)
def server_settings(request: UserRequest) -> HttpResponse:
    server = SruServer.objects.first()
    form = ServerForm(request.POST if request.method == "POST" else None, instance=server)
    if "remove" in request.POST or form.is_valid():
        set_server(request.user, None if "remove" in request.POST else form.instance)
        return redirect("exchange")
    context = {"form": form, "server": server}
    return render(request, "exchange/server.html", context, status=422 if form.errors else 200)


@require_safe
@access(permissions.ADD)
def search(request: UserRequest) -> HttpResponse:
    server = SruServer.objects.first()
    words = clean_text(request.GET.get("q", "")).strip()
    index = request.GET.get("index") or next(iter(INDEXES))
    start = integer(request.GET, "start") or 1
    if index not in INDEXES:
        raise BadRequest("index is not one of the choices")
    context: dict[str, Any] = {"server": server, "indexes": INDEXES, "index": index, "words": words}
    if len(words) > LONGEST_QUERY:
        refusal = _("A search has %(most)s characters at most.")
        context["refusal"] = refusal % {"most": LONGEST_QUERY}
    elif server and words:
        try:
            results = search_server(server, index, words, start)
        except RefusedError as error:
            context["refusal"] = str(error)
        else:
            context |= {
                "results": results,
                "hits": offers.offered_hits(results.groups),
                "start": start,
                "end": results.next_start - 1 if results.next_start else results.total,
                "previous": max(1, start - PAGE_SIZE) if start > 1 else 0,
            }
    return render(request, "exchange/copy.html", context)


@require_POST
@access(permissions.ADD)
def preview(request: UserRequest) -> HttpResponse:
    return _preview(request, offers.signed_group(request.POST.get("record", "")))


def _preview(request: UserRequest, group: list[Record], refusal: str = "") -> HttpResponse:
    context = _preview_context(request, group, refusal)
    return render(request, "exchange/_remote.html", context, status=422 if refusal else 200)


def _preview_context(request: UserRequest, group: list[Record], refusal: str) -> dict[str, Any]:
    content = within_rights(request.user, group[0])
    (previewed,) = preview_records([content], Replace.ALL, request.user)
    if previewed.outcome is Outcome.NOT_ALLOWED:
        content = group[0]
    linked = linked_authorities(group)
    present = resolve(linked)
    ticked = request.POST.getlist("authority") if refusal else linked
    return {
        **incoming_record(content, previewed.record, previewed.outcome),
        "unvalidated": content != group[0] and previewed.outcome is not Outcome.IDENTICAL,
        "validates_all": permissions.may(request.user, permissions.REVIEW)
        and not permissions.review_types(request.user),
        "display": display(tables(), group[0]),
        "parts": [heading(tables(), part) for part in group[1:]],
        "present": present,
        "missing": [(n, *linked[n], n in ticked) for n in linked if n not in present],
        "signed": offers.signed(group),
        "refusal": refusal,
    }


@require_POST
@access(permissions.ADD)
def copy(request: UserRequest) -> HttpResponse:
    asked = request.POST
    group, wanted = offers.signed_group(asked.get("record", "")), set(asked.getlist("authority"))
    replace, version = "replace" in asked, integer(asked, "version")
    try:
        copied = copy_record(request.user, group, wanted, replace=replace, version=version)
    except RefusedError as error:
        return _preview(request, group, str(error))
    for level, text in offers.copy_notices(copied):
        messages.add_message(request, level, text)
    return go_to(request, reverse("record", args=[copied.record.number]))


@require_safe
@access(permissions.ADD)
def compare(request: UserRequest, number: str) -> HttpResponse:
    """A record beside the server's version of it."""
    record = record_or_404(number)
    context: dict[str, Any] = {"compared": record}
    try:
        context["server"] = server = required_server()
        groups = look_up(server, Reference(ReferenceKind.NUMBER, record.number)).groups
    except RefusedError as error:
        context["failure"] = str(error)
    else:
        if groups:
            context |= _preview_context(request, groups[0], "")
    return render(request, "exchange/compare.html", context)


@require_POST
@access(permissions.ADD)
def fetch_links(request: UserRequest, number: str) -> HttpResponse:
    """Fetch the target of one unresolved link of a record, or with no `number`, of them all."""
    record = record_or_404(number)
    numbers = {each for each in linked_numbers(content_of(record)) if re.fullmatch(NUMBER, each)}
    if "number" in request.POST:
        numbers &= set(request.POST.getlist("number"))
    with refusal_shown(request):
        for level, text in offers.target_notices(copy_targets(request.user, numbers)):
            messages.add_message(request, level, text)
    return redirect(record)
