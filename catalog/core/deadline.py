"""Stops queries that take too long, so that one request cannot keep a server thread."""

import math
import re
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import DatabaseError, OperationalError, connection
from django.utils.translation import gettext as _

LONGEST_READ = 10
"""The seconds that a request has for its queries."""
# What any query is given, since the block may have spent its time on something else.
_GRACE = 1
_current = threading.local()


class DeadlineError(TimeoutError):
    """A query was stopped. The message tells the user what to do about it."""

    def __init__(self, seconds: float) -> None:
        message = _(
            "The search was stopped after %(seconds)s seconds. Narrow it, for example with a "
            "word or a type of record, or try again later."
        )
        super().__init__(message % {"seconds": seconds})


class _Watch:
    """Gives each query of a connection the time that is left."""

    def __init__(self) -> None:
        self.seconds = self.block_end = self.query_end = math.inf
        self.statement_timeout = 0.0
        self.is_armed = False

    def __call__(self, execute: Callable[..., Any], sql: str, *arguments: Any) -> Any:
        # The rollback that follows a stopped query must go through.
        if self.seconds < math.inf and "SAVEPOINT" not in sql[:24]:
            now = time.monotonic()
            allowed = max(self.block_end - now, min(self.seconds, _GRACE))
            self.query_end, self.is_armed = now + allowed, True
            if connection.vendor == "sqlite":
                self._arm_sqlite(sql)
            elif not allowed <= self.statement_timeout <= allowed + self.seconds / 10:
                connection.connection.execute(f"SET statement_timeout = {int(allowed * 1000) + 1}")
                self.statement_timeout = allowed
        return execute(sql, *arguments)

    def is_over(self) -> bool:
        return time.monotonic() >= self.query_end

    def _arm_sqlite(self, sql: str) -> None:
        connection.connection.set_progress_handler(self.is_over, 100_000)
        # SQLite counts a match, which runs in Python, as one step however long it takes.
        # It refuses a new function while another query is being read.
        if " REGEXP " in sql:
            with suppress(sqlite3.OperationalError):
                connection.connection.create_function("regexp", 2, self._match, deterministic=True)

    def _match(self, pattern: str | None, text: object) -> bool | None:
        if self.is_over():
            raise TimeoutError
        return None if pattern is None or text is None else bool(re.search(pattern, str(text)))

    def disarm(self) -> None:
        self.query_end = math.inf
        if not self.is_armed or not connection.connection:
            return
        self.is_armed, self.statement_timeout = False, 0
        if connection.vendor == "sqlite":
            connection.connection.set_progress_handler(None, 0)
        else:
            # If the database has gone away, so has the setting.
            with suppress(DatabaseError), connection.wrap_database_errors:
                connection.connection.execute("RESET statement_timeout")


@contextmanager
def _watching() -> Iterator[_Watch]:
    if watch := getattr(_current, "watch", None):
        yield watch
        return
    watch = _current.watch = _Watch()
    try:
        with connection.execute_wrapper(watch):
            yield watch
    finally:
        _current.watch = None
        watch.disarm()


@contextmanager
def _sparing_transaction() -> Iterator[None]:
    """Keep a stopped query from spoiling the PostgreSQL transaction around the block, if any."""
    if connection.vendor != "postgresql" or not connection.in_atomic_block:
        yield
        return
    execute = connection.connection.execute
    execute("SAVEPOINT deadline")
    try:
        yield
    except OperationalError:
        execute("ROLLBACK TO SAVEPOINT deadline; RELEASE SAVEPOINT deadline")
        raise
    execute("RELEASE SAVEPOINT deadline")


@contextmanager
def deadline(seconds: float | None = None) -> Iterator[None]:
    """Raise `DeadlineError` if a query is still running when the block has had its time.

    The default is `LONGEST_READ`. Inside another deadline, this one takes its place.
    Read rows whole: PostgreSQL cannot stop a query that `iterator()` has started.
    """
    seconds = LONGEST_READ if seconds is None else seconds
    with _watching() as watch:
        outer = watch.seconds, watch.block_end
        watch.seconds, watch.block_end = seconds, time.monotonic() + seconds
        try:
            with _sparing_transaction():
                yield
        except OperationalError:
            if not watch.is_over():
                raise
            watch.statement_timeout = 0
            raise DeadlineError(seconds) from None
        finally:
            watch.seconds, watch.block_end = outer
            if watch.seconds == math.inf:
                watch.disarm()


@contextmanager
def deadline_paused() -> Iterator[None]:
    """Stop the clock of the deadline in force, if any. The block may set one of its own."""
    watch: _Watch | None = getattr(_current, "watch", None)
    if not watch or watch.seconds == math.inf:
        yield
        return
    seconds, left = watch.seconds, watch.block_end - time.monotonic()
    watch.seconds = math.inf
    watch.disarm()
    try:
        yield
    finally:
        watch.seconds, watch.block_end = seconds, time.monotonic() + left
