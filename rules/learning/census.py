"""Counts what records do. The counts are bounded by the tables, however many records are read."""

import re
from collections import Counter, defaultdict
from functools import cache, lru_cache
from itertools import combinations

from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset
from rules.values.places import Place

OTHER = ""
"""Stands for the values that are not told apart: too many, or not fit for a table's cell."""
_MOST_VALUES = 64
_REMEMBERED_SHAPES = 2_000
_WRITABLE = re.compile(r"[0-9A-Za-z .?*+-]+")

Sign = tuple[Place, str]
"""A place, and what a record does there: used, repeated, missing, before X or without X."""


class Census:
    """How many records show each sign, by kind, and each value, by format and place."""

    def __init__(self, rules: Ruleset) -> None:
        self.rules = rules
        self.records: Counter[Kind] = Counter()
        self.signs: dict[Kind, Counter[Sign]] = defaultdict(Counter)
        self.values: dict[str, dict[Place, Counter[str]]] = {
            name: defaultdict(Counter) for name in rules.formats
        }
        self._shape_signs = lru_cache(_REMEMBERED_SHAPES)(_shape_signs)
        self._coded_places = cache(_coded_places)

    def add(self, record: Record) -> None:
        """Count a record. Its repeats of a zone count once, as they share one cataloguer."""
        kind = self.rules.kind_of(record)
        if not kind.type:
            return
        signs: set[Sign] = set()
        values: set[tuple[Place, str]] = set()
        tags = set()
        for zone in (Zone.control(GUIDE_TAG, record.guide), *record.zones):
            element = self.rules.zone(kind, zone.tag)
            if not element or zone.is_control != zone.tag.startswith("00"):
                continue
            if zone.tag in tags:
                signs.add((element.place, "repeated"))
            tags.add(zone.tag)
            signs.update(self._shape_signs(element, "".join(code for code, _ in zone.subfields)))
            values.update(self._values_in(element, zone))
        self.records[kind] += 1
        self.signs[kind].update(signs)
        for place, value in values:
            seen = self.values[kind.format][place]
            told_apart = value in seen or (len(seen) < _MOST_VALUES and _WRITABLE.fullmatch(value))
            seen[value if told_apart else OTHER] += 1

    def _values_in(self, element: Element, zone: Zone) -> list[tuple[Place, str]]:
        if zone.value is not None:
            variant = element.variant_for(zone.value)
            tag = zone.tag if variant is element else zone.tag + zone.value[0]
            return self._positions_in(variant, tag, zone.value)
        found = [(Place(zone.tag, n), value) for n, value in enumerate(zone.indicators[:2], 1)]
        for code, text in zone.subfields:
            if (subfield := element.subfields.get(code)) and subfield.positions:
                found += self._positions_in(subfield, zone.tag, text)
        return found

    def _positions_in(self, element: Element, tag: str, text: str) -> list[tuple[Place, str]]:
        if len(text) != element.length:
            return []
        text = text.replace(".", " ") if "dots" in element.options else text
        return [(place, text[place.start]) for place in self._coded_places(element, tag)]


def _shape_signs(zone: Element, codes: str) -> list[Sign]:
    signs = [(zone.place, "used")]
    known = [code for code in dict.fromkeys(codes) if code in zone.subfields]
    for code, subfield in zone.subfields.items() if codes else ():
        signs.append((subfield.place, "used" if code in known else "missing"))
        if codes.count(code) > 1:
            signs.append((subfield.place, "repeated"))
    lacking = [code for code in zone.subfields if code not in known]
    signs += [(zone.subfields[a].place, f"without {b}") for a in known for b in lacking]
    # First occurrences alone give the order, since groups of subfields repeat: $a $c $a $c.
    pairs = combinations(known, 2)
    return signs + [(zone.subfields[first].place, f"before {second}") for first, second in pairs]


def _coded_places(element: Element, tag: str) -> list[Place]:
    """The positions of one character, and each character that the tables do not describe."""
    spans = [position.place[3:] for position in element.positions]
    wide = {at for start, end in spans if end - start > 1 for at in range(start, end)}
    starts = (at for at in range(min(element.length, 100)) if at not in wide)
    return [
        element.place._replace(tag=tag, start=at, end=at + 1) for at in starts if at or not tag[3:]
    ]
