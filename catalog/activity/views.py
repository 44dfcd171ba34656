"""The activity page, and the same figures as CSV."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from catalog.activity.forms import ActivityForm
from catalog.activity.report import ActivityLine, ActivityReport
from catalog.core import permissions
from catalog.web.access import UserRequest, access
from catalog.web.spreadsheets import Cells, csv_response


class ActivityTable(NamedTuple):
    name: str
    title: str
    lines: list[ActivityLine]


def _tables(report: ActivityReport) -> list[ActivityTable]:
    return [
        ActivityTable("total", _("Total"), report.total()),
        ActivityTable("month", _("By month"), report.by_month()),
        ActivityTable("type", _("By type of record"), report.by_type()),
        ActivityTable("team", _("By team"), report.by_team()),
        ActivityTable("person", _("By person"), report.by_person()),
        ActivityTable("waiting", _("Waiting now"), report.waiting()),
    ]


def _measures() -> list[str]:
    return [_("Records created"), _("Records changed"), _("Records reviewed")]


def _scale(lines: list[ActivityLine]) -> int:
    """The top of the chart: a round number, whose half is whole."""
    highest = max((count.records for line in lines for count in line.counts if count), default=0)
    step: int = 2 * 10 ** max(len(str(highest)) - 2, 0)
    return step * max(math.ceil(highest / step), 1)


@require_safe
@access(permissions.DRAFT)
def activity(request: UserRequest) -> HttpResponse:
    form = ActivityForm(request.GET, request.user)
    context: dict[str, Any] = {"form": form}
    if form.is_valid():
        report = ActivityReport(form)
        tables = {table.name: table for table in _tables(report)}
        months = tables["month"].lines
        context |= {
            "tables": tables,
            "waiting_longest": report.waiting_longest(),
            "measures": _measures(),
            "columns": list(zip(form.months, months, strict=True)),
            "scale": _scale(months),
            "withholds": any(None in line.counts for t in tables.values() for line in t.lines),
        }
    return render(request, "activity/activity.html", context, status=400 if form.errors else 200)


def _rows(tables: list[ActivityTable]) -> Iterator[Cells]:
    for table in tables:
        measures = [_("Records waiting")] if table.name == "waiting" else _measures()
        for line in table.lines:
            code = line.key if table.name in ("month", "type") else ""
            for measure, count in zip(measures, line.counts, strict=True):
                figures = count or (_("withheld"), None, None)
                yield table.title, code, line.label, measure, *figures


@require_safe
@access(permissions.DRAFT)
def activity_csv(request: UserRequest) -> HttpResponseBase:
    form = ActivityForm(request.GET, request.user)
    if not form.is_valid():
        return render(request, "activity/activity.html", {"form": form}, status=400)
    header = (
        *(_("Section"), _("Code"), _("Label"), _("Kind"), _("Count")),
        *(_("Median wait in minutes"), _("Longest wait in minutes")),
    )
    return csv_response("activity", header, list(_rows(_tables(ActivityReport(form)))))
