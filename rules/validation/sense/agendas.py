"""Works out once what to check in all the records that have the same outline."""

from itertools import accumulate

from rules.record import Record
from rules.schema.definitions import Element
from rules.validation.conditions import Readings
from rules.validation.sense.checks import Clearance, Comparison, Indexes, Ranks, Sweep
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
        indexes: Indexes,
    ) -> None:
        self.readings = readings
        # A value's rank, the values known to pass, its screen, its zone and its subfield.
        self.subfields: list[tuple[int, set[str], Screen, int, int]] = []
        self.controls: list[tuple[Screen, int]] = []
        # The zones that have no subfield, or only a $w.
        self.bare: list[int] = []
        self.parallels: list[Element] = []
        self.comparisons: list[tuple[Comparison, str, Clearance | None]] = []
        starts = [0, *accumulate(len(zone.subfields) for zone in record.zones)]
        controls = [index for index, zone in enumerate(record.zones) if zone.value is not None]
        ranks = Ranks(starts, {index: rank for rank, index in enumerate(controls, starts[-1])})
        for tag, own in checks.items():
            for index in indexes[tag]:
                self._add_zone(own, record, index, starts[index])
            if own.parallel and len(indexes[tag]) > 1:
                self.parallels.append(own.parallel)
            for check in own.comparisons:
                if check.concerns(tag, record, indexes):
                    is_clear = check.clearance(tag, record, indexes, ranks)
                    self.comparisons.append((check, tag, is_clear))
        self.sweeps = [sweep for sweep in sweeps if self.bare or sweep.concerns(record)]

    def _add_zone(self, checks: TagChecks, record: Record, index: int, start: int) -> None:
        tag, _, subfields, _ = record.zones[index]
        first = subfields[0][0] if subfields else "w"
        if checks.control:
            self.controls.append((checks.control, index))
        elif first == "w" and len(subfields) < 2 and not tag.startswith("00"):
            self.bare.append(index)
        if screens := checks.beside_copy if first == "3" else checks.screens:
            for at, (code, _) in enumerate(subfields):
                if screen := screens.get(code):
                    self.subfields.append((start + at, screen.sound, screen, index, at))
