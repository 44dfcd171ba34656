"""The order of an SRU result, as `sortKeys` or CQL's `sortBy` states it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from catalog.protocols.sru.diagnostics import DiagnosticError, Fault
from catalog.storage.derived import NO_HEADING
from rules.values.filing import filing_key

MOST_KEYS = 4
SORT_COLUMNS = {
    **dict.fromkeys(("bib.title", "dc.title", "aut.accesspoint"), "sort_key"),
    **dict.fromkeys(("bib.author", "dc.creator"), "author"),
    **dict.fromkeys(("bib.date", "bib.publicationdate", "dc.date"), "year"),
    **dict.fromkeys(("bib.recordid", "aut.recordid"), "number"),
    "rec.lastModificationDate": "updated_at",
}
_COLUMNS = {
    spelling.lower(): column
    for name, column in SORT_COLUMNS.items()
    for spelling in (name, name.partition(".")[2])
}
_MISSING = {"missinghigh": "highValue", "missinglow": "lowValue"}
_REFUSED = {
    "respectcase": Fault.UNSUPPORTED_CASE,
    **dict.fromkeys(
        ("missingomit", "missingfail", "missingvalue"), Fault.UNSUPPORTED_MISSING_VALUE_ACTION
    ),
}


class SortKey(NamedTuple):
    column: str
    descending: bool = False
    missing: str = ""
    """`highValue` or `lowValue`. By default, records without the value come last either way."""


def _column(name: str) -> str:
    if column := _COLUMNS.get(name.lower().lstrip("/").replace(":", ".")):
        return column
    known = f"{name[:30]}: use one of {' '.join(SORT_COLUMNS)}"
    raise DiagnosticError(Fault.UNSUPPORTED_PATH_FOR_SORT, known)


def parse_sort_keys(text: str) -> list[SortKey]:
    """Read `sortKeys`: keys apart by spaces, each `path,schema,ascending,case,missing`."""
    keys = []
    for key in text.split():
        parts = [part.strip('"') for part in key.split(",", 4)]
        path, _, ascending, case, missing = parts + [""] * (5 - len(parts))
        if ascending not in ("", "0", "1", "true", "false"):
            raise DiagnosticError(Fault.UNSUPPORTED_DIRECTION, ascending)
        if case not in ("", "0", "false"):
            raise DiagnosticError(Fault.UNSUPPORTED_CASE, case)
        if missing not in ("", *_MISSING.values()):
            raise DiagnosticError(Fault.UNSUPPORTED_MISSING_VALUE_ACTION, missing)
        keys.append(SortKey(_column(path), ascending in ("0", "false"), missing))
    return keys


def sort_by_key(index: str, modifiers: Iterable[str]) -> SortKey:
    """One key of `sortBy`, with modifiers such as `sort.descending`."""
    key = SortKey(_column(index))
    for modifier in modifiers:
        name = modifier.lower().removeprefix("sort.")
        if name in ("ascending", "descending"):
            key = key._replace(descending=name == "descending")
        elif name in _MISSING:
            key = key._replace(missing=_MISSING[name])
        elif name not in ("ignorecase", "ignoreaccents"):
            raise DiagnosticError(_REFUSED.get(name, Fault.UNSUPPORTED_SORT_SEQUENCE), modifier)
    return key


def in_order(rows: list[tuple[Any, ...]], keys: Sequence[SortKey]) -> list[tuple[Any, ...]]:
    """Sort rows that end with a value for each key. Equal rows keep their order."""
    for at, (column, descending, missing) in enumerate(reversed(keys), 1):
        known = [row for row in rows if row[-at] and row[-at] != NO_HEADING]
        unknown = [row for row in rows if not row[-at] or row[-at] == NO_HEADING]
        values = [filing_key(row[-at]) if column == "author" else row[-at] for row in known]
        order = sorted(range(len(known)), key=values.__getitem__, reverse=descending)
        known = [known[place] for place in order]
        unknown_first = missing == ("highValue" if descending else "lowValue")
        rows = unknown + known if unknown_first else known + unknown
    return rows
