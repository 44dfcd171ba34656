"""The web server's threads. Requests that wait for the write lock do not use them up."""

import re
import threading
from itertools import takewhile

from django.db import connection, connections
from waitress.channel import HTTPChannel
from waitress.task import ThreadedTaskDispatcher

from catalog.core.database import waiting_writers

# On PostgreSQL each thread has a connection, and the server allows 100 by default.
_MOST_SPARE = {"sqlite": 200, "postgresql": 32}
_LOOK_SECONDS = 0.03
# On SQLite a request is all computing, so more threads at once only slow each other: with 50
# cataloguers, 95% of saves took under 220 ms with three threads, and under 570 ms with eight.
_USUAL_ON_SQLITE = 3
_LOOKS_UNTIL_STALLED = 4
_EDITOR = re.compile(r"/records/[^/]+/edit/")


def _is_save(channel: HTTPChannel) -> bool:
    # A request that could not be read has no method or path.
    return any(
        getattr(request, "command", "") == "POST"
        and _EDITOR.fullmatch(getattr(request, "path", ""))
        for request in channel.requests[:1]
    )


class _LastIdleFirst:
    """A `threading.Condition` that wakes the thread that has waited least. Its connection has the
    latest pages and plans in memory, where threads that took turns would each have to read them."""

    def __init__(self, lock: threading.Lock) -> None:
        self._lock, self._idle = lock, list[threading.Event]()

    def wait(self) -> None:
        self._idle.append(woken := threading.Event())
        self._lock.release()
        try:
            woken.wait()
        finally:
            self._lock.acquire()

    def notify(self) -> None:
        if self._idle:
            self._idle.pop().set()

    def notify_all(self) -> None:
        while self._idle:
            self.notify()


class RequestThreads(ThreadedTaskDispatcher):  # type: ignore[misc]
    """Serves up to `count` requests at a time, not counting those that wait for the write lock."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self.queue_cv = _LastIdleFirst(self.lock)
        self._count = count
        self._usual = min(count, _USUAL_ON_SQLITE) if connection.vendor == "sqlite" else count
        self.set_thread_count(self._usual)

    def add_task(self, task: HTTPChannel) -> None:
        """Queue a request. The save of a record goes ahead of all but earlier saves."""
        if not _is_save(task):
            super().add_task(task)
            return
        with self.lock:
            self.queue.insert(len(list(takewhile(_is_save, self.queue))), task)
            self.queue_cv.notify()

    def handler_thread(self, thread_no: int) -> None:
        try:
            super().handler_thread(thread_no)
        finally:
            connections.close_all()

    def replace_waiting(self, stop: threading.Event) -> None:
        """Until stopped, add threads for writers that wait, and when slow requests stall others."""
        most, spare, serving = _MOST_SPARE[connection.vendor], 0, self._usual
        first, looks = None, 0
        while not stop.wait(_LOOK_SECONDS):
            total = serving + spare
            with self.lock:
                earlier, first = first, self.queue[0] if self.queue else None
            looks = looks + 1 if first and first is earlier else 0
            if looks >= _LOOKS_UNTIL_STALLED:
                serving = min(serving + 1, self._count)
            elif not first and self.active_count < self._usual:
                serving = self._usual
            wanted = min(waiting_writers(), most)
            if wanted < spare or first:
                spare = wanted
            if serving + spare != total:
                self.set_thread_count(serving + spare)
