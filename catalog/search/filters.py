"""Addresses and figures for lists of records."""

from html import escape
from urllib.parse import urlencode

from django import template
from django.utils.formats import number_format
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from catalog.models.findings import UPKEEP
from catalog.search.facets import FacetValue
from catalog.search.selection import Selection
from catalog.web.rule_titles import rule_title

register = template.Library()


@register.simple_tag
def narrowed(selection: Selection, name: str, value: str = "") -> str:
    """The query string of the selection with one parameter set, or dropped."""
    parameters = selection.parameters | {name: value}
    return "?" + urlencode({key: text for key, text in parameters.items() if text})


@register.simple_tag
def choice_list(selection: Selection, name: str, choices: list[FacetValue], partial: bool) -> str:
    """The links to some values of a facet. A template takes ten times as long to write them.
    The counts of a `partial` list are those of its window, and so are marked as the least."""
    language, more = "" if name == "findings" else ' lang="fr"', "+" if partial else ""
    items = []
    for value, label, records, chosen in choices:
        address = escape(narrowed(selection, name, "" if chosen else value))
        current = ' aria-current="true"' if chosen else ""
        badge = f'<span class="type type-{escape(value)}">{escape(value)}</span> '
        count = f" <small>{grouped(records)}{more}</small>" if records else ""
        text = f"<span{language}>{badge * (name == 'type')}{escape(str(label))}</span>"
        items.append(f'<li><a href="{address}"{current}>{text}{count}</a></li>')
    return SafeString('<ul class="plain">{}</ul>'.format("\n".join(items)))


@register.filter
def finding_filter(value: str, name: str) -> str:
    if name == "severity":
        titles = {"error": _("Errors"), "warning": _("Warnings"), UPKEEP: _("Links")}
        return titles.get(value, value)
    return rule_title(value) if name == "rule" else _("Zone %(tag)s") % {"tag": value}


@register.filter
def grouped(number: int) -> str:
    return str(number) if number < 1000 else number_format(number, force_grouping=True)
