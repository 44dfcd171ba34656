"""The form in which a batch change is typed."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy

from catalog.core.tables import tables
from catalog.quality.operations import ADD_ZONE, operation_from
from rules.editing.cures import has_batch_cure
from rules.editing.managed import clean_text
from rules.editing.operations import Action, Operation

# The most that a zone of an ISO 2709 file can hold.
_LONGEST = 9999


class _Text(forms.CharField):
    """A text field that keeps its spaces: replacing " ; " is not replacing ";"."""

    def __init__(self, max_length: int = _LONGEST) -> None:
        super().__init__(required=False, strip=False, max_length=max_length)

    def to_python(self, value: Any) -> str:
        return clean_text(super().to_python(value) or "")


class BatchForm(forms.Form):
    prefix = "change"

    action = forms.ChoiceField(
        choices=[
            (Action.REPLACE.value, gettext_lazy("Replace text")),
            (ADD_ZONE, gettext_lazy("Add a zone")),
            (Action.ADD.value, gettext_lazy("Add a subfield")),
            (Action.REMOVE.value, gettext_lazy("Remove a zone or subfield")),
            (Action.SET.value, gettext_lazy("Set a position or indicator")),
            (Action.CURE.value, gettext_lazy("Apply the cure of this finding")),
        ],
        initial=Action.REPLACE.value,
    )
    place = _Text(30)
    zone = _Text()
    find = _Text()
    value = _Text()
    containing = _Text()
    before = _Text(2)
    rule = _Text(60)
    tag = _Text(3)
    only_if_absent = forms.BooleanField(required=False)
    creates_zone = forms.BooleanField(required=False)

    operation: Operation

    def clean(self) -> None:
        if self.errors:
            return
        self.operation = operation = operation_from(self.cleaned_data)
        if operation.action is Action.CURE and not has_batch_cure(
            tables(), operation.rule, operation.place.tag
        ):
            message = gettext_lazy(
                "This list is not of a finding that has a cure. Choose another change."
            )
            self.add_error("action", message)
