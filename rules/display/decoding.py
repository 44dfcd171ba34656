"""Coded values in words. Labels of the format are French, and so are its dates."""

import re
from datetime import UTC, datetime
from itertools import groupby
from typing import NamedTuple

from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.places import visible

_MONTHS = (
    *("janvier", "février", "mars", "avril", "mai", "juin", "juillet", "août"),
    *("septembre", "octobre", "novembre", "décembre"),
)
_YEAR = re.compile(r"\d[\d.]{3}")
_DATE = re.compile(r"([\d.]{4})-?([\d. ]{2})-?([\d. ]{2}|)\s*")
_DEGREES = re.compile(r"([NSEW])(\d{3})(\d\d)(\d\d)")
_POINTS = {"N": "nord", "S": "sud", "E": "est", "W": "ouest"}
# Codes have neither spaces nor capitalised words.
_WORDS = re.compile(r"[A-ZÀ-Ý][a-zà-ÿ]{2}|[^\W\d] +\S")
_LONGEST_IN_SUMMARY = 45


class Decoded(NamedTuple):
    positions: str
    label: str
    code: str
    meaning: str


def in_words(rules: Ruleset, element: Element, value: str) -> str:
    """A subfield's value as a reader wants it, or the value itself."""
    show = element.options.get("show")
    if show == "date" and (found := re.fullmatch(r"([\d.]{4})([\d ]{2})([\d ]{2})\s*", value)):
        return _date(*found.groups()) or value
    if show == "count" and element.positions and len(value) == element.length:
        name = rules.label_of(element.positions[0], value[:2]) or value[:2]
        count = value[2:].strip().lstrip("0")
        return f"{name} ({count})" if count else name
    return rules.label_of(element, value) or value


def for_readers(rules: Ruleset, element: Element, value: str) -> str:
    """A subfield's value in words; empty if it is a code whose meaning is not known."""
    options = element.options
    if options.get("reads") == "nothing":
        return ""
    if options.get("reads") == "degrees" and (found := _DEGREES.fullmatch(value)):
        units = zip(map(int, found.groups()[1:]), "°′″", strict=True)
        angle = " ".join(f"{count}{unit}" for count, unit in units if count or unit == "°")
        return f"{angle} {_POINTS[found[1]]}"
    is_date = "date" in (options.get("reads"), options.get("show"))
    if is_date and (found := _DATE.fullmatch(value)):
        return _date(*found.groups()) or value
    if options.get("show") == "count" and element.positions:
        known = len(value) == element.length and rules.label_of(element.positions[0], value[:2])
        return in_words(rules, element, value) if known else ""
    if not (element.values or "codes" in options):
        return in_words(rules, element, value)
    if label := rules.label_of(element, value) or rules.label_of(element, value.strip()):
        return label
    code, _, words = value.partition(" ")
    if words and rules.label_of(element, code) == words:
        return words
    is_text = _WORDS.search(value) or (
        any(map(str.isalpha, value)) and _lists_words(rules, options.get("codes", ""))
    )
    return value if is_text else ""


@per_ruleset
def _lists_words(rules: Ruleset, name: str) -> bool:
    """Whether a code list is a vocabulary: most of its codes are their own labels."""
    codes = rules.codes.get(name, {}).values()
    return 2 * sum(code.code.lower() == code.label.lower() for code in codes) > len(codes)


def decode(rules: Ruleset, kind: Kind, element: Element, value: str) -> list[Decoded]:
    """What the positions of a fixed-length value say; blanks that say nothing are left out."""
    rows = []
    positions = [p for p in element.variant_for(value).positions if "computed" not in p.options]
    for name, grouped in groupby(positions, key=lambda p: p.option("group", kind) or p):
        run = list(grouped)
        span = run[0].place._replace(end=run[-1].place.end)
        code = value[span.start : span.end]
        blank = not code.strip(" .")
        if isinstance(name, str):
            label, meaning = name, "" if blank else _run_in_words(rules, run, value)
        else:
            label, meaning = name.label, rules.label_of(name, code)
            if not name.values and _YEAR.fullmatch(code) and not meaning:
                meaning = _date(code, "", "")
            if blank and not (name.status(kind) in ("", "O") and name.values and meaning):
                continue
        if (meaning or not blank) and not (blank and "dots" in element.options):
            rows.append(Decoded(span.positions, label, visible(code), meaning))
    return rows


def summary(rules: Ruleset, kind: Kind, element: Element, value: str) -> str:
    """A fixed-length value in one line: its first two listed codes, its years, then the rest.

    Defaults and whole sentences are said only when there is nothing else to say.
    """
    if "show" in element.options:
        words = in_words(rules, element, value)
        return words if words != value else ""
    # The few positions of a $w read best in their own order.
    is_form = "dots" in element.options
    listed: list[str] = []
    years: list[str] = []
    others: list[str] = []
    minor: list[str] = []
    for position in element.variant_for(value).positions:
        options, start = position.options, position.place.start
        code = value[start : position.place.end]
        if not code.strip(" .") or options.keys() & {"computed", "stamp"}:
            continue
        if not position.values and _YEAR.fullmatch(code):
            years.append(_year_in_words(element, value, position))
        elif "group" not in options:
            named = rules.label_of(position, code)
            phrase = position.values[code].options.get("phrase") if code in position.values else ""
            words = phrase or named or f"{position.label}\xa0: {visible(code)}"
            is_default = start and code == position.option("default", kind)
            if is_default or len(words) > _LONGEST_IN_SUMMARY:
                minor.append(words)
            else:
                (listed if "codes" in options and named and not is_form else others).append(words)
    spans = ["-".join(years[at : at + 2]) for at in range(0, len(years), 2)]
    return " · ".join(dict.fromkeys([*listed[:2], *spans, *listed[2:], *others] or minor))


def _year_in_words(element: Element, value: str, year: Element) -> str:
    """A year, with its mark of doubt and its era."""
    group = year.options.get("group")
    run = [p for p in element.positions if group and p.options.get("group") == group]
    marks = {value[p.place.start : p.place.end] for p in run}
    digits = value[year.place.start : year.place.end]
    return digits + ("?" if "?" in marks else "") + (" av. J.-C." if "-" in marks else "")


def _run_in_words(rules: Ruleset, run: list[Element], value: str) -> str:
    date = {"year": "", "month": "", "day": ""}
    words = []
    for position in run:
        text = value[position.place.start : position.place.end]
        if text.strip() == "?" and not position.values.get(text):
            words.append("?")
        elif "form" in position.options:
            date[position.options["form"]] = text
        elif text.strip(" .") and "number" not in position.options:
            words.append(rules.label_of(position, text))
    if len(date["year"]) == 2:
        date["year"] = with_century(date["year"])
    return ", ".join(filter(None, (_date(**date), *words))).replace(", ?", " ?")


def with_century(year: str) -> str:
    """The latest year that ends in these two digits and is not more than a year ahead."""
    if not year.isdecimal():
        return ""
    latest = datetime.now(UTC).year + 1
    return str(latest - (latest - int(year)) % 100)


def _date(year: str, month: str, day: str) -> str:
    """A date in French words, or an empty string if the parts make no date."""
    month, day = month.strip(" .").lstrip("0"), day.strip(" .").lstrip("0")
    if not month:
        return "" if day or not year.strip(" .0") else year.strip()
    if not (month.isdecimal() and 1 <= int(month) <= 12):
        return ""
    return " ".join(filter(None, ("1er" if day == "1" else day, _MONTHS[int(month) - 1], year)))


def is_coded(element: Element | None) -> bool:
    """Whether blanks count in this value, and so are shown as `#`."""
    return bool(element and (element.positions or element.length > 1))
