"""The database's own full-text indexes, FTS5 or PostgreSQL's GIN, and the search of the one over
`StoredRecord.words`. The other is searched by `text_index`."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

from django.db import DatabaseError, connection
from django.db.models.expressions import RawSQL

from catalog.models import StoredRecord
from catalog.storage.bulk import id_among, ids_in, look_up, select
from catalog.storage.terms import Terms

# GIN gathers every match before it returns one. The migrations therefore index ranges of ids
# apart, and a search stops after the range in which it has found enough.
_BOUNDS = (
    *(0, 2**11, 3 * 2**11, 2**14, 2**15, 2**16, 2**17, 2**18),
    *(3 * 2**17, 2**19, 3 * 2**18, 2**20, 2**21, 2**22, 2**62),
)
_RANGES = list(pairwise(_BOUNDS))
NO_END = _BOUNDS[-1]
IN_GIN = "catalog_terms(words) @@ %s::tsquery"
ANY_IN_GIN = "catalog_terms(words) @@ ANY(%s::tsquery[])"
_IN_SAMPLE = f"id > {_BOUNDS[1]} AND id <= {_BOUNDS[2]}"
SAMPLE_SIZE = _BOUNDS[2] - _BOUNDS[1]
"""How many ids are in the range that tells how common a term is."""
# A term is common if more records of the sample have it.
_COMMON = 200
DESIGNATIONS, TEXTS = "catalog_search", "catalog_text_search"
_RECORDS = "catalog_record"
_ADD = "INSERT INTO {0} (rowid, words) VALUES (?, ?)"
_FORGET = "INSERT INTO {0} ({0}, rowid, words) VALUES ('delete', ?, ?)"
_LONGEST_INDEXED_PREFIX, _MOST_COMPLETIONS = 4, 12
_SHORT_PREFIX, _FEW_ROWS, _NEAR, _MOST_NEAR = 3, 500, 6, 12_000
_PARTS_MERGED = 12
"""As the migrations set it."""
_COMPLETIONS = """
    WITH RECURSIVE found(word) AS (
        SELECT (SELECT term FROM {0}_terms WHERE term >= %s LIMIT 1)
        UNION ALL
        SELECT (SELECT term FROM {0}_terms WHERE term >= word || char(1) LIMIT 1)
        FROM found WHERE substr(word, 1, %s) = %s LIMIT %s
    ) SELECT word FROM found
"""


def _on_sqlite() -> bool:
    return connection.vendor == "sqlite"


def forget(rows: list[tuple[int, str]], index: str = DESIGNATIONS) -> None:
    """Take records out of the index. Each row is an id and the text that was indexed for it."""
    _change(_FORGET.format(index), rows)


def add(rows: list[tuple[int, str]], index: str = DESIGNATIONS) -> None:
    _change(_ADD.format(index), rows)


def _change(statement: str, rows: list[tuple[int, str]]) -> None:
    if rows and _on_sqlite():
        with connection.wrap_database_errors:
            connection.connection.executemany(statement, sorted(rows))


def rebuild() -> None:
    _tell_sqlite("rebuild")


def merge_whole() -> None:
    """Make one part of each SQLite index. A search looks for each of its terms in every part."""
    _tell_sqlite("optimize")


def merge_while_writing(*, wanted: bool) -> None:
    """Have SQLite merge the parts of each index as they come, or only when there are very many."""
    _tell_sqlite("automerge", _PARTS_MERGED if wanted else 0)


def _tell_sqlite(command: str, value: int | None = None) -> None:
    """Give a command to each index that the database has: an older one may lack some."""
    if _on_sqlite():
        with connection.cursor() as cursor:
            for index in {DESIGNATIONS, TEXTS} & set(connection.introspection.table_names()):
                statement = f"INSERT INTO {index} ({index}, rank) VALUES (%s, %s)"
                cursor.execute(statement, [command, value])


def reset_if_empty(**signal: Any) -> None:
    """Empty the indexes after Django's `flush`, which does not know their tables."""
    has_index = DESIGNATIONS in connection.introspection.table_names()
    if has_index and not StoredRecord.with_deleted.exists():
        rebuild()


def fault() -> str:
    """What is wrong with the indexes, if anything. On SQLite, writers wait meanwhile."""
    with connection.cursor() as cursor:
        if not _on_sqlite():
            cursor.execute(
                "SELECT count(*) FROM pg_index WHERE indisvalid "
                "AND indexrelid::regclass::text ~ '^catalog_(text_)?search_'"
            )
            is_whole = cursor.fetchone()[0] == 2 * len(_RANGES)
            return "" if is_whole else "part of it is missing, so restore a backup"
        try:
            for index in (DESIGNATIONS, TEXTS):
                cursor.execute(f"INSERT INTO {index} ({index}, rank) VALUES ('integrity-check', 1)")
        except DatabaseError:
            return "it does not match the records; check_catalog --rebuild mends it"
    return ""


def matching(
    terms: Terms, *, after: int = 0, limit: int | None = None, until: int = NO_END
) -> RawSQL:
    """The ids of the matching records, as a subquery; with `limit`, the lowest past `after`.
    Those beyond `until` may be left out."""
    if _on_sqlite():
        query = _expression(terms, '"{}"', _fts5_prefix, " AND ", " OR ")
        return in_fts5(DESIGNATIONS, query, after, limit)
    query = _expression(terms, "'{}'", "'{}':*".format, " & ", " | ")
    holds = "strpos(' ' || words || ' ', ' {}') > 0"
    in_words = RawSQL(_expression(terms, holds.format("{} "), holds.format, " AND ", " OR "), [])
    if limit and (ids := _narrowed_by_whole_words(terms, after)) is not None:
        listed = id_among(ids)
        sql = f"SELECT id FROM catalog_record WHERE {listed.sql} AND {in_words.sql}"
        return RawSQL(sql + _first(limit), listed.params)
    tests = RawSQL(IN_GIN, [query]), in_words
    return in_ranges(_RECORDS, *tests, after=after, limit=limit, until=until)


def lowest_ids(terms: Terms, *, after: int, limit: int, until: int, least: int) -> list[int]:
    """The first matches past `after`. Of those beyond `until`, only enough to make `least` are
    sure to be given."""
    found = ids_in(matching(terms, after=after, limit=limit, until=until))
    reached = NO_END if _on_sqlite() else min(bound for bound in _BOUNDS if bound >= until)
    if len(found) >= least or reached == NO_END:
        return found
    return sorted({*found, *ids_in(matching(terms, after=reached, limit=least))})


def _first(limit: int | None, order: str = "1") -> str:
    return f" ORDER BY {order} LIMIT {limit:d}" if limit else ""


def in_fts5(index: str, query: str, after: int, limit: int | None) -> RawSQL:
    sql = f"SELECT rowid FROM {index} WHERE {index} MATCH %s AND rowid > %s"
    return RawSQL(sql + _first(limit), [query, after])


def in_ranges(
    table: str,
    in_index: RawSQL,
    in_words: RawSQL,
    *,
    after: int,
    limit: int | None,
    until: int = NO_END,
    columns: str = "id",
) -> RawSQL:
    """The rows that pass a test, from each of PostgreSQL's partial indexes in turn. `in_words` is
    the same test without the index.

    Ordering by `id + 0` keeps the planner from testing every row in turn, in the hope of early
    matches.
    """
    rows, parts, values = f"SELECT {columns} FROM {table} WHERE", [], list[Any]()
    if limit and after not in _BOUNDS:
        # To resume, common words are met soonest in the next rows, and others in the index.
        start, after = after, min(after + min(limit * _NEAR, _MOST_NEAR), until)
        near = f"id > %s::bigint AND id <= %s::bigint AND {in_words.sql}"
        parts.append(f"({rows} {near}{_first(limit)})")
        values += [start, after, *in_words.params]
    for low, high in _RANGES:
        # The ranges that are not wanted are skipped as the query runs, so that one plan serves.
        parts.append(
            f"({rows} %s AND id > {low} AND id <= {high} AND id + 0 > %s::bigint "
            f"AND {in_index.sql}{_first(limit, 'id + 0')})"
        )
        values += [max(low, after) < min(high, until), after, *in_index.params]
    found = f"SELECT {columns} FROM ({' UNION ALL '.join(parts)}) AS found"
    return RawSQL(found + (f" LIMIT {limit:d}" if limit else ""), values)


def count_in_sample(table: str, in_index: RawSQL, most: int) -> int:
    """How many rows of the sample pass a test on PostgreSQL, counted no further than `most`."""
    rows = f"SELECT 1 FROM {table} WHERE {_IN_SAMPLE} AND {in_index.sql} LIMIT %s"
    return int(look_up(f"SELECT count(*) FROM ({rows}) AS found", [*in_index.params, most])[0][0])


def is_common(table: str, in_index: RawSQL, least: int = 0) -> bool:
    """Whether many rows of the sample pass a test, and more than `least`."""
    least = max(least, _COMMON)
    return count_in_sample(table, in_index, least + 1) > least


def _narrowed_by_whole_words(terms: Terms, after: int) -> list[int] | None:
    """The ids that match the whole words, if few: GIN would gather every match of the prefix."""
    if not (terms.last_is_prefix and terms.readings) or min(map(len, terms.readings)) < 2:
        return None
    prefix = terms.readings[0][-1]
    if len(prefix) > _SHORT_PREFIX and not is_common(_RECORDS, RawSQL(IN_GIN, [f"'{prefix}':*"])):
        return None
    whole = terms._replace(readings=[words[:-1] for words in terms.readings], last_is_prefix=False)
    wider = matching(whole, after=after, limit=_FEW_ROWS)
    ids = ids_in(wider)
    return ids if len(ids) < _FEW_ROWS else None


def _fts5_prefix(start: str) -> str:
    return completed(start, DESIGNATIONS) if len(start) > _LONGEST_INDEXED_PREFIX else f'"{start}"*'


def completed(start: str, index: str) -> str:
    """Spell a prefix out as whole words if they are few, which FTS5 streams and not gathers."""
    asked = [start, len(start), start, _MOST_COMPLETIONS + 1]
    following = select(_COMPLETIONS.format(index), asked)
    words = [word for (word,) in following if word and word.startswith(start)]
    if len(words) > _MOST_COMPLETIONS:
        return f'"{start}"*'
    return "(" + " OR ".join(f'"{word}"' for word in words or [start]) + ")"


def _expression(
    terms: Terms, quoted: str, as_prefix: Callable[[str], str], both: str, either: str
) -> str:
    """Write a query. Terms hold only letters, digits, marks and `_`, so quoting is enough."""
    ending = as_prefix if terms.last_is_prefix else quoted.format
    text = [
        f"({both.join([*map(quoted.format, words[:-1]), ending(words[-1])])})"
        for words in terms.readings
    ]
    groups = [text + [quoted.format(term) for term in terms.alternatives]]
    groups += [[quoted.format(term) for term in facet] for facet in terms.facets]
    return both.join(f"({either.join(group)})" for group in groups if group)
