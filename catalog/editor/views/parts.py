"""The pieces that the editor fetches: zones, subfields, controls, lists and candidates."""

import re
import unicodedata

from django.core.exceptions import BadRequest
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.editor.characters import named_characters
from catalog.editor.controls import position_groups
from catalog.editor.layout import row_layout, zone_layout
from catalog.editor.pasting import pasted_subfields, pasted_zones
from catalog.editor.sheet import SheetRow, SheetZone, new_key
from catalog.web.access import access
from catalog.web.filters import translated_cause
from catalog.web.shortcuts import kind_in
from rules.display.decoding import is_coded
from rules.editing.skeletons import default_value, new_zone, offered_subfields
from rules.record import GUIDE_TAG, Zone
from rules.schema.definitions import Kind
from rules.schema.habits import usual_index
from rules.values.places import Place, blanks, visible


def _asked(request: HttpRequest, name: str, pattern: str) -> str:
    value = request.GET.get(name, "")
    if not re.fullmatch(pattern, value, re.ASCII):
        raise BadRequest(f"{name} is malformed")
    return value


def asked_tag(request: HttpRequest) -> str:
    return _asked(request, "tag", r"[0-9A-Za-z]{3}")


def _zone_html(kind: Kind, content: Zone) -> str:
    fresh = SheetZone.of(kind, new_key(), content, fresh=True)
    return render_to_string("editor/_zone.html", {"zone": zone_layout(kind, fresh), "kind": kind})


def _row_html(kind: Kind, parent: SheetZone, code: str, text: str | None = None) -> str:
    """A new row of a zone, with this text or else the subfield's default."""
    if text is None:
        element = parent.element(kind, code)
        text = default_value(element, kind) if element else ""
        text = visible(text) if is_coded(element) else text
    row = row_layout(kind, parent, SheetRow(new_key(), code, text))
    return render_to_string("editor/_rows.html", {"rows": [row]})


@require_safe
@access(permissions.DRAFT)
def zone(request: HttpRequest) -> HttpResponse:
    kind = kind_in(request)
    return HttpResponse(_zone_html(kind, new_zone(tables(), kind, asked_tag(request))))


@require_safe
@access(permissions.DRAFT)
def subfield(request: HttpRequest) -> HttpResponse:
    kind, code = kind_in(request), _asked(request, "code", r"[!-~]")
    parent = SheetZone(_asked(request, "zone", r"\w+"), Zone(asked_tag(request)), fresh=True)
    return HttpResponse(_row_html(kind, parent, code))


@require_POST
@access(permissions.DRAFT)
def paste(request: HttpRequest) -> HttpResponse:
    """Pasted text as zones, or as rows of the zone that has the cursor. Prose gets nothing."""
    kind, text = kind_in(request), request.POST.get("text", "")
    zones, left_out, notices = pasted_zones(kind, blanks(request.GET.get("guide", "")), text)
    if zones:
        html = "".join(_zone_html(kind, each) for each in zones)
        said = [capfirst(translated_cause(notice)) for notice in notices]
        return JsonResponse({"zones": html, "left_out": "\n".join(left_out), "notices": said})
    found = "tag" in request.GET and pasted_subfields(kind, asked_tag(request), text)
    if not found:
        return JsonResponse({})
    lead, content = found
    parent = SheetZone.of(kind, _asked(request, "zone", r"\w+"), content, fresh=True)
    rows = [_row_html(kind, parent, row.code, row.text) for row in parent.rows if row.text]
    return JsonResponse({"lead": lead, "rows": "".join(rows)})


@require_safe
@access(permissions.DRAFT)
def characters(request: HttpRequest) -> HttpResponse:
    choices = [
        {"value": character, "label": name, "also": unicodedata.name(character)}
        for character, name in named_characters().items()
    ]
    return JsonResponse(choices, safe=False)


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
                "words": re.findall(r"[^,\s][^,]*", zones[tag].option("words", kind) or ""),
            }
            for tag in usual | dict.fromkeys(sorted(zones))
            if tag in zones and tag != GUIDE_TAG and zones[tag].is_offered(kind)
        ],
        safe=False,
    )


@require_safe
@access(permissions.DRAFT)
def subfield_choices(request: HttpRequest) -> HttpResponse:
    """The subfields that may be added, each with its empty row and the codes that it precedes."""
    rules, kind, tag = tables(), kind_in(request), asked_tag(request)
    table = rules.zone(kind, tag)
    offered = {s.place.code: s for s in offered_subfields(rules, kind, table)} if table else {}
    codes = list(offered if table and table.subfields else "abcdefghijklmnopqrstuvwxyz0123456789")
    # The page puts the key of its own zone in the place of this one.
    parent = SheetZone("ZONE_KEY", Zone(tag), fresh=True)
    choices = [
        {
            "value": code,
            "label": offered[code].label if offered else "",
            "once": bool(offered) and offered[code].repeatable is False,
            "html": _row_html(kind, parent, code),
            "precedes": [
                other
                for other in offered
                if usual_index(rules, kind, Zone(tag, "  ", ((other, ""),)), code) == 0
            ],
        }
        for code in codes
    ]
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
