"""Lists the ways to spread a coded value over its positions, once its runs of blanks are lost."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Element, Kind
from rules.schema.ruleset import Ruleset

# A cost says how unexpected a text is at a position.
_IMPOSSIBLE = 1000
_MOST_PLACINGS = 40
_DATE_PARTS = {
    "year": r"[\d.]+",
    "month": r"0\d|1[0-2]|[01.]\.",
    "day": r"[0-2]\d|3[01]|[0-3.]\.",
}
_GUIDE_CONSTANTS = {10: "2", 11: "2", 20: "4", 21: "5"}
# The tables do not require these positions, but real records nearly always fill them. Each row
# has a format, a tag, a pattern for the start of the value, and the cost of each blank position.
_USUALLY_FILLED = (
    (AUTHORITY, "008", "", {0: 3, 61: 1}),
    (BIBLIOGRAPHIC, "008", "", {0: 3, 8: 2, 39: 1}),
    (BIBLIOGRAPHIC, "008", ".{6}[cdmq]", {13: 1}),
    (BIBLIOGRAPHIC, "008", ".{6}s", {20: 1}),
    (BIBLIOGRAPHIC, "009", "", {0: 9}),
    (BIBLIOGRAPHIC, "009", "a", {3: 2}),
    (BIBLIOGRAPHIC, "009", "g", {10: 2}),
)


class _Slot(NamedTuple):
    start: int
    end: int
    position: Element | None


class _Layout(NamedTuple):
    """The positions of one coded value, in one kind of record."""

    rules: Ruleset
    kind: Kind
    element: Element

    def slots(self) -> list[_Slot]:
        """The positions in order, and a slot for each character that the tables say nothing of."""
        known = {position.place.start: position for position in self.element.positions}
        slots, at = [], 0
        while at < self.element.length:
            position = known.get(at)
            slots.append(_Slot(at, position.place.end if position else at + 1, position))
            at = slots[-1].end
        return slots

    def cost(self, slot: _Slot, text: str) -> int:
        if "dots" in self.element.options:
            text = text.replace(".", " ")
        position = slot.position
        if position is None:
            return 2 if text.strip(" .") else 0
        if "computed" in position.options:
            pattern = _GUIDE_CONSTANTS.get(slot.start, r"\d+| +")
            return 0 if re.fullmatch(pattern, text) else _IMPOSSIBLE
        if text.strip():
            return self._cost_of_code(position, text)
        return int(position.status(self.kind) == "O" and text not in position.values)

    def _cost_of_code(self, position: Element, text: str) -> int:
        options = position.options
        misplaced = 2 * (position.status(self.kind) == "I")
        if text in position.values:
            return misplaced
        if "form" in options:
            return misplaced if re.fullmatch(_DATE_PARTS[options["form"]], text) else _IMPOSSIBLE
        if "codes" in options:
            if text in self.rules.codes[options["codes"]] or self.rules.label_of(position, text):
                return misplaced
            return _IMPOSSIBLE if text[0] in " ." else misplaced + 2 * len(text)
        if position.values:
            return misplaced + (2 if "open" in options else 4)
        # What is left is a date or a count, or else a code whose list is not known.
        if len(text) > 1 and re.fullmatch(r"[\d.?]+", text):
            return misplaced
        return _IMPOSSIBLE if len(text) > 2 else misplaced + 2 * len(text)


def fits(rules: Ruleset, kind: Kind, element: Element, value: str) -> bool:
    """Whether each character of a value, as it stands, is one that its position expects."""
    layout, value = _Layout(rules, kind, element), value.ljust(element.length)
    texts = ((slot, value[slot.start : slot.end]) for slot in layout.slots())
    return not any(text.strip() and layout.cost(slot, text) for slot, text in texts)


@lru_cache(maxsize=2000)
def placings(rules: Ruleset, kind: Kind, element: Element, text: str) -> tuple[str, ...]:
    """The values of full length that collapse to `text` and fit the tables best.

    There is none if a word of the text could only go where the tables do not expect it.
    """
    layout = _Layout(rules, kind, element)
    slots = layout.slots()
    blank_costs = {
        start: cost
        for name, tag, pattern, costs in _USUALLY_FILLED
        if (name, tag) == (kind.format, element.place.tag) and re.match(pattern, text)
        for start, cost in costs.items()
    }

    @cache
    def best(rank: int, used: int) -> tuple[int, list[str]]:
        if rank == len(slots):
            return (0, [""]) if used == len(text) else (_IMPOSSIBLE, [])
        slot = slots[rank]
        lowest, found = _IMPOSSIBLE - 1, list[str]()
        for part, then in _fillings(text, used, slot.end - slot.start):
            cost = layout.cost(slot, part) + (0 if part.strip() else blank_costs.get(slot.start, 0))
            if cost < _IMPOSSIBLE:
                rest_cost, rests = best(rank + 1, then)
                if cost + rest_cost < lowest:
                    lowest, found = cost + rest_cost, []
                if cost + rest_cost == lowest:
                    found += (part + rest for rest in rests)
        return (lowest, found[:_MOST_PLACINGS]) if found else (_IMPOSSIBLE, [])

    def is_anchored(value: str) -> bool:
        expected = {
            at
            for slot in slots
            if not layout.cost(slot, value[slot.start : slot.end])
            for at in range(slot.start, slot.end)
        }
        return all(expected & set(range(*word.span())) for word in re.finditer(r"\S+", value))

    found = best(0, 0)[1]
    if "dots" in element.options and len({value.replace(".", " ") for value in found}) == 1:
        found = found[:1]  # They all mean the same.
    return tuple(found) if len(found) < _MOST_PLACINGS and all(map(is_anchored, found)) else ()


def _fillings(text: str, used: int, width: int) -> Iterator[tuple[str, int]]:
    """What can fill the next `width` positions, each with how much of the text is then used."""
    if not width:
        yield "", used
        return
    if used < len(text):
        for rest, then in _fillings(text, used + 1, width - 1):
            yield text[used] + rest, then
    if used in (0, len(text)) or text[used - 1] == " ":
        for rest, then in _fillings(text, used, width - 1):
            yield " " + rest, then
