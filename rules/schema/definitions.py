"""What the rule tables hold, once read."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from rules.record import Record
from rules.schema.cures import Prescription
from rules.schema.derivations import Derivation, Scope
from rules.schema.page import PageRow
from rules.schema.unimarc import UnimarcTable
from rules.values.places import Place, Test

AUTHORITY = "authority"
BIBLIOGRAPHIC = "bibliographic"
SEARCH_FIELDS = ("title", "author", "subject", "series", "publisher", "year", "identifier", "note")


class Standing(StrEnum):
    """How well a rule is known, which decides whether a breach is an error or a warning."""

    OFFICIAL = "official"
    DOCUMENTED = "documented"
    LOCAL = "local"
    REPORTED = "reported"
    OBSERVED = "observed"
    INFERRED = "inferred"

    @property
    def severity(self) -> str:
        return "error" if self in _BINDING else "warning"


_BINDING = {Standing.OFFICIAL, Standing.DOCUMENTED, Standing.LOCAL}


class Standings(NamedTuple):
    """The standing of each fact that a row states."""

    label: Standing
    repeat: Standing
    status: Standing
    values: Standing


class Kind(NamedTuple):
    """What a record is. `column` picks its status in the tables: the type of an authority, the
    document type of a bibliographic record. Either is empty when the Guide names none."""

    format: str
    type: str
    column: str


@dataclass(eq=False, slots=True)
class Element:
    """A zone, indicator, subfield, position or value, with the elements under it."""

    place: Place
    standings: Standings
    label: str = ""
    repeatable: bool | None = None
    statuses: dict[str, tuple[str, Standing]] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    length: int = 0
    indicators: dict[int, "Element"] = field(default_factory=dict)
    subfields: dict[str, "Element"] = field(default_factory=dict)
    positions: list["Element"] = field(default_factory=list)
    values: dict[str, "Element"] = field(default_factory=dict)
    variants: dict[str, "Element"] = field(default_factory=dict)
    """The lengths and positions that a control zone has, by its first character."""

    def variant_for(self, value: str) -> "Element":
        """The element whose length and positions describe this value."""
        return self.variants.get(value[:1], self)

    def at(self, place: Place) -> "Element | None":
        """The element of this zone at a place. Positions are found by where they start."""
        if place.indicator:
            return self.indicators.get(place.indicator)
        found = self.subfields.get(place.code) if place.code else self
        if found and place.end:
            return next((p for p in found.positions if p.place.start == place.start), None)
        return found

    def status(self, kind: Kind) -> str:
        """The element's status in this kind of record: O, A, F, I or C, or empty if not known."""
        found = self.statuses.get(kind.column)
        return found[0] if found else ""

    def status_severity(self, kind: Kind) -> str:
        return self.statuses[kind.column][1].severity

    def option(self, name: str, kind: Kind) -> str:
        """An option's value; `name.TYPE` wins over `name`."""
        options = self.options
        return options.get(f"{name}.{kind.column}") or options.get(name, "")

    def exists_in(self, kind: Kind) -> bool:
        types = self.options.get("records")
        return not types or not kind.type or kind.type in types.split(",")

    def is_required(self, kind: Kind) -> bool:
        return self.status(kind) == "O" and self.exists_in(kind)

    def is_offered(self, kind: Kind) -> bool:
        """Whether a cataloguer is invited to enter this element."""
        return (
            self.status(kind) not in ("I", "C")
            and self.exists_in(kind)
            and "legacy" not in self.options
            and "system" not in self.options
        )


@dataclass(frozen=True, slots=True)
class RecordType:
    """A type of record, or of document."""

    code: str
    label: str
    guide: dict[int, str]
    new_guide: dict[int, str]
    headings: tuple[str, ...]
    starting_zones: tuple[str, ...]
    usual_zones: tuple[str, ...]
    creatable: bool


class Condition(NamedTuple):
    rule: str
    types: tuple[str, ...]
    when: Test | None
    then: Test
    standing: Standing


@dataclass(frozen=True, eq=False, slots=True)
class SenseRule:
    """A row of a `sense` table: what some places should do, such as `begins in 008 28-31`."""

    rule: str
    types: tuple[str, ...]
    places: tuple[Place, ...]
    verb: str
    words: tuple[str, ...]
    """What follows the verb, unless it is places."""
    others: tuple[Place, ...]
    """The places that follow the verb."""
    when: Test | None
    standing: Standing


@dataclass(frozen=True, eq=False, slots=True)
class LinkRule:
    tag: str
    source_types: tuple[str, ...]
    targets: tuple[str, ...]
    reciprocal_tag: str
    indicator_pairs: dict[str, str]
    same_indicator: bool
    standing: Standing
    options: dict[str, str]
    subdivisions: dict[str, str]


class LinkCondition(NamedTuple):
    """What a target must hold to be linked from some zones."""

    tags: tuple[str, ...]
    role: str
    before: str
    test: Test
    standing: Standing
    unless: tuple[Test, ...] = ()
    """A target that passes all these tests need not pass `test`."""

    def is_met_by(self, target: Record) -> bool:
        def passes(test: Test) -> bool:
            return test.holds(test.values_in(target))

        return passes(self.test) or (bool(self.unless) and all(map(passes, self.unless)))


class TitleRule(NamedTuple):
    """How a title is copied into one subfield of a link."""

    tag: str
    codes: str
    extra_codes: str


class Mark(NamedTuple):
    """The punctuation of some subfields."""

    tags: tuple[str, ...]
    codes: tuple[str, ...]
    pattern: str
    after: str


class Area(NamedTuple):
    """An area of the ISBD description."""

    tags: tuple[str, ...]
    separator: str
    between_repeats: str


class Mapping(NamedTuple):
    """Where a term of Dublin Core or SKOS takes its values from."""

    term: str
    tags: tuple[str, ...]
    take: str
    when: Test | None
    pattern: str


class SearchSource(NamedTuple):
    """The field of a search that covers a place, and whether lists show the place's value."""

    field: str
    shown: bool


class Code(NamedTuple):
    code: str
    label: str
    synonyms: tuple[str, ...]


@dataclass(eq=False, slots=True)
class Format:
    """All the tables of INTERMARC (A) or of INTERMARC (B)."""

    name: str
    types: dict[str, RecordType] = field(default_factory=dict)
    document_types: dict[str, RecordType] = field(default_factory=dict)
    zones: dict[str, Element] = field(default_factory=dict)
    layouts: dict[str, Element] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    sense: list[SenseRule] = field(default_factory=list)
    cures: list[Prescription] = field(default_factory=list)
    links: dict[str, list[LinkRule]] = field(default_factory=dict)
    link_conditions: list[LinkCondition] = field(default_factory=list)
    derivations: list[Derivation] = field(default_factory=list)
    """In the order in which they are tried."""
    starting_zones: dict[Scope, tuple[str, ...]] = field(default_factory=dict)
    """The zones that a new record has beside those of its types."""
    titles: dict[str, TitleRule] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    page: list[PageRow] = field(default_factory=list)
    mappings: dict[str, list[Mapping]] = field(default_factory=dict)
    unimarc: UnimarcTable = field(default_factory=UnimarcTable)
    search: dict[Place, SearchSource] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        """The status columns, in the order of the official tables."""
        return [code for code, t in (self.document_types or self.types).items() if t.creatable]
