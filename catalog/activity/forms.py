"""The period that the figures cover, and whose work they count."""

from datetime import date
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.http import QueryDict
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from catalog.activity.months import Month
from catalog.core import permissions
from catalog.core.tables import tables
from catalog.models import Team
from catalog.web.filters import name

USUAL_MONTHS, MOST_MONTHS = 12, 36


def type_labels() -> dict[str, str]:
    formats = tables().formats.values()
    return {code: each.label for one in formats for code, each in one.types.items()}


class MonthField(forms.DateField):
    widget = forms.TextInput({"type": "month", "placeholder": "2026-09", "size": 8})
    input_formats = ["%Y-%m", "%m/%Y"]
    default_error_messages = {"invalid": _("Give a month and its year, such as 2026-09.")}

    def validate(self, value: date | None) -> None:
        if value and not 1900 <= value.year < 3000:
            raise forms.ValidationError(self.error_messages["invalid"])


class ActivityForm(forms.Form):
    first = MonthField(label=pgettext_lazy("month", "From"), required=False)
    last = MonthField(label=pgettext_lazy("month", "To"), required=False)
    type = forms.ChoiceField(label=_("Type"), required=False)
    team = forms.ChoiceField(label=_("Team"), required=False)
    person = forms.TypedChoiceField(label=_("Person"), required=False, coerce=int)

    def __init__(self, parameters: QueryDict, viewer: User) -> None:
        super().__init__(parameters.copy())
        self.viewer, self.sees_all = viewer, permissions.may(viewer, permissions.ADMINISTER)
        users = sorted(User.objects.all(), key=name) if self.sees_all else [viewer]
        self.people = {user.pk: user for user in users}
        """Those whose own figures the viewer may see."""
        self.months: list[Month] = []
        self.teams = list(Team.objects.values_list("name", flat=True))
        types = [(code, f"{code} · {label}") for code, label in type_labels().items()]
        for field, choices in {
            "type": [("", _("All types")), *types],
            "team": [("", _("All teams")), *((team, team) for team in self.teams)],
            "person": [("", _("Everyone")), *((user.pk, name(user)) for user in users)],
        }.items():
            self.fields[field].choices = choices  # type: ignore[attr-defined]
        if not self.sees_all:
            refusal = _("Figures by person are for that person and administrators.")
            self.fields["person"].error_messages["invalid_choice"] = refusal

    def clean(self) -> dict[str, Any]:
        chosen = self.cleaned_data
        if self.errors:
            return chosen
        last = Month.of(chosen["last"] or timezone.localdate())
        first = Month.of(chosen["first"]) if chosen["first"] else last.plus(1 - USUAL_MONTHS)
        if first > last:
            self.add_error("first", _("The period ends before it begins."))
        elif first.plus(MOST_MONTHS) <= last:
            message = _("Choose a period of at most %(most)s months.")
            self.add_error("first", message % {"most": MOST_MONTHS})
        else:
            self.months = [m for count in range(MOST_MONTHS) if (m := first.plus(count)) <= last]
            # The form shows the period that was used.
            self.data = {**dict(self.data.items()), "first": str(first), "last": str(last)}
        return chosen
