"""Stencils: fields with gaps for text, cut once and used for every zone of the same shape.

A stencil is compiled to one Python expression, which is much quicker than nested
functions. Its source holds only names and ranks made here, never text of a record or a table.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from rules.record import Zone

Neighbours = dict[str, Zone]
"""The first zone of each tag in the record, with its Guide and the agency."""
Texts = tuple[str, ...]
Stencil = Callable[[Zone, Texts, Texts, Neighbours], tuple[Zone, ...]]
"""Gives the fields of a zone, from its values as they file, and as a note quotes them."""


class WholeZone(NamedTuple):
    """A zone for a `Worked` to read: the neighbour of this tag, or else the one converted."""

    tag: str = ""


class Positions(NamedTuple):
    tag: str
    start: int
    end: int | None


class Worked(NamedTuple):
    work: Callable[[Any], str]
    piece: "Piece"
    may_be_empty: bool = False


Piece = str | int | WholeZone | Positions | Worked
"""Fixed text, the rank of one of the zone's subfields, or text that is read or worked out."""


class Outline(NamedTuple):
    """A field whose subfields are pieces of text. A control field has one, and no indicators."""

    tag: str
    indicators: str
    subfields: list[tuple[str, list[Piece]]]
    files: bool


def changed(piece: Piece, change: Callable[[str], str]) -> Piece:
    if isinstance(piece, str):
        return change(piece)
    return Worked(change, piece, _may_be_empty(piece))


def _may_be_empty(piece: Piece) -> bool:
    return piece.may_be_empty if isinstance(piece, Worked) else isinstance(piece, Positions)


def stencil(outlines: Sequence[Outline]) -> Stencil:
    writer = _Writer()
    fields = "".join(writer.field(outline) + "," for outline in outlines)
    return _compiled(fields, len(writer.bound))(*writer.bound)


@lru_cache(maxsize=4096)
def _compiled(fields: str, count: int) -> Callable[..., Stencil]:
    names = ", ".join(f"_{rank}" for rank in range(count))
    source = f"lambda {names}: lambda zone, filed, quoted, neighbours: ({fields})"
    made: Callable[..., Stencil] = eval(source, dict(_HELPERS))
    return made


def _without_blanks(tag: str, indicators: str, subfields: Any, _: None) -> tuple[Zone, ...]:
    kept = tuple([subfield for subfield in subfields if subfield[1]])
    return (Zone(tag, indicators, kept),) if kept else ()


_HELPERS = {"new": tuple.__new__, "Zone": Zone, "without_blanks": _without_blanks, "join": "".join}


class _Writer:
    def __init__(self) -> None:
        self.bound: list[object] = []

    def name(self, value: object) -> str:
        self.bound.append(value)
        return f"_{len(self.bound) - 1}"

    def field(self, outline: Outline) -> str:
        tag, indicators, drafted, files = outline
        subfields = [(code, _merged(pieces)) for code, pieces in drafted]
        fixed = [(code, p[0]) for code, p in subfields if len(p) == 1 and isinstance(p[0], str)]
        if len(fixed) == len(subfields):
            whole = Zone(tag, indicators, tuple(fixed))
            return self.name(whole if indicators else Zone.control(tag, fixed[0][1]))
        values = "filed" if files else "quoted"
        head = f"{self.name(tag)}, {self.name(indicators)}"
        is_full = not any(all(map(_may_be_empty, pieces)) for _, pieces in subfields)
        if not indicators or (len(subfields) == 1 and not is_full):
            code, pieces = subfields[0]
            rest = f"(({self.name(code)}, text),), None" if indicators else "(), text"
            made = f"new(Zone, ({head}, {rest}))"
            return f"*(({made},) if (text := {self.text(pieces, values)}) else ())"
        pairs = "".join(self.subfield(*each, values) + "," for each in subfields)
        parts = f"({head}, ({pairs}), None)"
        return f"new(Zone, {parts})" if is_full else f"*without_blanks{parts}"

    def subfield(self, code: str, pieces: list[Piece], values: str) -> str:
        if len(pieces) == 1 and isinstance(pieces[0], str):
            return self.name((code, pieces[0]))
        return f"({self.name(code)}, {self.text(pieces, values)})"

    def text(self, pieces: list[Piece], values: str) -> str:
        parts = [self.piece(piece, values) for piece in pieces]
        return parts[0] if len(parts) == 1 else f"join(({', '.join(parts)}))"

    def piece(self, piece: Piece, values: str) -> str:
        if isinstance(piece, str):
            return self.name(piece)
        if isinstance(piece, int):
            return f"{values}[{piece}]"
        if isinstance(piece, Worked):
            return f"{self.name(piece.work)}({self.piece(piece.piece, values)})"
        zone = f"neighbours[{self.name(piece.tag)}]" if piece.tag else "zone"
        if isinstance(piece, WholeZone):
            return zone
        return f'({zone}[3] or "")[{self.name(slice(piece.start, piece.end))}]'


def _merged(pieces: list[Piece]) -> list[Piece]:
    """The pieces, with neighbouring fixed texts made one."""
    merged: list[Piece] = []
    for piece in pieces:
        if isinstance(piece, str) and merged and isinstance(last := merged[-1], str):
            merged[-1] = last + piece
        elif piece != "":
            merged.append(piece)
    return merged or [""]
