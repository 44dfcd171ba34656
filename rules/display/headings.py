"""Designations: the headings, titles and identifiers by which a record is shown and found."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rules.links.elements import codes_marked
from rules.links.transfer import author_zone
from rules.record import Record, Subfield, Zone
from rules.schema.definitions import AUTHORITY, Kind
from rules.schema.punctuation import scheme
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import filed, filing_key, has_sort_key, shown

HEADING, PARALLEL, REJECTED, TITLE, IDENTIFIER = "h", "p", "r", "t", "i"
AS_SHOWN = "s"
"""A form that a sort key files elsewhere, filed again under its words: "Moyen âge" under M."""
# A title with its parts and complements, without statements of responsibility.
TITLE_CODES = "abcehiu"
_ROLES = {"rejected": REJECTED, "title": TITLE}
_VAGUE_YEAR = re.compile(r"(?<![0-9])(?:[0-9]{2}\.\.|[0-9]{3}\.)")


class Designation(NamedTuple):
    role: str
    text: str
    sort_key: str


def heading(rules: Ruleset, record: Record) -> str:
    """The punctuated heading, after its author's; or a document's title."""
    zone = rules.heading_zone(record)
    return _designations(rules, record, [(HEADING, zone)])[0].text if zone else ""


def designations(rules: Ruleset, record: Record) -> list[Designation]:
    """A record's heading, then its parallel and rejected forms, other titles and identifiers."""
    kind = rules.kind_of(record)
    first = rules.heading_zone(record)
    roles = _roles(rules, kind)
    zones = [(HEADING, first)] if first else []
    zones += [(roles[z[0]], z) for z in record.zones if z[0] in roles and z is not first]
    return [each for each in _designations(rules, record, zones) if each.text]


@per_ruleset
def _roles(rules: Ruleset, kind: Kind) -> dict[str, str]:
    roles = {}
    for tag, zone in rules.formats[kind.format].zones.items():
        public = "confidential" not in zone.options
        if public and (role := _ROLES.get(zone.options.get("role", ""))):
            roles[tag] = role
        elif tag in rules.heading_tags(kind):
            roles[tag] = PARALLEL if kind.format == AUTHORITY else TITLE
        elif public and codes_marked(rules, kind, tag, "index"):
            roles[tag] = IDENTIFIER
    return roles


def _designations(
    rules: Ruleset, record: Record, zones: list[tuple[str, Zone]]
) -> list[Designation]:
    kind = rules.kind_of(record)
    is_authority = kind.format == AUTHORITY
    author = author_zone(rules, record) if is_authority else None
    name = scheme(rules, AUTHORITY, author.tag).join(author.subfields) if author else ""
    found = []
    for role, (tag, _, subfields, _) in zones:
        if role == IDENTIFIER:
            codes = codes_marked(rules, kind, tag, "index")
            found += [Designation(role, value, "") for code, value in subfields if code in codes]
            continue
        parts = subfields if is_authority else [s for s in subfields if s[0] in TITLE_CODES]
        text, key = scheme(rules, kind.format, tag).join(parts), _sort_key(parts)
        if author and name and text:
            text, key = f"{name.rstrip('.')}. {text}", f"{_sort_key(author.subfields)} {key}"
        found.append(Designation(role, text, key))
        if is_authority and not name and text[:1].isalpha() and _opens_with_sort_key(parts):
            as_shown = _sort_key((code, shown(value)) for code, value in parts)
            found += [Designation(AS_SHOWN, text, as_shown)] if as_shown != key else []
    return found


def _opens_with_sort_key(subfields: Iterable[Subfield]) -> bool:
    for code, value in subfields:
        if code != "w" and not code.isdigit():
            return value[:1] in "+:" and has_sort_key(value)
    return False


def _sort_key(subfields: Iterable[Subfield]) -> str:
    words = []
    previous = ""
    for code, value in subfields:
        if code == "d" and "." in value and "+" not in value:
            # "19.." files as 1900, not as 19.
            words.append(_VAGUE_YEAR.sub(lambda year: year[0].replace(".", "0"), filed(value)))
        # The subfield after $u transcribes the same number, and does not file.
        elif code != "w" and not code.isdigit() and not (previous == "u" and code in "hn"):
            words.append(filed(value) if "|" in value or "+" in value else value)
        previous = code
    # The comma keeps the numbers of two subfields from being read as one, in thousands.
    return filing_key(", ".join(words))
