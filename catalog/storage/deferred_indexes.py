"""Lets a large load into SQLite build its alphabetical indexes once, at its end.

Each record enters them at random places, so that every batch rewrites thousands of their pages.
They are dropped only while nobody else has the catalogue open and nothing in it was typed here.
Their definitions wait in a table, so whoever starts or changes a record next builds them again,
even if the load was killed.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import OperationalError, connection

from catalog.core.database import writing
from catalog.models import StoredRecord
from catalog.storage.bulk import select

_INDEXES = ("record_by_key", "record_by_type", "form_by_key", "link_by_role")
_DEFINITIONS = "catalog_deferred_index"


def are_deferred() -> bool:
    statement = "SELECT 1 FROM sqlite_master WHERE name = %s"
    return connection.vendor == "sqlite" and bool(select(statement, [_DEFINITIONS]))


def defer() -> None:
    """Drop the alphabetical indexes, if nobody else is connected and nothing was typed here."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    with suppress(OperationalError), _alone(), writing(), connection.cursor() as cursor:
        if are_deferred() or StoredRecord.with_deleted.filter(edited_here=True).exists():
            return
        cursor.execute(
            f"CREATE TABLE {_DEFINITIONS} AS SELECT sql FROM sqlite_master WHERE name IN {_INDEXES}"
        )
        for name in _INDEXES:
            cursor.execute(f"DROP INDEX {name}")


def build() -> None:
    if not are_deferred():
        return
    with writing(), connection.cursor() as cursor:
        if are_deferred():  # Another process may have had its turn first.
            # Sorting takes as much memory again as the cache has, in each thread.
            with _pragma("cache_size", -30_000), _pragma("threads", 2):
                for (definition,) in select(f"SELECT sql FROM {_DEFINITIONS}", []):
                    cursor.execute(definition)
            cursor.execute(f"DROP TABLE {_DEFINITIONS}")


@contextmanager
def _alone() -> Iterator[None]:
    """Make a write fail at once if another connection is open, even an idle one."""
    with _pragma("busy_timeout", 0), _pragma("locking_mode", "EXCLUSIVE"):
        yield
    are_deferred()  # The lock is given up at the next read.


@contextmanager
def _pragma(name: str, value: object) -> Iterator[None]:
    with connection.cursor() as cursor:
        (usual,) = cursor.execute(f"PRAGMA {name}").fetchone()
        cursor.execute(f"PRAGMA {name} = {value}")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA {name} = {usual}")
