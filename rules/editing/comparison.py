"""Pairs the zones of two versions of a record."""

from collections import defaultdict, deque
from collections.abc import Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

from rules.record import GUIDE_TAG, Record, Subfield, Zone

# Beyond this, look-alike zones are paired in order: comparing each with each is too slow.
_MOST_COMPARISONS = 10_000


def align(old: Sequence[Zone], new: Sequence[Zone]) -> dict[int, int]:
    """For each new zone that continues an old one, the old one's index. Equal zones pair first,
    wherever they moved; what is left pairs within its tag, by likeness."""
    equal: dict[Zone, deque[int]] = defaultdict(deque)
    for index, zone in enumerate(old):
        equal[zone].append(index)
    pairs = {index: equal[zone].popleft() for index, zone in enumerate(new) if equal.get(zone)}

    left: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for index in sorted(index for indexes in equal.values() for index in indexes):
        left[old[index].tag][0].append(index)
    for index, zone in enumerate(new):
        if index not in pairs:
            left[zone.tag][1].append(index)
    for olds, news in left.values():
        if len(olds) * len(news) > _MOST_COMPARISONS:
            pairs.update(zip(news, olds, strict=False))
            continue
        taken = set()
        for _, o, n in sorted((-_likeness(old[o], new[n]), o, n) for o in olds for n in news):
            if o not in taken and n not in pairs:
                pairs[n] = o
                taken.add(o)
    return pairs


def _likeness(one: Zone, other: Zone) -> int:
    def words(zone: Zone) -> set[str]:
        return {word for _, value in zone.subfields for word in value.split()}

    same_target = one.first("3") is not None and one.first("3") == other.first("3")
    return 1000 * same_target + len(words(one) & words(other))


class Piece(NamedTuple):
    """A subfield, the indicators (code `ind`) or a run of a control zone (no code)."""

    code: str
    value: str
    changed: bool


class Difference(NamedTuple):
    tag: str
    old: list[Piece] | None
    """None for a zone that was added."""
    new: list[Piece] | None
    moved: bool = False


def differences(old: Record | None, new: Record | None) -> list[Difference]:
    """What changed, zone by zone and down to the subfield."""
    olds, news = (with_guide(record) if record else [] for record in (old, new))
    pairs = align(olds, news)
    order = [pairs[n] for n in sorted(pairs)]
    steady = SequenceMatcher(None, sorted(order), order, autojunk=False).get_matching_blocks()
    in_place = {o for _, at, size in steady for o in order[at : at + size]}
    kept = set(order)
    found = [difference(zone, None) for o, zone in enumerate(olds) if o not in kept]
    for n, zone in enumerate(news):
        before = olds[pairs[n]] if n in pairs else None
        if before != zone or pairs[n] not in in_place:
            found.append(difference(before, zone)._replace(moved=before == zone))
    return sorted(found, key=lambda each: each.tag)


def with_guide(record: Record) -> list[Zone]:
    return [Zone.control(GUIDE_TAG, record.guide), *record.zones]


def difference(old: Zone | None, new: Zone | None) -> Difference:
    olds, news = _atoms(old), _atoms(new)
    if old and new and old.is_control and len(olds) == len(news):
        same_old = same_new = {at for at, atom in enumerate(olds) if atom == news[at]}
    else:
        blocks = SequenceMatcher(None, olds, news, autojunk=False).get_matching_blocks()
        same_old = {at + k for at, _, size in blocks for k in range(size)}
        same_new = {at + k for _, at, size in blocks for k in range(size)}
    tag = (old or new or Zone("")).tag
    return Difference(tag, old and _pieces(olds, same_old), new and _pieces(news, same_new))


def _atoms(zone: Zone | None) -> list[Subfield]:
    if not zone:
        return []
    if zone.value is not None:
        return [("", char) for char in zone.value]
    return [("ind", zone.indicators), *zone.subfields]


def _pieces(atoms: list[Subfield], same: set[int]) -> list[Piece]:
    pieces: list[Piece] = []
    for at, (code, value) in enumerate(atoms):
        changed = at not in same
        if not code and pieces and pieces[-1].changed == changed:
            value = pieces.pop().value + value
        pieces.append(Piece(code, value, changed))
    return pieces
