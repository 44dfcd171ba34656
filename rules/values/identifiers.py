"""One spelling for each ISBN, ISSN, EAN and ISNI, so that two records can be seen to share it."""

import re
from itertools import cycle
from operator import mul

from rules.values.filing import fold

_LENGTHS = {"isbn": (10, 13), "ean": (8, 12, 13), "issn": (8,), "isni": (16,)}
_NUMBER = re.compile(r"[0-9][0-9 ]*(?:x\b)?")


def standard_form(check: str, value: str) -> str:
    """The identifier without separators, an ISBN as its EAN. Empty if the value holds none.

    `check` is the subfield's option in the tables. Each kind has a length of its own.
    """
    found = _NUMBER.search(fold(value.partition("(")[0])) if check in _LENGTHS else None
    number = found[0].replace(" ", "").upper() if found else ""
    if not number.strip("0") or len(number) not in _LENGTHS[check]:
        return ""
    if len(number) == 10:
        return _as_ean(number)
    return number.zfill(13) if check == "ean" else number


def _as_ean(isbn: str) -> str:
    """A mistyped ISBN-10 stays as it is: a new check digit would make it another book's."""
    digits = [10 if char == "X" else int(char) for char in isbn]
    if sum(map(mul, range(10, 0, -1), digits)) % 11:
        return isbn
    return f"978{isbn[:9]}{-sum(map(mul, cycle((1, 3)), (9, 7, 8, *digits[:9]))) % 10}"
