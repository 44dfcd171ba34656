"""What the conversion does to a value: non-sort marks, and the methods that the tables name."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache

from rules.display.decoding import with_century
from rules.values.checksums import record_number
from rules.values.filing import without_sort_keys

NON_SORT_START, NON_SORT_END = "\x98", "\x9c"

# A bar with a space after it is the cataloguer's own punctuation, unless a word ends at it.
_FILING_BAR = re.compile(r"(?<! )\||\|(?! )")
_BRACKETED = re.compile(rf"({NON_SORT_START}?)\[(.*)\]")
_SHORT_DATE = re.compile(r"[0-9]{2}(?:0[1-9]|1[0-2])(?:0[1-9]|[12][0-9]|3[01])")


def with_non_sort_marks(value: str) -> str:
    """The value as UNIMARC files it: what stands before the filing bar goes between two marks."""
    if "|" not in value and "+" not in value:
        return value
    skipped, *filed = _FILING_BAR.split(without_sort_keys(value) if "+" in value else value)
    rest = "".join(filed)
    if skipped.strip() and rest.strip():
        return f"{NON_SORT_START}{skipped}{NON_SORT_END}{rest}"
    return skipped + rest if (skipped + rest).strip() else value


def without_filing_marks(value: str) -> str:
    if "|" not in value and "+" not in value:
        return value
    return _FILING_BAR.sub("", without_sort_keys(value)) or value


def _full_date(short: str) -> str:
    """UNIMARC requires a date, so a record that has none takes that of its conversion."""
    return _with_century(short) or _in_figures(date.today())


@lru_cache(maxsize=1)
def _in_figures(day: date) -> str:
    return f"{day:%Y%m%d}"


@lru_cache(maxsize=16384)
def _with_century(short: str) -> str:
    return with_century(short[:2]) + short[2:] if _SHORT_DATE.fullmatch(short) else ""


def _parent(identifier: str) -> str:
    parent, is_part, _ = record_number(identifier).partition("-")
    return parent if is_part else ""


def _unbracketed(title: str) -> str:
    found = _BRACKETED.fullmatch(title.strip())
    return found[1] + found[2] if found and "]" not in found[2].partition("[")[0] else title


CHANGES: dict[str, Callable[[str], str]] = {
    "upper": str.upper,
    "lower": str.lower,
    "dots": lambda value: value.replace(".", " "),
    "date": _full_date,
    "parent": _parent,
    "unbracketed": _unbracketed,
}
"""Each method but `words`, which needs the code lists."""
