"""Checks on one value: its length, its positions, its codes, its dates."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import contains, itemgetter
from string import ascii_lowercase, ascii_uppercase, digits

from rules.reporting.findings import WARNING, Finding, finding
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset
from rules.values.checksums import CHECKS
from rules.values.places import Place, blanks, visible

_REMEMBERED = 20_000
_HALF_COUNT = re.compile(r"[0-9]+ +| +[0-9]+")
_CODED = {"codes", "form", "number"}
# Given this slice twice, `itemgetter` gives a tuple however few stretches there are.
_ALL = slice(None)
_SHAPES = str.maketrans(ascii_lowercase + ascii_uppercase + digits, "a" * 26 + "A" * 26 + "9" * 10)
_DAYS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def needs_checking(element: Element) -> bool:
    coded = element.options.keys() & {*_CODED, "check"}
    return bool(element.length or element.positions or element.values or coded)


def offered_values(element: Element, kind: Kind) -> list[str]:
    only = [value for value, row in element.values.items() if row.status(kind) == "O"]
    return only or [value for value, row in element.values.items() if row.is_offered(kind)]


class ValueChecker:
    """Checks the values of one element. Real files repeat themselves a great deal, so each
    stretch of positions remembers the texts that it found sound."""

    def __init__(self, rules: Ruleset, kind: Kind, element: Element) -> None:
        self.rules, self.kind, self.element = rules, kind, element
        self.sound: set[str] = set()
        self.variants = {key: ValueChecker(rules, kind, v) for key, v in element.variants.items()}
        groups = groupby(
            element.positions, lambda p: ("computed" in p.options, p.options.get("group"))
        )
        runs = [list(grouped) for (computed, _), grouped in groups if not computed]
        self.stretches = _stretches(runs)
        self.sound_positions: dict[Element, set[str]] = {p: set() for p in element.positions}
        # By its first position, what cuts a run into positions, and their sound texts.
        self.glances = {
            run[0]: (
                itemgetter(*(slice(p.place.start, p.place.end) for p in run), _ALL),
                [self.sound_positions[p] for p in run],
            )
            for run in runs
        }
        self.counts = {run[0] for run in runs if all("number" in p.options for p in run)}
        self.whole = not runs or bool(element.values or "codes" in element.options)
        self.remembers = bool(element.place.code or element.place.indicator)
        # Two short cuts, for the 001, the Guide and the 008 that every record has.
        only_checked = not (runs or element.values or element.options.keys() & _CODED)
        self.verify = CHECKS.get(element.options.get("check", "")) if only_checked else None
        self.cut = itemgetter(*(slice(start, end) for start, end, *_ in self.stretches), _ALL, _ALL)
        self.sound_stretches = [sound for *_, sound in self.stretches]

    def check(self, value: str) -> list[Finding]:
        if self.remembers and value in self.sound:
            return []
        if self.variants and (variant := self.variants.get(value[:1])):
            return variant.check(value)
        element = self.element
        if element.length and len(value) != element.length:
            # Positions may have shifted, so whatever they seem to hold proves nothing.
            severity = element.standings.values.severity
            details = {"length": len(value), "expected": element.length}
            return [finding("length", severity, element.place, "length", **details)]
        if self.verify and self.verify(value):
            return []
        found = list(self._check(element, value, {})) if self.whole else []
        if not all(map(contains, self.sound_stretches, texts := self.cut(value))):
            found += self._check_stretches(value, texts)
        if self.remembers and not found and len(self.sound) < _REMEMBERED:
            self.sound.add(value)
        return found

    def _check_stretches(self, value: str, texts: tuple[str, ...]) -> list[Finding]:
        found: list[Finding] = []
        for (_, _, runs, sound), text in zip(self.stretches, texts):  # noqa: B905
            if text not in sound:
                before = len(found)
                for run in runs:
                    if run[0] in self.counts or not self._is_known(run, value):
                        found += self._check_run(run, value)
                if len(found) == before and len(sound) < _REMEMBERED:
                    sound.add(text)
        return found

    def _is_known(self, run: list[Element], value: str) -> bool:
        """Whether each position holds a text that has already been found sound there."""
        if "dots" in self.element.options:
            value = value.replace(".", " ")
        cut, sound = self.glances[run[0]]
        return all(map(contains, sound, cut(value)))

    def _check_run(self, run: list[Element], value: str) -> Iterator[Finding]:
        if run[0] in self.counts and _HALF_COUNT.fullmatch(
            count := value[run[0].place.start : run[-1].place.end]
        ):
            span = run[0].place._replace(end=run[-1].place.end)
            place = self.element.place._replace(start=span.start, end=span.end)
            details = {"value": visible(count), "label": run[0].label, "expected": len(count)}
            severity = run[0].standings.values.severity
            yield finding("value-unknown", severity, place, "number", **details)
        date: dict[str, str] = {}
        for position in run:
            text = value[position.place.start : position.place.end]
            if "dots" in self.element.options:
                text = text.replace(".", " ")
            if "form" in position.options:
                date[position.options["form"]] = text
            sound = self.sound_positions[position]
            if text and text not in sound:
                problems = list(self._check(position, text, date))
                yield from problems
                # Whether a late day exists depends on its month.
                if (
                    not problems
                    and len(sound) < _REMEMBERED
                    and not (position.options.get("form") == "day" and text > "28")
                ):
                    sound.add(text)

    def _check(self, element: Element, text: str, date: dict[str, str]) -> Iterator[Finding]:
        kind, options = self.kind, element.options
        severity = element.standings.values.severity
        outer = self.element.place
        place = Place(outer.tag, outer.indicator, outer.code, *element.place[3:])

        def report(rule: str, severity: str, wording: str = "", **more: object) -> Finding:
            shown = visible(text) if place.end or place.indicator else text
            label = options.get("group", "") if "form" in options else element.label
            details = {"value": shown, "label": label or element.label, "type": kind.column}
            return finding(rule, severity, place, wording, **details, **more)

        blank = not text.strip()
        status = element.status(kind)
        if element.statuses and not status and place.end:
            return  # The table has no column for this type of record.
        if place.end and status == "I":
            if not blank:
                yield report("position-forbidden", element.status_severity(kind))
            return
        if place.end and status == "O" and blank and not element.values:
            yield report("position-required", element.status_severity(kind), "required")
            return

        row = element.values.get(text)
        if "form" in options and (wrong := _wrong_date(options["form"], text, date, bool(row))):
            # A half-filled year is unusual rather than known to be wrong.
            unsure = re.fullmatch(r"[\d. ]+", text, re.ASCII) and options["form"] == "year"
            severity = WARNING if unsure else severity
            yield report("date-invalid", severity, options["form"], expected=wrong)
        elif element.values:
            choices = ", ".join(map(visible, offered_values(element, kind)))
            if row and row.status(kind) == "I":
                yield report("value-forbidden", row.status_severity(kind), choices=choices)
            elif not row and not _admits_unlisted(element, text, element.values):
                yield report("value-unknown", severity, choices=choices)
        elif "codes" in options:
            codes = self.rules.codes[options["codes"]]
            known = blanks(text) in codes or self.rules.label_of(element, text)
            if not (known or blank or _admits_unlisted(element, text, codes)):
                yield report("code-unknown", severity if "closed" in options else WARNING)
        elif "number" in options and not re.fullmatch(r"[\d ]+", text, re.ASCII):
            yield report("value-unknown", severity, "number", expected=len(text))
        elif "check" in options and not CHECKS[options["check"]](text):
            yield report("check-character", WARNING)


def _stretches(runs: list[list[Element]]) -> list[tuple[int, int, list[list[Element]], set[str]]]:
    """The start, end, runs and sound texts of each stretch of positions that is looked up at once.
    Neighbouring codes have few combinations, but a date or a number has many values of its own."""

    def alone(run: list[Element]) -> Element | None:
        return run[0] if any(p.options.keys() & {"form", "number"} for p in run) else None

    stretches: list[list[list[Element]]] = []
    for _, neighbours in groupby(runs, alone):
        stretches.append([])
        for run in neighbours:
            if stretches[-1] and stretches[-1][-1][-1].place.end != run[0].place.start:
                stretches.append([])
            stretches[-1].append(run)
    return [(each[0][0].place.start, each[-1][-1].place.end, each, set()) for each in stretches]


def _admits_unlisted(element: Element, text: str, listed: Iterable[str]) -> bool:
    """Whether an open list accepts a value that it lacks. With `open=alike`, the value must have
    its letters and digits where some listed value has them."""
    if element.options.get("open") != "alike":
        return "open" in element.options
    shape = text.translate(_SHAPES)
    return not text.strip(" .") or any(shape == each.translate(_SHAPES) for each in listed)


def _wrong_date(form: str, text: str, date: dict[str, str], listed: bool) -> int:
    """Zero for a sound part of a date; else its width (a year) or its highest value."""
    if not text.strip():
        return 0
    if form == "year":
        return 0 if re.fullmatch(r"[\d.]+", text, re.ASCII) else len(text)
    highest = 12 if form == "month" else _last_day(date.get("year", ""), date.get("month", ""))
    if listed and text == "00":
        return 0
    if re.fullmatch(r"[\d.]{2}", text, re.ASCII) and any(
        re.fullmatch(text, f"{n:02}") for n in range(1, highest + 1)
    ):
        return 0
    return highest


def _last_day(year: str, month: str) -> int:
    if not re.fullmatch(r"0[1-9]|1[0-2]", month):
        return 31
    # Every fourth year, as 29 February 1700 existed in the Julian calendar.
    if month == "02" and re.fullmatch(r"\d+", year, re.ASCII) and int(year) % 4:
        return 28
    return _DAYS[int(month) - 1]
