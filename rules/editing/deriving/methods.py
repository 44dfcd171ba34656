"""Works a value out from the text of its source. An empty result means that nothing follows."""

import re
from collections.abc import Callable

from stdnum import isbn

from rules.record import Record, Zone
from rules.schema.derivations import Method
from rules.schema.ruleset import Ruleset
from rules.validation import validate
from rules.values.filing import fold
from rules.values.years import dating

# The hyphen between two years, and not that of "J.-C.".
_BETWEEN_YEARS = re.compile(r"[-–](?!C)")
_UNKNOWN_DIGIT = re.compile(r"(?<![0-9.])([0-9][0-9.]{2})\?")
_NO_SCRIPT = "." * 10


def _first_year(values: list[str]) -> str:
    year = dating(values[0]).first
    return year and year.zfill(4)


def _last_year(values: list[str]) -> str:
    dates = dating(values[-1])
    year = dates.last or next((end for _, end in dates.ranges), "")
    return year and year.zfill(4)


def _any_year(values: list[str]) -> str:
    for dates in map(dating, values):
        # In "?-1950", the only year is an end.
        if years := [year for year in dates.years if len(year) == 4]:
            return "" if dates.last and not dates.first else years[0]
    return ""


def _first_era(values: list[str]) -> str:
    return "-" if _first_year(values) and dating(values[0]).before_christ else ""


def _last_era(values: list[str]) -> str:
    end = _BETWEEN_YEARS.split(values[-1])[-1]
    return "-" if _last_year(values) and dating(end).before_christ else ""


def _doubt(text: str, side: int) -> str:
    written = _BETWEEN_YEARS.split(_UNKNOWN_DIGIT.sub(r"\1.", text))[side]
    return "?" if dating(written).doubtful else ""


def _date_shape(values: list[str]) -> str:
    text = values[0]
    if _last_year([text]):
        return "between" if "entre" in fold(text).split() else "span"
    if dating(text).years:
        return "open" if re.search(r"[-–][] .]*$", text) else "year"
    return "undated" if fold(text) in ("s d", "sd", "sans date") else ""


def _isbn_group(values: list[str]) -> str:
    return "-".join(isbn.split(values[0], convert=True)[:2]) if isbn.is_valid(values[0]) else ""


FROM_TEXT: dict[Method, Callable[[list[str]], str]] = {
    Method.COPY: lambda values: values[0],
    Method.ONLY_VALUE: lambda values: values[0] if len(set(values)) == 1 else "",
    Method.WORDS: lambda values: fold(values[0]),
    Method.FIRST_YEAR: _first_year,
    Method.FIRST_ERA: _first_era,
    Method.FIRST_DOUBT: lambda values: _first_year(values) and _doubt(values[0], 0),
    Method.LAST_YEAR: _last_year,
    Method.LAST_ERA: _last_era,
    Method.LAST_DOUBT: lambda values: _last_year(values) and _doubt(values[-1], -1),
    Method.ANY_YEAR: _any_year,
    Method.DATE_SHAPE: _date_shape,
    Method.ISBN_GROUP: _isbn_group,
}


def script_of(rules: Ruleset, guide: str, zone: Zone) -> str:
    """The script that the checks of sense expect in the zone's `$w`, unless it is Latin."""
    texts = [(code, value) for code, value in zone.subfields if code != "w" and value]
    if all(max(value) < "\u0370" for _, value in texts):
        return ""
    alone = Record(guide, (zone.with_subfields([("w", _NO_SCRIPT), *texts]),))
    found = (each for each in validate(rules, alone) if each.rule == "script-unannounced")
    return next((str(each.details.get("expected", "")) for each in found), "")
