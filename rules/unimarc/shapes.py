"""Tells which zones can share their stencils.

Two zones have the same shape if they have the same indicators and subfield codes, and agree in
all that their rows test or decode.
"""

from collections.abc import Callable, Hashable, Iterator

from rules.record import Zone
from rules.schema.definitions import Element
from rules.schema.ruleset import Ruleset
from rules.schema.unimarc import OWN_ZONE, TEXT, FieldRow, SubfieldRow
from rules.unimarc.cutting import is_coded, steps_of
from rules.values.places import Place, Test, span_reader

Trait = Callable[[Zone], Hashable]


class Shape:
    """What matters in the zones of one tag, and in their neighbours."""

    def __init__(self, rules: Ruleset, format_name: str, tag: str, fields: list[FieldRow]) -> None:
        rows = [row for field in fields for row in _rows(rules, format_name, field, tag)]
        tests = {test for each in (*fields, *rows) for test in each.when}
        sources = {row.source for row in rows if isinstance(row.source, Place)}
        coded = {r.source for r in rows if isinstance(r.source, Place) and is_coded(r)}
        coded |= {test.place for test in tests if _is_on_codes(test)}
        if any(row.source == TEXT for row in rows):
            # The text of a zone holds a code only if its meaning is known.
            subfields = rules.formats[format_name].zones[tag[:3]].subfields.items()
            coded |= {Place(OWN_ZONE, code=code) for code, each in subfields if _is_decoded(each)}
        others = [test for test in tests if not _is_on_codes(test)]
        places = sources | coded | {test.place for test in tests}
        self.read = {place.tag for place in sources}
        """The zones from which values are taken."""
        self.traits = [
            (tag, trait)
            for tag in sorted({place.tag for place in places})
            for trait in _traits(
                tag,
                [place for place in places if place.tag == tag],
                [place for place in coded if place.tag == tag],
                [test for test in others if test.place.tag == tag],
            )
        ]
        """Each with the tag of the zone that it is read in."""


def _rows(rules: Ruleset, format_name: str, field: FieldRow, tag: str) -> Iterator[SubfieldRow]:
    by_code, others, positions = steps_of(rules, format_name, field, tag)
    return (step.row for steps in (*by_code.values(), others, positions) for step in steps)


def _is_decoded(subfield: Element) -> bool:
    return bool(subfield.values or "codes" in subfield.options or "show" in subfield.options)


def _is_on_codes(test: Test) -> bool:
    """Whether a test is on a place that has few values, so that they can be part of the shape."""
    return test.verb.startswith("is") and bool(test.place.where)


def _traits(tag: str, places: list[Place], coded: list[Place], tests: list[Test]) -> list[Trait]:
    traits: list[Trait] = []
    if spans := [
        (place.start, place.end or 99) for place in coded if not place[1] and not place[2]
    ]:
        read = span_reader(spans)
        traits.append(lambda zone: read(zone.value or ""))
    if codes := {place.code for place in coded if place.code}:
        traits.append(lambda zone: tuple([s for s in zone.subfields if s[0] in codes]))
    if tag != OWN_ZONE and any(place.code or place.indicator for place in places):
        traits.append(lambda z: (z.indicators, *[c for c, value in z.subfields if value.strip()]))
    for test in tests:
        place = test.place
        if place.end or test.verb not in ("present", "absent", "repeated"):
            traits.append(_outcome(test))
    # Whether a neighbour is there at all.
    return traits or ([bool] if tag != OWN_ZONE else [])


def _outcome(test: Test) -> Trait:
    return lambda zone: test.holds(test.place.read(zone))
