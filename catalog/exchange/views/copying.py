"""Copy cataloguing: the server's address, searching it, and previewing and copying a record."""

from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.contrib import messages
from django.core import signing
from django.core.exceptions import BadRequest
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from catalog.actions.import_records import Outcome, Replace, preview_records
from catalog.actions.policy import within_rights
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.actions.copy_record import Copied, copy_record, set_server
from catalog.exchange.remote_search import INDEXES, PAGE_SIZE, linked_authorities, search_server
from catalog.exchange.views.uploads import incoming_record
from catalog.models.exchange import SruServer
from catalog.models.packing import pack, unpack
from catalog.storage.reading import resolve
from catalog.web.access import UserRequest, access
from catalog.web.shortcuts import go_to, integer
from rules.display.headings import heading
from rules.display.records import description, display
from rules.editing.managed import clean_text
from rules.record import Record

LONGEST_QUERY = 1000
# A result carries its own record, signed: what was previewed is what is copied, on any server.
_SALT = "catalog.copying"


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
                "hits": _hits(results.groups),
                "start": start,
                "end": results.next_start - 1 if results.next_start else results.total,
                "previous": max(1, start - PAGE_SIZE) if start > 1 else 0,
            }
    return render(request, "exchange/copy.html", context)


def _hits(groups: list[list[Record]]) -> list[dict[str, object]]:
    return [
        {
            "record": previewed.derived.columns,
            "description": description(tables(), group[0]),
            "parts": len(group) - 1,
            "here": previewed.record
            and not previewed.record.deleted
            and previewed.outcome is not Outcome.NUMBER_TAKEN,
            "signed": signing.dumps(list(map(pack, group)), salt=_SALT, compress=True),
        }
        for group, previewed in zip(groups, preview_records(g[0] for g in groups), strict=True)
    ]


def _group(request: UserRequest) -> list[Record]:
    try:
        return list(map(unpack, signing.loads(request.POST.get("record", ""), salt=_SALT)))
    except signing.BadSignature:
        raise BadRequest("record is not one that a search gave") from None


@require_POST
@access(permissions.ADD)
def preview(request: UserRequest) -> HttpResponse:
    return _preview(request, _group(request))


def _preview(request: UserRequest, group: list[Record], refusal: str = "") -> HttpResponse:
    content = within_rights(request.user, group[0])
    (previewed,) = preview_records([content], Replace.ALL, request.user)
    if previewed.outcome is Outcome.NOT_ALLOWED:
        content = group[0]
    linked = linked_authorities(group)
    present = resolve(linked)
    ticked = request.POST.getlist("authority") if refusal else linked
    context = {
        **incoming_record(content, previewed.record, previewed.outcome),
        "unvalidated": content != group[0] and previewed.outcome is not Outcome.IDENTICAL,
        "validates_all": permissions.may(request.user, permissions.REVIEW)
        and not permissions.review_types(request.user),
        "display": display(tables(), group[0]),
        "parts": [heading(tables(), part) for part in group[1:]],
        "present": present,
        "missing": [(n, *linked[n], n in ticked) for n in linked if n not in present],
        "signed": request.POST["record"],
        "refusal": refusal,
    }
    return render(request, "exchange/_remote.html", context, status=422 if refusal else 200)


@require_POST
@access(permissions.ADD)
def copy(request: UserRequest) -> HttpResponse:
    group, wanted = _group(request), set(request.POST.getlist("authority"))
    try:
        copied = copy_record(request.user, group, wanted, replace="replace" in request.POST)
    except RefusedError as error:
        return _preview(request, group, str(error))
    _tell(request, copied)
    return go_to(request, reverse("record", args=[copied.record.number]))


def _tell(request: UserRequest, copied: Copied) -> None:
    if copied.record.version_after:
        messages.success(request, _("The record has been copied."))
    else:
        messages.info(request, _("The record was already here, and has not been changed."))
    if count := sum(each.outcome is Outcome.NEW for each in copied.parts):
        text = ngettext("%(count)s part was added.", "%(count)s parts were added.", count)
        messages.success(request, text % {"count": count})
    if count := sum(each.outcome is Outcome.NEW for each in copied.authorities):
        text = ngettext(
            "%(count)s linked authority was added.",
            "%(count)s linked authorities were added.",
            count,
        )
        messages.success(request, text % {"count": count})
    if copied.unvalidated:
        text = ngettext(
            "This authority is validated on the server, but not yet here: %(numbers)s. "
            "A reviewer can validate it.",
            "These authorities are validated on the server, but not yet here: %(numbers)s. "
            "A reviewer can validate them.",
            len(copied.unvalidated),
        )
        numbers = ", ".join(each.number for each in copied.unvalidated)
        messages.info(request, text % {"numbers": numbers})
    if copied.not_found:
        text = _("The server did not send these authorities, so their links wait: %(numbers)s")
        messages.warning(request, text % {"numbers": ", ".join(copied.not_found)})
    if barred := [each.number for each in copied.authorities if not each.version_after]:
        text = _("These numbers are already used here, or were deleted here: %(numbers)s")
        messages.warning(request, text % {"numbers": ", ".join(barred)})
