"""What the `cures` tables hold, once read."""

from enum import StrEnum
from typing import NamedTuple

from rules.values.places import Place, Test, tag_matches

ANY_RULE = "any"


class Remedy(StrEnum):
    """A way of working out a cure, under the name that the tables give it."""

    EXPECTED = "expected"
    ONLY_VALUE = "only value"
    LISTED_CODE = "listed code"
    BLANK = "blank"
    SET = "set"
    COPY = "copy"
    REPLACE = "replace"
    SPLIT = "split"
    ADD = "add"
    REMOVE_ZONE = "remove zone"
    REMOVE_EMPTY_ZONE = "remove empty zone"
    REMOVE_SUBFIELD = "remove subfield"
    NONE = "none"


class Prescription(NamedTuple):
    """One row of a `cures` table: the remedy to try on the findings of some rules."""

    rule_names: tuple[str, ...]
    place: Place | None
    remedy: Remedy
    texts: tuple[str, ...]
    source: Place | None
    when: Test | None
    local: bool

    def covers(self, rule: str, place: Place) -> bool:
        """Whether the row is about a finding of this rule, at this place or one inside it."""
        if rule not in self.rule_names and ANY_RULE not in self.rule_names:
            return False
        if not self.place:
            return True
        own = self.place._replace(tag=place.tag)
        inside = own in (place, place.parent, Place(place.tag))
        return inside and tag_matches(self.place.tag, place.tag)

    @property
    def needs_input(self) -> bool:
        """Whether its cure only makes room for a value that a person must give."""
        return self.remedy is Remedy.ADD and not self.texts
