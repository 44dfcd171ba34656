"""Ranks the matches of a search: headings, then titles, then the other fields, then notes."""

import re
from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

from catalog.queries.matching import Match
from catalog.queries.searching import RecordQuery
from catalog.storage import text_index
from catalog.storage.bulk import id_among, look_up
from rules.schema.definitions import AUTHORITY, SEARCH_FIELDS
from rules.values.filing import fold

# How `Query.rank` grades a match. A search moves some of these grades.
_SAME_WORDS, _EXACT_TITLE, _TITLE_WORDS, _BEGINS, _IN_HEADING = 1, 1.5, 2.5, 3, 4
_NAMESAKE, _IN_FIELD = 0, 8
_MOVED = {_SAME_WORDS: _NAMESAKE, _EXACT_TITLE: 4.2, _TITLE_WORDS: 4.4}
_NEARLY_TYPED, _AFTER_EXACT_TITLES = 3.5, 4.3
_NOT_NOTES = [field for field in SEARCH_FIELDS if field != "note"]
_ENTRY_ELEMENT = re.compile(r"[^,(]*")
# Uses are counted roughly for many authorities, then further for the first that reach that count.
_COUNTS = ((300, 20), (30, 2000))
_Key = tuple[float, bool, float, str, int]
"""A tier, whether the record is a document, its grade, its sort key and its id."""


class Ranking(Sequence[int]):
    """The ids of the matches, best first. Those that are `numbered` were asked for by their number.

    The order within a tier takes further queries, so it is settled only for the part that is read.
    """

    def __init__(self, query: RecordQuery, found: list[Match], numbered: Collection[int]) -> None:
        self._query = query
        self._ids: list[int] = []
        self._unsettled: dict[range, float] = {}
        for (tier, is_settled), keys in groupby(sorted(_keys(query, found, numbered)), _group):
            start = len(self._ids)
            self._ids += [key[-1] for key in keys]
            if not is_settled:
                self._unsettled[range(start, len(self._ids))] = tier

    def __len__(self) -> int:
        return len(self._ids)

    def __getitem__(self, at: Any) -> Any:
        wanted = range(len(self))[at]
        ends = [*wanted[:1], *wanted[-1:]] if isinstance(wanted, range) else [wanted]
        for span in list(self._unsettled) if ends else ():
            if span.start <= max(ends) and min(ends) < span.stop:
                self._settle(slice(span.start, span.stop), self._unsettled[span])
                del self._unsettled[span]
        return self._ids[at]

    def _settle(self, part: slice, tier: float) -> None:
        ids = self._ids[part]
        if len(ids) < 2:
            return
        if tier != _IN_FIELD:
            uses = _uses(ids)
            self._ids[part] = sorted(ids, key=lambda id_: -uses.get(id_, 0))
        elif not all(clause.field for clause in self._query.clauses):
            outside_notes = text_index.passing(self._query.in_fields(_NOT_NOTES), ids)
            self._ids[part] = sorted(ids, key=lambda id_: id_ not in outside_notes)


def _group(key: _Key) -> tuple[float, bool]:
    """A tier, and whether its order is final. That of authorities depends on their uses, and that
    of the matches in other fields on whether they are in notes."""
    return key[0], key[1] and key[0] != _IN_FIELD


def _keys(query: RecordQuery, found: list[Match], numbered: Collection[int]) -> list[_Key]:
    grades = {
        each.id: query.rank(each)[0] if query.is_in(each.words) else _IN_FIELD for each in found
    }
    has_exact_title = _EXACT_TITLE in grades.values()

    def tier(each: Match) -> float:
        grade = grades[each.id]
        if each.id in numbered:
            return -1
        if grade == _BEGINS and fold(_ENTRY_ELEMENT.findall(each.heading)[0]) == query.key:
            return _NAMESAKE
        if has_exact_title and grade in (_BEGINS, _IN_HEADING):
            is_whole = f" {query.words[-1]} " in f" {each.words.partition('|')[0]}"
            return grade if is_whole else _AFTER_EXACT_TITLES
        if grade == _IN_HEADING:
            # "victor hu" is on its way to the person's whole name, but not to that of his works.
            names = [word for word in each.words.partition("|")[0].split() if not word.isdigit()]
            return _NEARLY_TYPED if len(names) == len(query.words) else grade
        return _MOVED.get(grade, grade)

    return [
        (tier(each), each.format != AUTHORITY, grades[each.id], each.sort_key, each.id)
        for each in found
    ]


def _uses(ids: list[int]) -> dict[int, int]:
    """How many links lead to each of the first records, counted at a bounded cost."""
    uses: dict[int, int] = {}
    for records, most in _COUNTS:
        if len(ids) < 2:
            break
        listed = id_among(ids := ids[:records])
        uses.update(
            look_up(
                "SELECT id, (SELECT COUNT(*) FROM (SELECT 1 FROM catalog_link "
                f"WHERE target = catalog_record.number LIMIT {most:d}) AS some_links) "
                f"FROM catalog_record WHERE {listed.sql}",
                listed.params,
            )
        )
        ids = [id_ for id_ in ids if uses.get(id_) == most]
    return uses
