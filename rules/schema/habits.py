"""Habits: what real records are seen to do, kept apart from the elements of the format.

Forms and schemas are built from elements alone, so a habit cannot change them. Whether a habit
holds is decided once all tables are read, so the order of their files does not matter.
"""

from enum import Enum, auto
from typing import NamedTuple

from rules.record import Zone
from rules.schema.definitions import Element, Kind, Standing
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.places import Place

_OWN_CHECKS = {"codes", "form", "number", "computed", "system"}


class Trait(Enum):
    """What a habit is about, and so what its `usual` holds."""

    REPEAT = auto()
    """`NR`, or `R` to withdraw that."""
    PRESENCE = auto()
    """`O` for never missing, `I` for never seen, or `A` to withdraw either."""
    VALUES = auto()
    """The values seen. With none, any value passes."""
    ORDER = auto()
    """The codes of the subfields that come after this one."""
    COMPANY = auto()
    """The codes of the subfields that are never missing when this one is there."""


class Topic(NamedTuple):
    """What a habit speaks of. The tables hold one habit for each topic."""

    place: Place
    """In a variant of a control zone, its tag ends in the variant's letter: `009a`."""
    trait: Trait
    types: tuple[str, ...] = ()
    """A record type, a document type or both; none for every record of the format."""

    def covers(self, kind: Kind) -> bool:
        return all(name in (kind.type, kind.column) for name in self.types)


class Habit(NamedTuple):
    usual: tuple[str, ...]
    uses: int
    """The number of records that it was learned from."""
    local: bool = False


@per_ruleset
def habits_of(rules: Ruleset, format_name: str) -> dict[str, dict[Topic, Habit]]:
    """A format's habits, by tag. The loader fills this in."""
    return {}


def habits_in_force(rules: Ruleset, kind: Kind, tag: str) -> dict[Topic, Habit]:
    """The habits of a zone in one kind of record, without those that the format settles."""
    return {
        topic: habit
        for topic, habit in habits_of(rules, kind.format).get(tag, {}).items()
        if topic.covers(kind) and is_unsettled(rules, kind, topic, habit.usual)
    }


def described_zone(rules: Ruleset, format_name: str, tag: str) -> Element | None:
    """The zone that a topic's tag names, or its variant."""
    zone = rules.formats[format_name].zones.get(tag[:3])
    return zone.variant_for(tag[3:]) if zone else None


def is_unsettled(rules: Ruleset, kind: Kind, topic: Topic, usual: tuple[str, ...]) -> bool:
    """Whether the other tables leave room for this habit in this kind of record."""
    place = topic.place
    zone = described_zone(rules, kind.format, place.tag)
    if not zone or zone.status(kind) == "I" or not zone.exists_in(kind):
        return False
    element = zone.at(place)
    if topic.trait in (Trait.ORDER, Trait.COMPANY):
        return True
    if topic.trait is Trait.VALUES:
        return _takes_any_value(zone, kind, place)
    if topic.trait is Trait.REPEAT:
        return not element or element.repeatable is None
    if element and (element.status(kind) or not element.exists_in(kind)):
        return False
    is_link = place.tag in rules.links(kind)
    if usual == ("I",):
        # The editor invites these zones, and Vedette itself writes reciprocals.
        invited = (t.headings + t.starting_zones + t.usual_zones for t in rules.types_of(kind))
        is_reciprocal = is_link and rules.links(kind)[place.tag].reciprocal_tag
        return not is_reciprocal and not any(place.tag in tags for tags in invited)
    # Nobody can be asked for what they cannot type.
    return not element or (
        element.is_offered(kind) and not (is_link and "copied" in element.options)
    )


def _takes_any_value(zone: Element, kind: Kind, place: Place) -> bool:
    element = zone.at(place)
    if place.end:
        whole = zone.subfields.get(place.code) if place.code else zone
        spans = [p.place[3:] for p in whole.positions] if whole else []
        if any(s < place.end and place.start < e and (s, e) != place[3:] for s, e in spans):
            return False
    if not element:
        return True
    if element.options.keys() & _OWN_CHECKS or element.status(kind) in ("I", "O"):
        return False
    # An open list from a manual is only incomplete; these two sources mean what they say.
    if element.standings.values in (Standing.OFFICIAL, Standing.LOCAL) and element.values:
        return False
    return not element.values or "open" in element.options


def usual_index(rules: Ruleset, kind: Kind, zone: Zone, code: str) -> int:
    """The index at which a new subfield usually goes in a zone: its end, if no habit tells."""
    habits = habits_in_force(rules, kind, zone.tag)

    def precedes(first: str, second: str) -> bool:
        habit = habits.get(Topic(Place(zone.tag, code=first), Trait.ORDER))
        return habit is not None and second in habit.usual

    codes = [each for each, _ in zone.subfields]
    earlier = [at for at, each in enumerate(codes) if each == code]
    earlier += [codes.index(each) for each in codes if precedes(each, code)]
    later = range(max(earlier, default=-1) + 1, len(codes))
    return next((at for at in later if precedes(code, codes[at])), len(codes))
