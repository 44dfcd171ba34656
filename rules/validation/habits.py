"""Warns of what is unusual: departures from the habits of real records."""

import re
from collections.abc import Collection, Iterator
from functools import cache

from rules.reporting.findings import WARNING, Finding, finding
from rules.schema.definitions import Kind, Standing
from rules.schema.habits import Habit, Topic, Trait, habits_in_force, habits_of
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, visible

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

    def warning(self, rule: str, topic: Topic, habit: Habit, **details: object) -> Finding:
        element = self.rules.element(self.kind.format, topic.place)
        details |= {"label": element.label if element else "", "type": " ".join(topic.types)}
        return finding(rule, WARNING, topic.place, rule, uses=habit.uses, **details)

    def of_shape(self, tag: str, indicators: str, codes: tuple[str, ...]) -> list[Finding]:
        """What is unusual in a zone's presence, its indicators and its subfield codes."""
        found: dict[object, Finding] = {}
        for topic, habit in self.in_force.get(tag, {}).items():
            for each in self._departures(topic, habit, indicators, codes):
                # One subfield out of place upsets several pairs, and is reported once.
                found.setdefault(topic.trait is Trait.ORDER or topic[:2], each)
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
        elif topic.trait is Trait.ORDER:
            at = codes.index(code)
            if other := next((each for each in codes[:at] if each in habit.usual), None):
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
        element = self.rules.element(self.kind.format, topic.place)
        listed = [*element.values, element.option("default", self.kind)] if element else []
        return sorted({*habit.usual, *(value.replace("#", " ") for value in listed if value)})

    def _positions(self, tag: str, code: str) -> "PositionHabits | None":
        habits = {
            topic: habit
            for topic, habit in self.in_force.get(tag, {}).items()
            if topic.place.end and topic.place.code == code and habit.usual
        }
        return PositionHabits(self, Place(tag, code=code), habits) if habits else None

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
            allows = str(found.details.get("value")).replace("#", " ")
            standing = element.standings.values
        return standing is Standing.OBSERVED and any(
            topic[:2] == (place, trait)
            and topic.covers(self.kind)
            and allows in (habit.usual or (allows,))
            for topic, habit in self.stated.get(place.tag, {}).items()
        )


class PositionHabits:
    """The usual values of the positions of one coded value. One pattern passes the usual case."""

    def __init__(self, checker: HabitChecker, place: Place, habits: dict[Topic, Habit]) -> None:
        self.checker, self.habits = checker, habits
        whole = checker.rules.element(checker.kind.format, place)
        self.length = whole.length if whole else 0
        self.dots = bool(whole and "dots" in whole.options)
        pattern, reached = "", 0
        for topic in sorted(habits, key=lambda each: each.place):
            start, end = topic.place[3:]
            values = "|".join(map(re.escape, checker.usual_values(topic, habits[topic])))
            values = values.replace(r"\ ", "[ .]") if self.dots else values
            pattern += f".{{{start - reached}}}(?:{values})" if start >= reached else "(?!)"
            reached = end
        self.is_usual = re.compile(pattern, re.DOTALL).match

    def check(self, value: str) -> list[Finding]:
        # In a value of the wrong length, positions may have shifted.
        if self.length and len(value) != self.length:
            return []
        value = value.replace(".", " ") if self.dots else value
        return [
            found
            for topic, habit in self.habits.items()
            if topic.place.end <= len(value)
            for found in self.checker.of_value(topic, habit, value[slice(*topic.place[3:])])
        ]
