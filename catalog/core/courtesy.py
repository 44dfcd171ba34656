"""Lets the request that holds the write lock run ahead of the other requests of its process.

Threads share one core. Among eight busy ones, a save would hold the lock eight times as long, and
the saves of every process would pile up behind it.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.db import connection

# A write that takes longer than this holds up no page.
_HEAD_START_SECONDS = 0.08


class _HeadStart(NamedTuple):
    end: float
    finished: threading.Event


_head_starts: list[_HeadStart] = []


def give_way(execute: Callable[..., Any], *query: Any) -> Any:
    """Wrap the queries of a request, so that each waits while another request has a head start.
    A transaction never waits here, as it may hold a row that the other needs."""
    if not connection.in_atomic_block:
        for end, finished in _head_starts[:1]:
            finished.wait(end - time.monotonic())
    return execute(*query)


@contextmanager
def head_start() -> Iterator[None]:
    """Have other requests give way to this one. A job gets no head start: pages come first."""
    if give_way not in connection.execute_wrappers:
        yield
        return
    _head_starts.append(
        mine := _HeadStart(time.monotonic() + _HEAD_START_SECONDS, threading.Event())
    )
    try:
        yield
    finally:
        _head_starts.remove(mine)
        mine.finished.set()
