"""Warns of what is unusual: departures from the habits of real records."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from itertools import groupby
from operator import itemgetter

from rules.reporting.findings import WARNING, Finding, finding
from rules.schema.definitions import Element, Kind, Standing
from rules.schema.habits import (
    Habit,
    Topic,
    Trait,
    described_zone,
    habits_in_force,
    habits_of,
    is_unsettled,
)
from rules.schema.ruleset import Ruleset
from rules.values.places import blanks, visible

HABIT_RULES = frozenset(
    ("zone-unusual", "absence-unusual", "repeat-unusual", "order-unusual", "value-unusual")
)
_BREACHED_TRAITS = {
    **dict.fromkeys(("zone-repeated", "subfield-repeated"), Trait.REPEAT),
    **dict.fromkeys(("zone-required", "subfield-required"), Trait.PRESENCE),
    **dict.fromkeys(("zone-forbidden", "subfield-forbidden"), Trait.PRESENCE),
    "value-unknown": Trait.VALUES,
}


class HabitChecker:
    """The habits of one kind of record."""

    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.rules, self.kind = rules, kind
        self.stated = habits_of(rules, kind.format)
        self.in_force = {tag: habits_in_force(rules, kind, tag) for tag in self.stated}
        if not kind.type:
            self.in_force = {}
        self.positions = cache(self._positions)
        self.absences: dict[str, Finding] = {}
        """What to say of a record that lacks the zone, by tag."""
        self.repeats: dict[str, Finding] = {}
        """What to say of a second occurrence of the zone, by tag."""
        for tag, habits in self.in_force.items():
            for topic, habit in habits.items():
                if not topic.place.where and habit.usual == ("O",):
                    self.absences[tag] = self.warning("absence-unusual", topic, habit)
                elif not topic.place.where and habit.usual == ("NR",):
                    self.repeats[tag] = self.warning("repeat-unusual", topic, habit)

    def _element(self, topic: Topic) -> Element | None:
        zone = described_zone(self.rules, self.kind.format, topic.place.tag)
        return zone.at(topic.place) if zone else None

    def warning(self, rule: str, topic: Topic, habit: Habit, **details: object) -> Finding:
        element, place = self._element(topic), topic.place._replace(tag=topic.place.tag[:3])
        details |= {"label": element.label if element else "", "type": " ".join(topic.types)}
        return finding(rule, WARNING, place, rule, uses=habit.uses, **details)

    def of_shape(self, tag: str, indicators: str, codes: tuple[str, ...]) -> list[Finding]:
        """What is unusual in a zone's presence, its indicators and its subfield codes."""
        found: dict[object, Finding] = {}
        for topic, habit in self.in_force.get(tag, {}).items():
            for each in self._departures(topic, habit, indicators, codes):
                # One subfield out of place upsets several pairs, and is reported once.
                found.setdefault(topic.trait is Trait.ORDER or (each.rule, each.where), each)
        return list(found.values())

    def _departures(
        self, topic: Topic, habit: Habit, indicators: str, codes: tuple[str, ...]
    ) -> Iterator[Finding]:
        place, code = topic.place, topic.place.code
        if topic.trait is Trait.VALUES:
            if place.indicator and codes:
                yield from self.of_value(topic, habit, indicators[place.indicator - 1 :][:1])
        elif not code:
            if habit.usual == ("I",):
                yield self.warning("zone-unusual", topic, habit)
        elif code not in codes:
            if topic.trait is Trait.PRESENCE and habit.usual == ("O",) and codes:
                yield self.warning("absence-unusual", topic, habit)
        elif topic.trait is Trait.COMPANY:
            for other in habit.usual:
                needed = Topic(place._replace(code=other), Trait.PRESENCE, topic.types)
                if other not in codes and is_unsettled(self.rules, self.kind, needed, ("O",)):
                    yield self.warning("absence-unusual", needed, habit)
        elif topic.trait is Trait.ORDER:
            at = codes.index(code)
            if other := next((each for each in codes[:at] if each in habit.usual), ""):
                yield self.warning("order-unusual", topic, habit, other=other).at(None, at)
        elif habit.usual == ("NR",) and codes.count(code) > 1:
            second = codes.index(code, codes.index(code) + 1)
            yield self.warning("repeat-unusual", topic, habit).at(None, second)

    def of_value(self, topic: Topic, habit: Habit, value: str) -> Iterator[Finding]:
        if habit.usual and value not in (usual := self.usual_values(topic, habit)):
            choices = ", ".join(map(visible, usual))
            yield self.warning("value-unusual", topic, habit, value=visible(value), choices=choices)

    def usual_values(self, topic: Topic, habit: Habit) -> list[str]:
        """The values seen, and those that the tables list or give to a new zone."""
        element = self._element(topic)
        listed = element.values if element else {}
        default = blanks(element.option("default", self.kind)) if element else ""
        new = default or (" " if topic.place.indicator else "")
        return sorted({*habit.usual, *listed, new} - {""})

    def _positions(self, whole: Element) -> "PositionHabits | None":
        tag, code = whole.place.tag, whole.place.code
        habits = {
            topic: habit
            for letter in ("", *whole.variants)
            for topic, habit in self.in_force.get(tag + letter, {}).items()
            if topic.place.end and topic.place.code == code and habit.usual
        }
        return PositionHabits(self, whole, habits) if habits else None

    def sifted(self, found: Collection[Finding]) -> list[Finding]:
        """The findings, less habits that echo a rule, and observations that habits withdraw."""
        ruled = {each.spot[:2] for each in found if each.rule not in HABIT_RULES}
        return [
            each
            for each in found
            if not (each.spot[:2] in ruled if each.rule in HABIT_RULES else self._withdrawn(each))
        ]

    def _withdrawn(self, found: Finding) -> bool:
        place, trait = found.spot.place, _BREACHED_TRAITS.get(found.rule)
        if not trait or found.severity != WARNING or found.related:
            return False
        if not (element := self.rules.element(self.kind.format, place)):
            return False
        if trait is Trait.PRESENCE:
            allows, standing = "A", element.statuses.get(self.kind.column, ("", None))[1]
        elif trait is Trait.REPEAT:
            allows, standing = "R", element.standings.repeat
        else:
            allows = blanks(str(found.details.get("value")))
            standing = element.standings.values
        return standing is Standing.OBSERVED and any(
            topic[:2] == (place, trait)
            and topic.covers(self.kind)
            and allows in (habit.usual or (allows,))
            for topic, habit in self.stated.get(place.tag, {}).items()
        )


class PositionHabits:
    """The usual values of the positions of one coded value. One pattern passes the usual case."""

    def __init__(self, checker: HabitChecker, whole: Element, habits: dict[Topic, Habit]) -> None:
        self.checker, self.whole, self.habits = checker, whole, habits
        self.blank = "[ .]" if "dots" in whole.options else " "
        pattern = ""
        for tag, topics in groupby(sorted(habits, key=itemgetter(0)), lambda each: each.place.tag):
            other_variant = f"(?!{tag[3:]})|" if tag[3:] else ""
            pattern += f"(?={other_variant}{self._pattern(topics)})"
        self.is_usual = re.compile(pattern, re.DOTALL).match

    def _pattern(self, topics: Iterable[Topic]) -> str:
        pattern, reached = "", 0
        for topic in topics:
            start, end = topic.place[3:]
            if start < reached:
                return "(?!)"  # Habits that overlap are checked one by one.
            usual = map(re.escape, self.checker.usual_values(topic, self.habits[topic]))
            values = "|".join(usual).replace(r"\ ", self.blank)
            pattern += "." * (start - reached) + f"(?:{values})"
            reached = end
        return pattern

    def check(self, value: str) -> list[Finding]:
        # In a value of the wrong length, positions may have shifted.
        if self.whole.variant_for(value).length not in (0, len(value)):
            return []
        value = re.sub(self.blank, " ", value)
        return [
            found
            for topic, habit in self.habits.items()
            if topic.place.end <= len(value) and value.startswith(topic.place.tag[3:])
            for found in self.checker.of_value(topic, habit, value[slice(*topic.place[3:])])
        ]
