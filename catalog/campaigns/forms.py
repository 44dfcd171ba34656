from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils.translation import gettext_lazy as _

from catalog.accounts.roles import users_who_may
from catalog.core import permissions
from catalog.models import Team
from catalog.workflow.actions.discuss import plain_text
from catalog.workflow.forms import NamedForm, offer_editors

LONGEST_INSTRUCTIONS = 5000


class CampaignForm(NamedForm):
    instructions = forms.CharField(
        label=_("Instructions"),
        help_text=_("They are shown in the editor, beside each record."),
        required=False,
        max_length=LONGEST_INSTRUCTIONS,
        widget=forms.Textarea({"rows": 5, "dir": "auto"}),
    )
    teams = forms.ModelMultipleChoiceField(
        Team.objects.all(),
        label=_("Teams"),
        help_text=_("Choosing a team adds the people who are in it today."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    people = forms.ModelMultipleChoiceField(
        User.objects.none(),
        label=_("People"),
        help_text=_("The records are shared evenly, and each goes to one person."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, data: Any, **initial: Any) -> None:
        super().__init__(data, initial=initial)
        offer_editors(self.fields["people"])
        if not Team.objects.exists():
            del self.fields["teams"]

    def clean_instructions(self) -> str:
        return plain_text(self.cleaned_data["instructions"])

    def clean(self) -> None:
        typed = self.cleaned_data
        members = users_who_may(permissions.DRAFT).filter(teams__in=typed.pop("teams", ()))
        if "people" in typed:
            typed["people"] = {*typed["people"], *members}
            if not typed["people"]:
                self.add_error("people", _("Choose at least one person who can edit."))
