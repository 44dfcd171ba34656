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
_EDITOR = re.compile(r"/records/[^/]+/edit/")


def _is_save(channel: HTTPChannel) -> bool:
    # A request that could not be read has no method or path.
    return any(
        getattr(request, "command", "") == "POST"
        and _EDITOR.fullmatch(getattr(request, "path", ""))
        for request in channel.requests[:1]
    )


class RequestThreads(ThreadedTaskDispatcher):  # type: ignore[misc]
    """Serves `count` requests at a time, not counting those that wait for the write lock."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self._count = count
        self.set_thread_count(count)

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
        """Until stopped, keep a spare thread for each writer that waits while requests queue."""
        most, spare = _MOST_SPARE[connection.vendor], 0
        while not stop.wait(_LOOK_SECONDS):
            wanted = min(waiting_writers(), most)
            if wanted < spare or (wanted > spare and self.queue):
                spare = wanted
                self.set_thread_count(self._count + spare)
