"""What the validator reports."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from rules.reporting.messages import render
from rules.values.places import Place

ERROR = "error"
WARNING = "warning"


class Spot(NamedTuple):
    """A place in one record, with the indexes of its zone and subfield where they exist."""

    place: Place
    zone: int | None = None
    subfield: int | None = None


class Finding(NamedTuple):
    rule: str
    """The stable name of the rule, such as `subfield-required`."""
    severity: str
    spot: Spot
    wording: str
    """The key of the finding's message."""
    details: dict[str, object]
    related: tuple[Spot, ...] = ()
    """The other end of a rule that ties two places."""
    number: str = ""
    """Another record that the finding is about."""

    @property
    def tag(self) -> str:
        return self.spot.place.tag

    @property
    def where(self) -> str:
        return self.spot.place.where

    def message(self, language: str | None = "en") -> str:
        """What is wrong and what would mend it, in English (`en`) or French (`fr`)."""
        return render(self.wording, language, {"place": self.spot.place, **self.details})

    def at(self, zone: int | None, subfield: int | None = None) -> "Finding":
        if subfield is None:
            subfield = self.spot.subfield
        return self._replace(spot=Spot(self.spot.place, zone, subfield))


def finding(
    rule: str, severity: str, place: Place, wording: str = "", **details: object
) -> Finding:
    return Finding(rule, severity, Spot(place), wording or rule, details)


def introduced_errors(before: Iterable[Finding], after: Iterable[Finding]) -> list[Finding]:
    """The errors that a change brings in, wherever zones have moved meanwhile."""

    def identity(found: Finding) -> tuple[object, ...]:
        return found.rule, found.spot.place, found.details.get("value"), found.number

    old = Counter(identity(found) for found in before if found.severity == ERROR)
    new = []
    for found in after:
        if found.severity == ERROR:
            old[identity(found)] -= 1
            if old[identity(found)] < 0:
                new.append(found)
    return new
