"""Writes that nobody should wait for, such as the draft behind a live check.

One that finds the database busy is left to a thread of this process, which makes it as soon as
it can. Until then it is only in memory, so the caller must not say that it is stored.
"""

import logging
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from itertools import islice
from typing import NamedTuple, TypeVar

from django.db import OperationalError, connection

from catalog.core.database import writing

T = TypeVar("T")
logger = logging.getLogger(__name__)

_REQUEST_PATIENCE, _THREAD_PATIENCE = 0.05, 2
_MOST_POSTPONED, _MOST_IN_A_TURN = 1000, 10


class _Postponed(NamedTuple):
    write: Callable[[], object]
    recency: int


_postponed: dict[Hashable, _Postponed] = {}
_guard = threading.Lock()


def write_soon(subject: Hashable, write: Callable[[], T], recency: int = 0) -> T | None:
    """Call `write` in a transaction and return its result, or postpone it and return None.

    Of the writes postponed for one subject, only the last with the greatest `recency` is made.
    Making a write twice must do no harm.
    """
    # A write must not overtake an earlier one on its subject.
    if subject not in _postponed:
        with suppress(TimeoutError), _writing_within(_REQUEST_PATIENCE):
            return write()
    with _guard:
        if not _postponed:
            # Not a daemon, so that a server that is told to stop makes these writes first.
            threading.Thread(target=_catch_up, name="small-writes", daemon=False).start()
        earlier = _postponed.get(subject)
        if recency >= earlier.recency if earlier else len(_postponed) < _MOST_POSTPONED:
            _postponed[subject] = _Postponed(write, recency)
    return None


def _catch_up() -> None:
    """Make the postponed writes in turn. Each stays listed until it has been made."""
    # On SQLite all wait for the same lock; on PostgreSQL each waits for rows of its own.
    together = _MOST_IN_A_TURN if connection.vendor == "sqlite" else 1
    try:
        while True:
            with _guard:
                tried = dict(islice(_postponed.items(), together))
            settled = _attempt(list(tried.values()))
            with _guard:
                for subject, postponed in tried.items():
                    latest = _postponed.pop(subject)
                    if not settled or latest is not postponed:
                        _postponed[subject] = latest
                if not _postponed:
                    return
    finally:
        connection.close()


def _attempt(writes: list[_Postponed]) -> bool:
    """Try postponed writes. Return False if they are to be tried again."""
    try:
        with _writing_within(_THREAD_PATIENCE):
            for postponed in writes:
                postponed.write()
    except TimeoutError:
        if threading.main_thread().is_alive():
            return False
        logger.warning("Postponed writes were given up: the database is busy, and Vedette stops.")
    except Exception:
        connection.close()
        if len(writes) > 1:
            return all(_attempt([postponed]) for postponed in writes)
        logger.exception("A postponed write failed.")
    return True


@contextmanager
def _writing_within(patience: float) -> Iterator[None]:
    """Write, or raise `TimeoutError`, whichever lock is in the way."""
    if connection.vendor != "sqlite":
        with writing(exclusive=False, patience=patience):
            yield
            # Foreign keys lock the rows that they name. At the commit, no patience would apply.
            connection.check_constraints()
        return
    # A login or another program can hold SQLite's own lock without taking a turn.
    connection.ensure_connection()
    sqlite = connection.connection
    (usual,) = sqlite.execute("PRAGMA busy_timeout").fetchone()
    sqlite.execute(f"PRAGMA busy_timeout = {int(patience * 1000)}")
    try:
        with writing(exclusive=False, patience=patience):
            yield
    except OperationalError as error:
        if getattr(error.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            raise TimeoutError from None
        raise
    finally:
        sqlite.execute(f"PRAGMA busy_timeout = {usual}")
