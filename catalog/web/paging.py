"""Paging by filing order, at the same cost on the last page as on the first."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Cursor(NamedTuple):
    """The page starts after this place in the order, or ends before it."""

    key: str = ""
    id: int = 0
    backwards: bool = False

    @property
    def sql(self) -> str:
        """A condition on a table that has `sort_key` and `id`."""
        return f"(sort_key, id) {'<' if self.backwards else '>'} (%s, %s)"

    @property
    def order(self) -> tuple[str, str]:
        return ("-sort_key", "-id") if self.backwards else ("sort_key", "id")


START = Cursor()
END = Cursor("\U0010ffff", 0, backwards=True)


@dataclass(slots=True)
class Stretch(Generic[T]):
    rows: list[T]
    previous: Cursor | None
    next: Cursor | None


def stretch(cursor: Cursor, found: list[tuple[str, int]], size: int) -> Stretch[int]:
    """`found` holds the keys and ids met from the cursor on: one more than `size`, if there are."""
    more, rows = len(found) > size, sorted(found[:size])
    earlier, later = (more, cursor != END) if cursor.backwards else (cursor != START, more)
    first, last = (rows[0], rows[-1]) if rows else (cursor[:2], cursor[:2])
    return Stretch(
        [id_ for _, id_ in rows],
        Cursor(*first, backwards=True) if earlier else None,
        Cursor(*last) if later else None,
    )
