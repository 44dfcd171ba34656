"""Tells the part of a link zone that came from the linked record from the text added to it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property

from rules.record import Record, Subfield


class TargetWithPast(Record):
    """A linked record that can fetch its earlier versions, which few links need."""

    _fetch: Callable[[], Iterable[Record]]

    @cached_property
    def past(self) -> tuple[Record, ...]:
        return tuple(dict.fromkeys(self._fetch()))


def with_past(record: Record, fetch: Callable[[], Iterable[Record]]) -> Record:
    target = TargetWithPast(*record)
    target._fetch = fetch
    return target


def versions_of(target: Record) -> tuple[Record, ...]:
    """The target as it is, then as it was, and the records merged into it, as far as is known."""
    return (target, *target.past) if isinstance(target, TargetWithPast) else (target,)


def is_text(code: str) -> bool:
    return code != "w" and not code.isdigit()


def plain_codes(value: str) -> str:
    """A `$w` as it reads, whether its empty positions are dots, blanks or cut off."""
    return value.replace(".", " ").rstrip(" ")


def gist(subfields: Iterable[Subfield]) -> list[Subfield]:
    """A copy without its filing bars, its choice of filler in `$w`, or the punctuation of `$t`."""
    found = []
    for code, value in subfields:
        value = unicodedata.normalize("NFC", value).replace("|", "")
        if code == "w":
            found.append((code, plain_codes(value)))
        else:
            found.append((code, re.sub(r"\W", "", value) if code == "t" else value.strip()))
    return found


def added_to_copy(
    held: Sequence[Subfield], copies: Sequence[list[Subfield]], subdivisions: Collection[str]
) -> list[int]:
    """The indexes in `held` of the text that none of `copies` explains. The first is today's.

    When `held` contains a whole copy, all the rest was added. Otherwise it is a variant of the
    nearest copy, and each of its parts stands for the part with the same code; but a subdivision
    never stands for another.
    """
    texts = {at: part for at, part in enumerate(gist(held)) if is_text(part[0]) and part[1]}
    present = Counter(texts.values())
    forms = [Counter(part for part in gist(copy) if is_text(part[0])) for copy in copies]
    current = forms[0]
    explained = set(current)
    vacant: Counter[str] = Counter()
    if whole := [form for form in forms if form and form <= present]:
        explained.update(*whole)
    else:
        nearest = max(forms, key=lambda form: (form & present).total())
        explained.update(nearest)
        for form in (nearest, current):
            entry = next(iter(form), None)
            vacant |= Counter(
                part[0]
                for part in (form - present).elements()
                if part == entry or part[0] not in subdivisions
            )
    added = []
    for at, part in texts.items():
        if part not in explained:
            vacant[part[0]] -= 1
            if vacant[part[0]] < 0:
                added.append(at)
    return added
