"""The page for a new record: one box that finds it here or on the server, and the types."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.copying.holdings import held_records
from catalog.exchange.copying.offers import offered_hits, server_for
from catalog.exchange.copying.references import (
    LONGEST_REFERENCE,
    MisprintError,
    Reference,
    ReferenceKind,
    read_reference,
)
from catalog.exchange.remote_search import holds, look_up
from catalog.models import RecordTemplate
from catalog.models.exchange import SruServer
from catalog.storage.reading import with_contents
from catalog.web.access import UserRequest, access
from rules.display.isbd import description
from rules.editing.managed import clean_text


@require_safe
@access(permissions.DRAFT)
def choose_type(request: UserRequest) -> HttpResponse:
    text = clean_text(request.GET.get("q", "")).strip()[: LONGEST_REFERENCE + 1]
    found = _looked_up(request, text) if text else {}
    reference = found.get("reference")
    if reference and reference.scheme is ReferenceKind.ISBN:
        query = {"document": "IMP", "identifier": reference.value}
        found["empty_form"] = reverse("create", args=["MON"], query=query)
        if "absence" in found:
            messages.info(request, found["absence"])
            return redirect(found["empty_form"])
    authorities, documents = tables().formats.values()
    context = found | {
        "text": text,
        "server": server_for(request.user),
        "identifier": reference.value if reference and not reference.number else "",
        "authority_types": [t for t in authorities.types.values() if t.creatable],
        "record_types": [t for t in documents.types.values() if t.code != "ANL"],
        "document_types": documents.document_types.values(),
        "templates": RecordTemplate.objects.order_by("name"),
    }
    return render(request, "editor/choose_type.html", context)


def _looked_up(request: UserRequest, text: str) -> dict[str, Any]:
    """What the box's text leads to: `held` records, `hits`, an `absence` or a `refusal`."""
    try:
        reference = read_reference(text)
    except MisprintError as error:
        return {"refusal": str(error), "reference": error.reference, "held": _held(error.reference)}
    except RefusedError as error:
        return {"refusal": str(error)}
    if not reference:
        refusal = _("This is not an ISBN, an EAN, an ARK or a record number.")
        return {"refusal": refusal, "is_words": True}
    if "remote" not in request.GET and (held := _held(reference)):
        return {"reference": reference, "held": held}
    return {"reference": reference} | _on_server(request, reference)


def _held(reference: Reference) -> list[tuple[object, str]]:
    found = with_contents(held_records(reference))
    return [(record, description(tables(), content)) for record, content in found]


def _on_server(request: UserRequest, reference: Reference) -> dict[str, Any]:
    server = SruServer.objects.first()
    names = {"value": reference.value, "name": server}
    if not server or "local" in request.GET:
        return {"absence": _("%(value)s is not in the catalogue.") % names}
    if not permissions.may(request.user, permissions.ADD):
        absence = _("%(value)s is not in the catalogue. A cataloguer can look for it in %(name)s.")
        return {"absence": absence % names}
    try:
        results = look_up(server, reference)
    except RefusedError as error:
        absence = _("%(value)s is not in the catalogue, and %(name)s could not be searched.")
        return {"refusal": f"{absence % names} {error}", "may_retry": True}
    if not results.groups:
        if "remote" in request.GET:
            return {"refusal": _("%(name)s has no record for %(value)s.") % names}
        return {"absence": _("%(value)s is neither in the catalogue nor in %(name)s.") % names}
    groups = sorted(results.groups, key=lambda group: not holds(group[0], reference))
    return {
        "results": results,
        "hits": offered_hits(groups),
        "is_doubtful": not holds(groups[0][0], reference),
    }
