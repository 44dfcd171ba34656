"""The web server's threads. Requests that wait for the write lock do not use them up."""

import threading

from django.db import connection, connections
from waitress.task import ThreadedTaskDispatcher

from catalog.core.database import waiting_writers

# On PostgreSQL each thread has a connection, and the server allows 100 by default.
_MOST_SPARE = {"sqlite": 200, "postgresql": 32}
_LOOK_SECONDS = 0.03


class RequestThreads(ThreadedTaskDispatcher):  # type: ignore[misc]
    """Serves `count` requests at a time, not counting those that wait for the write lock."""

    def __init__(self, count: int) -> None:
        super().__init__()
        self._count = count
        self.set_thread_count(count)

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
