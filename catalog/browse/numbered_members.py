"""The members of a collection or a set, in the order of their numbers."""

import re
from bisect import bisect_left
from collections.abc import Sequence

from catalog.browse.link_index import LinkRun
from catalog.models.packing import unpack_zone
from catalog.storage.bulk import select
from rules.values.filing import filing_key, fold, shown

NUMBERED_LIMIT = 5000
"""No index holds the numbers, so they are read and sorted for each page: this bounds the cost."""

_DIGITS = re.compile(r"[0-9]{1,18}")
_ROMAN = re.compile(r"\b(?=[IVXL])C{0,3}(?:XC|XL|L?X{0,3})(?:IX|IV|V?I{0,3})\b")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100}


def numbered_members(runs: Sequence[LinkRun], code: str) -> list[tuple[int, str]] | None:
    """The id and number of each member, or None if there are too many to sort."""
    rows: list[tuple[str, int, str, str, str]] = []
    for run in runs:
        rows += select(
            f"""SELECT link.source_key, link.source_id, zone.tag, zone.indicators, zone.data
            FROM (
                SELECT source_key, source_id, position FROM catalog_link
                WHERE target = %s AND role = %s LIMIT {NUMBERED_LIMIT + 1 - len(rows)}
            ) link JOIN catalog_zone zone
            ON zone.record_id = link.source_id AND zone.position = link.position""",
            [run.target, run.role],
        )
        if len(rows) > NUMBERED_LIMIT:
            return None
    found = []
    for title, id_, tag, indicators, data in rows:
        number = shown(unpack_zone(tag, indicators, data).first(code) or "")
        found.append((_order(number), title, id_, number))
    members: dict[int, list[str]] = {}
    for *_, id_, number in sorted(set(found)):
        members.setdefault(id_, []).append(number)
    return [(id_, ", ".join(filter(None, numbers))) for id_, numbers in members.items()]


def offset_of(members: Sequence[tuple[int, str]], key: str) -> int:
    """Where the members start whose number files at this key or after it."""

    def is_reached(member: tuple[int, str]) -> bool:
        _, values, _ = _order(member[1])
        return not values or filing_key(str(values[0])) >= key

    return bisect_left(members, True, key=is_reached)


def _order(number: str) -> tuple[int, tuple[int, ...], str]:
    """Numbers by value, whatever words come with them; then other texts; then no number at all."""
    values = tuple(map(int, _DIGITS.findall(number))) or tuple(map(_roman, _ROMAN.findall(number)))
    return (0 if values else 1 if number else 2), values, fold(number)


def _roman(numeral: str) -> int:
    values = [_ROMAN_VALUES[letter] for letter in numeral]
    following = [*values[1:], 0]
    return sum(
        -value if value < then else value for value, then in zip(values, following, strict=False)
    )
