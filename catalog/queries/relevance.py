"""Ranks the matches of a search: headings, then titles, then the other fields, then notes."""

import re
from collections.abc import Collection, Iterable

from catalog.queries.matching import Match
from catalog.queries.searching import RecordQuery
from catalog.storage import text_index
from catalog.storage.bulk import among, select
from rules.schema.definitions import AUTHORITY, SEARCH_FIELDS
from rules.values.filing import fold

# How `Query.rank` grades a match. A search moves some of these grades.
_SAME_WORDS, _EXACT_TITLE, _TITLE_WORDS, _BEGINS, _IN_HEADING, _ELSEWHERE = 1, 1.5, 2.5, 3, 4, 7
_NAMESAKE, _IN_FIELD, _IN_NOTE = 0, 8, 9
_MOVED = {_SAME_WORDS: _NAMESAKE, _EXACT_TITLE: 4.2, _TITLE_WORDS: 4.4}
_NEARLY_TYPED, _AFTER_EXACT_TITLES = 3.5, 4.3
_NOT_NOTES = [field for field in SEARCH_FIELDS if field != "note"]
_ENTRY_ELEMENT = re.compile(r"[^,(]*")
# Uses are counted roughly for many authorities, then further for the first that reach that count.
_COUNTS = ((300, 20), (30, 2000))


def by_relevance(
    query: RecordQuery, found: Iterable[Match], numbered: Collection[int]
) -> list[Match]:
    """The matches, best first. Those that are `numbered` were asked for by their number."""
    distinct = {each.id: each for each in found}
    grades = {
        id_: query.rank(each)[0] if query.is_in(each.words) else _IN_FIELD
        for id_, each in distinct.items()
    }
    elsewhere = {id_ for id_, grade in grades.items() if grade == _IN_FIELD}
    in_notes = elsewhere - text_index.passing(query.in_fields(_NOT_NOTES), elsewhere)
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
        # "victor hu" is on its way to the person's whole name, but not to that of a work of his.
        names = [word for word in each.words.partition("|")[0].split() if not word.isdigit()]
        if grade == _IN_HEADING and len(names) == len(query.words):
            return _NEARLY_TYPED
        return _IN_NOTE if each.id in in_notes else _MOVED.get(grade, grade)

    keys = sorted(
        (tier(each), each.format != AUTHORITY, grades[id_], each.sort_key, id_)
        for id_, each in distinct.items()
    )
    uses = _uses([key[-1] for key in keys if key[0] <= _ELSEWHERE and not key[1]])
    keys.sort(key=lambda key: (key[0], key[1], -uses.get(key[-1], 0)))
    return [distinct[key[-1]] for key in keys]


def _uses(ids: list[int]) -> dict[int, int]:
    """How many links lead to each of the first records, counted at a bounded cost."""
    uses: dict[int, int] = {}
    for records, most in _COUNTS:
        if len(ids) < 2:
            break
        listed = among(ids := ids[:records])
        uses.update(
            select(
                "SELECT id, (SELECT COUNT(*) FROM (SELECT 1 FROM catalog_link "
                "WHERE target = catalog_record.number LIMIT %s) AS some_links) "
                f"FROM catalog_record WHERE id IN ({listed.sql})",
                [most, *listed.params],
            )
        )
        ids = [id_ for id_ in ids if uses.get(id_) == most]
    return uses
