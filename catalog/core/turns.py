"""The queue in which the writers of an SQLite catalogue wait, across threads and processes."""

import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from filelock import FileLock

from catalog.core.home import home

_POLL_SECONDS = 0.002


class Turns:
    """A reentrant lock that threads get in the order in which they asked.

    Processes take turns through two files. The one that is next holds `next.lock` while it waits
    for `writing.lock`, so the one that has just written cannot go again before it. A process
    keeps `writing.lock` for all the threads that were waiting when it got it.
    """

    def __init__(self, folder: Path) -> None:
        self._next = FileLock(folder / "next.lock", thread_local=False)
        self._writing = FileLock(folder / "writing.lock", thread_local=False)
        self._changed = threading.Condition()
        self._queue: deque[int] = deque()
        self._admitted: set[int] = set()
        self._depth = 0

    def is_mine(self) -> bool:
        with self._changed:
            return self._depth > 0 and self._queue[0] == threading.get_ident()

    def waiting(self) -> int:
        with self._changed:
            return len(self._queue) - bool(self._depth)

    def take(self, patience: float | None = None) -> None:
        """Wait for the turn. Raise `TimeoutError` after `patience` seconds, if that is given."""
        if self.is_mine():
            self._depth += 1
            return
        me = threading.get_ident()
        end = None if patience is None else time.monotonic() + patience
        try:
            with self._changed:
                self._queue.append(me)
                if not self._changed.wait_for(lambda: self._queue[0] == me, patience):
                    raise TimeoutError
            if not self._writing.is_locked:
                with self._next.acquire(_seconds_to(end), _POLL_SECONDS):
                    self._writing.acquire(_seconds_to(end), _POLL_SECONDS)
                with self._changed:
                    self._admitted = set(self._queue)
            self._depth = 1
        except BaseException:
            self._leave(me)
            raise

    def give_back(self) -> None:
        self._depth -= 1
        if not self._depth:
            self._leave(self._queue[0])

    @contextmanager
    def taken(self, patience: float | None = None) -> Iterator[None]:
        self.take(patience)
        try:
            yield
        finally:
            self.give_back()

    def _leave(self, thread: int) -> None:
        with self._changed:
            was_first = self._queue[0] == thread
            self._queue.remove(thread)
            self._admitted.discard(thread)
            if was_first and not self._admitted:
                self._writing.release()
            self._changed.notify_all()


def _seconds_to(end: float | None) -> float:
    return -1 if end is None else max(end - time.monotonic(), 0)


_making = threading.Lock()


def turns() -> Turns:
    """The queue of this process. A fork has its own."""
    with _making:
        return _turns_of(os.getpid())


@cache
def _turns_of(process: int) -> Turns:
    return Turns(home())
