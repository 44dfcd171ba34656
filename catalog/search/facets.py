"""The choices that narrow a list, with their labels and counts."""

from collections import Counter
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from catalog.core.tables import tables
from catalog.queries.searching import years_in
from catalog.search.selection import Selection
from rules.display.summaries import facet_element
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC

_TITLES = {
    "type": _("Type"),
    "document": _("Document type"),
    "year": _("Year"),
    "status": _("Status"),
    "language": _("Language"),
    "findings": _("Findings"),
}
_FINDINGS = {"error": _("With errors"), "warning": _("With warnings only"), "none": _("None")}
_MOST_YEARS = 14
"""More years than this are grouped by decade, and more decades by century."""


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
    selection: Selection, counts: Counter[tuple[str, str]], possible: Counter[tuple[str, str]]
) -> list[Facet]:
    """The facets of a selection. `possible` adds values that results not yet read may hold."""
    found = []
    for name in selection.facet_names:
        chosen = selection.facets.get(name, [])
        totals = Counter(
            {value: 0 for (facet, value), _n in possible.most_common() if facet == name}
        )
        totals.update({value: count for (facet, value), count in counts.items() if facet == name})
        if name == "year":
            totals = _in_periods(totals)
        totals.update(dict.fromkeys(chosen, 0))
        for span in chosen if name == "year" else ():
            totals[span] = sum(counts[name, year] for year in years_in(span))
        listed = sorted(totals.items(), reverse=True) if name == "year" else totals.most_common()
        choices = [
            FacetValue(value, _label(name, value), count, value in chosen)
            for value, count in listed
            if value
        ]
        if choices:
            found.append(Facet(name, str(_TITLES[name]), choices))
    return found


def _in_periods(years: Counter[str]) -> Counter[str]:
    """The counts by year, or else by the shortest periods that are few enough to choose from."""
    del years[""]
    periods = years
    for digits in (3, 2):
        if len(periods) > _MOST_YEARS:
            periods = Counter()
            for year, count in years.items():
                start = year[:digits]
                periods[f"{start:0<4}-{start:9<4}" if start.isdigit() else year] += count
    return periods


def _label(facet: str, value: str) -> str:
    rules = tables()
    if facet == "findings":
        return str(_FINDINGS.get(value, value))
    if facet == "type":
        return rules.type_label(value) or value
    if facet == "document":
        document_type = rules.formats[BIBLIOGRAPHIC].document_types.get(value)
        return document_type.label if document_type else value
    if facet == "year":
        return value.replace("-", "–")
    format_name, code = AUTHORITY, value
    if facet == "status":
        format_name, code = AUTHORITY if value[0] == "a" else BIBLIOGRAPHIC, value[1:]
    element = facet_element(rules, format_name, facet)
    label = rules.label_of(element, code) if element else ""
    if facet == "status" and not label:
        return _("Other status (code %(code)s)") % {"code": code}
    return label or code
