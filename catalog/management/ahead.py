"""Runs producers in child processes, a few items ahead of the process that uses the items."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle
from queue import Queue
from threading import Thread
from typing import Any, TypeVar

from django.db import connections

from rules.errors import VedetteError

T = TypeVar("T")
_MOST_AHEAD = 4


def usable_cores() -> int:
    if not hasattr(os, "fork"):
        return 1
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def worked_ahead(
    *producers: Callable[[], Iterable[T]], give_way: bool = True
) -> Generator[T, None, None]:
    """Yield an item from each producer in turn, until one ends. None may write to the database.

    Unless the caller has next to nothing to do with the items, the producers must `give_way` to it.
    """
    connections.close_all()
    with ExitStack() as stack:
        ahead = max(1, _MOST_AHEAD // len(producers))
        receivers = [stack.enter_context(_child(produce, ahead, give_way)) for produce in producers]
        for receive in cycle(receivers):
            try:
                message = receive()
            except (EOFError, OSError):
                raise VedetteError(
                    "The process that was reading has stopped. Run the command again."
                ) from None
            if not message:
                return
            yield message[0]


@contextmanager
def _child(
    produce: Callable[[], Iterable[T]], ahead: int, give_way: bool
) -> Iterator[Callable[[], Any]]:
    context = multiprocessing.get_context("fork")
    receiving, sending = context.Pipe(duplex=False)
    # A few items in hand even out the parent's pauses, as when SQLite copies its log back.
    ready: Queue[tuple[T] | tuple[()]] = Queue(ahead)

    def send() -> None:
        with suppress(BrokenPipeError):  # The parent has gone.
            while message := ready.get():
                sending.send(message)
            sending.send(())
        os._exit(0)

    def run() -> None:
        receiving.close()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if give_way:
            os.nice(10)  # The parent's share cannot be spread, so it must not wait for a core.
        sender = Thread(target=send, daemon=True)
        sender.start()
        for item in produce():
            ready.put((item,))
        ready.put(())
        sender.join()

    child = context.Process(target=run, daemon=True)
    child.start()
    sending.close()
    try:
        yield receiving.recv
    finally:
        receiving.close()
        child.kill()
        child.join()
