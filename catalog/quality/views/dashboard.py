"""The quality dashboard, and the list of probable duplicates."""

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from catalog.core import permissions
from catalog.models.findings import NO_RECIPROCAL, STALE_COPY, UNRESOLVED
from catalog.models.quality import (
    DUPLICATE_RULES,
    SAME_HEADING,
    SAME_IDENTIFIER,
    SIMILAR_HEADING,
    DuplicatePair,
)
from catalog.quality.actions import recheck
from catalog.quality.actions.pair_duplicates import dismiss_pair
from catalog.quality.actions.repair_reported import repair_reported
from catalog.quality.report import Report, freshness, severity_title
from catalog.web.access import UserRequest, access
from catalog.web.paging import numbered_page
from catalog.web.rule_titles import rule_title
from catalog.web.shortcuts import refusal_shown
from catalog.web.spreadsheets import csv_response


@require_safe
@access(permissions.DRAFT)
def dashboard(request: UserRequest) -> HttpResponse:
    report = Report(request.GET)
    upkeep = report.upkeep()
    context = {
        "report": report,
        "rule_title": rule_title(report.scope.get("rule", "")),
        "columns": [severity_title(severity) for severity in report.severities],
        "unresolved": upkeep[UNRESOLVED],
        "unanswered": upkeep[NO_RECIPROCAL],
        "stale": upkeep[STALE_COPY],
        "same": upkeep[SAME_HEADING],
        "similar": upkeep[SIMILAR_HEADING],
        "shared": upkeep[SAME_IDENTIFIER],
        "repairable": any(
            upkeep[rule].figures[0].count and report.scope.get("rule", rule) == rule
            for rule in (NO_RECIPROCAL, STALE_COPY)
        ),
        "freshness": freshness(),
    }
    return render(request, "quality/dashboard.html", context)


@require_safe
@access(permissions.DRAFT)
def dashboard_csv(request: UserRequest) -> HttpResponseBase:
    report = Report(request.GET)
    sections = {
        _("By rule"): report.by_rule(),
        _("By zone"): [
            line._replace(key=_("Zone %(tag)s") % {"tag": line.key}) for line in report.by_zone()
        ],
        _("By type of record"): report.by_type(),
    }
    if "rule" not in report.scope:
        upkeep = report.upkeep().values()
        sections[_("Links")] = [line for line in upkeep if line.key not in DUPLICATE_RULES]
        sections[_("Pairs of duplicates")] = [k for k in upkeep if k.key in DUPLICATE_RULES]
    rows = [
        (section, line.key, line.label, severity_title(figure.severity), figure.count)
        for section, lines in sections.items()
        for line in lines
        for figure in line.figures
        if figure.count
    ]
    header = (_("Section"), _("Code"), _("Label"), _("Kind"), _("Count"))
    return csv_response("quality", header, rows)


@require_POST
@access(permissions.REVIEW)
def check_again(request: UserRequest) -> HttpResponse:
    recheck.check_again(request.user)
    return redirect("quality")


@require_POST
@access(permissions.REVIEW)
def repair(request: UserRequest) -> HttpResponse:
    with refusal_shown(request):
        return redirect(repair_reported(request.user))
    return redirect("quality")


def _pairs(request: UserRequest) -> QuerySet[DuplicatePair]:
    pairs = DuplicatePair.objects.filter(
        dismissed="dismissed" in request.GET, one__deleted=False, other__deleted=False
    )
    scope = {name: request.GET.get(name, "").replace("\0", "") for name in ("rule", "type")}
    return pairs.filter(**{k: v for k, v in scope.items() if v}).select_related("one", "other")


@require_safe
@access(permissions.DRAFT)
def duplicates(request: UserRequest) -> HttpResponse:
    context = {
        "keyset": numbered_page(request, _pairs(request)),
        "rules": {rule: rule_title(rule) for rule in DUPLICATE_RULES},
        "dismissed": "dismissed" in request.GET,
        "freshness": freshness(),
    }
    return render(request, "quality/duplicates.html", context)


@require_safe
@access(permissions.DRAFT)
def duplicates_csv(request: UserRequest) -> HttpResponseBase:
    header = (
        _("Type"),
        _("Kind"),
        _("Number"),
        _("Heading"),
        _("Other number"),
        _("Other heading"),
    )
    rows = (
        (p.type, rule_title(p.rule), p.one.number, p.one.heading, p.other.number, p.other.heading)
        for p in _pairs(request).order_by("pk").iterator(1000)
    )
    return csv_response("duplicates", header, rows)


@require_POST
@access(permissions.MERGE)
def dismiss(request: UserRequest, pk: int) -> HttpResponse:
    dismiss_pair(request.user, pk, dismissed="restore" not in request.POST)
    return redirect(f"{reverse('duplicates')}?{request.GET.urlencode()}")
