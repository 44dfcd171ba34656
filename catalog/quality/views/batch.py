"""Changing every record of a result set: the form, its preview, and the start of the job."""

from collections.abc import Callable
from urllib.parse import parse_qsl

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from catalog.core import permissions
from catalog.core.deadline import deadline
from catalog.core.tables import tables
from catalog.quality.actions.change_batch import start_batch
from catalog.quality.batches import preview
from catalog.quality.forms import BatchForm
from catalog.quality.operations import in_words
from catalog.quality.report import severity_title
from catalog.search.selection import Selection
from catalog.web.access import UserRequest, access
from catalog.web.rule_titles import rule_title
from catalog.web.shortcuts import integer, refusal_shown
from rules.editing.cures import has_batch_cure

_COUNTED = 10_000
_WORDED: dict[str, Callable[[str], str]] = {"rule": rule_title, "severity": severity_title}


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.REVIEW)
def batch(request: UserRequest) -> HttpResponse:
    """Preview or start a batch change. The URL holds it whole, so what runs was previewed."""
    selection = Selection(request.GET, request.user)
    asked = request.method == "POST" or "change-action" in request.GET
    rule, tag = (selection.finding.get(name, "") for name in ("rule", "tag"))
    typed = request.GET.copy()
    if typed.get("change-action") == "cure":
        typed["change-rule"], typed["change-tag"] = rule, tag
    form = BatchForm(typed if asked else None, initial=_suggestion(selection))
    if request.method == "POST" and form.is_valid():
        selection.freeze()
        with refusal_shown(request):
            return redirect(start_batch(request.user, selection, form.cleaned_data))
    records = selection.records()
    with deadline():
        count = records.values("pk")[: _COUNTED + 1].count()
    criteria = parse_qsl(selection.query_string)
    context = {
        "form": form,
        "selection": selection,
        "curable": has_batch_cure(tables(), rule, tag),
        "criteria": criteria,
        "shown_criteria": [_WORDED.get(name, str)(value) for name, value in criteria],
        "count": min(count, _COUNTED),
        "more": count > _COUNTED,
        "limited_to": permissions.review_types(request.user),
    }
    if form.is_valid():
        after = integer(request.GET, "change-after")
        with deadline():
            found = preview(request.user, form.operation, records, after)
        following = request.GET.copy()
        following["change-after"] = str(found.more_after)
        context |= {
            "preview": found,
            "counts": dict(found.counts.most_common()),
            "title": in_words(form.operation),
            "is_whole": not after and not found.more_after,
            "following": following.urlencode(),
        }
    return render(request, "quality/batch.html", context, status=422 if form.errors else 200)


def _suggestion(selection: Selection) -> dict[str, object]:
    """The form's initial values: the change that the selection's rule, if any, calls for."""
    rule, tag = (str(selection.parameters.get(name, "")) for name in ("rule", "tag"))
    subject, _, fault = rule.partition("-")
    place = f"{tag} $" if tag and subject == "subfield" else tag
    if rule == "zone-required":
        return {"action": "add-zone", "zone": f"{tag} ## $a " if tag else ""}
    if subject == "position":
        return {"action": "set", "place": place}
    if rule == "subfield-required":
        return {"action": "add", "place": place, "only_if_absent": True, "creates_zone": True}
    if subject in ("zone", "subfield") and fault in ("unknown", "forbidden"):
        return {"action": "remove", "place": place}
    return {"place": place}
