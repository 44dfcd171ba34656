"""Connections, and taking turns to write."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from django.db import OperationalError, connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper

from catalog.core.courtesy import head_start
from catalog.core.deadline import deadline_paused
from catalog.core.steps import allowance
from catalog.core.turns import turns

_ADVISORY_LOCK = 0x56454445
_LOCK_NOT_AVAILABLE = "55P03"
_MOST_PLANS = 64
_awaiting_lock: set[int] = set()
# GIN files new terms when this many are waiting. Until then, every search has to read them.
_USUAL_SETTINGS = "SET gin_pending_list_limit = '1MB'; RESET work_mem; RESET synchronous_commit"
# A crash of the server may then cost the last batches, whole, until `finish_bulk`.
_BULK_SETTINGS = (
    "SET gin_pending_list_limit = '32MB'; SET work_mem = '64MB'; SET synchronous_commit = off"
)
LOADED_TABLES = [
    f"catalog_{name}"
    for name in ("record", "revision", "zone", "link", "form", "text", "storedfinding")
]


def configure_connection(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Compiling a query takes longer than any of ours runs.
            cursor.execute(f"SET jit = off; {_USUAL_SETTINGS}")
            # These apply only to a `preparing_cursor`: Django's own cursors prepare nothing.
            cursor.execute("SET plan_cache_mode = force_generic_plan")
        connection.connection.prepare_threshold = 0
        connection.connection.prepared_max = _MOST_PLANS


def preparing_cursor() -> CursorWrapper:
    """A cursor for PostgreSQL that plans each statement once, whatever its parameters."""
    from django.db.backends.postgresql.base import ServerBindingCursor

    with connection.cursor():  # Opens the connection, or replaces one that was lost.
        cursor: Any = ServerBindingCursor(connection.connection)  # type: ignore[call-arg]
    wrap = connection.make_debug_cursor if connection.queries_logged else connection.make_cursor
    return wrap(cursor)


def tune_for_bulk(*, alone: bool) -> None:
    """Set the database up for a large import: SQLite with a bigger cache and fewer checkpoints,
    PostgreSQL to file search terms in larger batches. Both hold the lock meanwhile, so the
    checkpoints and batches stay small unless the import is `alone`."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(_BULK_SETTINGS if alone else _USUAL_SETTINGS)
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA cache_size = -70000")
            (page_size,) = cursor.execute("PRAGMA page_size").fetchone()
            megabytes = 200 if alone else 16
            cursor.execute(f"PRAGMA wal_autocheckpoint = {megabytes * 2**20 // page_size}")
            # A power cut may then cost the last batches, whole, until `finish_bulk`.
            cursor.execute("PRAGMA synchronous = NORMAL")


def is_only_connection() -> bool:
    """Whether PostgreSQL has no other client for this catalogue. SQLite does not tell."""
    if connection.vendor != "postgresql":
        return False
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity "
            "WHERE datname = current_database() AND usesysid IS NOT NULL"
        )
        return bool(cursor.fetchone()[0] == 1)


def file_pending_terms() -> None:
    """Have PostgreSQL file the search terms that are waiting. Call outside `writing()`: left to
    itself, it files them during whichever write fills a list, while that write holds the lock."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT gin_clean_pending_list(oid) FROM pg_class WHERE relkind = 'i' "
                "AND relname ~ '^catalog_(text_)?search_' AND pg_table_is_visible(oid) "
                "AND pg_has_role(relowner, 'USAGE')"
            )


def finish_bulk() -> None:
    """Undo `tune_for_bulk`: put the load on disk, and have PostgreSQL file its last terms."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(_USUAL_SETTINGS)
            # Locking a row is a write, whose commit waits for all before it to be on disk.
            cursor.execute("SELECT FROM catalog_record ORDER BY id LIMIT 1 FOR KEY SHARE")
        file_pending_terms()
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA synchronous = FULL")
            cursor.execute("PRAGMA wal_checkpoint(FULL)")


def refresh_statistics() -> None:
    """Have PostgreSQL analyse the tables after a load, without waiting for its autovacuum."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {', '.join(LOADED_TABLES)}")


def mend_empty_statistics() -> None:
    """Analyse again the tables that PostgreSQL counted while all their rows were dead or
    uncommitted: it plans them as one row, and a join of a thousand records takes minutes."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT relname FROM pg_class "
                "WHERE oid = ANY(%s::regclass[]) AND reltuples = 0 AND relpages > 0",
                [LOADED_TABLES],
            )
            if names := [name for (name,) in cursor.fetchall()]:
                cursor.execute(f"ANALYZE {', '.join(names)}")


@contextmanager
def writing(*, exclusive: bool = True, patience: float | None = None) -> Iterator[None]:
    """Open a transaction during which no other can change records.

    A save can reach any record through its links, so one lock for all of them rules out
    deadlocks and doubled reciprocals. Writers get it in the order in which they asked. Writes
    that change no record, such as drafts, are not `exclusive`; on SQLite they queue all the same.
    A request's deadline is for its reads, and does not run meanwhile.

    With `patience`, raise `TimeoutError` rather than wait longer than that many seconds: on SQLite
    for the turn, and on PostgreSQL for any lock that the block needs, a row's included.
    """
    on_sqlite = connection.vendor == "sqlite"
    # The head start is left last, so that it covers the commit.
    with deadline_paused(), ExitStack() as outer, ExitStack() as stack:
        if on_sqlite:
            stack.enter_context(turns().taken(patience))
        stack.enter_context(transaction.atomic())
        if not on_sqlite:
            stack.enter_context(_lock_timeout(patience))
            if exclusive:
                _take_advisory_lock()
        if exclusive:
            outer.enter_context(head_start())
        with allowance():
            yield


def _take_advisory_lock() -> None:
    _awaiting_lock.add(thread := threading.get_ident())
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ADVISORY_LOCK])
    finally:
        _awaiting_lock.discard(thread)


def waiting_writers() -> int:
    """How many threads of this process wait for the write lock."""
    return turns().waiting() if connection.vendor == "sqlite" else len(_awaiting_lock)


@contextmanager
def _lock_timeout(seconds: float | None) -> Iterator[None]:
    if seconds is None:
        yield
        return
    setting = "SELECT set_config('lock_timeout', %s, true)"
    with connection.cursor() as cursor:
        cursor.execute(setting, [str(int(seconds * 1000) + 1)])
        try:
            yield
        except OperationalError as error:
            if getattr(error.__cause__, "sqlstate", "") == _LOCK_NOT_AVAILABLE:
                raise TimeoutError from None
            raise
        cursor.execute("SET LOCAL lock_timeout TO DEFAULT")
