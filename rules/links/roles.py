"""The part that a linked record plays, as a short text by which links can be sorted and grouped."""

from functools import lru_cache
from typing import NamedTuple

from rules.links.elements import Link
from rules.record import Zone
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Kind
from rules.schema.ruleset import Ruleset

FUNCTIONS = "functions"
SUBDIVISION = "--"
_LETTERS = {AUTHORITY: "a", BIBLIOGRAPHIC: "b"}
_MOST_FUNCTIONS, _LONGEST_CODE = 12, 6
ROLE_LENGTH = 4 + _MOST_FUNCTIONS * (_LONGEST_CODE + 1)


class LinkRole(NamedTuple):
    """A link's role, parsed from its text. It holds no label, so it outlasts changed tables."""

    kind: Kind
    """The kind of the record that holds the link; a document's type is not kept."""
    tag: str
    indicator: str = " "
    functions: tuple[str, ...] = ()
    is_subdivision: bool = False

    @classmethod
    def parse(cls, text: str) -> "LinkRole":
        tag, rest = text[1:4], text[4:]
        if text[0] == _LETTERS[AUTHORITY]:
            return cls(Kind(AUTHORITY, rest[1:], rest[1:]), tag, rest[0])
        kind = Kind(BIBLIOGRAPHIC, "", "")
        if rest == SUBDIVISION:
            return cls(kind, tag, is_subdivision=True)
        return cls(kind, tag, functions=tuple(rest.split()))


def role_prefix(format_name: str, tag: str) -> str:
    return _LETTERS[format_name] + tag


def role_of(rules: Ruleset, kind: Kind, zone: Zone, link: Link) -> str:
    """The link's role as text, such as `a3211TIC`, `b700 0070 0550`, `b606` or `b606--`."""
    prefix = role_prefix(kind.format, zone.tag)
    if kind.format == AUTHORITY:
        return f"{prefix}{link.indicator or ' '}{kind.type}"
    if link.is_subdivision:
        return prefix + SUBDIVISION
    return " ".join([prefix, *functions_in(rules, kind, zone)])


def functions_in(rules: Ruleset, kind: Kind, zone: Zone) -> list[str]:
    """The zone's function codes, known or not; text that cannot be a code is left out."""
    if not (codes := _function_codes(rules, kind.format, zone.tag)):
        return []
    values = {value.strip() for code, value in zone.subfields if code in codes}
    return sorted(v for v in values if v.isalnum() and len(v) <= _LONGEST_CODE)[:_MOST_FUNCTIONS]


@lru_cache(maxsize=1024)
def _function_codes(rules: Ruleset, format_name: str, tag: str) -> frozenset[str]:
    table = rules.formats[format_name].zones.get(tag)
    subfields = table.subfields.items() if table else ()
    return frozenset(code for code, s in subfields if s.options.get("codes") == FUNCTIONS)
