"""Pages that start from a row instead of an offset, so that the last is as quick as the first."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest

from catalog.models.records import KEY_LENGTH
from catalog.web.shortcuts import integer

PAGE_SIZE = 50


class Cursor(NamedTuple):
    """A place in a sorted list: a page starts after it, or ends before it if `backwards`."""

    key: str = ""
    id: int = 0
    backwards: bool = False

    @property
    def sql(self) -> str:
        """The SQL condition for rows beyond the cursor, in a table with `sort_key` and `id`."""
        return f"(sort_key, id) {'<' if self.backwards else '>'} (%s, %s)"

    @property
    def order(self) -> tuple[str, str]:
        return ("-sort_key", "-id") if self.backwards else ("sort_key", "id")


START = Cursor()
END = Cursor("\U0010ffff", 0, backwards=True)


class KeysetPage(NamedTuple):
    rows: list[Any]
    previous: Cursor | None
    next: Cursor | None


def cursor_in(request: HttpRequest) -> Cursor:
    """Where the URL asks its page to be: `last`, or `after` or `before` an id and its `key`."""
    if "last" in request.GET:
        return END
    key = request.GET.get("key", "")[:KEY_LENGTH].replace("\0", "")
    backwards = "before" in request.GET
    return Cursor(key, integer(request.GET, "before" if backwards else "after"), backwards)


def keyset_page(cursor: Cursor, found: Sequence[tuple[str, int]], size: int) -> KeysetPage:
    """A page of ids. `found` holds up to `size + 1` keys and ids, nearest to the cursor first."""
    more, rows = len(found) > size, found[:size][:: -1 if cursor.backwards else 1]
    earlier, later = (more, cursor != END) if cursor.backwards else (cursor != START, more)
    first, last = (rows[0], rows[-1]) if rows else (cursor[:2], cursor[:2])
    return KeysetPage(
        [id_ for _, id_ in rows],
        Cursor(*first, backwards=True) if earlier else None,
        Cursor(*last) if later else None,
    )


def numbered_page(request: HttpRequest, rows: QuerySet[Any], order: str = "pk") -> KeysetPage:
    """The page of rows that the URL asks for, ordered by a unique whole number such as `-pk`."""
    cursor, column = cursor_in(request), order.removeprefix("-")
    descending = (order != column) != cursor.backwards
    if cursor.id:
        rows = rows.filter(**{f"{column}__{'lt' if descending else 'gt'}": cursor.id})
    nearest = rows.order_by(f"-{column}" if descending else column)[: PAGE_SIZE + 1]
    found = {getattr(row, column): row for row in nearest}
    page = keyset_page(cursor, [("", number) for number in found], PAGE_SIZE)
    return page._replace(rows=[found[number] for number in page.rows])
