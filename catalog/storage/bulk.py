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


def _array(values: Collection[int] | Collection[str]) -> RawSQL:
    # The inner query hides their number. With many, and statistics that are stale or missing,
    # PostgreSQL would read a whole table rather than look each one up.
    if isinstance(next(iter(values)), str):
        return RawSQL("(SELECT %s::text[])", [list(values)])
    # The driver takes longer to write a list of numbers than the server does to look them up.
    return RawSQL("(SELECT %s::bigint[])", [f"{{{','.join(map(str, values))}}}"])


def select(statement: str, parameters: Sequence[Any]) -> list[Any]:
    """Run a query that the ORM cannot express, or one that reads rows in bulk."""
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters)
        return list(cursor.fetchall())


def gathered(statement: str, parameters: Sequence[Any], width: int) -> list[Any]:
    """The rows of a query whose `width` columns hold texts and integers, in any order.

    Python's SQLite driver lets other threads run after each row. On a busy server that costs more
    than the reading does, so the rows come as one value.
    """
    if connection.vendor != "sqlite":
        return select(statement, parameters)
    columns = ", ".join(f"c{n}" for n in range(width))
    ((rows,),) = select(
        f"WITH found({columns}) AS ({statement}) "
        f"SELECT json_group_array(json_array({columns})) FROM found",
        parameters,
    )
    return list(json.loads(rows))


def ids_in(subquery: RawSQL) -> list[int]:
    """The ids that a query selects, lowest first. They too come as one value.

    PostgreSQL keeps the query's plan, since planning a search takes longer than running it.
    """
    as_json = "json_group_array(id)" if connection.vendor == "sqlite" else "json_agg(id)::text"
    statement = f"WITH gathered(id) AS ({subquery.sql}) SELECT {as_json} FROM gathered"
    with connection.cursor() if connection.vendor == "sqlite" else preparing_cursor() as cursor:
        cursor.execute(statement, subquery.params)
        return sorted(json.loads(cursor.fetchone()[0] or "[]"))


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
