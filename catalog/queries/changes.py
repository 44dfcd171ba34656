"""What changed between two versions, as the pages show it."""

from typing import NamedTuple

from catalog.core.tables import tables
from rules.display.decoding import decode
from rules.editing.comparison import Difference, Piece, differences
from rules.editing.managed import with_managed_parts
from rules.record import Record
from rules.schema.definitions import Kind


class ZoneChange(NamedTuple):
    tag: str
    old: list[Piece] | None
    new: list[Piece] | None
    moved: bool
    positions: list[tuple[str, str]]
    """For a control zone, what each changed position said before and after, in words."""


def changes_between(
    old: Record | None, new: Record | None, *, dates: bool = False
) -> list[ZoneChange]:
    """The zones that differ. What the system stamps on every change counts only with `dates`."""
    if old and new and not dates:
        new = with_managed_parts(tables(), new, old)
    kind = tables().kind_of(new or old or Record(""))
    return [ZoneChange(*each, _positions(kind, each)) for each in differences(old, new)]


def _positions(kind: Kind, difference: Difference) -> list[tuple[str, str]]:
    table = tables().zone(kind, difference.tag)
    if not (table and table.positions and difference.old and difference.new):
        return []
    old, new = (
        {
            (row.positions, row.label): row.meaning or row.code
            for row in decode(tables(), kind, table, "".join(piece.value for piece in pieces))
        }
        for pieces in (difference.old, difference.new)
    )
    return [
        (f"{key[1]} : {old.get(key, '#')}", f"{key[1]} : {new.get(key, '#')}")
        for key in sorted(old.keys() | new.keys())
        if old.get(key) != new.get(key)
    ]
