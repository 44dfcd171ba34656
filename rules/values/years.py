"""Years as cataloguers write them: `1802-1885`, `[DL 2009]`, `18..?`, `0427-0347 av. J.-C.`."""

import re
from functools import lru_cache
from typing import NamedTuple

from rules.values.filing import shown

_YEAR = r"[0-9]{4}|[0-9]{3}[.?]|[0-9]{2}[.?]{2}|[0-9][.?]{3}|[0-9]{3}"
_YEARS = re.compile(rf"(?<![0-9])(?:{_YEAR})(?![0-9])")
_SPAN = re.compile(rf"({_YEAR}|\.{{4}}|)\??(?:[-–]({_YEAR}|\.{{4}}|)\??)?")
_RANGES = re.compile(rf"(?<![0-9])({_YEAR})[\]? ]*(?:[-–]| et )[\[ ]*({_YEAR})(?![0-9])")
_BEFORE_CHRIST = re.compile(r"(?i)\b(?:av(?:\.|ant)? ?J\.?-?C|B\.?C)\b\.?")
_DOUBT = re.compile(r"(?i)\?|\b(?:ca|circa|vers|env|avant|après)\b\.?")
# A year of another calendar, or a misprinted one, followed by the right one.
_CONVERTED = re.compile(r"[0-9]{3,4} *(?:\[(?:i\. ?e\.|=)?|\(|=|i\. ?e\.) *(?=[0-9]{4})")
_CODED_YEAR = re.compile(r"[0-9][0-9.?]{3}")
# How far from a doubtful year the true one may be.
_LEEWAY = 5


class Dating(NamedTuple):
    """What a text says of years. A year has a dot for each unknown digit."""

    years: tuple[str, ...]
    first: str
    """The year of the beginning, if the text is only a year or a span."""
    last: str
    ranges: tuple[tuple[str, str], ...]
    doubtful: bool
    before_christ: bool


@lru_cache(maxsize=4096)
def dating(text: str) -> Dating:
    text = shown(text)
    plain, eras = _BEFORE_CHRIST.subn("", _CONVERTED.sub("", text))
    span = _SPAN.fullmatch(re.sub(r"[][() ]|[Cc]a\.?", "", plain))
    first, last = (_dotted(year or "") for year in span.groups()) if span else ("", "")
    return Dating(
        years=tuple(map(_dotted, _YEARS.findall(plain))),
        first=first,
        last=last,
        ranges=tuple((_dotted(start), _dotted(end)) for start, end in _RANGES.findall(plain)),
        doubtful=bool(_DOUBT.search(plain)),
        before_christ=bool(eras),
    )


def _dotted(year: str) -> str:
    return year.replace("?", ".") if year.strip(".") else ""


def is_coded_year(text: str) -> bool:
    """Whether four positions hold a year of which something is known. 9999 is an open end."""
    return bool(_CODED_YEAR.fullmatch(text)) and text != "9999"


def earliest(year: str) -> int:
    return int(year.replace(".", "0").replace("?", "0"))


def latest(year: str) -> int:
    return int(year.replace(".", "9").replace("?", "9"))


def may_be_same(one: str, other: str, *, doubtful: bool = False) -> bool:
    leeway = _LEEWAY if doubtful else 0
    return earliest(one) - leeway <= latest(other) and earliest(other) - leeway <= latest(one)
