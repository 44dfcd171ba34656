"""Gathers the checks of sense by the tag and the subfield that they look at."""

import re

from rules.record import Record
from rules.reporting.findings import Finding, Spot
from rules.schema.definitions import Element
from rules.validation.sense.checks import Comparison, SenseCheck, ValueCheck
from rules.values.places import Place

_REMEMBERED, _CALM_REMEMBERED, _LONGEST_REMEMBERED = 10_000, 600, 24


class Screen:
    """The checks of one subfield or control zone, behind one expression that most values pass."""

    def __init__(self, checks: list[tuple[ValueCheck, Place]]) -> None:
        calms = [check.calm(place) for check, place in checks]
        self.checks = [
            (*pair, re.compile(calm, re.DOTALL).match)
            for pair, calm in zip(checks, calms, strict=True)
        ]
        all_calm = "".join(f"(?={calm})" for calm in dict.fromkeys(calms))
        self.is_calm = re.compile(all_calm, re.DOTALL).match
        self.sound: set[str] = set()
        # Whether calm values are still remembered. Names and titles seldom come back.
        self.has_room = True

    def faults(self, value: str, record: Record, index: int, at: int | None) -> list[Finding]:
        """The faults of a value that is not calm."""
        zone, found, is_sound = record.zones[index], [], True
        for check, place, is_calm in self.checks:
            if is_calm(value):
                continue
            if check.is_copy(zone, place.code) if place.code else not check.is_readable(zone):
                return []
            text = value[place.start : place.end or None]
            fault = check.fault(text, Spot(place, index, at), zone, record)
            is_sound = is_sound and check.is_pure and not fault
            if fault and check.applies(record, zone):
                found.append(fault)
        if is_sound:
            self.remember(value)
        return found

    def remember(self, value: str) -> None:
        if len(value) <= _LONGEST_REMEMBERED and len(self.sound) < _REMEMBERED:
            self.sound.add(value)
            self.has_room = len(self.sound) < _CALM_REMEMBERED


class TagChecks:
    """What to check in the zones of one tag."""

    def __init__(self, checks: list[SenseCheck], table: Element, *, is_link: bool) -> None:
        tag = table.place.tag
        checks = [check for check in checks if tag in check.codes]
        by_code: dict[str, list[tuple[ValueCheck, Place]]] = {}
        for check in checks:
            if isinstance(check, ValueCheck):
                for place in [place for place in check.watched() if place.tag == tag]:
                    whole = not place.code and not tag.startswith("00")
                    for code in filter(_is_text, table.subfields) if whole else [place.code]:
                        by_code.setdefault(code, []).append((check, place._replace(code=code)))
        self.screens = {code: Screen(pairs) for code, pairs in by_code.items()}
        self.control = self.screens.pop("", None)
        self.beside_copy = self.screens
        if is_link:
            own = {code for code, each in table.subfields.items() if "copied" not in each.options}
            self.beside_copy = {code: self.screens[code] for code in own & self.screens.keys()}
        self.comparisons = [check for check in checks if isinstance(check, Comparison)]
        self.of_single_zone = [check for check in self.comparisons if not check.needs_repeats]
        is_parallel = "distinct" in table.options and table.repeatable is not False
        self.parallel = table if is_parallel and not is_link else None


def _is_text(code: str) -> bool:
    """In every zone, `$w` and the subfields whose code is a digit hold codes and numbers."""
    return code.isalpha() and code != "w"
