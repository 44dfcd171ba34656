"""Which teams' figures someone can see without learning a colleague's."""

from collections.abc import Mapping, Set
from fractions import Fraction

FEWEST_PEOPLE = 3

_Sum = dict[int, Fraction]
"""A number that the viewer can work out, as the weight that each person's figure has in it."""


def anonymous_teams(teams: Mapping[str, Set[int]], everyone: Set[int], viewer: int) -> set[str]:
    """`teams` gives the people behind each team's figure, and `everyone` those behind the total.

    A team is left out if it is too small, or if adding and subtracting the total, the viewer's own
    figure and those of the teams would leave one person's. Larger teams are considered first.
    """
    known = _knowing({}, everyone - {viewer})
    shown = set()
    for name in sorted(teams, key=lambda name: (-len(teams[name]), name)):
        if len(teams[name]) >= FEWEST_PEOPLE:
            more = _knowing(known, teams[name] - {viewer})
            if all(len(each) > 1 for each in more.values()):
                known = more
                shown.add(name)
    return shown


def _knowing(known: dict[int, _Sum], people: Set[int]) -> dict[int, _Sum]:
    """One step of Gauss-Jordan elimination. Each sum is kept under a person who is in no other,
    so a figure that can be worked out ends up as a sum by itself."""
    new = dict.fromkeys(people, Fraction(1))
    for person, each in known.items():
        new = _without(person, new, each)
    if not new:
        return known
    first = min(new)
    return {person: _without(first, each, new) for person, each in known.items()} | {first: new}


def _without(person: int, total: _Sum, other: _Sum) -> _Sum:
    """`total`, less as many times `other` as takes the person out of it."""
    if person not in total:
        return total
    times = total[person] / other[person]
    left = {each: total.get(each, 0) - times * other.get(each, 0) for each in total | other}
    return {each: weight for each, weight in left.items() if weight}
