"""Joins the access points and subdivisions that a merge has doubled in a document."""

from collections.abc import Collection, Sequence
from itertools import combinations

from rules.editing.distinct_forms import as_read
from rules.links.elements import codes_marked, number_of, split
from rules.links.roles import FUNCTIONS
from rules.links.transfer import copy_of, refreshed
from rules.record import Record, Subfield, Zone
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset

Numbers = tuple[str, ...]
"""The records that a link zone names, in order."""


def function_codes(rules: Ruleset, kind: Kind, tag: str) -> set[str]:
    table = rules.zone(kind, tag)
    subfields = table.subfields.items() if table else ()
    return {code for code, each in subfields if each.options.get("codes") == FUNCTIONS}


def numbers_in(zone: Zone) -> Numbers:
    return tuple(number for value in zone.all("3") if (number := value.strip()))


def with_doubles_joined(
    rules: Ruleset, record: Record, kept: Record, origins: Sequence[Numbers] | None = None
) -> Record:
    """The document with its links to `kept` joined, where that loses nothing.

    `origins` gives the numbers that each zone had before the merge, so that what a cataloguer
    had repeated on purpose stays repeated. Without it, every double is joined.
    """
    kind, number = rules.kind_of(record), kept.identifier
    zones, links = dict(enumerate(record.zones)), rules.links(kind)
    naming = [at for at, z in zones.items() if z.tag in links and number in numbers_in(z)]
    for at in naming:
        zones[at] = _without_repeats(rules, kind, zones[at], kept, origins[at] if origins else ())
    # The zone that named the kept record all along stays, with its place and its ISNI.
    naming.sort(key=lambda at: bool(origins and origins[at] != numbers_in(record.zones[at])))
    for first, second in combinations(naming, 2):
        apart = not origins or origins[first] != origins[second]
        if apart and first in zones and second in zones:
            one, other = (
                refreshed(rules, kind, zones[at], {number: kept}) for at in (first, second)
            )
            if joined := _joined(rules, kind, one, other):
                zones[first] = joined
                del zones[second]
    return record.with_zones(zones.values())


def _without_repeats(rules: Ruleset, kind: Kind, zone: Zone, kept: Record, origin: Numbers) -> Zone:
    """A subject string less each subdivision that only repeats the element before it."""
    rule = rules.links(kind)[zone.tag]
    subfields: list[Subfield] = []
    rank, previous = 0, ""
    for element in split(zone, rule):
        number = number_of(element)
        doubled = number == previous == kept.identifier and (
            not origin or origin[rank] != origin[rank - 1]
        )
        copy = _as_read(copy_of(rules, kind, rule, kept, rank) or []) if doubled else []
        if not (doubled and set(_as_read(element)) <= {("3", number), *copy}):
            subfields += element
        rank, previous = rank + bool(number), number
    return zone.with_subfields(subfields)


def _as_read(subfields: Collection[Subfield]) -> list[Subfield]:
    return [(code, as_read(value)) for code, value in subfields if code != "w"]


def _joined(rules: Ruleset, kind: Kind, one: Zone, other: Zone) -> Zone | None:
    """One zone that says all that the two say, if there is one. Functions add up."""
    if one[:2] != other[:2] or numbers_in(one) != numbers_in(other):
        return None
    ours, theirs = _as_read(one.subfields), _as_read(other.subfields)
    if "subject" in rules.links(kind)[one.tag].options:
        tied = codes_marked(rules, kind, one.tag, "tied")
        same = [s for s in ours if s[0] not in tied] == [s for s in theirs if s[0] not in tied]
        return one if same else None
    functions = function_codes(rules, kind, one.tag)
    free = functions | codes_marked(rules, kind, one.tag, "tied")
    details = [{s for s in each if s[0] not in free} for each in (ours, theirs)]
    if details[0] - details[1] and details[1] - details[0]:
        return None
    subfields = list(one.subfields)
    for code, value in dict.fromkeys(other.subfields):
        if code != "w" and (code, as_read(value)) not in ours:
            alike = [at for at, held in enumerate(subfields) if held[0] == code]
            subfields.insert(alike[-1] + 1 if alike else len(subfields), (code, value))
    return one.with_subfields(subfields)


def doubled_tags(rules: Ruleset, record: Record, number: str) -> list[str]:
    """The tags of a document's zones that name this record twice in one string or capacity."""
    kind = rules.kind_of(record)
    links = rules.links(kind)
    naming = [z for z in record.zones if z.tag in links and number in numbers_in(z)]
    found = {zone.tag for zone in naming if numbers_in(zone).count(number) > 1}
    for one, other in combinations(naming, 2):
        named_twice = all(function_codes(rules, kind, zone.tag) for zone in (one, other))
        if named_twice or (one.tag == other.tag and numbers_in(one) == numbers_in(other)):
            found |= {one.tag, other.tag}
    return sorted(found)
