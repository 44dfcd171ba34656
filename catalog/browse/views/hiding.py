"""The page on which an administrator hides versions of a record, and shows them again."""

import re
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_POST

from catalog.browse.actions.hide_versions import hide_versions, show_versions
from catalog.browse.hidden_versions import as_ranges, hiding_log, others_showing, versions_showing
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.models import StoredRecord
from catalog.web.access import UserRequest, access

_RANGE = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9}))?")


class VersionsForm(forms.Form):
    """Some versions of one record, typed as numbers and ranges."""

    versions = forms.CharField(
        label=_("Versions"), help_text=_("Numbers or ranges, such as 2-5, 8."), max_length=5000
    )

    def __init__(self, record: StoredRecord, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.last = record.version

    def clean_versions(self) -> set[int]:
        versions: set[int] = set()
        typed = re.sub(r"\s*[-–]\s*", "-", self.cleaned_data["versions"])
        for part in re.findall(r"[^\s,;]+", typed) or [typed]:
            found = _RANGE.fullmatch(part)
            first, last = sorted(map(int, found.groups(found[1]))) if found else (0, 0)
            if first < 1 or last > self.last:
                message = _(
                    "“%(typed)s” is not a version, or a range of versions, from 1 to %(last)s."
                )
                raise forms.ValidationError(message, params={"typed": part, "last": self.last})
            versions.update(range(first, last + 1))
        return versions


class HidingForm(VersionsForm):
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("It is recorded with your name. Readers and visitors do not see it."),
        max_length=500,
    )


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.ADMINISTER)
def hide(request: UserRequest, number: str) -> HttpResponse:
    record = get_object_or_404(StoredRecord.with_deleted, number=number)
    text = request.GET.get("text", "").replace("\0", "").strip()[:500]
    found = versions_showing(record, text) if text else []
    past = as_ranges(v for v in found if v != record.version or record.deleted)
    initial = {"versions": past or request.GET.get("versions", "")}
    form = HidingForm(record, request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        try:
            count = hide_versions(request.user, record, **form.cleaned_data)
        except RefusedError as error:
            form.add_error("versions", str(error))
        else:
            done = ngettext("%(count)s version hidden.", "%(count)s versions hidden.", count)
            messages.success(request, done % {"count": count})
            return redirect(request.get_full_path())
    try:
        others = others_showing(record, text) if text else []
    except TimeoutError:
        others = []
        messages.warning(request, _("Too many records link to this one to search them all."))
    context = {
        "record": record,
        "form": form,
        "text": text,
        "found": as_ranges(found),
        "still_public": record.version in found and not record.deleted,
        "others": others,
        "log": hiding_log(record),
    }
    return render(request, "browse/history/hide.html", context)


@require_POST
@access(permissions.ADMINISTER)
def show(request: UserRequest, number: str) -> HttpResponse:
    record = get_object_or_404(StoredRecord.with_deleted, number=number)
    form = VersionsForm(record, request.POST)
    if form.is_valid():
        count = show_versions(request.user, record, form.cleaned_data["versions"])
        done = ngettext("%(count)s version shown again.", "%(count)s versions shown again.", count)
        messages.success(request, done % {"count": count})
    else:
        messages.error(request, str(form.errors["versions"][0]))
    return redirect("versions-hide", number)
