"""The forms of the account pages. They check; the actions save."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth.forms import UsernameField
from django.contrib.auth.models import User
from django.contrib.auth.password_validation import validate_password
from django.utils.html import format_html
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from catalog.core.permissions import Role
from catalog.core.tables import tables
from catalog.mail import outbox

_RIGHTS = {
    Role.READER: _("searches and reads"),
    Role.CONTRIBUTOR: _("also drafts and submits, and sees confidential zones"),
    Role.CATALOGUER: _("also publishes"),
    Role.REVIEWER: _("also approves, validates, merges, deletes and imports"),
    Role.ADMINISTRATOR: _("also manages users"),
}


def type_choices() -> list[tuple[str, str]]:
    label = '<span class="type type-{0}">{0}</span> <span lang="fr">{1}</span>'
    types = (each for format_ in tables().formats.values() for each in format_.types.values())
    return [(each.code, format_html(label, each.code, each.label)) for each in types]


def _password_field(label: Any, autocomplete: str = "new-password", **more: Any) -> forms.CharField:
    widget = forms.PasswordInput({"autocomplete": autocomplete})
    return forms.CharField(label=label, strip=False, widget=widget, max_length=500, **more)


def _email_field(autocomplete: str) -> forms.EmailField:
    widget = forms.EmailInput({"autocomplete": autocomplete})
    return forms.EmailField(label=_("Email address"), max_length=254, required=False, widget=widget)


class UserForm(forms.Form):
    first_name = forms.CharField(label=_("First name"), max_length=150, required=False)
    last_name = forms.CharField(label=_("Last name"), max_length=150, required=False)
    email = _email_field("off")
    role = forms.TypedChoiceField(
        label=_("Role"),
        coerce=Role,
        choices=[(role.value, format_lazy("{} · {}", role.label, _RIGHTS[role])) for role in Role],
        initial=Role.CONTRIBUTOR.value,
        widget=forms.RadioSelect,
    )
    review_types = forms.MultipleChoiceField(
        label=_("Limit this reviewer to some types of record"),
        help_text=_("Tick none for no limit. On other types, the reviewer is a cataloguer."),
        choices=type_choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )


class PasswordForm(forms.Form):
    password = _password_field(
        _("New password"),
        help_text=_("At least 8 characters. Not a common password, a name, or only digits."),
    )
    again = _password_field(_("The same password again"))

    def __init__(self, *args: Any, account: User | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.account = account

    def clean(self) -> None:
        typed = self.cleaned_data
        if "password" not in typed:
            return
        if typed.get("again", typed["password"]) != typed["password"]:
            self.add_error("again", _("The two passwords differ."))
        names = {name: typed.get(name, "") for name in ("username", "first_name", "last_name")}
        try:
            validate_password(typed["password"], self.account or User(**names))
        except forms.ValidationError as error:
            self.add_error("password", error)


class OwnPasswordForm(PasswordForm):
    current = _password_field(_("Current password"), "current-password")
    field_order = ["current"]

    def clean_current(self) -> str:
        if not (self.account and self.account.check_password(self.cleaned_data["current"])):
            raise forms.ValidationError(_("This is not your current password."))
        return ""


class NewUserForm(UserForm, PasswordForm):
    username = UsernameField(
        label=_("Username"),
        max_length=150,
        validators=[User.username_validator],
        widget=forms.TextInput({"autofocus": True}),
    )
    field_order = ["username", "first_name", "last_name", "email", "role", "review_types"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if outbox.is_on():
            self.fields["password"].required = self.fields["again"].required = False
            self.fields["email"].help_text = _(
                "Give an address and no password, and the user is sent a link to choose one."
            )

    def clean(self) -> None:
        typed = self.cleaned_data
        if typed.get("password") or typed.get("again"):
            super().clean()
        elif outbox.is_on() and typed.get("email") == "":
            self.add_error("password", _("Give a password, or an address for an invitation."))


class MailForm(forms.Form):
    email = _email_field("email")
    wants_mail = forms.BooleanField(
        label=_("Mail me when work waits for me, and when mine is returned or published"),
        required=False,
    )


class LanguageForm(forms.Form):
    language = forms.ChoiceField(
        label=_("Language of the interface"),
        help_text=_("The labels of the format stay in French."),
        choices=[("", _("That of the browser")), *settings.LANGUAGES],
        required=False,
    )
