"""Joins subfields with the punctuation that the tables give them."""

import re
from collections.abc import Iterable
from functools import lru_cache

from rules.record import Subfield
from rules.schema.definitions import Mark
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import has_sort_key, shown
from rules.values.places import tag_matches

PARALLEL_CODE = "="
"""The code of a stand-in subfield, which holds a parallel zone inside the zone it doubles."""

_DEFAULT = ". %"
_MAY_END_IN_MARK = frozenset(".?!…,;:/=")
_MAY_START_WITH_MARK = frozenset(".,;:/=([")
# A stroke or an equals sign is a mark only after a space, for addresses end with them too.
_LAST_MARK = re.compile(r"(?:\s*[,;:]|\s+[/=])+$")
_FIRST_MARK = re.compile(r"[,;]|[.:/=] ")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^][]*\]")
_REMEMBERED = 2000
_Step = tuple[str, str, str, list[str], str]
"""A pattern, and what it puts before a value, before a first one, between repeats and after."""


def joined(text: str, separator: str, more: str) -> str:
    """Two texts with a separator between them, which never doubles a mark that either has."""
    if not text or not more:
        return text or more
    words = separator.lstrip(" ,.;:/=-")
    if not words and _FIRST_MARK.match(more):
        separator = f" {more[0]} " if more[0] in ";:/=" else f"{more[0]} "
        more = more[1:].lstrip()
    if separator.removesuffix(words).strip():
        if text[-1] == ":":
            return f"{text} {words}{more}"
        if last := _LAST_MARK.search(text, max(len(text) - 8, 1)):
            text = text[: last.start()]
        if text[-1] in ".?!…":
            separator = separator.removeprefix(".")
    return text + separator + more


class Scheme:
    """The punctuation of one zone."""

    def __init__(self, marks: list[Mark]) -> None:
        self.marks: dict[str, list[Mark]] = {}
        for mark in marks:
            for code in mark.codes:
                self.marks.setdefault(code, []).append(mark)
        whole = self.marks.pop("all", None)
        self.opening, _, self.closing = (whole[0].pattern if whole else "%").partition("%")
        others = self.marks.get("other")
        self.default = others[0].pattern if others else _DEFAULT
        self.punctuated = bool(marks)
        """Whether the tables punctuate this zone at all."""
        self._step = lru_cache(_REMEMBERED)(self._find_step)

    def _find_step(self, code: str, previous: str) -> _Step:
        fitting = (
            mark.pattern
            for mark in self.marks.get(code, ())
            if not mark.after or (previous and previous in mark.after)
        )
        # Digits and $w hold numbers and codes, not text.
        pattern = next(fitting, "" if code == "w" or code.isdigit() else self.default)
        if code == PARALLEL_CODE:
            pattern = " = %"
        before, *between, after = (pattern or " %").split("%")
        return pattern, before, before.lstrip(" ,.;:/=+-"), between, after

    def join(self, subfields: Iterable[Subfield], *, raw: bool = False, start: str = "") -> str:
        """The subfields as punctuated text. `raw` keeps filing marks, for a title that is stored
        in a link; `start` is text that the subfields continue."""
        text, previous, open_pattern = start, "", ""
        for code, value in subfields:
            pattern, before, at_start, between, after = self._step(code, previous)
            if not (pattern or has_sort_key(value)):
                continue
            value = shown(value) if not raw and ("|" in value or "+" in value) else value.strip()
            if not value:
                continue
            marked = not raw and value[0] in _MAY_START_WITH_MARK
            if marked and after == value[-1] and _BRACKETED.fullmatch(value):
                value = value[1:-1]
            if between and pattern == open_pattern:
                text = text.removesuffix(after)
                text = (
                    text + between[0] + value if raw else joined(text, between[0], value)
                ) + after
            elif not text:
                text = f"{at_start}{value}{after}"
            elif marked or (text[-1] in _MAY_END_IN_MARK and not raw):
                text = joined(text, before, value) + after
            else:
                text = f"{text}{before}{value}{after}"
            previous, open_pattern = code, pattern
        if text and self.opening and not start and not (text[0] == self.opening and not raw):
            if not raw and open_pattern == " [%]" and " [" in text:
                # A last subfield in square brackets stands after the zone's.
                inside, mark, last = text.rpartition(" [")
                return f"{self.opening}{inside}{self.closing}{mark}{last}"
            return self.opening + text + self.closing
        return text


@per_ruleset
def scheme(rules: Ruleset, format_name: str, tag: str) -> Scheme:
    marks = rules.formats[format_name].marks
    return Scheme([m for m in marks if any(tag_matches(t, tag) for t in m.tags)])
