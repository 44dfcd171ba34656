"""Works out once what to check in all the records that have the same outline."""

from rules.record import Record
from rules.schema.definitions import Element
from rules.validation.conditions import Readings
from rules.validation.sense.checks import Clearance, Comparison, Layout, Sweep
from rules.validation.sense.screens import Screen, TagChecks


class Agenda:
    """The checks for one outline of record. A value's rank counts all the record's subfields."""

    __slots__ = ("bare", "comparisons", "controls", "parallels", "readings", "subfields", "sweeps")

    def __init__(
        self,
        checks: dict[str, TagChecks],
        sweeps: list[Sweep],
        readings: Readings,
        record: Record,
        layout: Layout,
    ) -> None:
        self.readings = readings
        # A value's rank, the values known to pass, its screen, its zone and its subfield.
        self.subfields: list[tuple[int, set[str], Screen, int, int]] = []
        self.controls: list[tuple[Screen, int]] = []
        # The zones that have no subfield, or only a $w.
        self.bare: list[int] = []
        self.parallels: list[Element] = []
        self.comparisons: list[tuple[Comparison, str, Clearance | None]] = []
        indexes = layout.indexes
        for tag, own in checks.items():
            repeats = indexes[tag]
            for index in repeats:
                self._add_zone(own, tag, index, layout)
            if own.parallel and len(repeats) > 1:
                self.parallels.append(own.parallel)
            for check in own.comparisons if len(repeats) > 1 else own.of_single_zone:
                if check.concerns(tag, record, indexes):
                    self.comparisons.append((check, tag, check.clearance(tag, layout)))
        may_be_blank = self.bare or layout.has_blank
        self.sweeps = [sweep for sweep in sweeps if may_be_blank or not sweep.needs_blank]

    def _add_zone(self, checks: TagChecks, tag: str, index: int, layout: Layout) -> None:
        codes = layout.codes[index]
        first = codes[0] if codes else "w"
        if checks.control:
            self.controls.append((checks.control, index))
        elif first == "w" and len(codes) < 2 and not tag.startswith("00"):
            self.bare.append(index)
        if screens := checks.beside_copy if first == "3" else checks.screens:
            start = layout.starts[index]
            for at, code in enumerate(codes):
                if code in screens:
                    screen = screens[code]
                    self.subfields.append((start + at, screen.sound, screen, index, at))
