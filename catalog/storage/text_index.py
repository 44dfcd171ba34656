"""The full-text index over `SearchText.words`: all that a search can find in a record.

Each term is the initial of its field, `_` and a folded word, as in `p_fayard`. Passages keep their
words in order and stand between lone `_`, so that a phrase never runs from one into the next.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from django.db import connection
from django.db.models.expressions import RawSQL

from catalog.storage import search_index
from catalog.storage.bulk import among, delete_rows, ids_in, insert_rows, select
from catalog.storage.terms import LONGEST_TERM, LONGEST_TEXT, glued, spaced
from rules.display.search_fields import Passage
from rules.schema.definitions import SEARCH_FIELDS
from rules.values.filing import fold

# A series takes the initial of "collection", as a subject has its own.
_MARKS = {field: f"{field[0]}_" for field in SEARCH_FIELDS} | {"series": "c_"}
_JOINERS = {field: f" {mark}" for field, mark in _MARKS.items()}
_FEW_ROWS, _NEAR, _MANY_TEXTS = 1000, 6, 100_000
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
    return set(ids_in(_among(condition, ids))) if ids else set()


def _among(condition: Condition, ids: Collection[int]) -> RawSQL:
    listed = among(ids)
    values: list[str] = []
    test = _in_text(condition, values)
    statement = f"SELECT id FROM catalog_text WHERE id IN ({listed.sql}) AND {test}"
    return RawSQL(statement, [*listed.params, *values])


def matching(condition: Condition, *, after: int = 0, limit: int | None = None) -> RawSQL:
    """The ids of the matching records, as a subquery; with `limit`, the lowest past `after`."""
    if connection.vendor == "sqlite":
        return search_index.in_fts5(search_index.TEXTS, _fts5(condition), after, limit)
    wider = _without_prefix(condition) if limit and limit > _FEW_ROWS else None
    if wider is not None and 0 < len(runs_in(wider)) < len(runs_in(condition)):
        # GIN would gather every match of the prefix, however few records have the other words.
        ids = ids_in(matching(wider, after=after, limit=_FEW_ROWS))
        if len(ids) < _FEW_ROWS:
            return _among(condition, ids or [0])
    test, values = "catalog_terms(words) @@ %s::tsquery", [_tsquery(condition)]
    # GIN knows no positions, so the order of words is read from the text.
    for part in _with_phrases(condition):
        test += f" AND {_in_any_field(part, values)} AND {_in_text(part, values)}"
    if not (after and limit):
        return search_index.in_ranges("catalog_text", test, values, after, limit)
    # To resume, common words are met soonest in the next texts, and others in the index.
    end, near_values = after + limit * _NEAR, list[str]()
    near = (
        f"SELECT id FROM catalog_text WHERE id > {after:d} AND id <= {end:d} "
        f"AND {_in_text(condition, near_values)} ORDER BY id LIMIT {limit:d}"
    )
    start = search_index.range_start(end)
    far = search_index.in_ranges(
        "catalog_text", f"id + 0 > {end:d} AND {test}", values, start, limit
    )
    return RawSQL(f"({near}) UNION ALL {far.sql}", [*near_values, *far.params])


def reads_many_texts(condition: Condition) -> bool:
    """Whether each match may cost dozens of texts, read for the order of their words."""
    is_large = "SELECT 1 FROM catalog_text WHERE id > %s ORDER BY id LIMIT 1"
    has_phrase = connection.vendor == "postgresql" and _with_phrases(condition)
    return bool(has_phrase and select(is_large, [_MANY_TEXTS]))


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


def _tsquery(condition: Condition) -> str:
    if isinstance(condition, str):
        return f"'{condition}'"
    if isinstance(condition, WordRun):
        terms = " & ".join(f"'{term}'" for term in condition.terms)
        return f"({terms}{':*' * condition.prefix})"
    operator = " & " if isinstance(condition, AllOf) else " | "
    return f"({operator.join(map(_tsquery, condition.parts))})" if condition.parts else "'_none'"


def _with_phrases(condition: Condition) -> list[Condition]:
    """The parts of a condition that must all hold, and that have a run of several words."""
    if isinstance(condition, AllOf):
        return [found for part in condition.parts for found in _with_phrases(part)]
    return [condition] if any(len(run.words) > 1 for run in runs_in(condition)) else []


def _in_any_field(condition: Condition, values: list[str]) -> str:
    """A wider test, which reads a text once for a phrase, and not once for each of its fields."""
    if isinstance(condition, str):
        return "true"
    if isinstance(condition, WordRun):
        # The pattern starts with a letter, as LIKE would stop to look at every space.
        values.append("%" + r" _\_".join(condition.words) + ("%" if condition.prefix else " %"))
        return "words LIKE %s"
    operator = " AND " if isinstance(condition, AllOf) else " OR "
    parts = [p._replace(field="") if isinstance(p, WordRun) else p for p in condition.parts]
    distinct = [part for at, part in enumerate(parts) if part not in parts[:at]]
    return f"({operator.join([_in_any_field(part, values) for part in distinct]) or 'false'})"


def runs_in(condition: Condition) -> list[WordRun]:
    if isinstance(condition, AllOf | AnyOf):
        return [run for part in condition.parts for run in runs_in(part)]
    return [condition] if isinstance(condition, WordRun) else []


def _in_text(condition: Condition, values: list[str]) -> str:
    """The condition in SQL, without the index. Its parameters are added to `values`."""
    if isinstance(condition, AllOf | AnyOf):
        operator = " AND " if isinstance(condition, AllOf) else " OR "
        parts = [_in_text(part, values) for part in condition.parts]
        return f"({operator.join(parts) or 'false'})"
    values.append(condition.needle if isinstance(condition, WordRun) else f"{condition} ")
    return f"{'instr' if connection.vendor == 'sqlite' else 'strpos'}(words, %s) > 0"
