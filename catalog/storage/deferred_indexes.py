"""Lets a large load build its costliest indexes once, at its end.

Each record enters them at random places, so that every batch rewrites thousands of their pages.
They are dropped only while nobody else has the catalogue open and nothing in it was typed here.
Their definitions wait in a table, so whoever starts or changes a record next builds them again,
even if the load was killed.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from django.db import DatabaseError, connection, transaction

from catalog.core.database import LOADED_TABLES, is_only_connection, writing
from catalog.models import StoredRecord
from catalog.storage import search_index
from catalog.storage.bulk import select

_ALPHABETICAL = ("record_by_key", "record_by_type", "form_by_key", "link_by_role")
_INDEXES = {
    "sqlite": f"SELECT name, sql FROM sqlite_master WHERE name IN {_ALPHABETICAL}",
    "postgresql": "SELECT indexname AS name, indexdef AS sql FROM pg_indexes "
    "WHERE schemaname = current_schema() "
    f"AND (indexname IN {_ALPHABETICAL} OR indexname ~ '^record_by_(date|year)$' "
    "OR indexname ~ '^catalog_((text_)?search|link_source|form_record)_' "
    "OR indexname ~ '^catalog_record_number_.*_like$')",
}
# PostgreSQL also checks these far faster at once than row by row.
_CONSTRAINTS = """
    SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname), conname,
        format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname,
            pg_get_constraintdef(oid))
    FROM pg_constraint WHERE (conrelid, contype) IN
        (('catalog_zone'::regclass, 'p'), ('catalog_revision'::regclass, 'f'))
"""
_DEFINITIONS = "catalog_deferred_index"
_IS_THERE = {
    "sqlite": "SELECT 1 FROM sqlite_master WHERE name = %s",
    "postgresql": "SELECT 1 WHERE to_regclass(%s) IS NOT NULL",
}
_BUILDERS = 2


def are_deferred() -> bool:
    return bool(select(_IS_THERE[connection.vendor], [_DEFINITIONS]))


def defer() -> None:
    """Drop the indexes, if nobody else is connected and nothing was typed here."""
    on_sqlite = connection.vendor == "sqlite"
    if connection.in_atomic_block or not (on_sqlite or is_only_connection()):
        return
    # PostgreSQL refuses a user who does not own the tables.
    with suppress(DatabaseError), _alone(), writing(), connection.cursor() as cursor:
        if are_deferred() or StoredRecord.with_deleted.filter(edited_here=True).exists():
            return
        cursor.execute(f"CREATE TABLE {_DEFINITIONS} AS {_INDEXES[connection.vendor]}")
        for (name,) in select(f"SELECT name FROM {_DEFINITIONS}", []):
            cursor.execute(f"DROP INDEX {name}")
        for removal, name, sql in [] if on_sqlite else cursor.execute(_CONSTRAINTS).fetchall():
            cursor.execute(f"INSERT INTO {_DEFINITIONS} VALUES (%s, %s)", [name, sql])
            cursor.execute(removal)
        search_index.merge_while_writing(wanted=False)
        _set_for_loaded_tables("SET (autovacuum_enabled = false)")


def build() -> None:
    if not are_deferred():
        return
    # Other connections would wait for ever for what this one has written but not committed.
    in_parallel = not connection.in_atomic_block
    with writing(), connection.cursor() as cursor:
        if not are_deferred():  # Another process has had its turn first.
            return
        definitions = [sql for (sql,) in select(f"SELECT sql FROM {_DEFINITIONS}", [])]
        if connection.vendor == "sqlite":
            _build_on_sqlite(definitions)
        else:
            _build_on_postgresql(definitions, in_parallel=in_parallel)
        search_index.merge_whole()
        search_index.merge_while_writing(wanted=True)
        _set_for_loaded_tables("RESET (autovacuum_enabled)")
        cursor.execute(f"DROP TABLE {_DEFINITIONS}")


def _build_on_sqlite(definitions: list[str]) -> None:
    # Sorting takes as much memory again as the cache has, in each thread.
    with _pragma("cache_size", -30_000), _pragma("threads", _BUILDERS):
        _create(definitions)


def _build_on_postgresql(definitions: list[str], *, in_parallel: bool) -> None:
    if not in_parallel:
        # It indexes no table that this transaction has written to and not yet checked.
        connection.check_constraints()
        _create(definitions)
        return
    indexes, keys, references = (
        [sql for sql in definitions if kind in sql]
        for kind in (" INDEX ", "PRIMARY KEY", "FOREIGN KEY")
    )
    with ThreadPoolExecutor(_BUILDERS) as builders:
        built = builders.map(_create_apart, _longest_first(indexes))
        _create(keys)
        list(built)
    # Their locks would stop the builders.
    _create(references)


def _set_for_loaded_tables(setting: str) -> None:
    """PostgreSQL would vacuum and analyse the growing tables every minute, for nothing."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            for table in LOADED_TABLES:
                cursor.execute(f"ALTER TABLE {table} {setting}")


def _longest_first(definitions: list[str]) -> list[str]:
    """The indexes of whole texts come first, so that the builders end at much the same time."""
    return sorted(definitions, key=lambda sql: "catalog_text_search" not in sql)


def _create(definitions: list[str]) -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SET LOCAL maintenance_work_mem = '32MB'")
        for definition in definitions:
            # A build that was killed may have made it already.
            cursor.execute(definition.replace("CREATE INDEX", "CREATE INDEX IF NOT EXISTS", 1))


def _create_apart(definition: str) -> None:
    """Create an index on this thread's own connection."""
    try:
        with transaction.atomic():
            _create([definition])
    finally:
        connection.close()


@contextmanager
def _alone() -> Iterator[None]:
    """Make a write to SQLite fail at once if another connection is open, even an idle one."""
    with _pragma("busy_timeout", 0), _pragma("locking_mode", "EXCLUSIVE"):
        yield
    are_deferred()  # The lock is given up at the next read.


@contextmanager
def _pragma(name: str, value: object) -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        (usual,) = cursor.execute(f"PRAGMA {name}").fetchone()
        cursor.execute(f"PRAGMA {name} = {value}")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA {name} = {usual}")
