"""Splits a heading typed with its punctuation into subfields, by reading the tables backwards."""

import re
from collections.abc import Callable

from rules.record import Record, Subfield
from rules.schema.definitions import Kind
from rules.schema.punctuation import scheme
from rules.schema.ruleset import Ruleset

_SHAPES: dict[str, Callable[[str], object]] = {
    "any": bool,
    "capitalised": lambda text: text[0].isalpha() and not text[0].islower(),
    "catalogue": re.compile(r"[A-Z][A-Za-z]{0,4}\.? ?[IVX:]*\d\S*").fullmatch,
    "dates": re.compile(r"(?:(?:ca|vers|v)\.? ?)?[-?. ]*\d[\d.]{2}(?:\d|\b|\W|$)").match,
    "key": re.compile(r"\w{1,3}(?: \w+)? m(?:aj|in)eur", re.IGNORECASE).fullmatch,
    "number": re.compile(r"\d{1,3}").fullmatch,
    "numbering": re.compile(r"n[o°] ?\d+", re.IGNORECASE).fullmatch,
    "opus": re.compile(r"op(?:\.|us)? ?\d.*", re.IGNORECASE).fullmatch,
    "year": re.compile(r"\d{4}").fullmatch,
}
# A full stop after a short word ends an initial or an abbreviation, and divides nothing.
_MARK = re.compile(r"( ?\([^()]*\)| -- |, ?|(?:(?<=\w{4})|(?<=[\d)]))\. )")


def heading_parts(rules: Ruleset, kind: Kind, tag: str, text: str) -> list[Subfield]:
    """The subfields of a typed heading. What no table explains stays with the text before it."""
    marks = scheme(rules, kind.format, tag)
    text = " ".join(text.split())
    if marks.opening and text.startswith(marks.opening) and text.endswith(marks.closing):
        text = text[len(marks.opening) : -len(marks.closing)]
    first, *pieces = _MARK.split(text)
    parts = [("a", first)]
    for mark, after in zip(pieces[::2], pieces[1::2], strict=True):
        if mark.endswith(")"):
            values = mark.strip()[1:-1].split(";")
            closed = not after.strip() and parts[-1][1]
            longer = _extended(rules, kind, tag, parts, "(", values) if closed else None
        else:
            longer = _extended(rules, kind, tag, parts, mark.strip(), [after])
        parts = longer or [*parts[:-1], (parts[-1][0], parts[-1][1] + mark + after)]
    return parts


def _extended(
    rules: Ruleset, kind: Kind, tag: str, parts: list[Subfield], mark: str, values: list[str]
) -> list[Subfield] | None:
    """The parts with a subfield for each value that follows this mark; None if one has none."""
    marks, table = scheme(rules, kind.format, tag), rules.zone(kind, tag)
    parts = list(parts)
    for value in map(str.strip, values):
        for place, shapes, only_after in rules.codes.get("heading-parts", {}).values():
            code = place[-1]
            element = table.subfields.get(code) if table and tag in place.split() else None
            patterns = [each.pattern for each in marks.marks.get(code, ())] or [marks.default]
            if (
                value
                and element
                and element.is_offered(kind)
                and (element.repeatable is not False or code not in dict(parts))
                and (not only_after or f"${parts[-1][0]}" in only_after)
                and any(pattern.partition("%")[0].strip() == mark for pattern in patterns)
                and any(_SHAPES[shape](value) for shape in shapes.split() if shape in _SHAPES)
            ):
                parts.append((code, value))
                break
        else:
            return None
    return parts


def with_typed_heading(rules: Ruleset, record: Record, text: str) -> Record:
    """A new authority with this text as its heading. The zone's other fields stay."""
    zone = rules.heading_zone(record)
    if not zone or not record.is_authority or not text.strip():
        return record
    parts = heading_parts(rules, rules.kind_of(record), zone.tag, text)
    codes = [code for code, _ in zone.subfields]
    at = codes.index("a") if "a" in codes else len(codes)
    filled = dict(parts)
    empty = [(code, "") for code in codes[at:] if code not in filled and code != "w"]
    # An empty field keeps its place before the parts that it usually precedes.
    for field in reversed(empty):
        later = codes[codes.index(field[0]) :]
        parts.insert(next((i for i, p in enumerate(parts) if p[0] in later), len(parts)), field)
    coded = [each for each in zone.subfields[at:] if each[0] == "w"]
    heading = zone.with_subfields([*zone.subfields[:at], *parts, *coded])
    return record.with_zone_replaced(record.zones.index(zone), heading)
