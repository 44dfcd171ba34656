"""Which row of the `page` table places a zone, a subfield or some positions."""

from rules.schema.definitions import Kind
from rules.schema.page import INTERMARC, PageRow
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.places import Place


@per_ruleset
def placings(rules: Ruleset, kind: Kind) -> dict[str, dict[Place, tuple[int, int]]]:
    """By tag, each place that a row names, with the rank of that row and its rank in the row.

    A library's row wins over ours, a whole tag over one with an X, and then the first row.
    """
    tables = rules.formats[kind.format]
    named = [
        (not row.local, "X" in place.tag, rank, at, place)
        for rank, row in enumerate(tables.page)
        if not row.types or {kind.type, kind.column} & {*row.types}
        for at, place in enumerate(row.places)
    ]
    found: dict[str, dict[Place, tuple[int, int]]] = {}
    for _, is_range, rank, at, place in sorted(named, key=lambda each: each[:4]):
        for tag in _tags_in(rules, kind, place.tag) if is_range else [place.tag]:
            taken = found.setdefault(tag, {})
            if Place(tag) not in taken and not (is_range and taken):
                taken.setdefault(place._replace(tag=tag), (rank, at))
    return found


def _tags_in(rules: Ruleset, kind: Kind, pattern: str) -> list[str]:
    """The known zones in a range. Those kept from older systems are shown only when named."""
    return [
        tag
        for tag, zone in rules.formats[kind.format].zones.items()
        if "legacy" not in zone.options
        and all(wanted in ("X", digit) for wanted, digit in zip(pattern, tag, strict=True))
    ]


def row_of(rules: Ruleset, kind: Kind, tag: str) -> PageRow | None:
    """The row that puts this whole zone in the public view."""
    ranks = placings(rules, kind).get(tag, {}).get(Place(tag))
    row = rules.formats[kind.format].page[ranks[0]] if ranks else None
    return row if row and row.section != INTERMARC else None
