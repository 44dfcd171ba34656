"""Filters for showing records."""

import json
import re
from collections.abc import Container

from django import template
from django.contrib.auth.models import AnonymousUser, User
from django.urls import reverse
from django.utils.html import format_html
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from catalog.core import permissions
from catalog.core.tables import tables
from catalog.models import StoredRecord
from catalog.models.jobs import MERGE_OUTCOMES, NOT_ALLOWED
from catalog.web.navigation import entry_of
from rules.display.decoding import is_coded
from rules.record import Subfield, Zone
from rules.reporting.causes import in_language, unpack_cause
from rules.reporting.findings import Finding
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, RecordType
from rules.values.places import Place, visible

register = template.Library()
register.filter("visible", visible)

_WORDS = {
    **MERGE_OUTCOMES,
    "official": _("official"),
    "documented": _("documented"),
    "local": _("local"),
    "reported": _("second-hand"),
    "observed": _("observed"),
    "inferred": _("inferred"),
    "repeat": _("repeatability"),
    "status": _("status"),
    "values": _("values"),
    "same": _("a record of the same type"),
    "other": _("a record of another type"),
    "any": _("any record"),
    "bibliographic": _("a bibliographic record"),
    "head": _("as the head"),
    "subdivision": _("as a subdivision"),
    "new": _("new"),
    "replaced": _("replaced"),
    "identical": _("identical"),
    "kept": _("kept as it was"),
    "edited here": _("kept: edited here"),
    "older": _("not stored: older than ours"),
    "marked deleted": _("not stored: marked deleted"),
    "deleted": _("deleted, as the file asks"),
    "still linked": _("not deleted: other records need it"),
    "absorbed": _("absorbed by another record"),
    "number taken": _("not stored: its number is taken"),
    "unreadable": _("unreadable"),
    "repeated": _("passed over: it comes again later in the file"),
    "changed": _("changed"),
    "unchanged": _("nothing to change"),
    "refused": _("refused"),
    "undone": _("undone"),
    "edited since": _("skipped: edited since"),
    "in use": _("skipped: used by a record edited since"),
    "cycle": _("skipped: it would be broader than itself"),
    "not allowed": _("skipped: it needs a review"),
    "O": _("Required"),
    "A": _("Applicable"),
    "F": _("Optional"),
    "I": _("Forbidden"),
    "C": _("From batch loads only"),
}
_NAMED_AFTER_PLACE = re.compile(r"([AB])-([0-9]{3})(?:([a-z])|-([0-9]{2}-[0-9]{2}))")
_CODE_LISTS = {
    "body-types": _("Types of corporate body"),
    "content-types": _("Content types"),
    "countries": _("Countries"),
    "former-countries": _("Former countries"),
    "frequencies": _("Frequencies"),
    "functions": _("Functions"),
    "instruments": _("Voices and instruments"),
    "languages": _("Languages"),
    "media-types": _("Media types"),
    "music-genres": _("Musical genres"),
    "music-genres-before-2010": _("Musical genres before 2010"),
    "official-bodies": _("Official bodies"),
    "scripts": _("Scripts"),
    "subject-domains": _("Subject domains"),
    "work-events": _("Kinds of date of a work"),
}


@register.filter
def code_list_title(name: str) -> str:
    """The title of a code list. One named after its place, as `B-050a` is, takes that place's
    label. A library's own list goes by its name."""
    if found := _NAMED_AFTER_PLACE.fullmatch(name):
        letter, tag, code, positions = found.groups()
        place = Place.parse(f"{tag} ${code}" if code else f"{tag} {positions}")
        if element := tables().element(AUTHORITY if letter == "A" else BIBLIOGRAPHIC, place):
            return f"{letter} {place} · {element.label}"
    return str(_CODE_LISTS.get(name, name))


@register.filter
def word(keyword: str) -> str:
    """A keyword of the rule tables, or the outcome of a job, in the reader's language."""
    return str(_WORDS.get(keyword, keyword))


@register.filter
def name(user: User | None) -> str:
    return (user.get_full_name() or user.username) if user else ""


@register.filter
def duration(minutes: int | None) -> str:
    """A number of minutes, in its two largest units."""
    if minutes is None:
        return ""
    parts = {"days": minutes // 1440, "hours": minutes // 60 % 24, "minutes": minutes % 60}
    if parts["days"]:
        return _("%(days)s d %(hours)s h") % parts
    return (_("%(hours)s h %(minutes)s min") if parts["hours"] else _("%(minutes)s min")) % parts


@register.filter
def reviews(user: User | AnonymousUser, type_code: str) -> bool:
    return permissions.may(user, permissions.REVIEW, type_code)


@register.filter
def merges(user: User | AnonymousUser, type_code: str) -> bool:
    return permissions.may(user, permissions.MERGE, type_code)


@register.filter
def types(record: StoredRecord) -> list[RecordType]:
    return tables().types_of(record.kind)


@register.filter
def message(finding: Finding) -> str:
    return finding.message(get_language())


@register.filter("cause")
def translated_cause(text: str) -> str:
    """A cause, stored or just raised, in the reader's language. Other text stays as it is."""
    if text == NOT_ALLOWED:
        return word(text)
    return str(in_language(unpack_cause(text), get_language()))


@register.filter
def shown_subfields(zone: Zone, format_name: str) -> list[Subfield]:
    """A zone's subfields, with blanks made visible where they count."""

    def coded(code: str) -> bool:
        return code == "w" or is_coded(tables().element(format_name, Place(zone.tag, code=code)))

    return [(code, visible(value) if coded(code) else value) for code, value in zone.subfields]


@register.simple_tag(takes_context=True)
def current(context: template.Context, route: str) -> str:
    """The attribute that marks a link of the navigation, on its own page and those under it."""
    request = context.get("request")
    if not request or entry_of(request) != route:
        return ""
    return format_html('aria-current="{}"', "page" if request.path == reverse(route) else "true")


@register.filter
def as_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


@register.filter
def outside(numbers: list[str], known: Container[str] | None) -> list[str]:
    return [number for number in numbers if number not in (known or ())]
