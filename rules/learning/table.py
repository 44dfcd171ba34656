"""Writes learned habits in the syntax of the rule tables."""

from rules.learning.census import Census
from rules.learning.inference import Thresholds, learn
from rules.schema.definitions import Standing
from rules.schema.habits import Habit, Topic, Trait
from rules.values.places import visible

_THRESHOLDS = Thresholds()


def learned_table(census: Census, least: Thresholds = _THRESHOLDS) -> str:
    """The text of a table of the habits that the counted records show."""
    lines = [
        f"// The habits of {census.records.total()} records, written by `vedette learn_rules`.",
        "// place | repeat | status | standing | label | options",
    ]
    for name in census.rules.formats:
        if habits := learn(census, name, least):
            lines += ["", f"[{name} zones]"]
            lines += [_row(topic, habits[topic]) for topic in sorted(habits, key=_rank)]
    return "\n".join(lines) + "\n"


def _rank(topic: Topic) -> tuple[object, ...]:
    return topic.place.tag, topic.place.code, topic.place, topic.trait.value, topic.types


def _row(topic: Topic, habit: Habit) -> str:
    place, trait, types = topic
    repeat = habit.usual[0] if trait is Trait.REPEAT else ""
    status = habit.usual[0] if trait is Trait.PRESENCE else ""
    options = [f"uses={habit.uses}"]
    if types:
        options.append(f"in={' '.join(types)}")
    if trait is Trait.VALUES:
        options.append(f"usual={' '.join(map(visible, habit.usual))}")
    if trait is Trait.ORDER:
        options.append(f"before={''.join(habit.usual)}")
    if trait is Trait.COMPANY:
        options.append(f"with={''.join(habit.usual)}")
    where = f"{place.tag} {place.where}"
    return f"{where:<10} | {repeat:<2} | {status:<1} | {Standing.OBSERVED} | | {'; '.join(options)}"
