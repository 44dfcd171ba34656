"""Runs producers in child processes, a few items ahead of the process that uses the items."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle
from multiprocessing.connection import Connection
from queue import Queue
from threading import Thread
from typing import Any, TypeVar

from django.db import connections

from rules.errors import VedetteError

T = TypeVar("T")
_MOST_AHEAD, _MOST_OWN = 4, 2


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
        for receiving in cycle(receivers):
            if not (message := _received(receiving)):
                return
            yield message[0]


def worked_together(make: Callable[[int], T], count: int) -> Generator[T, None, None]:
    """Yield `make(0)`, `make(1)` and so on. One child makes them ahead, and the caller makes one
    itself whenever it would have to wait. A second child would share a core, and slow both down.
    """
    connections.close_all()
    taken = multiprocessing.get_context("fork").Value("q", 0)

    def take() -> int:
        with taken.get_lock():
            rank: int = taken.value
            taken.value = min(rank + 1, count)
        return rank

    own: dict[int, T] = {}
    with _child(lambda: map(make, iter(take, count)), _MOST_AHEAD, give_way=True) as receiving:
        for rank in range(count):
            while rank not in own and len(own) < _MOST_OWN and not receiving.poll():
                if (later := take()) == count:
                    break
                own[later] = make(later)
            yield own.pop(rank) if rank in own else _received(receiving)[0]


def _received(receiving: Connection) -> Any:
    try:
        return receiving.recv()
    except (EOFError, OSError):
        raise VedetteError(
            "The process that was reading has stopped. Run the command again."
        ) from None


@contextmanager
def _child(produce: Callable[[], Iterable[T]], ahead: int, give_way: bool) -> Iterator[Connection]:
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
        yield receiving
    finally:
        receiving.close()
        child.kill()
        child.join()
