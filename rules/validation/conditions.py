"""Rules that tie one place of a record to another."""

from collections.abc import Callable

from rules.record import GUIDE_TAG, Record, Zone
from rules.reporting.findings import Finding, Spot
from rules.schema.definitions import Condition, Kind
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, Test, span_reader, tag_matches

# Nobody can change the date of creation, so a finding must not suggest it.
_CREATED = Place("008", start=0, end=6)
_REMEMBERED = 20_000
Located = list[tuple[int | None, Zone]]
Readings = tuple[str, list[tuple[Callable[[Zone], object], int]]]
"""What a record's outline tells the conditions, and each zone to look into, with its reader."""


class ConditionChecker:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.kind = kind
        self.zones = rules.formats[kind.format].zones
        self.conditions = [
            condition
            for condition in rules.formats[kind.format].conditions
            if not condition.types or {kind.type, kind.column} & set(condition.types)
        ]
        tests = [test for c in self.conditions for test in (c.when, c.then) if test]
        self.tags = {
            test.place.tag: [tag for tag in self.zones if tag_matches(test.place.tag, tag)]
            for test in tests
            if "X" in test.place.tag
        }

        self.sound: set[tuple[object, ...]] = set()
        # For each tag that a condition looks at, the tests that need more than its presence.
        self.watched: dict[str, list[Test]] = {}
        for test in tests:
            for tag in self.tags.get(test.place.tag, [test.place.tag]):
                inside = self.watched.setdefault(tag, [])
                if (
                    test.place.where or test.values or test.verb == "has digit"
                ) and test not in inside:
                    inside.append(test)
        self.readers = {tag: _reader(inside) for tag, inside in self.watched.items() if inside}

    def readings(self, record: Record, indexes: dict[str, list[int]]) -> Readings:
        """What `check` must read in a record with the outline of this one."""
        told: list[object] = []
        reads = []
        for tag, repeats in indexes.items():
            if tag in self.watched and tag != GUIDE_TAG:
                told.append(f"{tag}*{len(repeats)}")
                if (read := self.readers.get(tag)) is _filled_codes:
                    told += [_filled_codes(record.zones[index]) for index in repeats]
                elif read:
                    reads += [(read, index) for index in repeats]
        return repr(told), reads

    def check(
        self, record: Record, indexes: dict[str, list[int]], readings: Readings
    ) -> list[Finding]:
        """The record's breaches of conditions. Most records look alike: sound ones are cached."""
        (tags, reads), zones = readings, record.zones
        seen: list[object] = [tags]
        if read_guide := self.readers.get(GUIDE_TAG):
            seen.append(read_guide(tuple.__new__(Zone, (GUIDE_TAG, "", (), record.guide))))
        for read, index in reads:
            seen.append(read(zones[index]))
        key = tuple(seen)
        if key in self.sound:
            return []
        found = self._check(record, indexes)
        if not found and len(self.sound) < _REMEMBERED:
            self.sound.add(key)
        return found

    def _check(self, record: Record, indexes: dict[str, list[int]]) -> list[Finding]:
        found: list[Finding] = []
        for condition in self.conditions:
            when, then = condition.when, condition.then
            causes: Located = []
            if when:
                tag = when.place.tag
                causes = self._locate(when.place, record, indexes)
                if not self._readable(when.place, causes):
                    continue
                if tag == then.place.tag:
                    for cause in causes:
                        if _holds(when, [cause]) and not _holds(then, [cause]):
                            found.append(self._breach(condition, [cause], [cause]))
                    continue
                if when.place.indicator:
                    # The indicator of a zone that is not filled in yet says nothing.
                    causes = [c for c in causes if any(v.strip() for _, v in c[1].subfields)]
                if not _holds(when, causes):
                    continue
            effects = self._locate(then.place, record, indexes)
            if not _holds(then, effects) and self._readable(then.place, effects):
                found.append(self._breach(condition, causes, effects))
        return found

    def _locate(self, place: Place, record: Record, indexes: dict[str, list[int]]) -> Located:
        if place.tag == GUIDE_TAG:
            return place.zones(record)
        tags = self.tags.get(place.tag, (place.tag,))
        return [(index, record.zones[index]) for tag in tags for index in indexes.get(tag, ())]

    def _readable(self, place: Place, zones: Located) -> bool:
        """Whether the place can be tested: not positions of a missing or wrongly sized zone."""
        if place.code or not place.end or place.tag not in self.zones:
            return True
        length = self.zones[place.tag].length
        return bool(zones) and length in (0, len(zones[0][1].value or ""))

    def _breach(self, condition: Condition, causes: Located, effects: Located) -> Finding:
        when, then = condition.when, condition.then
        details: dict[str, object] = {"then": then, "type": self.kind.type or "?"}
        wording = "condition-always-add" if then.verb == "present" else "condition-always"
        related: tuple[Spot, ...] = ()
        if when:
            wording = "condition-add" if then.verb == "present" else "condition"
            details |= {"when": when, "other": when.place}
            if wording == "condition-add" and when.place == _CREATED:
                wording = "condition-add-dated"
            if when.verb == "is":
                held = [v for _, zone in causes for v in when.place.read(zone) if v in when.values]
                details["when"] = when._replace(values=tuple(held[:1]))
            related = (Spot(when.place, causes[0][0]),) if causes else ()
        spot = Spot(then.place, effects[0][0] if effects else None)
        return Finding(condition.rule, condition.standing.severity, spot, wording, details, related)


def _reader(tests: list[Test]) -> Callable[[Zone], object]:
    """A function that gives all that these tests can learn from a zone."""
    places = [test.place for test in tests]
    spans = [t for t in tests if t.verb == "is between" and t.place.end and not t.place.code]
    if spans and len(tests) > 1:
        # Few records share a date, so what is remembered is whether it is in the span.
        (*_, start, end), _, (low, high) = spans[0]
        rest = _reader([test for test in tests if test != spans[0]])
        return lambda zone: (low <= (zone.value or "")[start:end] <= high, rest(zone))
    if all(place.end and not place.code for place in places):
        slices = span_reader((place.start, place.end) for place in places)
        return lambda zone: zone.value and (len(zone.value), slices(zone.value))
    if all(
        t.place.indicator or (t.verb in ("present", "absent") and not t.place.end and t.place.code)
        for t in tests
    ):
        return _filled_codes
    return lambda zone: zone


def _filled_codes(zone: Zone) -> object:
    return zone.indicators, *[code for code, value in zone.subfields if value.strip()]


def _holds(test: Test, zones: Located) -> bool:
    return test.holds([value for _, zone in zones for value in test.place.read(zone)])
