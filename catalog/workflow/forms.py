"""The forms of the workflows page. They check; the actions save."""

from collections.abc import Collection
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db.models import Q
from django.db.models.functions import Lower
from django.utils.translation import gettext_lazy as _

from catalog.accounts.forms import type_choices
from catalog.accounts.roles import users_who_may
from catalog.core import permissions
from catalog.core.permissions import Role, role_of
from catalog.core.tables import tables
from catalog.models import ChangeKind, Team
from catalog.web.filters import name
from rules.editing.managed import clean_text
from rules.schema.definitions import AUTHORITY

MOST_STEPS = 5


class NamedForm(forms.Form):
    name = forms.CharField(
        label=_("Name"), max_length=100, widget=forms.TextInput({"autofocus": True})
    )

    def clean_name(self) -> str:
        if not (cleaned := " ".join(clean_text(self.cleaned_data["name"]).split())):
            raise forms.ValidationError(self.fields["name"].error_messages["required"])
        return cleaned[:100]


def _with_role(user: User) -> str:
    return f"{name(user)} · {role_of(user).label if user.is_active else _('deactivated')}"


def offer_editors(field: Any, also: Collection[int] = ()) -> None:
    """Offer those who can edit, and `also` the users who have these ids."""
    offered = Q(pk__in=users_who_may(permissions.DRAFT).values("pk")) | Q(pk__in=also)
    people = User.objects.filter(offered).distinct().prefetch_related("groups")
    field.queryset, field.label_from_instance = people.order_by(Lower("username")), _with_role


class TeamForm(NamedForm):
    members = forms.ModelMultipleChoiceField(
        User.objects.none(),
        label=_("Members"),
        help_text=_("To decide a step, a member has to be a cataloguer or more."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, data: Any, team: Team) -> None:
        members = list(team.members.values_list("pk", flat=True)) if team.pk else []
        super().__init__(data, initial={"name": team.name, "members": members})
        offer_editors(self.fields["members"], also=members)


class WorkflowForm(NamedForm):
    types = forms.MultipleChoiceField(
        label=_("Types of record"),
        help_text=_("Tick none to cover every type."),
        choices=type_choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    changes = forms.MultipleChoiceField(
        label=_("Changes"),
        help_text=_(
            "Changing includes merging, deleting and restoring. These cannot be submitted, so they "
            "are left to reviewers whom the workflow does not cover."
        ),
        choices=ChangeKind.choices,
        widget=forms.CheckboxSelectMultiple,
    )
    roles = forms.MultipleChoiceField(
        label=_("Authors who have one of these roles"),
        choices=[choice for choice in Role.choices if choice[0] != Role.READER],
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    author_teams = forms.ModelMultipleChoiceField(
        Team.objects.all(),
        label=_("Authors who are in one of these teams"),
        help_text=_("Tick no role and no team to cover everyone, administrators included."),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for rank in range(1, MOST_STEPS + 1):
            self.fields[f"step_{rank}"] = forms.ModelChoiceField(
                Team.objects.all(), label=_("Step %(rank)s") % {"rank": rank}, required=False
            )
        self.fields["validates"] = forms.BooleanField(
            label=_("An authority leaves the last step validated"), required=False
        )

    def clean(self) -> None:
        chosen = (self.cleaned_data.get(f"step_{rank}") for rank in range(1, MOST_STEPS + 1))
        self.cleaned_data["steps"] = [team for team in chosen if team]
        if not self.cleaned_data["steps"]:
            self.add_error("step_1", _("A workflow needs at least one step."))


def _plain_type_choices() -> list[tuple[str, str]]:
    types = (each for format_ in tables().formats.values() for each in format_.types.values())
    return [(each.code, f"{each.code} · {each.label}") for each in types]


class TrialForm(forms.Form):
    """A change that somebody might make."""

    author = forms.ModelChoiceField(User.objects.none(), label=_("Author"), empty_label=None)
    change = forms.ChoiceField(label=_("Change made"), choices=ChangeKind.choices)
    type = forms.ChoiceField(label=_("Type of record"), choices=_plain_type_choices)

    def __init__(self, data: Any) -> None:
        super().__init__(data)
        offer_editors(self.fields["author"])

    def clean(self) -> None:
        asked = self.cleaned_data
        validation = ChangeKind.VALIDATING, ChangeKind.CHANGING_VALIDATED
        is_document = asked.get("type") not in tables().formats[AUTHORITY].types
        if "type" in asked and asked.get("change") in validation and is_document:
            self.add_error("type", _("Only an authority can be validated."))
