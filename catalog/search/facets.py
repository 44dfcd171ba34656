"""The choices that narrow a list, with their labels and counts."""

from collections import Counter
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from catalog.core.tables import tables
from catalog.models.tallies import FACETS
from catalog.search.selection import Selection
from catalog.storage.tallies import Combination
from rules.display.summaries import facet_element
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC

_TITLES = {
    "type": _("Type"),
    "status": _("Status"),
    "language": _("Language"),
    "findings": _("Findings"),
}
_FINDINGS = {"error": _("With errors"), "warning": _("With warnings only"), "none": _("None")}


class FacetValue(NamedTuple):
    value: str
    label: str
    records: int
    chosen: bool


class Facet(NamedTuple):
    name: str
    title: str
    choices: list[FacetValue]


def facets(
    selection: Selection, counts: Counter[Combination], possible: Counter[Combination]
) -> list[Facet]:
    """The facets of a selection. `possible` adds values that results not yet read may hold."""
    found = []
    for at, name in enumerate(FACETS if selection.staff else FACETS[:-1]):
        chosen = selection.facets.get(name, [])
        totals = Counter(dict.fromkeys(chosen, 0))
        for combination, _count in possible.most_common():
            totals[combination[at]] += 0
        for combination, count in counts.items():
            totals[combination[at]] += count
        choices = [
            FacetValue(value, _label(name, value), count, value in chosen)
            for value, count in totals.most_common()
            if value
        ]
        if choices:
            found.append(Facet(name, str(_TITLES[name]), choices))
    return found


def _label(facet: str, value: str) -> str:
    rules = tables()
    if facet == "findings":
        return str(_FINDINGS.get(value, value))
    if facet == "type":
        return rules.type_label(value) or value
    format_name, code = AUTHORITY, value
    if facet == "status":
        format_name, code = AUTHORITY if value[0] == "a" else BIBLIOGRAPHIC, value[1:]
    element = facet_element(rules, format_name, facet)
    label = rules.label_of(element, code) if element else ""
    return label or (f"{element.place} = {code}" if element and facet == "status" else code)
