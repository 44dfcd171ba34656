"""The advanced form. It only writes a query, so that its result is a list like any other."""

import re
from typing import Any

from django import forms
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from catalog.core.tables import tables
from catalog.queries.matching import LONGEST_QUERY, MOST_WORDS
from catalog.queries.searching import FIELD_NAMES
from catalog.search.selection import RELEVANCE, Selection
from rules.schema.definitions import BIBLIOGRAPHIC
from rules.values.filing import fold

SORT_LABELS = {
    RELEVANCE: _("Relevance"),
    "title": _("Heading or title"),
    "year": _("Year, latest first"),
    "changed": _("Last changed"),
}
FIELD_LABELS = {
    "title": _("Title"),
    "author": _("Author"),
    "subject": _("Subject"),
    "series": _("Series"),
    "publisher": _("Publisher"),
    "note": _("Note"),
    "identifier": _("Identifier"),
    "year": _("Year"),
}
_PIECE = re.compile(r'["“„«]([^"“”»]*)["“”»]|([^\s"“”„«»]+)')
_LONGEST_BOX = 500


def _box(label: Any, help_text: Any = "") -> forms.CharField:
    widget = forms.TextInput({"dir": "auto", "autocomplete": "off"})
    return forms.CharField(
        label=label, help_text=help_text, required=False, max_length=_LONGEST_BOX, widget=widget
    )


class AdvancedSearchForm(forms.Form):
    anywhere = _box(_("Anywhere in the record"))
    title = _box(FIELD_LABELS["title"])
    author = _box(FIELD_LABELS["author"])
    subject = _box(FIELD_LABELS["subject"])
    series = _box(FIELD_LABELS["series"])
    publisher = _box(FIELD_LABELS["publisher"])
    note = _box(FIELD_LABELS["note"])
    identifier = _box(
        FIELD_LABELS["identifier"], _("ISBN, ISSN, bar code, commercial number, ISNI…")
    )
    years = forms.RegexField(
        r"^([0-9]{4}|[0-9]{4} ?[-–] ?([0-9]{4})?|[-–] ?[0-9]{4})$",
        label=FIELD_LABELS["year"],
        help_text=_("1985, 1980-1989, 1980- or -1989"),
        error_messages={"invalid": _("Write a year in four figures, or two with a hyphen.")},
        required=False,
        strip=True,
    )
    type = forms.ChoiceField(label=_("Type"), required=False)
    document = forms.ChoiceField(label=_("Document type"), required=False)
    sort = forms.ChoiceField(label=_("Sort by"), required=False, choices=SORT_LABELS)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        formats = tables().formats
        listed: dict[str, list[Any]] = {
            "type": [each for one in formats.values() for each in one.types.values()],
            "document": list(formats[BIBLIOGRAPHIC].document_types.values()),
        }
        for name, types in listed.items():
            choices = [("", _("All types")), *((t.code, f"{t.code} · {t.label}") for t in types)]
            label = self.fields[name].label
            self.fields[name] = forms.ChoiceField(label=label, required=False, choices=choices)
        self.fields["anywhere"].widget.attrs["autofocus"] = True

    @classmethod
    def of(cls, selection: Selection) -> "AdvancedSearchForm":
        """The form, filled in with the search of a list."""
        boxes: dict[str, list[str]] = {}
        for field, text, is_phrase in selection.query.clauses if selection.query else ():
            name = {"": "anywhere", "year": "years"}.get(field, field)
            if name in boxes and field in ("year", "identifier"):  # These boxes take one value.
                boxes.setdefault("anywhere", []).append(f'{field}:"{text}"')
            else:
                is_quoted = is_phrase and field not in ("year", "identifier")
                boxes.setdefault(name, []).append(f'"{text}"' if is_quoted else text)
        initial = {name: " ".join(texts) for name, texts in boxes.items()}
        return cls(initial=selection.parameters | initial)

    def clean(self) -> None:
        typed = " ".join(self.cleaned_data.get(name, "") for name in ("anywhere", *FIELD_NAMES))
        if len(self._query()) > LONGEST_QUERY or len(fold(typed).split()) > MOST_WORDS:
            message = _("A search takes %(count)s words at most.")
            raise forms.ValidationError(message, params={"count": MOST_WORDS})

    def parameters(self) -> dict[str, str]:
        """The parameters of the list that was asked for."""
        chosen = {name: self.cleaned_data[name] for name in ("type", "document", "sort")}
        return {"q": self._query()} | chosen

    def _query(self) -> str:
        typed = self.cleaned_data
        clauses = [typed.get("anywhere", "")]
        for field, names in FIELD_NAMES.items():
            name = names[0] if (get_language() or "").startswith("fr") else field
            text = typed.get("years", "").replace(" ", "") if field == "year" else typed.get(field)
            pieces = _PIECE.findall(text or "")
            if field == "identifier" and len(pieces) > 1:
                pieces = [(" ".join(phrase or word for phrase, word in pieces), "")]
            clauses += [
                f'{name}:"{phrase}"' if phrase else f"{name}:{word}"
                for phrase, word in pieces
                if fold(phrase or word)
            ]
        return " ".join(clauses).strip()
