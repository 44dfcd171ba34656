"""Reads the rows of a `zones` table that state a habit: those with the option `uses`."""

import re

from rules.loading.rows import Row, check_known, parse_options
from rules.schema.definitions import Standing
from rules.schema.habits import Habit, Topic, Trait, habits_of
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, blanks

OPTIONS = ("uses", "in", "usual", "before", "with")
_USES = re.compile(r"(?:^|;) *uses *=")


def states_habit(row: Row) -> bool:
    return len(row.cells) > 5 and bool(_USES.search(row.cells[5]))


def add_habit(rules: Ruleset, row: Row, variant: re.Match[str] | None) -> None:
    """Add a row's habits. `variant` is the tag and letter that start a place such as `009a 04`."""
    tables = rules.formats[row.subject]
    where, repeat, status, standing, label, option_text = row.columns(6)
    place = Place.parse(variant[1] + where[variant.end() :] if variant else where)
    if variant:
        place = place._replace(tag=variant[0])
    options = parse_options(option_text, OPTIONS)
    if standing != Standing.OBSERVED or label:
        raise ValueError("a row with uses= is a habit: its standing is observed, with no label")
    if not re.fullmatch(r"[0-9]{1,15}", options["uses"]):
        raise ValueError(f'uses "{options["uses"]}" is not a number of records')
    names = [*tables.types, *tables.document_types]
    check_known(options.get("in", "").split(), names, "type")
    types = tuple(name for name in names if name in options.get("in", "").split())
    width = 1 if place.indicator else place.end - place.start

    stated: dict[Trait, tuple[str, ...]] = {}
    if width and (repeat or status):
        raise ValueError(f"a habit of {place} lists values with usual=, and has no other cell")
    if repeat:
        check_known([repeat], ("R", "NR"), "repeatability (R or NR)")
        stated[Trait.REPEAT] = (repeat,)
    if status:
        check_known([status], ("O", "A", "I"), "status of a habit (O, A or I)")
        stated[Trait.PRESENCE] = (status,)
    if "usual" in options:
        stated[Trait.VALUES] = tuple(map(blanks, options["usual"].split()))
        if not width or any(len(value) != width for value in stated[Trait.VALUES]):
            raise ValueError(f'usual "{options["usual"]}" does not fit {place}; # is a blank')
    for name, trait in (("before", Trait.ORDER), ("with", Trait.COMPANY)):
        if name in options:
            if width or not place.code or not re.fullmatch(r"\w*", options[name]):
                raise ValueError(f"{name}= belongs to a subfield, and lists codes: {name}=cd")
            stated[trait] = tuple(options[name])

    habits = habits_of(rules, row.subject).setdefault(place.tag, {})
    for trait, usual in stated.items():
        topic, habit = Topic(place, trait, types), Habit(usual, int(options["uses"]), row.local)
        # The library's own records win, then the larger count, whatever the order of the files.
        habits[topic] = max(
            habit, habits.get(topic, habit), key=lambda each: (each.local, each.uses, each.usual)
        )
