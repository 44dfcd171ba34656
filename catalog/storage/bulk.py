"""Reads and writes many rows in one statement, in the quickest way that each database has."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from django.db import connection
from django.db.models import BooleanField
from django.db.models.expressions import RawSQL

from catalog.core.database import preparing_cursor

# Inserts come in few sizes, so that SQLite can reuse its prepared statements.
_ROWS_A_STATEMENT = (256, 16, 1)
# This is a separator of ISO 2709, which no value of a record may hold.
_BETWEEN_ROWS = "\x1e"


def among(values: Collection[int] | Collection[str]) -> RawSQL:
    """A subquery for `__in` that passes one value or more as a single parameter."""
    if connection.vendor == "postgresql":
        array = _array(values)
        return RawSQL(f"SELECT unnest({array.sql})", array.params)
    return RawSQL("SELECT value FROM json_each(%s)", [json.dumps(list(values))])


def id_among(ids: Collection[int]) -> RawSQL:
    """The condition that a row has one of these ids, for a query on a single table. PostgreSQL
    looks them up a quarter faster than with `among`."""
    listed = (_array if connection.vendor == "postgresql" else among)(sorted(ids) or [0])
    test = "id = ANY({}::bigint[])" if connection.vendor == "postgresql" else "id IN ({})"
    return RawSQL(test.format(listed.sql), listed.params, output_field=BooleanField())


def id_in(subquery: RawSQL) -> RawSQL:
    """The same condition for the few ids that a query selects, which is run first."""
    test = "id = ANY(ARRAY({}))" if connection.vendor == "postgresql" else "id IN ({})"
    return RawSQL(test.format(subquery.sql), subquery.params)


def _array(values: Collection[int] | Collection[str]) -> RawSQL:
    # The inner query hides their number. With many, and statistics that are stale or missing,
    # PostgreSQL would read a whole table rather than look each one up.
    if isinstance(next(iter(values)), str):
        return RawSQL("(SELECT %s::text[])", [list(values)])
    # The driver takes longer to write a list of numbers than the server does to look them up.
    return RawSQL("(SELECT %s::bigint[])", [f"{{{','.join(map(str, values))}}}"])


def union_of(parts: Sequence[RawSQL]) -> RawSQL:
    """The rows of several queries, each of which may have its own order and limit."""
    queries = [f"SELECT * FROM ({part.sql}) AS part{at}" for at, part in enumerate(parts)]
    return RawSQL(" UNION ALL ".join(queries), [value for part in parts for value in part.params])


def select(statement: str, parameters: Sequence[Any]) -> list[Any]:
    """Run a query that the ORM cannot express, or one that reads rows in bulk."""
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def look_up(statement: str, parameters: Sequence[Any]) -> list[Any]:
    """As `select`, for a query that pages keep asking. PostgreSQL keeps its plan, as planning takes
    longer than running. The plan must therefore suit any parameters."""
    with connection.cursor() if connection.vendor == "sqlite" else preparing_cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def gathered(statement: str, parameters: Sequence[Any], width: int) -> list[list[str]]:
    """The `width` columns of a query, each as a list of texts. No value may be null.

    Both drivers take longer over each row than the database does, and SQLite's lets other threads
    run in between, so each column comes as one value. Both databases keep the query's order.
    """
    names = [f"c{n}" for n in range(width)]
    joined = "group_concat({}" if connection.vendor == "sqlite" else "string_agg({}::text"
    columns = ", ".join(f"{joined.format(name)}, '{_BETWEEN_ROWS}')" for name in names)
    (texts,) = look_up(
        f"WITH gathered({', '.join(names)}) AS ({statement}) SELECT {columns} FROM gathered",
        parameters,
    )
    return [[] if text is None else text.split(_BETWEEN_ROWS) for text in texts]


def ids_in(subquery: RawSQL) -> list[int]:
    """The ids that a query selects, lowest first."""
    return sorted(map(int, gathered(subquery.sql, subquery.params, 1)[0]))


def insert_rows(table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert rows whose values are ready for the database: nothing is converted. PostgreSQL
    stores the first rows while a generator is still making the others. It also takes a text in
    the place of a row: several rows, already written as COPY reads them."""
    rows = iter(rows)
    if (first := next(rows, None)) is None:
        return
    rows = chain([first], rows)
    names = ", ".join(f'"{column}"' for column in columns)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f'COPY "{table}" ({names}) FROM STDIN') as copy:
                for row in rows:
                    if type(row) is str:
                        copy.write(row)
                    else:
                        copy.write_row(row)
            return
        database, width = connection.connection, len(columns)
        most = database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // width
        sizes = [size for size in _ROWS_A_STATEMENT if size <= most]
        marks = f"({','.join('?' * width)})"
        while values := list(chain.from_iterable(islice(rows, sizes[0]))):
            while values:
                size = next(size for size in sizes if size * width <= len(values))
                # With FAIL, SQLite keeps no journal to undo one statement; the transaction has one.
                database.execute(
                    f'INSERT OR FAIL INTO "{table}" ({names}) VALUES {",".join([marks] * size)}',
                    values[: size * width],
                )
                values = values[size * width :]


def update_rows(
    table: str, keys: Sequence[str], columns: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    """Update many rows. Each of `rows` holds the values of `columns`, then those of `keys`."""
    if not rows:
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            names = (*columns, *keys)
            assignments = ", ".join(f'"{column}" = given."{column}"' for column in columns)
            condition = " AND ".join(f'"{table}"."{key}" = given."{key}"' for key in keys)
            cursor.execute(
                f'UPDATE "{table}" SET {assignments} '
                f'FROM json_populate_recordset(NULL::"{table}", %s) AS given '
                f"WHERE {condition}",
                [json.dumps([dict(zip(names, row, strict=True)) for row in rows])],
            )
        else:
            assignments = ", ".join(f'"{column}" = %s' for column in columns)
            condition = " AND ".join(f'"{key}" = %s' for key in keys)
            cursor.executemany(f'UPDATE "{table}" SET {assignments} WHERE {condition}', rows)


def add_counts(table: str, keys: Sequence[str], changes: Mapping[Any, int]) -> None:
    """Add to the `count` of each row named by its keys, which is made if need be."""
    if rows := [(*key, change) for key, change in changes.items() if change]:
        names = ", ".join(keys)
        start = f"INSERT INTO {table} ({names}, count)"
        end = f"ON CONFLICT ({names}) DO UPDATE SET count = {table}.count + excluded.count"
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                given = [dict(zip((*keys, "count"), row, strict=True)) for row in rows]
                source = f"SELECT {names}, count FROM json_populate_recordset(NULL::{table}, %s)"
                cursor.execute(f"{start} {source} {end}", [json.dumps(given)])
            else:
                cursor.executemany(f"{start} VALUES ({'%s, ' * len(keys)}%s) {end}", rows)


def delete_rows(table: str, column: str, values: Collection[int]) -> None:
    if values:
        listed = among(values)
        with connection.cursor() as cursor:
            cursor.execute(
                f'DELETE FROM "{table}" WHERE "{column}" IN ({listed.sql})', listed.params
            )
