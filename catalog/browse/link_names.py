"""What a link is called, from either end, and the kind under which it is filtered."""

from typing import NamedTuple
from zlib import crc32

from django.db.models import TextChoices
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from catalog.core.tables import tables
from rules.display import zones
from rules.display.placing import row_of
from rules.links.elements import Link
from rules.links.reciprocals import reciprocal_of
from rules.links.roles import FUNCTIONS, LinkRole, functions_in
from rules.record import Zone
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Kind, LinkRule


class LinkKind(TextChoices):
    """The kinds of link, in the order shown. Some are also options of the link tables."""

    AUTHOR = "author", gettext_lazy("Authors and works")
    BROADER = "broader", gettext_lazy("Broader terms")
    NARROWER = "narrower", gettext_lazy("Narrower terms")
    RELATED = "related", gettext_lazy("Related headings")
    NAME = "name", gettext_lazy("Names and titles in documents")
    SUBJECT = "subject", gettext_lazy("Subjects")
    DOCUMENT = "document", gettext_lazy("Related documents")
    PART = "part", gettext_lazy("Parts (ANL)")


HIERARCHY = (LinkKind.BROADER, LinkKind.NARROWER)
WORKS, PARTS = "works", "parts"


class Name(NamedTuple):
    key: str
    """Tells a record's groups apart, in any language."""
    kind: LinkKind
    label: str
    is_french: bool = False
    tag: str = ""
    inward: bool = False
    """The label reads from the other record to this one."""
    unanswered: bool = False
    """The other record states the link, and this one lacks the reciprocal."""
    numbered_by: str = ""
    """The code of the subfield that numbers the members, as `$v` does in a collection."""


def kind_of(format_name: str, rule: LinkRule) -> LinkKind:
    for kind in (LinkKind.AUTHOR, *HIERARCHY, LinkKind.SUBJECT):
        if kind.value in rule.options:
            return kind
    if format_name == AUTHORITY:
        return LinkKind.RELATED
    documents = tables().formats[BIBLIOGRAPHIC].types
    return LinkKind.DOCUMENT if documents.keys() & rule.targets else LinkKind.NAME


def own_name(kind: Kind, zone: Zone, link: Link) -> Name:
    """The name of a link that the record itself holds."""
    if link.is_subdivision:
        return Name("subdivisions", LinkKind.SUBJECT, _("Subject subdivisions"))
    if functions := functions_in(tables(), kind, zone):
        label = ", ".join(map(_function_label, functions))
        return Name(_key("own", label), LinkKind.NAME, label, is_french=True)
    return _zone_name("own", kind, zone, link.rule)


def incoming_names(kind: Kind, role: LinkRole) -> tuple[list[Name], str]:
    """The groups that a link to a record of this kind falls in, and the tag of its reciprocal."""
    rules = tables()
    rule = rules.links(role.kind).get(role.tag)
    if not rule:
        return [], ""
    if "author" in rule.options:
        return [Name(WORKS, LinkKind.AUTHOR, _("Works"))], ""
    if role.is_subdivision:
        label = _("As a subject subdivision")
        return [Name("as-subdivision", LinkKind.SUBJECT, label, inward=True)], ""
    if role.functions:
        return [
            Name(f"function-{code}", LinkKind.NAME, _function_label(code), True, inward=True)
            for code in role.functions
        ], ""
    reciprocal = reciprocal_of(rule, role.indicator)
    if reciprocal and (back := rules.links(kind).get(reciprocal.tag)):
        missing = Zone(reciprocal.tag, f"{reciprocal.indicator or ' '} ")
        name = _zone_name("unanswered", kind, missing, back)
        return [name._replace(unanswered=True)], reciprocal.tag
    # A document's indicators are not kept in the role, so its zone's label names the link.
    zone = Zone(role.tag, f"{role.indicator} " if role.kind.format == AUTHORITY else "")
    return [_zone_name("incoming", role.kind, zone, rule)._replace(inward=True)], ""


def _zone_name(prefix: str, kind: Kind, zone: Zone, rule: LinkRule) -> Name:
    rules = tables()
    sort = kind_of(kind.format, rule)
    words = zones.phrase(rules, kind, zone).removesuffix(" :")
    if words := words or "".join(zones.link_notes(rules, kind, zone)):
        return Name(_key(prefix, sort, words), sort, words, is_french=True)
    if sort in (LinkKind.AUTHOR, *HIERARCHY):
        label = _("Author") if sort == LinkKind.AUTHOR else str(sort.label)
        return Name(f"{prefix}-{sort}", sort, label)
    if prefix != "incoming" and (words := "".join(zones.notes_at_other_end(rules, kind, zone))):
        return Name(_key(prefix, "back", words), sort, words, is_french=True, inward=True)
    key = f"{prefix}-{kind.format}-{zone.tag}"
    if (row := row_of(rules, kind, zone.tag)) and row.label:
        options = row.options if prefix == "incoming" else {}
        label, code = options.get("incoming") or row.label, options.get("numbered", "")[1:]
        return Name(key, sort, label, is_french=True, numbered_by=code)
    table = rules.zone(kind, zone.tag)
    return Name(key, sort, table.label if table else "", is_french=True, tag=zone.tag)


def _function_label(code: str) -> str:
    found = tables().codes.get(FUNCTIONS, {}).get(code)
    return found.label if found else f"$4 {code}"


def _key(prefix: str, *words: str) -> str:
    return f"{prefix}-{crc32(' '.join(words).encode()):08x}"
