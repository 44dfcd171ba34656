"""Works out once what to check in all the records that have the same outline.

A record's outline is its tags, its indicators, its subfield codes, and which values are blank.
"""

from collections.abc import Callable, Sequence
from operator import itemgetter

from rules.record import Record
from rules.reporting.findings import Finding
from rules.validation.habits import PositionHabits
from rules.validation.sense import SenseChecker
from rules.validation.sense.checks import Indexes, Layout
from rules.validation.values import ValueChecker
from rules.validation.zones import Shape, ShapeChecker

_CODE = itemgetter(0)


class Plan:
    """The findings that an outline settles, and the values that are left to look at.

    A value's rank counts all the record's subfields, and then its control zones.
    """

    __slots__ = (
        *("agenda", "checkers", "empty", "habits", "indexes", "links", "misshapen", "numbers"),
        "of_record",
    )

    def __init__(
        self, shaper: ShapeChecker, sense: SenseChecker, record: Record, values: list[str]
    ) -> None:
        self.indexes: Indexes = {}
        self.misshapen: list[Finding] = []
        self.empty: list[Finding] = []
        # A value's rank, what checks it, its zone and its subfield.
        self.checkers: list[tuple[int, ValueChecker, int, int | None]] = []
        self.habits: list[tuple[int, PositionHabits, int, int | None]] = []
        # The rank, zone and subfield of each link's number.
        self.links: list[tuple[int, int, int]] = []
        layout = Layout(self.indexes, [], [], {}, not all(map(str.strip, values)))
        start = 0
        for index, (tag, indicators, subfields, value) in enumerate(record.zones):
            self.indexes.setdefault(tag, []).append(index)
            codes = (*map(_CODE, subfields),)
            layout.codes.append(codes)
            layout.starts.append(start)
            shape = shaper.shape(tag, indicators, codes, value is not None)
            if value is not None:
                layout.controls[index] = rank = len(values) + len(layout.controls)
                self._add_zone(shape, index, rank, is_data=False)
            elif shape.findings or shape.checkers or shape.habits:
                self._add_zone(shape, index, start, is_data=True)
            for at, element in shape.required if layout.has_blank else ():
                if not subfields[at][1].strip():
                    self.empty.append(shaper.missing(element).at(index, at))
            for at in shape.numbers:
                if subfields[at][1].strip():
                    self.links.append((start + at, index, at))
            start += len(subfields)
        self.numbers: Callable[[list[str]], Sequence[str]] | None = None
        if ranks := [rank for rank, _, _ in self.links]:
            # Given a single rank, `itemgetter` would not give a tuple.
            alone = slice(ranks[0], ranks[0] + 1)
            self.numbers = itemgetter(*ranks) if ranks[1:] else itemgetter(alone)
        self.of_record = shaper.of_record(self.indexes)
        self.agenda = sense.agenda(record, layout)

    def _add_zone(self, shape: Shape, index: int, start: int, *, is_data: bool) -> None:
        for problem in shape.findings:
            self.misshapen.append(problem.at(index))
        for at, checker in shape.checkers:
            self.checkers.append((start + at, checker, index, at if is_data else None))
        for at, usual in shape.habits:
            self.habits.append((start + at, usual, index, at if is_data else None))
