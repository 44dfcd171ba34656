"""The pieces that the editor fetches: zones, subfields, controls, lists and candidates."""

import re

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.editor.controls import position_groups
from catalog.editor.layout import row_layout, zone_layout
from catalog.editor.sheet import SheetRow, SheetZone, new_key
from catalog.web.access import access
from catalog.web.shortcuts import kind_in
from rules.display.decoding import is_coded
from rules.editing.skeletons import default_value, new_zone, offered_subfields
from rules.record import GUIDE_TAG, Zone
from rules.values.places import Place, visible


def _asked(request: HttpRequest, name: str, pattern: str) -> str:
    value = request.GET.get(name, "")
    if not re.fullmatch(pattern, value, re.ASCII):
        raise BadRequest(f"{name} is malformed")
    return value


def asked_tag(request: HttpRequest) -> str:
    return _asked(request, "tag", r"[0-9A-Za-z]{3}")


@require_safe
@access(permissions.DRAFT)
def zone(request: HttpRequest) -> HttpResponse:
    kind = kind_in(request)
    fresh = SheetZone.of(kind, new_key(), new_zone(tables(), kind, asked_tag(request)), fresh=True)
    return render(request, "editor/_zone.html", {"zone": zone_layout(kind, fresh), "kind": kind})


@require_safe
@access(permissions.DRAFT)
def subfield(request: HttpRequest) -> HttpResponse:
    kind, code = kind_in(request), _asked(request, "code", r"[!-~]")
    parent = SheetZone(_asked(request, "zone", r"\w+"), Zone(asked_tag(request)), fresh=True)
    element = parent.element(kind, code)
    text = default_value(element, kind) if element else ""
    row = SheetRow(new_key(), code, visible(text) if is_coded(element) else text)
    return render(request, "editor/_rows.html", {"rows": [row_layout(kind, parent, row)]})


@require_safe
@access(permissions.DRAFT)
def positions(request: HttpRequest) -> HttpResponse:
    kind = kind_in(request)
    element = tables().element(
        kind.format, Place(asked_tag(request), code=request.GET.get("code", ""))
    )
    if not element:
        raise Http404
    groups = position_groups(element.variant_for(request.GET.get("variant", "")), kind)
    return render(request, "editor/_positions.html", {"groups": groups})


@require_safe
@access(permissions.DRAFT)
def zone_choices(request: HttpRequest) -> HttpResponse:
    """The zones that may be added, the usual ones first."""
    rules, kind = tables(), kind_in(request)
    usual = dict.fromkeys(tag for type_ in rules.types_of(kind) for tag in type_.usual_zones)
    zones = rules.formats[kind.format].zones
    return JsonResponse(
        [
            {
                "value": tag,
                "label": zones[tag].label,
                "group": _("Usual zones") if tag in usual else _("Other zones"),
                "once": zones[tag].repeatable is False,
            }
            for tag in usual | dict.fromkeys(sorted(zones))
            if tag in zones and tag != GUIDE_TAG and zones[tag].is_offered(kind)
        ],
        safe=False,
    )


@require_safe
@access(permissions.DRAFT)
def subfield_choices(request: HttpRequest) -> HttpResponse:
    kind = kind_in(request)
    table = tables().zone(kind, asked_tag(request))
    if table and table.subfields:
        choices = [
            {"value": each.place.code, "label": each.label, "once": each.repeatable is False}
            for each in offered_subfields(tables(), kind, table)
        ]
    else:
        choices = [{"value": code, "label": ""} for code in "abcdefghijklmnopqrstuvwxyz0123456789"]
    return JsonResponse(choices, safe=False)


@require_safe
@access(permissions.DRAFT)
def code_choices(request: HttpRequest, name: str) -> HttpResponse:
    if name not in tables().codes:
        raise Http404
    # The spaces between the words of a term are not blanks.
    choices = [
        {
            "value": code if code == code.strip() else visible(code),
            "label": label,
            "also": " ".join(synonyms),
        }
        for code, label, synonyms in tables().codes[name].values()
    ]
    return JsonResponse(choices, safe=False)
