"""Reads the `zones` tables. A row for a place that exists changes only the cells it fills."""

import re
from dataclasses import replace
from functools import cache

from rules.loading.habits import add_habit, states_habit
from rules.loading.rows import Row, check_known, parse_options
from rules.schema.definitions import Element, Format, Standing, Standings
from rules.schema.ruleset import Ruleset
from rules.values.checksums import CHECKS
from rules.values.places import Place, Test, blanks

_STATUSES = set("OAFIC")
_VARIANT = re.compile(r"(00[1-9])([0-9a-z])(?= |/|$)")
_CHOICES = {
    "check": CHECKS.keys(),
    "facet": ("status", "language"),
    "form": ("year", "month", "day"),
    "role": ("rejected", "title", "identifier", "author", "contributor"),
    "paragraph": ("notes", "numbers"),
    "reads": ("date", "degrees", "title", "nothing"),
    "show": ("date", "count", "place"),
    "stamp": ("created", "modified"),
}
# The options whose value is what their place holds.
_FILLING = ("default", "modified", "deleted")
_OPTIONS = {
    *_CHOICES,
    *(
        "blank",
        "closed",
        "codes",
        "complete",
        "computed",
        "confidential",
        "copied",
        "default",
        "distinct",
    ),
    *("dots", "former", "from", "group", "heading-tag", "index", "layout", "legacy", "length"),
    *("modified", "number", "open", "order", "phrase", "records", "start", "suffix", "system"),
    *("absorbed", "deleted", "sources"),
    *("example", "tied", "wording", "words"),
}


def add_zone_row(rules: Ruleset, row: Row) -> None:
    if states_habit(row):
        add_habit(rules, row, _VARIANT.match(row.cells[0]))
        return
    tables = rules.formats[row.subject]
    where, repeat, status, standing, label, options = row.columns(6)
    where, is_value, value = (part.strip() for part in where.partition("="))
    if variant := _VARIANT.match(where):
        where = variant[1] + where[variant.end() :]
        tables = _variant_tables(tables, row, *variant.groups())
    place = Place.parse(where)
    if "X" in place.tag:
        raise ValueError(f"{place.tag} is a range; write one row for each zone")
    if is_value:
        parent: Element | None = _existing(tables, place)
    else:
        parent = _existing(tables, place.parent) if place.parent else None
    # A row that only adds options to a zone need not repeat its standing.
    stated = _standings(
        row, standing, parent or (None if label or repeat or status else _find(tables, place))
    )

    if is_value and parent:
        width = 1 if place.indicator else place.end - place.start
        if not value or (width and len(value) != width):
            raise ValueError(f'the value "{value}" does not fit {place}; write # for a blank')
        element = parent.values.setdefault(blanks(value), Element(place, stated))
    else:
        element = _find(tables, place) or _attach(tables, parent, Element(place, stated))

    if label:
        element.label = label
        element.standings = element.standings._replace(label=stated.label)
    if repeat:
        if repeat not in ("R", "NR"):
            raise ValueError(f'"{repeat}" is not a repeatability; write R or NR')
        element.repeatable = repeat == "R"
        element.standings = element.standings._replace(repeat=stated.repeat)
    if status:
        for column, letter in _statuses(status, tuple(tables.columns)).items():
            element.statuses[column] = (letter, stated.status)
    if options:
        _set_options(rules, tables, element, parse_options(options, _OPTIONS), stated)


def _variant_tables(tables: Format, row: Row, tag: str, letter: str) -> Format:
    """The tables as a row such as `009a 04` sees them: its variant stands in for the zone."""
    zone = _existing(tables, Place(tag))
    selector = _existing(tables, Place(tag, end=1))
    if letter not in selector.values:
        raise ValueError(f"{tag} 00 = {letter} needs a row of its own before this one")
    if letter not in zone.variants:
        standings = _standings(row, row.columns(6)[3], zone)
        zone.variants[letter] = Element(zone.place, standings, selector.values[letter].label)
    return replace(tables, zones={tag: zone.variants[letter]})


def _standings(row: Row, text: str, parent: Element | None) -> Standings:
    """Read a cell like `official, repeat reported`: the row's standing, then single facts'."""
    if not text and parent and not row.local:
        return parent.standings
    first, *others = (part.strip() for part in text.split(","))
    facts = dict.fromkeys(Standings._fields, row.standing(first))
    for other in others:
        fact, _, standing = other.partition(" ")
        check_known([fact], facts, "fact (label, repeat, status or values)")
        facts[fact] = row.standing(standing)
    return Standings(**facts)


@cache
def _statuses(text: str, columns: tuple[str, ...]) -> dict[str, str]:
    """Read a status cell: one letter a column, or clauses such as `I; A PEP ORG`."""
    words = text.split()
    if len(words) > 1 and _STATUSES.issuperset(words):
        if len(words) != len(columns):
            raise ValueError(f"{len(words)} statuses for the columns {' '.join(columns)}")
        return dict(zip(columns, words, strict=True))
    statuses = {}
    for letter, *types in (clause.split() for clause in text.split(";") if clause.strip()):
        check_known([letter], _STATUSES, "status (O, A, F, I or C)")
        check_known(types, columns, f"column ({' '.join(columns)})")
        statuses.update(dict.fromkeys(types or columns, letter))
    return statuses


def _set_options(
    rules: Ruleset, tables: Format, element: Element, options: dict[str, str], stated: Standings
) -> None:
    for name, value in options.items():
        if "." in name:
            check_known([name.partition(".")[2]], tables.columns, "column")
        elif name in _CHOICES:
            check_known([value], _CHOICES[name], f"{name} ({', '.join(_CHOICES[name])})")
        elif name in ("codes", "former"):
            check_known([value], rules.codes, "code list")
        elif name == "records":
            check_known(value.split(","), tables.types, "record type")
        elif name == "from":
            Test.parse(f"{value} present")
        elif name == "layout":
            check_known([value], tables.layouts, "layout")
            layout = tables.layouts[value]
            element.positions, element.length = list(layout.positions), layout.length
            element.options |= layout.options
            element.standings = element.standings._replace(values=layout.standings.values)
        elif name == "length":
            if not (value.isascii() and value.isdigit() and len(value) <= 4):
                raise ValueError(f'the length "{value}" is not a number below 10000')
            element.length = int(value)
    if options.keys() & {"length", "closed", "form"}:
        element.standings = element.standings._replace(values=stated.values)
    if "closed" in options:
        element.options.pop("open", None)
    if "records" in options:
        element.standings = element.standings._replace(status=stated.status)
    element.options |= options
    if "stamp" in element.options and "form" not in element.options:
        raise ValueError("stamp needs form=year, form=month or form=day")
    width = 1 if element.place.indicator else element.place.end - element.place.start
    for name, value in options.items():
        if name.partition(".")[0] in _FILLING and width not in (0, len(value)):
            raise ValueError(f'{name} "{value}" does not fit {element.place}; write # for a blank')


def _find(tables: Format, place: Place) -> Element | None:
    zone = (tables.layouts if place.tag[0] == "@" else tables.zones).get(place.tag)
    found = zone.at(place) if zone else None
    return found if found and found.place.end == place.end else None


def _existing(tables: Format, place: Place) -> Element:
    found = _find(tables, place)
    if not found:
        raise ValueError(f"{place} needs a row of its own before this one")
    return found


def _attach(tables: Format, parent: Element | None, element: Element) -> Element:
    place = element.place
    if not parent:
        (tables.layouts if place.tag[0] == "@" else tables.zones)[place.tag] = element
    elif place.end:
        if parent.length and place.end > parent.length:
            raise ValueError(f"{place} lies beyond the length of {parent.length}")
        if _overlaps(place, parent.positions):
            raise ValueError(f"{place} overlaps another position")
        parent.positions.append(element)
        parent.positions.sort(key=lambda position: position.place.start)
    elif place.tag.startswith("00"):
        raise ValueError(f"{place.tag} is a control zone, with no indicators or subfields")
    elif place.indicator:
        parent.indicators[place.indicator] = element
    else:
        parent.subfields[place.code] = element
    return element


def _overlaps(place: Place, positions: list[Element]) -> bool:
    return any(p.place.start < place.end and place.start < p.place.end for p in positions)


def complete_variants(tables: Format) -> None:
    """Give each variant what is stated for its whole zone, which prevails over its own rows."""
    for zone in tables.zones.values():
        for variant in zone.variants.values():
            own = [p for p in variant.positions if not _overlaps(p.place, zone.positions)]
            variant.positions = sorted(zone.positions + own, key=lambda p: p.place.start)
            if zone.length:
                variant.length, variant.standings = zone.length, zone.standings


def apply_shorthands(tables: Format) -> None:
    """Give the zones marked `blank` two undefined indicators, as seen in records."""
    seen = Standings(*[Standing.OBSERVED] * 4)
    for tag, zone in tables.zones.items():
        for number in (1, 2) if "blank" in zone.options else ():
            place = Place(tag, number)
            undefined = {" ": Element(place, seen, "Non défini")}
            zone.indicators.setdefault(number, Element(place, seen, values=undefined))
