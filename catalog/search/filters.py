"""Addresses and figures for lists of records."""

from urllib.parse import urlencode

from django import template
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from catalog.models.findings import UPKEEP
from catalog.search.selection import Selection
from catalog.web.rule_titles import rule_title

register = template.Library()


@register.simple_tag
def narrowed(selection: Selection, name: str, value: str = "") -> str:
    """The query string of the selection with one parameter set, or dropped."""
    parameters = selection.parameters | {name: value}
    return "?" + urlencode({key: text for key, text in parameters.items() if text})


@register.filter
def finding_filter(value: str, name: str) -> str:
    if name == "severity":
        titles = {"error": _("Errors"), "warning": _("Warnings"), UPKEEP: _("Links")}
        return titles.get(value, value)
    return rule_title(value) if name == "rule" else _("Zone %(tag)s") % {"tag": value}


@register.filter
def grouped(number: int) -> str:
    return number_format(number, force_grouping=True)
