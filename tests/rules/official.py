"""Reads the BnF's five official tables, sharing no code with the loader of our own."""

import re
from typing import NamedTuple

from tests import samples
from tests.rules.building import DOCUMENTS, TYPES

NAMES = ["A-008", "A-045", "A-048", "A-321", "B-314"]


class Row(NamedTuple):
    indicator: int
    code: str
    span: tuple[int, int] | None
    value: str | None
    label: str
    repeat: str
    statuses: dict[str, str]


def _span(text):
    return int(text[:2]), int(text[-2:]) + 1


def rows(name):
    tag, columns = name[2:], TYPES if name[0] == "A" else DOCUMENTS
    first_status = 6 if name[0] == "A" else 7
    indicator, code, span = 0, "", None
    for line in samples.shared(f"format/tables/{name}.txt").read_text("utf-8").splitlines():
        cells = [cell.strip() for cell in line.split("\t")]
        letters = [cell for cell in cells[first_status:] if cell]
        if not letters or not set(letters) <= set("OAFIC"):
            continue
        if len(letters) == len(columns) + 1:  # The extraction doubled a cell before the last.
            del letters[-2]
        _, part, inner, value, label, repeat = cells[:6]
        if part.startswith("~"):
            indicator, code, span = int(part[1]), "", None
        elif part.startswith("\\$"):
            indicator, code, span = 0, part[2], None
        elif part:
            span = _span(part)
        elif tag in ("045", "321"):  # Values slipped one column to the left.
            value = value or inner
        elif inner:
            span = _span(inner)
        label = re.sub(r'^"|\s*"$', "", label)
        statuses = dict(zip(columns, letters, strict=True))
        yield Row(indicator, code, span, value.replace("#", " ") or None, label, repeat, statuses)
