"""Connections, and taking turns to write."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from typing import Any

from django.db import connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from filelock import BaseFileLock, FileLock

from catalog.core.home import home

_ADVISORY_LOCK = 0x56454445
_LOADED = [
    f"catalog_{name}" for name in ("record", "revision", "zone", "link", "form", "storedfinding")
]
_thread_turn = threading.RLock()


def configure_connection(connection: BaseDatabaseWrapper, **signal: Any) -> None:
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            # Compiling a query takes longer than any of ours runs.
            cursor.execute("SET jit = off")


def tune_for_bulk() -> None:
    """Set SQLite up for a large import: a bigger cache for the indexes, and fewer checkpoints."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA cache_size = -70000")
            cursor.execute("PRAGMA wal_autocheckpoint = 50000")
            # A power cut may then cost the last batches, whole, until `finish_bulk`.
            cursor.execute("PRAGMA synchronous = NORMAL")


def finish_bulk() -> None:
    """Undo the risk taken by `tune_for_bulk`: make SQLite put all that was loaded on disk."""
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA synchronous = FULL")
            cursor.execute("PRAGMA wal_checkpoint(FULL)")


def refresh_statistics() -> None:
    """Have PostgreSQL analyse the tables after a load, without waiting for its autovacuum."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"ANALYZE {', '.join(_LOADED)}")


def mend_empty_statistics() -> None:
    """Analyse again the tables that PostgreSQL counted while all their rows were dead or
    uncommitted: it plans them as one row, and a join of a thousand records takes minutes."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT relname FROM pg_class "
                "WHERE oid = ANY(%s::regclass[]) AND reltuples = 0 AND relpages > 0",
                [_LOADED],
            )
            if names := [name for (name,) in cursor.fetchall()]:
                cursor.execute(f"ANALYZE {', '.join(names)}")


@cache
def _process_turn(process: int) -> BaseFileLock:
    """The file lock on which writers queue, cached by process since a fork needs its own."""
    return FileLock(home() / "writing.lock")


@contextmanager
def _sqlite_turn() -> Iterator[None]:
    with _thread_turn, _process_turn(os.getpid()).acquire(poll_interval=0.002):
        yield


@contextmanager
def writing(*, exclusive: bool = True) -> Iterator[None]:
    """Open a transaction during which no other can change records.

    A save can reach any record through its links, so one lock for all of them rules out
    deadlocks and doubled reciprocals. SQLite's own lock is polled, which lets a busy job starve
    the editors; writers queue here instead. Writes that change no record, such as drafts,
    are not `exclusive`.
    """
    on_sqlite = connection.vendor == "sqlite"
    with _sqlite_turn() if on_sqlite else nullcontext(), transaction.atomic():
        if exclusive and not on_sqlite:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ADVISORY_LOCK])
        yield
