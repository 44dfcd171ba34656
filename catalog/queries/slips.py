"""Finds the designations that are one typing slip from a heading, wherever they file."""

import json
import re
from collections.abc import Iterable
from string import ascii_lowercase

from django.db import connection

from catalog.storage.bulk import select

_DEEPEST_SLIP, _MOST_FOUND = 40, 60
_CLOSING_DATES = re.compile(r"( [0-9]+)+$")
# A colon files just after the digits, so the range holds the name alone and with any dates.
_IN_RANGE = "f.type = %s AND f.sort_key >= v.value AND f.sort_key < v.value || ' :'"
_COLUMNS = "f.id, f.record_id, f.role, f.words"
# Each is written so that its database must look the spellings up one by one in the index.
_LOOKUPS = {
    "sqlite": f"SELECT {_COLUMNS} FROM json_each(%s) v CROSS JOIN catalog_form f WHERE {_IN_RANGE}",
    "postgresql": (
        "SELECT f.* FROM json_array_elements_text(%s::json) v CROSS JOIN LATERAL "
        f"(SELECT {_COLUMNS} FROM catalog_form f WHERE {_IN_RANGE} ORDER BY f.sort_key LIMIT 20) f"
    ),
}


def _shared_start(one: str, other: str) -> int:
    differing = (at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def one_slip_apart(one: str, other: str) -> bool:
    """Whether one character is wrong, missing or added, or two have changed places."""
    at = _shared_start(one, other)
    a, b = one[at:], other[at:]
    return a[1:] in (b, b[1:]) or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])


def slipped(type_code: str, key: str, neighbours: Iterable[str]) -> list[tuple[int, int, str, str]]:
    """The id, record, role and words of the designations whose sort key is a slip from `key`.

    What precedes a slip is common to both keys. So no slip lies deeper than what `key` shares
    with its `neighbours` in filing order, which leaves few spellings to try.
    """
    name = _CLOSING_DATES.sub("", key)
    depth = max((_shared_start(name, each) for each in neighbours), default=0)
    letters = {*ascii_lowercase, " ", *name} - set("0123456789")
    spellings = set()
    for at in range(min(depth, _DEEPEST_SLIP) + 1):
        start, rest = name[:at], name[at:]
        spellings |= {start + rest[1:], start + rest[1::-1] + rest[2:]}
        spellings |= {start + letter + end for letter in letters for end in (rest, rest[1:])}
    tried = json.dumps(sorted(spellings - {name, ""}))
    return select(f"{_LOOKUPS[connection.vendor]} LIMIT {_MOST_FOUND}", [tried, type_code])
