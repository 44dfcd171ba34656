"""A zone while it is being typed, and what has been derived in it."""

from dataclasses import dataclass, field

from rules.record import Zone
from rules.schema.derivations import Derivation
from rules.values.places import Place

Marks = dict[str, str | None]
"""By place in the zone: the value last derived there, or None if someone has typed over it."""


@dataclass(eq=False, slots=True)
class OpenZone:
    zone: Zone
    """What is typed, with the empty fields, and without what links copy."""
    stored: Zone | None = None
    """The zone as the stored record has it, unless it is new."""
    marks: Marks = field(default_factory=dict)
    is_prefilled: bool = True
    """Whether a value that equals the table's default was given by the form, not typed."""
    derived: dict[Place, Derivation] = field(default_factory=dict)
    released: set[Place] = field(default_factory=set)
    """The places that still held their derived value."""
    suggestion: str = ""
    """Words with which to look for the record that this zone should link to."""

    def write(self, place: Place, value: str) -> None:
        zone = self.zone
        if place.indicator:
            at = place.indicator
            both = zone.indicators[: at - 1] + value + zone.indicators[at:]
            self.zone = zone._replace(indicators=both)
            return
        if place.end:
            whole = value_at(zone, place._replace(start=0, end=0))
            value = whole[: place.start].ljust(place.start) + value + whole[place.end :]
        if not place.code:
            self.zone = zone._replace(value=value)
            return
        subfields = list(zone.subfields)
        codes = [code for code, _ in subfields]
        if place.code in codes:
            subfields[codes.index(place.code)] = (place.code, value)
        else:
            subfields.insert(0 if place.code in "3w" else len(codes), (place.code, value))
        self.zone = zone.with_subfields(subfields)


def value_at(zone: Zone, place: Place) -> str:
    """The zone's first value at this place, or an empty string."""
    return next(iter(place.read(zone)), "")
