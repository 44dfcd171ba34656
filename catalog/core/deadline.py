"""Stops a query that takes too long, so that one request cannot keep a server thread."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError, connection, transaction


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise `TimeoutError` if the block's one read-only query runs for longer than this."""
    end = time.monotonic() + seconds
    try:
        with _on_sqlite(end) if connection.vendor == "sqlite" else _on_postgresql(seconds):
            yield
    except OperationalError:
        if time.monotonic() < end:
            raise
        raise TimeoutError from None


@contextmanager
def _on_sqlite(end: float) -> Iterator[None]:
    connection.ensure_connection()
    connection.connection.set_progress_handler(lambda: time.monotonic() > end, 100_000)
    try:
        yield
    finally:
        connection.connection.set_progress_handler(None, 0)


@contextmanager
def _on_postgresql(seconds: float) -> Iterator[None]:
    with transaction.atomic(), connection.cursor() as cursor:
        # Compiling a query of many branches takes longer than running it, and cannot be stopped.
        cursor.execute(
            "SELECT set_config('statement_timeout', %s, true), set_config('jit', 'off', true)",
            [str(int(seconds * 1000) + 1)],
        )
        yield
        # Inside another transaction, only a rollback takes the settings back.
        transaction.set_rollback(True)
