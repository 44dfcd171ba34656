"""Django's SQLite backend, with every write made during the writers' turn.

Up to version 3.51.2, SQLite can lose committed writes if one connection makes a checkpoint while
another commits (https://sqlite.org/wal.html#walresetbug). Any commit may end with a checkpoint,
so even the writes that Django and other libraries make outside `writing()`, such as a login's,
must queue. The checkpoint made on closing is safe, as it needs the last connection to be alone.
"""

import re
from collections import deque
from typing import Any

from django.db.backends.sqlite3 import base

from catalog.core.turns import turns

_WRITE = re.compile(
    r"\s*(INSERT|UPDATE|DELETE|REPLACE|CREATE|DROP|ALTER|ANALYZE|PRAGMA\s+wal_checkpoint)\b",
    re.IGNORECASE,
)


class QueueingCursor(base.SQLiteCursorWrapper):
    """Takes the turn for a write that is a transaction by itself."""

    _returned: deque[Any] | None = None

    def _is_lone_write(self, query: str) -> bool:
        return not self.connection.in_transaction and bool(_WRITE.match(query))

    def execute(self, query: str, params: Any = None) -> Any:
        self._returned = None
        if not self._is_lone_write(query):
            return super().execute(query, params)
        with turns().taken():
            super().execute(query, params)
            # With RETURNING, the commit comes only when the last row has been read.
            self._returned = deque(super().fetchall())
        return self

    def executemany(self, query: str, param_list: Any) -> Any:
        if not self._is_lone_write(query):
            return super().executemany(query, param_list)
        with turns().taken():
            return super().executemany(query, param_list)

    def fetchone(self) -> Any:
        return self._returned.popleft() if self._returned else super().fetchone()

    def fetchall(self) -> list[Any]:
        returned, self._returned = self._returned, None
        return list(returned) if returned else super().fetchall()


class DatabaseWrapper(base.DatabaseWrapper):
    _has_turn = False

    def create_cursor(self, name: str | None = None) -> Any:
        return self.connection.cursor(factory=QueueingCursor)

    def _start_transaction_under_autocommit(self) -> None:
        turns().take()
        self._has_turn = True
        try:
            super()._start_transaction_under_autocommit()  # type: ignore[misc]
        except BaseException:
            self._end_turn()
            raise

    def _commit(self) -> None:
        super()._commit()  # type: ignore[misc]
        self._end_turn()  # If the commit fails, a rollback follows.

    def _rollback(self) -> None:
        try:
            super()._rollback()  # type: ignore[misc]
        finally:
            self._end_turn()

    def _close(self) -> None:
        try:
            super()._close()  # type: ignore[misc]
        finally:
            self._end_turn()

    def _end_turn(self) -> None:
        if self._has_turn:
            self._has_turn = False
            turns().give_back()
