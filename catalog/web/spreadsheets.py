"""CSV that French Excel opens with a double click, and in which no text runs as a formula."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from django.http import StreamingHttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from catalog.storage.reading import chunks
from catalog.web.downloads import marked_if_cut
from rules.editing.managed import clean_text

Cells = Sequence[object]

_LONGEST_CELL = 32_000
_SIGNS = "=+\\-@＝＋－＠"
_FORMULA = re.compile(rf"[\s\u200b-\u200f]*[{_SIGNS}]")
# Where the list separator is the comma, Excel starts a cell there, whatever the quotes.
_AFTER_COMMA = re.compile(rf',(?=[\s"]*[{_SIGNS}])')
# What Excel would alter: leading zeros, long runs of digits, exponents, dates and times.
_LOOKS_NUMERIC = re.compile(r"0\d+|\d{12,}|\d+[eE]\d+|\d{1,4}([-/:]\d{1,4}){1,2}")


class _Lines:
    def write(self, line: str) -> str:
        return line


def cell(value: object) -> int | str:
    """A number as it is; anything else as one line of text, behind an apostrophe if need be."""
    if isinstance(value, int):
        return value
    text = _AFTER_COMMA.sub(",'", clean_text(str(value or ""))[:_LONGEST_CELL])
    return f"'{text}" if _FORMULA.match(text) or _LOOKS_NUMERIC.fullmatch(text) else text


def csv_text(header: Cells, rows: Iterable[Cells]) -> Iterator[str]:
    """Yield the CSV, with the byte order mark and the semicolons that French Excel expects."""
    writer = csv.writer(_Lines(), delimiter=";", quoting=csv.QUOTE_NONNUMERIC)
    yield "\ufeff"
    for chunk in chunks(chain([header], rows), 500):
        yield "".join(writer.writerow(map(cell, row)) for row in chunk)


def csv_response(name: str, header: Cells, rows: Iterable[Cells]) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, f"{name}-{timezone.localdate()}.csv")
    return StreamingHttpResponse(
        marked_if_cut(text.encode() for text in csv_text(header, rows)),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": disposition},
    )
