"""Takes a merge's change out of a record, keeping what was edited since."""

from collections import defaultdict
from typing import NamedTuple

from rules.editing.comparison import with_guide
from rules.editing.joining import function_codes
from rules.editing.managed import without_system_positions
from rules.editing.reconciling import THEIRS, TargetLoader, reconcile
from rules.links.elements import number_of, split, typed_part
from rules.record import Record, Subfield, Zone
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset


class Unmerged(NamedTuple):
    content: Record
    contested: list[str]
    """The tags of the zones that both the merge and a later edit changed."""


def edited_between(rules: Ruleset, earlier: Record, later: Record) -> bool:
    """Whether two versions differ by more than their copies and dates."""
    kind = rules.kind_of(later)
    one, other = (
        [without_system_positions(rules, kind, typed_part(rules, kind, z)) for z in with_guide(r)]
        for r in (earlier, later)
    )
    return one != other


def unmerged(
    rules: Ruleset, before: Record, made: Record, current: Record, load: TargetLoader | None = None
) -> Unmerged:
    """`current` less the change from `before` to `made`. In a contested zone, the edit stays."""
    if current == made:
        return Unmerged(before, [])
    content, conflicts = reconcile(rules, made, before, current, {}, load)
    if conflicts:
        theirs = dict.fromkeys((each.key for each in conflicts), THEIRS)
        content, _ = reconcile(rules, made, before, current, theirs, load)
    return Unmerged(content, sorted({with_guide(made)[each.key].tag for each in conflicts}))


def with_links_returned(
    rules: Ruleset, before: Record, made: Record, current: Record, load: TargetLoader | None = None
) -> Unmerged:
    """As `unmerged`, but a link that was edited since goes back too, and takes its edit along."""
    result = unmerged(rules, before, made, current, load)
    if not result.contested:
        return result
    kind, zones, bases = rules.kind_of(current), list(result.content.zones), with_guide(made)
    contested = set()
    for key, mine, theirs, _ in reconcile(rules, made, before, current, {}, load)[1]:
        edited = _edited_alike(rules, kind, mine, bases[key], theirs) if mine and theirs else None
        if edited is None or theirs not in zones:
            contested.add(bases[key].tag)
        else:
            at = zones.index(theirs)
            zones[at : at + 1] = edited
    return Unmerged(result.content.with_zones(zones), sorted(contested))


def _edited_alike(
    rules: Ruleset, kind: Kind, zone: Zone, base: Zone, edited: Zone
) -> list[Zone] | None:
    """A link zone, changed as `base` was into `edited`: no zone if that leaves it no function,
    and None if the change cannot be carried over."""
    if not (rule := rules.links(kind).get(base.tag)):
        return None
    olds, bases = split(zone, rule), split(base, rule)
    if len(olds) != len(bases):
        return None
    pairs = defaultdict(list)
    for old, element in zip(olds, bases, strict=True):
        pairs[number_of(element)].append((old, element))
    functions = function_codes(rules, kind, base.tag)
    subfields: list[Subfield] = []
    for element in split(edited, rule):
        known = pairs[number_of(element)]
        subfields += _patched(*known.pop(0), element, functions) if known else element
    if any(old != element for left in pairs.values() for old, element in left):
        return None
    had, has = (any(s[0] in functions for s in each) for each in (edited.subfields, subfields))
    if had and not has:
        return []
    indicators = zip(zone.indicators, base.indicators, edited.indicators, strict=True)
    chosen = "".join(old if was == now else now for old, was, now in indicators)
    return [Zone(zone.tag, chosen, tuple(subfields))]


def _patched(
    element: list[Subfield], base: list[Subfield], edited: list[Subfield], functions: set[str]
) -> list[Subfield]:
    if element == base:
        return edited
    added, removed = [s for s in edited if s not in base], [s for s in base if s not in edited]
    retyped = {code for code, _ in added} & {code for code, _ in removed} - functions
    result = [s for s in element if s not in removed and s[0] not in retyped]
    for subfield in added:
        if subfield not in result:
            # It follows the nearest subfield of the kind that it followed in the edit.
            earlier = {code for code, _ in edited[: edited.index(subfield)]}
            after = [at for at, (code, _) in enumerate(result) if code in earlier]
            result.insert(after[-1] + 1 if after else 0, subfield)
    return result
