"""The count of what a conversion to UNIMARC left out, in the order in which it is read."""

from collections.abc import Mapping
from typing import NamedTuple

from rules.schema.definitions import AUTHORITY
from rules.schema.ruleset import Ruleset


class DroppedLine(NamedTuple):
    place: str
    label: str
    times: int


class DroppedGroup(NamedTuple):
    """The whole zones, or else the subfields, of authority or of bibliographic records."""

    are_zones: bool
    format_name: str
    lines: list[DroppedLine]

    @property
    def total(self) -> int:
        return sum(line.times for line in self.lines)


def dropped_groups(rules: Ruleset, counts: Mapping[tuple[str, str], int]) -> list[DroppedGroup]:
    """Whole zones first, then subfields. One tag means different things in the two formats."""
    groups: dict[tuple[bool, str], list[DroppedLine]] = {}
    for (format_name, place), times in sorted(counts.items()):
        zone = rules.formats[format_name].zones.get(place[:3])
        subfield = zone and zone.subfields.get(place.partition("$")[2][:1])
        label = " : ".join(each.label for each in (zone, subfield) if each and each.label)
        lines = groups.setdefault((len(place) == 3, format_name), [])
        lines.append(DroppedLine(place, label, times))
    order = sorted(groups, key=lambda key: (not key[0], key[1] == AUTHORITY))
    return [DroppedGroup(*key, groups[key]) for key in order]
