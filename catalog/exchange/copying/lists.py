"""Reads a list of references: pasted lines, or a spreadsheet saved as CSV."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from io import StringIO
from typing import NamedTuple

from django.utils.translation import gettext as _
from stdnum import ean, isbn

from catalog.core.errors import RefusedError
from catalog.exchange.copying.references import (
    BNF_ISSUER,
    LONGEST_REFERENCE,
    Reference,
    ReferenceKind,
    UnusableReferenceError,
    read_reference,
)
from rules.formats.encoding import wide_encoding
from rules.formats.limits import MEGABYTE

LARGEST_LIST, MOST_LINES = 4 * MEGABYTE, 5000
_MOST_COLUMNS, _SAMPLED_ROWS = 100, 200
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PRODUCT_TITLE = re.compile(r"isbn|(?<![a-z])(ean|upc|gtin)(?![a-z])", re.IGNORECASE)
_RECORD_TITLE = re.compile(r"\bark\b|bnf|notice|record", re.IGNORECASE)
_AMONG_WORDS = re.compile(
    r"ark:/?12148/cb\w+|\bFRBNF[0-9]+X?|(?<![\w-])(?:97[89]-?)?(?:[0-9]-?){9}[0-9X](?![\w-])"
    r"|\b[0-9]{12,13}\b",
    re.IGNORECASE,
)


class Listed(NamedTuple):
    """One reference of a list, or a line that gave none."""

    line: int
    text: str
    reference: Reference | None = None
    remark: str = ""
    """Why there is no reference, or what had to be assumed. A header has no remark."""


class _SheetRow(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def list_text(data: bytes) -> str:
    """The text of a file. References are ASCII, so a wrong guess of a code page harms none."""
    if len(data) > LARGEST_LIST:
        raise _too_long()
    if data.startswith(_WORKBOOKS):
        raise RefusedError(_("This is a workbook or an archive. Save the sheet as CSV."))
    if wide := wide_encoding(data):
        return data.decode(wide, "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.removeprefix(b"\xef\xbb\xbf").decode("cp1252", "replace")


def _too_long() -> RefusedError:
    message = _("A list has at most %(lines)s lines and %(size)s MB. Split it.")
    return RefusedError(message % {"lines": MOST_LINES, "size": LARGEST_LIST // MEGABYTE})


def read_list(text: str) -> list[Listed]:
    """What each line that is not empty holds. A list with no reference at all is refused."""
    if len(text) > LARGEST_LIST:
        raise _too_long()
    rows = _rows(re.sub("[\ufeff\0\x1a]", "", text))
    start = next((at for at, row in enumerate(rows) if any(map(_weight, row.cells))), None)
    if start is None:
        raise RefusedError(_("No ISBN, EAN, ARK or record number was found in this list."))
    headers, rows = rows[:start], rows[start:]
    if len(rows) > MOST_LINES:
        raise _too_long()
    titles = max(
        reversed(headers), key=lambda row: sum(map(bool, row.cells)), default=_SheetRow(0, [])
    )
    column = _column(titles, rows[:_SAMPLED_ROWS])
    padding = _holds_products(titles.cell(column), [row.cell(column) for row in rows])
    listed = [Listed(row.line, _whole(row)) for row in headers]
    for row in rows:
        listed += _read_row(row, column, titles, padding=padding)
        if len(listed) > MOST_LINES + len(headers):
            raise _too_long()
    return listed


def _rows(text: str) -> list[_SheetRow]:
    text = re.sub(r"\r+\n|\r", "\n", text)
    unquoted = re.sub(r'"[^"]*"', "", text[:100_000])
    lines = Counter(each for line in unquoted.split("\n") for each in ";\t|" if each in line)
    # With a single column, French Excel leaves the decimal comma of 9,78207E+12 unquoted.
    decimal = re.search(r"(?mi)^ *[0-9][0-9 \xa0\u202f]*,([0-9]+E\+?[0-9]+|00) *$", unquoted)
    delimiter = lines.most_common(1)[0][0] if lines else ";" if decimal else ","
    try:
        return _split(text, delimiter, strict=True)
    except csv.Error:
        # A stray quotation mark must not swallow the lines after it.
        return _split(text, delimiter, strict=False)


def _split(text: str, delimiter: str, *, strict: bool) -> list[_SheetRow]:
    source = (
        csv.reader(StringIO(text), delimiter=delimiter, strict=True, skipinitialspace=True)
        if strict
        else (line.split(delimiter) for line in text.split("\n"))
    )
    rows = []
    for line, cells in enumerate(source, 1):
        if any(stripped := [cell.strip() for cell in cells]):
            rows.append(_SheetRow(line, stripped))
        if len(rows) > MOST_LINES + _SAMPLED_ROWS or len(cells) > MOST_LINES:
            raise _too_long()
    return rows


def _sound(text: str) -> Reference | None:
    with suppress(UnusableReferenceError):
        return read_reference(text)
    return None


def _is_certain(reference: Reference | None) -> bool:
    """Whether a reference cannot be a date or a stock number, as bare digits can."""
    return bool(reference and (not reference.number or reference.issuer == BNF_ISSUER))


def _certain_in(cell: str) -> list[Reference]:
    """The references in a cell, which may hold several, or other words too."""
    if len(cell) < 10:
        return []
    whole = _sound(cell) if cell.lower().count("ark:") < 2 and "(" not in cell else None
    found = [whole] if whole else [_sound(each) for each in _AMONG_WORDS.findall(cell)]
    return [each for each in found if each and _is_certain(each)]


def _weight(cell: str) -> int:
    """How much a cell looks like a reference, be it a faulty one."""
    if _certain_in(cell):
        return 3
    if re.fullmatch(r"\d{1,4}[-.]\d\d[-.]\d{2,4}", cell):
        return 0  # A date.
    try:
        return int(len(cell) > 7 and bool(read_reference(cell)))
    except UnusableReferenceError:
        return 2


def _column(titles: _SheetRow, rows: list[_SheetRow]) -> int:
    """The column of references: one whose title says so, or else the one that has the most."""

    def merit(column: int) -> tuple[bool, int]:
        weight, title = sum(_weight(row.cell(column)) for row in rows), titles.cell(column)
        named = _PRODUCT_TITLE.search(title) or _RECORD_TITLE.search(title)
        return bool(named and weight), weight

    return max(range(min(max(len(row.cells) for row in rows), _MOST_COLUMNS)), key=merit)


def _with_zeros(cell: str) -> Reference | None:
    """The ISBN or EAN that a cell was, if a spreadsheet dropped its leading zeros."""
    digits = cell.upper()
    if re.fullmatch(r"[0-9]{6,8}[0-9X]", digits) and isbn.is_valid(digits.zfill(10)):
        return Reference(ReferenceKind.ISBN, digits.zfill(10))
    if re.fullmatch(r"[0-9]{11}", digits) and ean.is_valid(digits.zfill(12)):
        return Reference(ReferenceKind.EAN, digits.zfill(12))
    return None


def _holds_products(title: str, cells: list[str]) -> bool:
    """Whether a column is one of ISBNs and EANs, in which short digits are no record numbers."""
    if _PRODUCT_TITLE.search(title) or _RECORD_TITLE.search(title):
        return bool(_PRODUCT_TITLE.search(title))
    votes = 0
    for cell in cells:
        reference = _sound(cell)
        is_product = (reference and not reference.number) or (len(cell) > 8 and _with_zeros(cell))
        votes += 1 if is_product else -1 if reference else 0
    return votes > 0


def _are_alike(cells: list[str]) -> bool:
    """Whether all are ISBNs, EANs or ARKs, sound or not, or else all are record numbers."""
    weights = set(map(_weight, cells))
    return weights <= {2, 3} or weights == {1}


def _read_row(row: _SheetRow, column: int, titles: _SheetRow, *, padding: bool) -> Iterator[Listed]:
    cell = row.cell(column)
    filled = [each for each in row.cells if each]
    if not titles.cells and len(filled) > 1 and _are_alike(filled):
        # References side by side, which are no table.
        for each in filled:
            yield from _read_cell(row.line, each, "", padding=padding)
        return
    own = list(_read_cell(row.line, cell, titles.cell(column), padding=padding))
    if not own[0].reference:
        for other in row.cells[:_MOST_COLUMNS]:
            if found := _certain_in(other):
                remark = _("Taken from another column.")
                yield Listed(row.line, other[:LONGEST_REFERENCE], found[0], remark)
                return
        if not _weight(cell):
            own = [own[0]._replace(text=_whole(row))]
    yield from own


def _read_cell(line: int, cell: str, title: str, *, padding: bool) -> Iterator[Listed]:
    if len(found := _certain_in(cell)) == 1 and _sound(cell):
        yield Listed(line, cell, found[0])
    elif found:
        for text in _AMONG_WORDS.findall(cell):
            yield _read_one(line, text)
    elif padding and (restored := _with_zeros(cell)):
        remark = _("Read as %(value)s, with the leading zero that spreadsheets drop.")
        yield Listed(line, cell, restored, remark % {"value": restored.value})
    else:
        # Under such a title, a number of 8 digits would fetch a record that nobody meant.
        label = "EAN " if _PRODUCT_TITLE.search(title) and cell.isdigit() else ""
        yield _read_one(line, cell, label)


def _read_one(line: int, text: str, label: str = "") -> Listed:
    try:
        reference = read_reference(label + text)
    except UnusableReferenceError as error:
        return Listed(line, text, None, str(error))
    remark = "" if reference else _("This is not an ISBN, an EAN, an ARK or a record number.")
    return Listed(line, text[:LONGEST_REFERENCE], reference, remark)


def _whole(row: _SheetRow) -> str:
    return " · ".join(filter(None, row.cells))[:LONGEST_REFERENCE]
