"""The full-text index over `SearchText.words`: all that a search can find in a record.

Each term is the initial of its field, `_` and a folded word, as in `p_fayard`. Passages keep their
words in order and stand between lone `_`, so that a phrase never runs from one into the next.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import starmap
from typing import NamedTuple

from django.db import connection
from django.db.models.expressions import RawSQL

from catalog.storage import search_index
from catalog.storage.bulk import among, delete_rows, id_among, ids_in, insert_rows, look_up, select
from catalog.storage.terms import LONGEST_TERM, LONGEST_TEXT, glued, spaced
from rules.display.search_fields import Passage
from rules.schema.definitions import SEARCH_FIELDS
from rules.values.filing import fold

# A series takes the initial of "collection", as a subject has its own.
_MARKS = {field: f"{field[0]}_" for field in SEARCH_FIELDS} | {"series": "c_"}
_JOINERS = {field: f" {mark}" for field, mark in _MARKS.items()}
MOST_READ = 3000
"""How many texts are read for a phrase before its search may be cut short."""
_MANY_TEXTS = 100_000
# Reading a text takes as long as gathering this many matches of a prefix.
_TEXT_COST = 60
# The texts of other words are too many to read, whatever the prefix, if the sample has this many.
_FEW = search_index.SAMPLE_SIZE // _TEXT_COST
_RUNS = re.compile(r"[0-9]+|[^0-9]+")


class WordRun(NamedTuple):
    """Words that follow one another in one passage of a field."""

    field: str
    words: Sequence[str]
    prefix: bool = False
    """Whether the last word may be only the start of one."""

    @property
    def terms(self) -> list[str]:
        return [_MARKS[self.field] + word for word in self.words]

    @property
    def needle(self) -> str:
        """What an indexed text holds if it has this run."""
        return f" {' '.join(self.terms)}{'' if self.prefix else ' '}"


class AllOf(NamedTuple):
    parts: Sequence["Condition"]


class AnyOf(NamedTuple):
    parts: Sequence["Condition"]


Condition = AllOf | AnyOf | WordRun | str
"""What a text must hold. A string is a facet's term."""


def marked(passage: Passage) -> str:
    """The terms of a passage, each after a space."""
    field, _, text = passage
    words = _spellings(text) if field == "identifier" else fold(text)
    if not words.isascii() or len(words) > LONGEST_TERM:
        words = spaced(words)
    return words and f" {words}".replace(" ", _JOINERS[field])


def _spellings(identifier: str) -> str:
    """An identifier closed up, less any remark in brackets; if it has letters, also in parts."""
    whole = glued(identifier.partition("(")[0]) or glued(identifier)
    if whole[:-1].isdigit():
        return whole
    return " ".join(dict.fromkeys([whole, *fold(identifier).split(), *_RUNS.findall(whole)]))


def text_of(passages: Iterable[Passage], facets: str) -> str:
    return (facets + " _".join(map(marked, passages)))[:LONGEST_TEXT].rstrip() + " _"


def replace(texts: Mapping[int, str], old_ids: list[int]) -> None:
    """Store and index the text of each record, by id. A deleted record's is empty."""
    stored: dict[int, str] = {}
    if old_ids:
        listed = among(old_ids)
        statement = f"SELECT id, words FROM catalog_text WHERE id IN ({listed.sql})"
        stored = dict(select(statement, listed.params))
    outdated = [(id_, text) for id_, text in stored.items() if text != texts[id_]]
    fresh = [(id_, text) for id_, text in texts.items() if text and text != stored.get(id_)]
    search_index.forget(outdated, search_index.TEXTS)
    delete_rows("catalog_text", "id", [id_ for id_, _ in outdated])
    insert_rows("catalog_text", ("id", "words"), fresh)
    search_index.add(fresh, search_index.TEXTS)


def passing(condition: Condition, ids: Collection[int]) -> set[int]:
    """Which of a few records match. Their texts are read, and not the index."""
    if not ids:
        return set()
    test = _joined([id_among(ids), _in_text(condition)], "AND")
    return set(ids_in(RawSQL(f"SELECT id FROM catalog_text WHERE {test.sql}", test.params)))


def matching(condition: Condition, *, after: int = 0, limit: int | None = None) -> RawSQL:
    """The ids of the matching records, as a subquery; with `limit`, the lowest past `after`."""
    if connection.vendor == "sqlite":
        return search_index.in_fts5(search_index.TEXTS, _fts5(condition), after, limit)
    wider = _without_common_prefix(condition) if limit else None
    # GIN knows no positions, so the order of words is read from the text, as is a prefix left out.
    read = _parts_with(condition, lambda run: _is_phrase(run) or bool(wider and run.prefix))
    in_index = _joined([_in_gin(wider or condition), *map(_in_text, read)], "AND")
    return search_index.in_ranges(
        "catalog_text", in_index, _in_text(condition), after=after, limit=limit
    )


class LowestIds(NamedTuple):
    ids: list[int]
    cut_short: bool = False
    """Whether the search stopped before it had as many as were asked for."""


def lowest_ids(condition: Condition, after: int, limit: int, least: int) -> LowestIds:
    """The first matches past `after`. Once it has `least` of them, the search may be cut short.

    That is for a phrase whose words often come together but seldom side by side, in a large
    catalogue on PostgreSQL: each match then costs dozens of texts, read for their order.
    """
    if least >= limit or not _reads_many_texts(condition):
        return LowestIds(ids_in(matching(condition, after=after, limit=limit)))
    test = _in_text(condition)
    texts = search_index.in_ranges(
        "catalog_text", _in_gin(condition), test, after=after, limit=MOST_READ, columns="id, words"
    )
    # The last text that may be read is given as 0, to tell that it was reached.
    statement = (
        f"SELECT CASE WHEN rank < {MOST_READ} THEN id ELSE 0 END "
        f"FROM (SELECT *, row_number() OVER () AS rank FROM ({texts.sql}) AS texts) AS ranked "
        f"WHERE rank = {MOST_READ} OR {test.sql} LIMIT {limit:d}"
    )
    ids = ids_in(RawSQL(statement, [*texts.params, *test.params]))
    if 0 not in ids:
        return LowestIds(ids)
    ids = ids[1:] if len(ids) > least else ids_in(matching(condition, after=after, limit=least))
    return LowestIds(ids, cut_short=len(ids) >= least)


def _reads_many_texts(condition: Condition) -> bool:
    is_large = "SELECT 1 FROM catalog_text WHERE id > %s ORDER BY id LIMIT 1"
    has_phrase = connection.vendor == "postgresql" and any(map(_is_phrase, runs_in(condition)))
    return bool(has_phrase and look_up(is_large, [_MANY_TEXTS]))


def _without_common_prefix(condition: Condition) -> Condition | None:
    """The condition less its prefix, if a sample of records shows that to be quicker to look up.
    GIN gathers every match of a prefix, however few records have the other words."""
    wider = _without_prefix(condition)
    prefixes = [run._replace(words=run.words[-1:]) for run in runs_in(condition) if run.prefix]
    if wider is None or not prefixes:
        return None
    if (read := search_index.count_in_sample("catalog_text", _in_gin(wider), _FEW)) == _FEW:
        return None
    is_quicker = search_index.is_common("catalog_text", _in_gin(AnyOf(prefixes)), read * _TEXT_COST)
    return wider if is_quicker else None


def _without_prefix(condition: Condition) -> Condition | None:
    """A wider condition that asks for whole words only, or None if every record would meet it."""
    if not isinstance(condition, AllOf | AnyOf):
        return None if isinstance(condition, WordRun) and condition.prefix else condition
    parts = [part for part in map(_without_prefix, condition.parts) if part is not None]
    if isinstance(condition, AllOf):
        return AllOf(parts) if parts else None
    return AnyOf(parts) if len(parts) == len(condition.parts) else None


def _fts5(condition: Condition) -> str:
    if isinstance(condition, str):
        return f'"{condition}"'
    if not isinstance(condition, WordRun):
        operator = " AND " if isinstance(condition, AllOf) else " OR "
        return f"({operator.join(map(_fts5, condition.parts))})" if condition.parts else '"_none"'
    if condition.prefix and len(condition.words) == 1:
        return search_index.completed(condition.terms[0], search_index.TEXTS)
    return f'"{" ".join(condition.terms)}"{"*" * condition.prefix}'


def _in_gin(condition: Condition) -> RawSQL:
    """GIN tests each candidate against the whole of a query, so smaller ones are quicker. They are
    given in few shapes, since each shape has to be planned."""
    whole = _flattened(condition)
    # Among three words or more, it skips further if it is left to choose the rarest.
    if isinstance(whole, AllOf) and len(whole.parts) == 2:
        return _joined([RawSQL(search_index.IN_GIN, [_tsquery(p)]) for p in whole.parts], "AND")
    if isinstance(whole, AnyOf) and any(map(_is_phrase, runs_in(whole))):
        return RawSQL(search_index.ANY_IN_GIN, [list(map(_tsquery, whole.parts))])
    return RawSQL(search_index.IN_GIN, [_tsquery(whole)])


def _flattened(condition: Condition) -> Condition:
    """The same condition, with no group of one part, and none directly inside one of its kind."""
    if not isinstance(condition, AllOf | AnyOf):
        return condition
    parts: list[Condition] = []
    for part in map(_flattened, condition.parts):
        parts += part.parts if isinstance(part, type(condition)) else [part]
    return parts[0] if len(parts) == 1 else type(condition)(parts)


def _tsquery(condition: Condition) -> str:
    if isinstance(condition, str):
        return f"'{condition}'"
    if isinstance(condition, WordRun):
        terms = " & ".join(f"'{term}'" for term in condition.terms)
        return f"({terms}{':*' * condition.prefix})"
    operator = " & " if isinstance(condition, AllOf) else " | "
    return f"({operator.join(map(_tsquery, condition.parts))})" if condition.parts else "'_none'"


def _is_phrase(run: WordRun) -> bool:
    return len(run.words) > 1


def _parts_with(condition: Condition, test: Callable[[WordRun], bool]) -> list[Condition]:
    """The parts of a condition that must all hold, and that have a run which passes the test."""
    if isinstance(condition, AllOf):
        return [found for part in condition.parts for found in _parts_with(part, test)]
    return [condition] if any(map(test, runs_in(condition))) else []


def runs_in(condition: Condition) -> list[WordRun]:
    if isinstance(condition, AllOf | AnyOf):
        return [run for part in condition.parts for run in runs_in(part)]
    return [condition] if isinstance(condition, WordRun) else []


def _in_text(condition: Condition) -> RawSQL:
    """The condition in SQL, without the index."""
    if isinstance(condition, AllOf):
        return _joined(list(map(_in_text, condition.parts)), "AND")
    if not isinstance(condition, AnyOf):
        return _holds(condition.needle if isinstance(condition, WordRun) else f"{condition} ")
    tests, initials = [], defaultdict[str, str](str)
    for part in condition.parts:
        if isinstance(part, WordRun):
            mark = _MARKS[part.field]
            initials[part.needle.replace(f" {mark}", " {0}_")] += mark[0]
        else:
            tests.append(_in_text(part))
    return _joined([*tests, *starmap(_in_some_field, initials.items())], "OR")


def _in_some_field(needle: str, initials: str) -> RawSQL:
    """Whether a text holds a needle, in which `{0}` stands for any one of these initials."""
    if connection.vendor == "sqlite":
        # One pattern for all the fields reads a text once. Terms hold none of its signs.
        return RawSQL("words GLOB %s", [f"*{needle.format(f'[{initials}]')}*"])
    in_each = _joined([_holds(needle.format(initial)) for initial in initials], "OR")
    # Most texts do not have it in any field, which one reading tells. To LIKE, `_` is any letter.
    _, *words = needle.split("{0}")
    pattern = f"%{'_'.join(words)[1:]}%"
    in_any = RawSQL("words LIKE %s", [pattern]) if words[1:] else _holds(words[0])
    return _joined([in_any, in_each], "AND") if initials[1:] else in_each


def _holds(needle: str) -> RawSQL:
    function = "instr" if connection.vendor == "sqlite" else "strpos"
    return RawSQL(f"{function}(words, %s) > 0", [needle])


def _joined(tests: Sequence[RawSQL], operator: str) -> RawSQL:
    sql = f" {operator} ".join(test.sql for test in tests) or "false"
    return RawSQL(f"({sql})", [value for test in tests for value in test.params])
