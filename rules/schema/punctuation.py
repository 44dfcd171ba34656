"""Joins subfields with the punctuation that the tables give them."""

from collections.abc import Iterable
from functools import lru_cache

from rules.record import Subfield
from rules.schema.definitions import Mark
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import has_sort_key, shown
from rules.values.places import tag_matches

_DEFAULT = ". %"
_REMEMBERED = 2000
_Step = tuple[str, str, str, list[str], str]
"""A pattern, and what it puts before a value, before a first one, between repeats and after."""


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
        self._step = lru_cache(_REMEMBERED)(self._find_step)

    def _find_step(self, code: str, previous: str) -> _Step:
        fitting = (
            mark.pattern
            for mark in self.marks.get(code, ())
            if not mark.after or (previous and previous in mark.after)
        )
        # Digits and $w hold numbers and codes, not text.
        pattern = next(fitting, "" if code == "w" or code.isdigit() else self.default)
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
            if between and pattern == open_pattern:
                text = text.removesuffix(after) + between[0] + value + after
            elif not text:
                text = f"{at_start}{value}{after}"
            else:
                if text[-1] in ".?!" and before.startswith(".") and not raw:
                    before = before[1:]
                text = f"{text}{before}{value}{after}"
            previous, open_pattern = code, pattern
        if text and self.opening and not start and not (text[0] == self.opening and not raw):
            return self.opening + text + self.closing
        return text


@per_ruleset
def scheme(rules: Ruleset, format_name: str, tag: str) -> Scheme:
    marks = rules.formats[format_name].marks
    return Scheme([m for m in marks if any(tag_matches(t, tag) for t in m.tags)])
