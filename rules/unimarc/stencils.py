"""Stencils: fields with gaps for text, cut once and used for every zone of the same shape."""

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import NamedTuple

from rules.record import Zone

Neighbours = dict[str, Zone]
"""The first zone of each tag in the record, with its Guide and the agency."""
Texts = tuple[str, ...]
Reader = Callable[[Zone, Texts, Neighbours], str]
"""Gives a text from a zone, the values of its subfields, and its neighbours."""

Piece = str | int | Reader
"""Fixed text, the rank of one of the zone's subfields, or text that is worked out."""
_new = tuple.__new__


def changed(piece: Piece, change: Callable[[str], str]) -> Piece:
    if isinstance(piece, str):
        return change(piece)
    if isinstance(piece, int):
        rank = piece
        return lambda _zone, values, _neighbours: change(values[rank])
    read = piece
    return lambda zone, values, neighbours: change(read(zone, values, neighbours))


def _as_one(pieces: Sequence[Piece]) -> Piece:
    gaps = [piece for piece in pieces if not isinstance(piece, str)]
    text = "".join(piece for piece in pieces if isinstance(piece, str))
    if not gaps or (len(gaps) == 1 and not text):
        return gaps[0] if gaps else text
    form = "".join(p.replace("%", "%%") if isinstance(p, str) else "%s" for p in pieces)
    return lambda zone, values, neighbours: (
        form
        % tuple([values[g] if isinstance(g, int) else g(zone, values, neighbours) for g in gaps])
    )


class Stencil(NamedTuple):
    fill: Callable[[Zone, Texts, Neighbours], Zone | None]
    """Gives the field, or nothing if all that it would hold is blank."""
    unmark: Callable[[str], str] | None
    """What becomes of filing bars and sort keys."""
    joins: bool
    unless_written: str


def filler(
    tag: str, indicators: str, subfields: list[tuple[str, list[Piece]]], codes: Texts
) -> Callable[[Zone, Texts, Neighbours], Zone | None]:
    """The quickest way to make this field from a zone whose subfields have these codes."""
    new_codes = [code for code, _ in subfields]
    pieces = [_as_one(each) for _, each in subfields]
    fixed = tuple(piece for piece in pieces if isinstance(piece, str))
    readers = [piece for piece in pieces if not isinstance(piece, str | int)]
    # The values of the field are picked among the zone's, the fixed ones and those worked out.
    ranks = [
        piece if isinstance(piece, int) else len(codes) + [*fixed, *readers].index(piece)
        for piece in pieces
    ]
    pick = itemgetter(*ranks, 0)

    def copied(_zone: Zone, values: Texts, _neighbours: Neighbours) -> Zone:
        return _new(Zone, (tag, indicators, tuple(zip(new_codes, pick(values + fixed))), None))  # noqa: B905

    def worked_out(zone: Zone, values: Texts, neighbours: Neighbours) -> Zone | None:
        texts = [read(zone, values, neighbours) for read in readers]
        made = tuple(zip(new_codes, pick((*values, *fixed, *texts))))  # noqa: B905
        if not all(texts):
            made = tuple(subfield for subfield in made if subfield[1])
        return _new(Zone, (tag, indicators, made, None)) if made else None

    def control(zone: Zone, values: Texts, neighbours: Neighbours) -> Zone | None:
        text = pick((*values, *fixed, *[read(zone, values, neighbours) for read in readers]))[0]
        return _new(Zone, (tag, "", (), text)) if text else None

    if len(fixed) == len(pieces):
        whole = Zone(tag, indicators, tuple(zip(new_codes, fixed, strict=True)))
        whole = whole if indicators else Zone.control(tag, fixed[0])
        return lambda _zone, _values, _neighbours: whole
    if not indicators:
        return control
    return worked_out if readers else copied
