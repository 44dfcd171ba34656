"""The three kinds of check that a row of a `sense` table can name."""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from rules.record import Record, Zone
from rules.reporting.findings import Finding, Spot
from rules.schema.definitions import Kind, SenseRule
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, tag_matches

Indexes = dict[str, list[int]]
"""The indexes of a record's zones, by tag."""
Clearance = Callable[[list[str]], bool]
"""Tells at a glance, from a record's values, that a comparison would find no fault."""


class Layout(NamedTuple):
    """Where a record's zones and values are, which its outline settles."""

    indexes: Indexes
    codes: list[tuple[str, ...]]
    """The subfield codes of each zone."""
    starts: list[int]
    """The rank of each zone's first subfield among the record's values."""
    controls: dict[int, int]
    """The rank of each control zone's value, by the zone's index."""
    has_blank: bool


class SenseCheck:
    """One row of a `sense` table, made ready for one kind of record."""

    def __init__(self, rules: Ruleset, kind: Kind, row: SenseRule) -> None:
        self.rules, self.row = rules, row
        self.tables = rules.formats[kind.format].zones
        self.links = rules.links(kind)
        self.codes = codes_by_tag(row.places)

    def report(self, spot: Spot, wording: str, *related: Spot, **details: object) -> Finding:
        """A finding of this row. An empty `expected` means that no one correction is right."""
        if not details.get("expected"):
            details.pop("expected", None)
        return Finding(self.row.rule, self.row.standing.severity, spot, wording, details, related)

    def applies(self, record: Record, zone: Zone) -> bool:
        """Whether the row's "only if" test holds: in this zone if it names its tag."""
        test = self.row.when
        if not test:
            return True
        own = tag_matches(test.place.tag, zone.tag)
        return test.holds(test.place.read(zone) if own else test.values_in(record))

    def is_copy(self, zone: Zone, code: str) -> bool:
        """Whether a subfield comes from a linked record, where it is checked and can be mended."""
        if zone.tag not in self.links or not (zone.first("3") or "").strip():
            return False
        subfield = self.tables[zone.tag].subfields.get(code)
        return not subfield or "copied" in subfield.options

    def values(
        self, places: Iterable[Place], record: Record, indexes: Indexes
    ) -> Iterator[tuple[Spot, str]]:
        """What the record itself, and not a copy, holds at these places."""
        for place in places:
            for index in indexes.get(place.tag, ()):
                zone = record.zones[index]
                if not place.code and self.is_readable(zone):
                    yield Spot(place, index), place.read(zone)[0]
                for at, (code, value) in enumerate(zone.subfields):
                    if code == place.code and not self.is_copy(zone, code):
                        yield Spot(place, index, at), value[place.start : place.end or None]

    def is_readable(self, zone: Zone) -> bool:
        """Whether a zone has positions that can be trusted, which needs the right length."""
        return zone.value is not None and self.tables[zone.tag].length in (0, len(zone.value))


class ValueCheck(SenseCheck):
    """A check of one subfield, or of positions in one."""

    is_pure = True
    """Whether the verdict depends on the value alone, so that it can be remembered."""

    def calm(self, place: Place) -> str:
        """A regular expression that matches, from their start, only values that surely pass."""
        return "(?!)"

    def watched(self) -> Iterable[Place]:
        return self.row.places

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        raise NotImplementedError


class Comparison(SenseCheck):
    """A check of whole zones or of several places, run when the record has one of its tags."""

    needs_repeats = False
    """Whether only a record that repeats the tag can be at fault."""

    def concerns(self, tag: str, record: Record, indexes: Indexes) -> bool:
        """Whether a record with the outline of this one can be at fault."""
        return True

    def clearance(self, tag: str, layout: Layout) -> Clearance | None:
        """A short cut for the records of this layout, if there is any."""
        return None

    def faults(self, tag: str, record: Record, indexes: Indexes) -> list[Finding]:
        raise NotImplementedError


class Sweep(SenseCheck):
    """A check of nearly all zones, run only when a glance at the record's text calls for it."""

    needs_blank = False
    """Whether only a record with a blank value or a bare zone can be at fault."""

    def suspects(self, text: str) -> bool:
        """Whether a text of values, with `SEPARATOR` around each, may be at fault."""
        raise NotImplementedError

    def faults(self, index: int, zone: Zone) -> Iterator[Finding]:
        raise NotImplementedError

    def own_subfields(self, index: int, zone: Zone) -> Iterator[tuple[Spot, str]]:
        codes = self.codes[zone.tag]
        for at, (code, value) in enumerate(zone.subfields):
            if (not codes or code in codes) and not self.is_copy(zone, code):
                yield Spot(Place(zone.tag, code=code), index, at), value


SEPARATOR = "\x1f"


@lru_cache(maxsize=512)
def codes_by_tag(places: tuple[Place, ...]) -> dict[str, str]:
    """The subfield codes that these places name in each zone; none stands for all."""
    codes: dict[str, str] = {}
    for place in places:
        codes[place.tag] = codes.get(place.tag, "") + place.code
    return codes
