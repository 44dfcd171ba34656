"""Keeps a request, or one step of a job, short: colleagues wait for the write lock meanwhile."""

import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import TypeVar

T = TypeVar("T")
STEP_SECONDS = 0.1
_FIRST_PORTION, _GROWTH = 10, 4
# A portion is planned to fill only part of the time left, as its items may be dearer.
_MARGIN = 0.7
_end: ContextVar[float | None] = ContextVar("end_of_step", default=None)


@dataclass
class Spent:
    records: int = 0
    """How many records a transaction has updated because others had changed."""


_spent: ContextVar[Spent | None] = ContextVar("spent", default=None)


@contextmanager
def allowance() -> Iterator[Spent]:
    """Count the work that follows from a change. A block within another shares its count."""
    token = _spent.set(spent := _spent.get() or Spent())
    try:
        yield spent
    finally:
        _spent.reset(token)


@contextmanager
def one_step() -> Iterator[None]:
    """Make every `briefly` and `portions` in the block share the time of one step."""
    token = _end.set(_deadline())
    try:
        yield
    finally:
        _end.reset(token)


def _deadline() -> float:
    return _end.get() or time.monotonic() + STEP_SECONDS


def in_step() -> bool:
    return _end.get() is not None


def step_is_over() -> bool:
    """Whether a step is under way and has used its time."""
    end = _end.get()
    return end is not None and time.monotonic() >= end


def briefly(items: Iterable[T]) -> Iterator[T]:
    """Yield at least one item, then only those that a step has time for.

    Only what the caller does inside its loop is timed. To store many items at once, use `portions`.
    """
    deadline = _deadline()
    for item in items:
        yield item
        if time.monotonic() >= deadline:
            return


def portions(items: Iterable[T], first: int = _FIRST_PORTION) -> Iterator[list[T]]:
    """Yield at least one list of items, then lists as long as a step still has time for.

    Read, change and store each list inside the loop: the time that it takes sizes the next.
    No item is taken from `items` without being yielded.

        for ids in portions(next_thousand_ids):
            commit(changes_for(ids), user)
            job.cursor = ids[-1]
    """
    deadline, remaining, size = _deadline(), iter(items), first
    while size > 0:
        start = time.monotonic()
        if not (portion := list(islice(remaining, size))):
            return
        yield portion
        now = time.monotonic()
        affordable = _MARGIN * (deadline - now) / max(now - start, 1e-6)
        # Each portion has a fixed cost, which a much smaller one would not repay.
        size = int(len(portion) * min(affordable, _GROWTH)) if affordable >= 0.5 else 0
