"""Brings together two people's changes to one version of a record."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import NamedTuple

from rules.editing.comparison import align, with_guide
from rules.editing.managed import without_system_positions
from rules.links.elements import number_of, split, system_codes, typed_part, with_copy
from rules.links.provenance import is_text
from rules.links.transfer import Targets, added_indexes
from rules.record import Record, Subfield, Zone
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset

MINE, THEIRS, BOTH = "mine", "theirs", "both"
TargetLoader = Callable[[set[str]], Targets]


class Conflict(NamedTuple):
    """A zone that both changed, differently. None is a removed zone."""

    key: int
    mine: Zone | None
    theirs: Zone | None
    both: bool = False
    """Whether the record can hold the two side by side."""


class _Side:
    """One person's version, paired with the common base."""

    def __init__(self, rules: Ruleset, kind: Kind, record: Record, base: list[Zone] | None) -> None:
        self.zones = with_guide(record)
        # Copies and dates change by themselves, so they never make a conflict.
        self.typed = [
            without_system_positions(rules, kind, typed_part(rules, kind, z)) for z in self.zones
        ]
        self.base_of = align(base, self.typed) if base else {}
        self.index_of = {base_index: index for index, base_index in self.base_of.items()}

    def version_of(self, base_index: int) -> tuple[Zone | None, Zone | None]:
        index = self.index_of.get(base_index)
        return (None, None) if index is None else (self.zones[index], self.typed[index])

    @property
    def reordered(self) -> bool:
        order = [self.base_of[index] for index in sorted(self.base_of)]
        return order != sorted(order)


def reconcile(
    rules: Ruleset,
    base: Record,
    mine: Record,
    theirs: Record,
    choices: Mapping[int, str],
    load: TargetLoader | None = None,
) -> tuple[Record, list[Conflict]]:
    """Both sets of changes in one record, and the conflicts that `choices` does not settle.

    `load` gives linked records by number. Only they can tell text typed beside a copy from a
    refreshed copy, so without it, that text goes with its link when the other side drops the link.
    """
    kind = rules.kind_of(theirs)
    common = _Side(rules, kind, base, None)
    original = common.typed
    my, their = (_Side(rules, kind, record, original) for record in (mine, theirs))

    conflicts = []
    chosen: list[list[Zone | None]] = []
    for key, before in enumerate(original):
        (my_zone, my_typed), (their_zone, their_typed) = my.version_of(key), their.version_of(key)
        was = common.zones[key]
        if load and my_typed != their_typed:
            if my_typed == before and _loses_text(rules, kind, was, my_zone, their_zone, load):
                my_typed = my_zone
            elif their_typed == before and _loses_text(rules, kind, was, their_zone, my_zone, load):
                their_typed = their_zone
        if my_typed in (before, their_typed):
            chosen.append([_with_copy_edits(rules, kind, their_zone, was, my_zone)])
        elif choices.get(key) == THEIRS:
            chosen.append([their_zone])
        elif their_typed == before:
            chosen.append([_with_copy_edits(rules, kind, my_zone, was, their_zone)])
        elif choices.get(key) == MINE:
            chosen.append([my_zone])
        else:
            both = _can_coexist(rules, kind, my_zone, their_zone)
            keep_both = both and choices.get(key) == BOTH
            chosen.append([their_zone, my_zone] if keep_both else [my_zone])
            if not keep_both:
                conflicts.append(Conflict(key, my_zone, their_zone, both))

    # One side gives the order; what only the other has follows its neighbour there.
    lead, other = (my, their) if my.reordered else (their, my)
    added = Counter(zone for index, zone in enumerate(lead.typed) if index not in lead.base_of)
    followers: dict[int, list[Zone | None]] = {}
    anchor = 0
    for index, zone in enumerate(other.zones):
        base_index = other.base_of.get(index)
        if base_index in lead.index_of:
            anchor = lead.index_of[base_index]
        elif base_index is not None:
            followers.setdefault(anchor, []).extend(chosen[base_index])
        elif added[other.typed[index]] > 0:
            added[other.typed[index]] -= 1
        else:
            # Past what the lead side added there with a lower tag.
            at = anchor
            while at + 1 < len(lead.zones) and at + 1 not in lead.base_of:
                if lead.zones[at + 1].tag > zone.tag:
                    break
                at += 1
            followers.setdefault(at, []).append(zone)
    merged: list[Zone | None] = []
    for index, zone in enumerate(lead.zones):
        merged += chosen[lead.base_of[index]] if index in lead.base_of else [zone]
        merged += followers.get(index, ())
    guide, *zones = (zone for zone in merged if zone)
    return Record(guide.value or "", tuple(zones)), conflicts


def _loses_text(
    rules: Ruleset,
    kind: Kind,
    base: Zone,
    edited: Zone | None,
    other: Zone | None,
    load: TargetLoader,
) -> bool:
    """Whether `edited` has new text beside the copy of a link that `other` no longer has."""
    if not edited or edited == base or not (rule := rules.links(kind).get(base.tag)):
        return False
    kept = {number_of(element) for element in split(other, rule)} if other else set()
    dropped = {number_of(element) for element in split(base, rule)} - kept - {""}
    targets = load(dropped) if dropped else {}
    typed = [edited.subfields[at] for at in added_indexes(rules, kind, edited, targets)]
    # Nothing refreshes the copy in an unresolved link, so all of it is typed.
    unresolved = dropped - targets.keys()
    typed += [
        s for element in split(edited, rule) if number_of(element) in unresolved for s in element
    ]
    held = {*base.subfields, *(other.subfields if other else ())}
    return any(is_text(subfield[0]) and subfield not in held for subfield in typed)


def _with_copy_edits(
    rules: Ruleset, kind: Kind, zone: Zone | None, base: Zone, other: Zone | None
) -> Zone | None:
    """The zone, with what the other side did among its copies, where typed text may stand."""
    rule = rules.links(kind).get(base.tag)
    if not rule or not zone or not other or other.subfields in (base.subfields, zone.subfields):
        return zone
    if zone.subfields == base.subfields:
        return zone.with_subfields(other.subfields)
    codes = system_codes(rules, kind, rule)
    was, now = (
        {number_of(e): [s for s in e if s[0] in codes] for e in split(each, rule)}
        for each in (base, other)
    )
    subfields: list[Subfield] = []
    for element in split(zone, rule):
        number = number_of(element)
        if number and number in was and number in now and was[number] != now[number]:
            places = [at for at, (code, _) in enumerate(element) if code in codes]
            held = [element[at] for at in places]
            element = with_copy(element, places, _joined(was[number], held, now[number]))
        subfields += element
    return zone.with_subfields(subfields)


def _joined(base: list[Subfield], one: list[Subfield], other: list[Subfield]) -> list[Subfield]:
    """Two edits of one copy. If both changed its entry or its coded data, the first prevails."""
    entry = next((s for s in base if is_text(s[0])), None)
    taken = {
        s[0] for s in base if s not in one and s not in other and (s == entry or not is_text(s[0]))
    }
    joined = [s for s in one if s in other or s not in base]
    for at, subfield in enumerate(other):
        if subfield not in base and subfield not in joined and subfield[0] not in taken:
            earlier = {code for code, _ in other[:at]}
            place = max((i for i, s in enumerate(joined, 1) if s[0] in earlier), default=0)
            joined.insert(place, subfield)
    return joined


def _can_coexist(rules: Ruleset, kind: Kind, mine: Zone | None, theirs: Zone | None) -> bool:
    if not mine or not theirs or mine.is_control:
        return False
    table, target = rules.zone(kind, mine.tag), mine.first("3")
    same_link = target and target == theirs.first("3")
    return not same_link and not (table and table.repeatable is False)
