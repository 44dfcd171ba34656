"""The rule tables as pages and as the editor's help, and the cataloguer's first steps."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import get_language
from django.views.decorators.http import require_safe

from catalog.core.tables import tables
from catalog.web.access import ANYONE, READERS, access
from catalog.web.shortcuts import kind_in
from rules.links.eligibility import conditions_for
from rules.reporting.messages import render as wording
from rules.schema.definitions import Element, Format, Kind
from rules.values.places import tag_matches, visible


class TableRow(NamedTuple):
    depth: int
    name: str
    element: Element
    statuses: list[str]

    @property
    def other_standings(self) -> list[tuple[str, str]]:
        """The facts of the row that are known less well, or better, than its label."""
        element = self.element
        stated = [("repeat", element.standings.repeat)] * (element.repeatable is not None)
        stated += sorted({("status", standing) for _, standing in element.statuses.values()})
        stated += [("values", element.standings.values)] * bool(element.values or element.length)
        return [
            (fact, standing) for fact, standing in stated if standing != element.standings.label
        ]


def _format(name: str) -> Format:
    if name not in tables().formats:
        raise Http404
    return tables().formats[name]


def _rows(element: Element, name: str, depth: int, columns: list[str]) -> Iterator[TableRow]:
    yield TableRow(depth, name, element, [element.status(Kind("", "", c)) for c in columns])
    for value, child in element.values.items():
        yield from _rows(child, visible(value), depth + 1, columns)
    for child in (*element.indicators.values(), *element.subfields.values(), *element.positions):
        yield from _rows(child, child.place.positions or child.place.where, depth + 1, columns)
    for letter, variant in element.variants.items():
        own = [position for position in variant.positions if position not in element.positions]
        yield from _rows(replace(variant, positions=own), name + letter, depth, columns)


def _zone(format_: Format, tag: str, columns: list[str]) -> dict[str, Any]:
    zone = format_.zones.get(tag)
    if not zone:
        raise Http404
    language = get_language()
    conditions = [
        (wording("rule" if c.when else "rule-always", language, c._asdict()), c)
        for c in format_.conditions
        if any(test and tag_matches(test.place.tag, tag) for test in (c.when, c.then))
    ]
    return {
        "format": format_,
        "tag": tag,
        "zone": zone,
        "columns": columns,
        "rows": list(_rows(zone, tag, 0, columns)),
        "conditions": conditions,
        "links": format_.links.get(tag, [])[::-1],
        "link_conditions": [
            (wording("rule-always", language, {"then": c.test}), c)
            for c in conditions_for(tables(), Kind(format_.name, "", ""), tag)
            if tag in format_.links
        ],
    }


@require_safe
@access(READERS)
def index(request: HttpRequest, format_name: str = "authority") -> HttpResponse:
    format_ = _format(format_name)
    columns = format_.columns
    chosen = request.GET.get("type", "")
    rows = [next(_rows(zone, tag, 0, columns)) for tag, zone in sorted(format_.zones.items())]
    if chosen in columns:
        rows = [row for row in rows if row.statuses[columns.index(chosen)] != "I"]
    context = {
        "format": format_,
        "columns": columns,
        "chosen": chosen,
        "rows": rows,
        # The general lists come before those named after a place.
        "code_lists": sorted(tables().codes, key=lambda name: (name[0].isupper(), name)),
    }
    return render(request, "browse/reference/index.html", context)


@require_safe
@access(READERS)
def zone(request: HttpRequest, format_name: str, tag: str) -> HttpResponse:
    format_ = _format(format_name)
    return render(request, "browse/reference/zone.html", _zone(format_, tag, format_.columns))


@require_safe
@access(READERS)
def zone_help(request: HttpRequest) -> HttpResponse:
    """One zone's table, cut down to what applies to the record being edited."""
    kind = kind_in(request)
    context = _zone(_format(kind.format), request.GET.get("tag", ""), [kind.column])
    rows, hidden_below = [], 99
    for row in context["rows"]:
        if row.depth <= hidden_below:
            hidden = row.depth and (row.statuses == ["I"] or "computed" in row.element.options)
            hidden_below = row.depth if hidden else 99
            if not hidden and (row.element.label or "copied" not in row.element.options):
                rows.append(row)
    context["rows"] = rows
    context["conditions"] = [
        (text, condition)
        for text, condition in context["conditions"]
        if not condition.types or {kind.type, kind.column} & set(condition.types)
    ]
    context["links"] = [r for r in context["links"] if r is tables().links(kind).get(r.tag)]
    context["example"] = context["zone"].option("example", kind)
    return render(request, "browse/reference/_help.html", context)


@require_safe
@access(READERS)
def code_list(request: HttpRequest, name: str) -> HttpResponse:
    if name not in tables().codes:
        raise Http404
    context = {"name": name, "codes": tables().codes[name].values()}
    return render(request, "browse/reference/codes.html", context)


@require_safe
@access(ANYONE)
def first_steps(request: HttpRequest) -> HttpResponse:
    """It shows nothing of the catalogue, and has to stay open while its reader changes accounts."""
    return render(request, "browse/reference/first_steps.html")
