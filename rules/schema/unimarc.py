"""What the `unimarc` mapping tables hold, once read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from rules.values.places import Place, Test

OWN_ZONE = ""
"""The tag of a place in the zone that is being converted."""
AGENCY = "@agency"
"""The tag under which the tables read the exporting agency: `$a` its country, `$b` its code."""
TEXT, PHRASE, LABEL = "text", "phrase", "label"
NOWHERE = "none"
OTHER_VALUES = "*"
METHODS = ("words", "upper", "lower", "dots", "date", "parent", "unbracketed")


class Recipe(NamedTuple):
    """A pattern cell: how a value is changed, then the text that goes around it."""

    method: str = ""
    pairs: Mapping[str, str] = MappingProxyType({})
    opening: str = "%"
    """The pattern of a value that opens a subfield."""
    following: str = " %"
    """The pattern of a value that is joined to one."""


@dataclass(frozen=True, eq=False, slots=True)
class SubfieldRow:
    """Where one value goes in a field."""

    target: Place
    """Its tag is that of some fields, the name of a layout, or `NOWHERE`."""
    source: Place | str
    """A place, `TEXT`, `PHRASE`, `LABEL`, or nothing if the recipe is a fixed text."""
    recipe: Recipe = field(default_factory=Recipe)
    joins: bool = False
    tags: frozenset[str] = frozenset()
    when: tuple[Test, ...] = ()
    local: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class FieldRow:
    """Which field a zone becomes."""

    tag: str
    indicators: str
    """Empty in a control field."""
    contents: tuple[SubfieldRow | str, ...]
    """What the field takes, with the names of its layouts."""
    when: tuple[Test, ...]
    pattern: str
    also: bool
    joins: bool
    first_only: bool
    unless_written: str
    each: str
    """The code of the subfield whose every repeat opens a new field."""
    in_order: bool
    local: bool


@dataclass(slots=True)
class UnimarcTable:
    fields: dict[str, list[FieldRow]] = field(default_factory=dict)
    """By the tag of the zone."""
    subfields: dict[str, list[SubfieldRow]] = field(default_factory=dict)
    """By the tag of their target."""
