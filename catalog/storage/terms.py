"""The terms under which a record is indexed, and those that a query asks for.

A record's text is its folded designations, heading first, then the names of its authors, each
after `_`. All these end in ` |`. The terms that belong to no designation come last. Both databases
split the text on spaces and nothing else, so they find the same records.
"""

import re
import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rules.values.filing import BREAK, fold_with_breaks

_SEPARATOR, NAME = " | ", "_"
# PostgreSQL's limits are 2 kB for a term and 1 MB for a text; a character takes up to 4 bytes.
LONGEST_TERM, LONGEST_TEXT = 120, 200_000
_HALF_TERM = LONGEST_TERM // 2
_OVERLONG = re.compile(rf"(\S{{{LONGEST_TERM}}})\S+")
# Thai, Lao, Khmer, kana and Han put no space between words: each character is a term.
_UNSPACED = re.compile("([\u0e00-\u0eff\u1780-\u17ff\u3040-\u9fff\U00020000-\U0003ffff])")


class Terms(NamedTuple):
    """A match has all the words of a reading, or an alternative, and a term of each facet."""

    readings: Sequence[Sequence[str]] = ()
    last_is_prefix: bool = False
    alternatives: Sequence[str] = ()
    facets: Sequence[Sequence[str]] = ()


def spaced(folded: str) -> str:
    """Turn folded words into index terms, one space apart and cut to the longest allowed."""
    if not folded.isascii():
        folded = " ".join(_UNSPACED.sub(r" \1 ", folded).split())
    # An overlong word would fill one of these stretches, which are quicker to look at than words.
    for start in range(0, len(folded) - _HALF_TERM, _HALF_TERM):
        if folded.find(" ", start, start + _HALF_TERM) < 0:
            return _OVERLONG.sub(r"\1", folded)
    return folded


def glued(text: str) -> str:
    return "".join(fold_with_breaks(text).replace(BREAK, "").split())[:LONGEST_TERM]


def facet_term(facet: str, value: str) -> str:
    """The term for a facet's value. No word holds `_`, so nobody can type such a term."""
    return f"_{facet[0]}{value.lower().replace('.', '_')}"


def exact_term(words: str) -> str:
    return f"_x{zlib.crc32(words.encode()):x}"


def indexed_text(folded: Sequence[str], texts: Iterable[str], others: list[str]) -> str:
    """The text to index: `folded` designations, and `texts` without punctuation (`jeanpaul`)."""
    chunks = fold_with_breaks(" ".join(texts)).split()
    closed_up = [c.replace(BREAK, "") for c in chunks if BREAK in c and BREAK in c.strip(BREAK)]
    text = spaced(_SEPARATOR.join([*folded, " ".join(closed_up)]))[:LONGEST_TEXT]
    return " ".join(filter(None, [text.strip().replace("  ", " "), *others]))
