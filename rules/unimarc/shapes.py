"""Tells which zones can share their stencils.

Two zones have the same shape if they have the same indicators and subfield codes, and agree in
all that their rows test or decode.
"""

from collections.abc import Callable, Hashable, Iterator
from operator import itemgetter

from rules.record import GUIDE_TAG, Zone
from rules.schema.definitions import Element
from rules.schema.ruleset import Ruleset
from rules.schema.unimarc import AGENCY, OWN_ZONE, PHRASE, TEXT, FieldRow, SubfieldRow
from rules.unimarc.cutting import is_coded, steps_of
from rules.values.places import Place, Test, span_reader

Trait = Callable[[Zone], Hashable]

# The positions that give a record's kind, on which the words of a zone depend.
_KIND = {Place(GUIDE_TAG, start=7, end=10), Place(GUIDE_TAG, start=22, end=23)}


class ShapeTraits:
    """What matters in the zones of one tag, and in their neighbours."""

    def __init__(self, rules: Ruleset, format_name: str, tag: str, fields: list[FieldRow]) -> None:
        rows = [row for field in fields for row in _rows(rules, format_name, field, tag)]
        tests = {test for field in fields for test in field.when}
        tests |= {test for row in rows for test in row.when}
        sources = {row.source for row in rows if isinstance(row.source, Place)}
        coded = {r.source for r in rows if isinstance(r.source, Place) and is_coded(r)}
        coded |= {test.place for test in tests if _is_on_codes(test)}
        if any(row.source == TEXT for row in rows):
            # The text of a zone holds a code only if its meaning is known.
            subfields = rules.formats[format_name].zones[tag[:3]].subfields.items()
            coded |= {Place(OWN_ZONE, code=code) for code, each in subfields if _is_decoded(each)}
        is_control = tag.startswith("00")
        if not is_control and any(row.source in (TEXT, PHRASE) for row in rows):
            coded |= _KIND
        others = [test for test in tests if not _is_on_codes(test)]
        places = sources | coded | {test.place for test in tests}
        self.read = {place.tag for place in sources}
        """The zones from which values are taken."""
        self.minds_rank = any(field.first_only for field in fields) or tag.startswith("00")
        """Whether the first zone of the tag is treated differently."""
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
    if tag == AGENCY:
        return [itemgetter(2)]
    traits: list[Trait] = []
    if spans := [(p.start, p.end) for p in coded if p.end and not p.code]:
        read = span_reader(spans)
        traits.append(lambda zone: read(zone[3] or ""))
    if any(not place.where for place in coded):
        traits.append(itemgetter(3))
    if codes := {place.code for place in coded if place.code}:
        traits.append(lambda zone: tuple([s for s in zone[2] if s[0] in codes]))
    if tag != OWN_ZONE and any(place.indicator for place in places):
        traits.append(itemgetter(1))
    if tag != OWN_ZONE and (wanted := {place.code for place in places if place.code} - codes):
        traits.append(
            lambda zone: tuple([c for c, text in zone[2] if c in wanted and text.strip()])
        )
    traits += [
        _outcome(test)
        for test in tests
        if test.place.end or (test.verb not in ("present", "absent") and not _is_counted(tag, test))
    ]
    # Whether a neighbour is there at all.
    return traits or ([bool] if tag != OWN_ZONE else [])


def _is_counted(tag: str, test: Test) -> bool:
    """Whether the zone's own codes already say that a subfield is repeated."""
    return test.verb == "repeated" and tag == OWN_ZONE


def _outcome(test: Test) -> Trait:
    holds, read, code = test.holds, test.place.read, test.place.code
    if not code:
        return lambda zone: holds(read(zone))
    return lambda zone: code in dict(zone[2]) and holds(read(zone))
