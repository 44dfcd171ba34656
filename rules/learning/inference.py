"""Decides which counts are habits, and which earlier observations the counts contradict."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rules.learning.census import OTHER, Census, Sign
from rules.loading import load_rules
from rules.schema.definitions import AUTHORITY, Element, Standing
from rules.schema.habits import Habit, Topic, Trait, habits_of, is_unsettled
from rules.values.places import Place

_RECORDS_PER_STRAY = 1000
_MOST_USUAL_VALUES = 6
_GENERAL_ODDS = 50


class Thresholds(NamedTuple):
    """The fewest records that make each sort of habit. docs/learning.md says why these."""

    indicator: int = 10
    """For each value seen."""
    position: int = 150
    """For each value seen."""
    repeat: int = 30
    order: int = 20
    general_order: int = 3
    """For two subfields of a heading whose order is the same all over the format: $w, $a."""
    subfield: int = 30
    narrow: int = 100
    """For what is never missing in one type only, or only beside another subfield."""
    foreign_zone: int = 40
    """How many records of the type would hold the zone, were it as common as in another type."""


def learn(census: Census, format_name: str, least: Thresholds) -> dict[Topic, Habit]:
    """The habits of one format, with rows that withdraw the shipped ones that do not hold."""
    learner = _Learner(census, format_name, least)
    habits: dict[Topic, Habit] = {}
    for topic, habit in learner.candidates():
        broader = ((), *((name,) for name in topic.types))
        is_said = topic.trait is Trait.PRESENCE and any(
            topic._replace(types=types) in habits for types in broader
        )
        if learner.has_room(topic, habit) and not is_said:
            habits[topic] = habit
    # Not the tables in force: a library's last learned table is about to be replaced by this one.
    for topic, old in _shipped_observations(format_name):
        amended = learner.amended(topic, old.usual)
        if topic.trait in (Trait.ORDER, Trait.COMPANY) and topic in habits:
            kept = amended.usual if amended else old.usual
            later = tuple(sorted({*habits[topic].usual, *kept}))
            habits[topic] = habits[topic]._replace(usual=later)
        elif amended:
            habits.setdefault(topic, amended)
    return habits


def _is_stray(count: int, uses: int) -> bool:
    return count <= uses // _RECORDS_PER_STRAY


class _Learner:
    def __init__(self, census: Census, format_name: str, least: Thresholds) -> None:
        self.census, self.rules, self.least = census, census.rules, least
        self.values = census.values[format_name]
        self.kinds = [kind for kind in census.records if kind.format == format_name]
        self.zones = self.rules.formats[format_name].zones
        self.records: Counter[tuple[str, ...]] = Counter()
        self.signs: dict[tuple[str, ...], Counter[Sign]] = defaultdict(Counter)
        for kind in self.kinds:
            names = tuple(dict.fromkeys(filter(None, kind[1:])))
            for types in dict.fromkeys(((), *((name,) for name in names), names)):
                self.records[types] += census.records[kind]
                self.signs[types].update(census.signs[kind])
        self.pairs: Counter[tuple[str, str]] = Counter()
        """How often one subfield code comes before another, in any zone."""
        for (place, sign), count in self.signs[()].items():
            if sign.startswith("before "):
                self.pairs[place.code, sign[-1]] += count

    def has_room(self, topic: Topic, habit: Habit) -> bool:
        kinds = list(filter(topic.covers, self.kinds))
        if habit.usual != ("I",):
            sign = Place(topic.place.tag[:3]), "used"
            kinds = [kind for kind in kinds if self.census.signs[kind][sign]]
        return any(is_unsettled(self.rules, kind, topic, habit.usual) for kind in kinds)

    def candidates(self) -> Iterator[tuple[Topic, Habit]]:
        """Every regularity with enough uses, the broadest first."""
        used = [place for place, sign in self.signs[()] if sign == "used"]
        # A document type alone says little: an ANL holds far less than its parent.
        scopes = [(), *sorted(filter(self._names_record_type, self.records), key=len)]
        for place in used:
            uses = self.signs[()][place, "used"]
            if uses >= self.least.repeat and _is_stray(self.signs[()][place, "repeated"], uses):
                yield Topic(place, Trait.REPEAT), Habit(("NR",), uses)
            if place.code and (order := self._order(place)):
                yield Topic(place, Trait.ORDER), order
            for types in scopes:
                if presence := self._presence(place, types):
                    yield Topic(place, Trait.PRESENCE, types), presence
                if place.code and (company := self._company(place, types)):
                    yield Topic(place, Trait.COMPANY, types), company
        for place, seen in self.values.items():
            usual = _usual_values(seen)
            each = self.least.indicator if place.indicator else self.least.position
            if 0 < len(usual) <= min(_MOST_USUAL_VALUES, seen.total() // each):
                yield Topic(place, Trait.VALUES), Habit(usual, seen.total())

    def _names_record_type(self, types: tuple[str, ...]) -> bool:
        return any(kind.type in types for kind in self.kinds)

    def _company(self, place: Place, types: tuple[str, ...]) -> Habit | None:
        """The subfields that go with this one, where no broader habit already asks for them."""
        uses = self.signs[types][place, "used"]
        if uses < self.least.narrow:
            return None
        kept = []
        for code, other in self.zones[place.tag].subfields.items():
            always = Topic(other.place, Trait.PRESENCE, types), Habit(("O",), uses)
            broader = [types[:length] for length in range(len(types))]
            if (
                code != place.code
                and self._goes_with(place, code, types)
                and not any(self._goes_with(place, code, each) for each in broader)
                and not self._presence(other.place, types)
                and self.has_room(*always)
            ):
                kept.append(code)
        return Habit(tuple(sorted(kept)), uses) if kept else None

    def _goes_with(self, place: Place, other: str, types: tuple[str, ...]) -> bool:
        signs = self.signs[types]
        return _is_stray(signs[place, f"without {other}"], signs[place, "used"])

    def _pair(self, place: Place, other: str) -> tuple[int, int]:
        """How many records have this subfield before the other, and how many after it."""
        signs = self.signs[()]
        reverse = place._replace(code=other), f"before {place.code}"
        return signs[place, f"before {other}"], signs[reverse]

    def _order(self, place: Place) -> Habit | None:
        zone = self.zones[place.tag]
        started_before = zone.options.get("start", "").partition(place.code)
        # Headings and their copies share one layout; the zones of a description do not.
        is_heading = any(
            k.format == AUTHORITY or place.tag in self.rules.links(k) for k in self.kinds
        )
        later = {}
        for other in zone.subfields:
            # A new zone, as Vedette lays it out, must not draw a warning.
            if started_before[1] and other in started_before[0]:
                continue
            before, after = self._pair(place, other)
            along, against = self.pairs[place.code, other], self.pairs[other, place.code]
            is_general = along >= self.least.narrow and against * _GENERAL_ODDS <= along
            enough = self.least.general_order if is_heading and is_general else self.least.order
            if before >= enough and _is_stray(after, before):
                later[other] = before
        return Habit(tuple(sorted(later)), min(later.values())) if later else None

    def _attendance(self, place: Place, types: tuple[str, ...]) -> tuple[int, int, int]:
        """How many records could hold this zone or subfield, how many do, and how many lack it."""
        signs = self.signs[types]
        used = signs[place, "used"]
        if place.code:
            return signs[Place(place.tag), "used"], used, signs[place, "missing"]
        return self.records[types], used, self.records[types] - used

    def _presence(self, place: Place, types: tuple[str, ...]) -> Habit | None:
        uses, used, missing = self._attendance(place, types)
        if _is_stray(missing, uses) and (types or place.code):
            enough = self.least.narrow if types else self.least.subfield
            return Habit(("O",), uses) if uses >= enough else None
        if len(types) == 1 and not place.code and _is_stray(used, uses):
            share_elsewhere = max(
                self.signs[other][place, "used"] / max(self.records[other], self.least.subfield)
                for other in {(kind.type,) for kind in self.kinds}
            )
            # A zone that is rare in every type is not foreign to this one.
            if uses * share_elsewhere >= self.least.foreign_zone * (1 + used):
                return Habit(("I",), uses)
        return None

    def amended(self, topic: Topic, usual: tuple[str, ...]) -> Habit | None:
        """What an earlier observation must become, if more than stray records contradict it."""
        place, signs = topic.place, self.signs[topic.types]
        uses, holds = signs[place, "used"], usual
        if topic.trait is Trait.VALUES:
            seen = self.values.get(place, Counter())
            uses = seen.total()
            if usual and seen:
                common = _usual_values(seen)
                holds = tuple(sorted({*usual, *common})) if common else ()
        elif topic.trait is Trait.ORDER:
            pairs = {other: self._pair(place, other) for other in usual}
            holds = tuple(code for code, (a, b) in pairs.items() if _is_stray(b, a + b))
        elif topic.trait is Trait.COMPANY:
            holds = tuple(code for code in usual if self._goes_with(place, code, topic.types))
        elif usual == ("NR",):
            holds = usual if _is_stray(signs[place, "repeated"], uses) else ("R",)
        elif usual in (("O",), ("I",)):
            uses, used, missing = self._attendance(place, topic.types)
            holds = usual if _is_stray(missing if usual == ("O",) else used, uses) else ("A",)
        return Habit(holds, uses) if set(holds) != set(usual) else None


def _usual_values(seen: Counter[str]) -> tuple[str, ...]:
    """The values that are more than strays; none if they could not all be told apart."""
    uses = seen.total()
    usual = sorted(value for value, count in seen.items() if not _is_stray(count, uses))
    return () if OTHER in usual else tuple(usual)


def _shipped_observations(format_name: str) -> Iterator[tuple[Topic, Habit]]:
    """Vedette's learned habits, and the facts of its other tables that are only observed."""
    shipped = load_rules()
    for habits in habits_of(shipped, format_name).values():
        yield from habits.items()
    for zone in shipped.formats[format_name].zones.values():
        for element in (zone, *zone.subfields.values(), *zone.indicators.values(), *zone.positions):
            yield from _observed_facts(element)


def _observed_facts(element: Element) -> Iterator[tuple[Topic, Habit]]:
    place, standings = element.place, element.standings
    if place.indicator or place.end:
        is_closed = element.values and "open" not in element.options
        if is_closed and standings.values is Standing.OBSERVED:
            yield Topic(place, Trait.VALUES), Habit(tuple(element.values), 0)
        return
    if element.repeatable is False and standings.repeat is Standing.OBSERVED:
        yield Topic(place, Trait.REPEAT), Habit(("NR",), 0)
    for column, (letter, standing) in element.statuses.items():
        if standing is Standing.OBSERVED and "records" not in element.options:
            yield Topic(place, Trait.PRESENCE, (column,)), Habit((letter,), 0)
