"""The zone in which a search found a record, and the words around the match."""

from functools import cache
from typing import NamedTuple

from catalog.core.tables import tables
from catalog.queries.searching import RecordQuery
from catalog.storage import text_index
from rules.display.search_fields import Passage, searchable
from rules.record import Record
from rules.schema.definitions import AUTHORITY
from rules.values.filing import fold, shown

_LONGEST_WORD, _WORDS_BEFORE, _WORDS_SHOWN, _WORDS_READ = 160, 5, 18, 2000


class Excerpt(NamedTuple):
    field: str
    tag: str
    label: str
    words: list[tuple[str, bool]]
    """The words around the first match, each with whether it was asked for."""


class ExcerptFinder:
    def __init__(self, query: RecordQuery) -> None:
        self._rules, self._asked = tables(), query.words
        runs = text_index.runs_in(query.in_fields())
        self._runs = {run.needle: " ".join(run.words) for run in runs}
        self._is_asked = cache(self._matches_a_word)

    def excerpt(self, format_name: str, indexed: str, content: Record) -> Excerpt | None:
        """From the zone that holds most of what the record's heading lacks of the query, if any.
        `indexed` is the record's `StoredRecord.words`."""
        if not (passage := self._best_passage(format_name, indexed, content)):
            return None
        field, tag, text = passage
        label = self._rules.formats[format_name].zones[tag].label
        return Excerpt(field, tag, label, self._around_match(shown(text)))

    def _best_passage(self, format_name: str, indexed: str, content: Record) -> Passage | None:
        heading = self._rules.heading_zone(content)
        held = []
        for passage in searchable(self._rules, format_name, content).passages:
            terms = text_index.marked(passage) + " "
            if words := {words for needle, words in self._runs.items() if needle in terms}:
                held.append((passage, words))
        own = [
            words
            for (field, tag, text), words in held
            if heading and tag == heading.tag and f" {fold(text)[:20]}" in f" {indexed}"
            if format_name == AUTHORITY or field == "title"
        ]
        seen = own[0] if own else set()
        others = [(passage, words - seen) for passage, words in held if words - seen]
        return max(others, key=lambda o: (len(o[1]), o[0][0] != "note"))[0] if others else None

    def _matches_a_word(self, word: str) -> bool:
        asked = self._asked
        return any(part in asked or part.startswith(asked[-1]) for part in fold(word).split())

    def _around_match(self, text: str) -> list[tuple[str, bool]]:
        words = text.split(maxsplit=_WORDS_READ)
        first = next((at for at, w in enumerate(words[:_WORDS_READ]) if self._is_asked(w)), 0)
        start = max(0, min(first - _WORDS_BEFORE, len(words) - _WORDS_SHOWN))
        end = start + _WORDS_SHOWN
        kept = [(word[:_LONGEST_WORD], self._is_asked(word)) for word in words[start:end]]
        gap = [("…", False)]
        return gap * (start > 0) + kept + gap * (end < len(words))
