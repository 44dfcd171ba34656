"""Pages through rows by their id, so that the last page is as quick as the first."""

from typing import Any, NamedTuple

from django.db.models import QuerySet
from django.http import HttpRequest

from catalog.web.shortcuts import integer

PAGE_SIZE = 50


class Stretch(NamedTuple):
    rows: list[Any]
    has_previous: bool
    has_next: bool


def stretch_of(request: HttpRequest, rows: QuerySet[Any], *, newest_first: bool = False) -> Stretch:
    """`after` or `before`, in the URL, is the id of the row next to the page."""
    after, before = integer(request.GET, "after"), integer(request.GET, "before")
    descending = newest_first != bool(before)
    if edge := before or after:
        rows = rows.filter(pk__lt=edge) if descending else rows.filter(pk__gt=edge)
    found = list(rows.order_by("-pk" if descending else "pk")[: PAGE_SIZE + 1])
    page, more = found[:PAGE_SIZE], len(found) > PAGE_SIZE
    return Stretch(page[::-1], more, True) if before else Stretch(page, bool(after), more)
