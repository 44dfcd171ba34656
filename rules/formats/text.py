"""One record as tagged lines, the way cataloguers type and paste it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from rules.formats import limits
from rules.formats.entry import DamagedRecordError
from rules.formats.foreign import apparent_format
from rules.formats.pasted import blanks
from rules.formats.pasted.layout import (
    GUIDE,
    NumberedLine,
    is_guide,
    one_line_a_zone,
    without_margins,
)
from rules.formats.pasted.other_tools import as_line_text
from rules.formats.structure import checked, fit_008, fit_guide, length_of_008, mended
from rules.formats.text_escapes import escape_codes, unescape
from rules.formats.text_zone import HASH_OR_DOT, as_plain_spaces, format_zone, parse_zone, split_tag
from rules.record import GUIDE_LENGTH, GUIDE_TAG, Record, Zone
from rules.reporting.causes import Cause, located

_MARKED_W = re.compile(r"\$w[^$]{0,12}[#\\]")
_RAW_FROM_BNF = re.compile(r"\$w ?[ 0-9]{2}  [0-9a-z]|\$00")

__all__ = ["format_record", "format_zone", "is_guide", "parse_record", "parse_zone"]

LINE_END = re.compile(r"\r*\n|\r")
# Transcribed titles mark the end of their lines with "//" too.
_WRAPPED_OR_COMMENT = re.compile(r"//(?! ?\d{3} )")
_FULL_LINE = 56
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_RULED_LINE = re.compile(r"\s*(?:[-=_*~#–—]\s*){3,}+|\s*```\w*\s*")


class ParsedRecord(NamedTuple):
    """A record, with the line of its Guide (0 if it has none) and the line of each zone."""

    record: Record
    guide_line: int
    zone_lines: list[int]


def format_record(record: Record) -> str:
    """The record's lines, each with its line end."""
    guide = f"{GUIDE_TAG} {escape_codes(record.guide, HASH_OR_DOT)}"
    return "\n".join([guide, *map(format_zone, record.zones), ""])


def encode(record: Record) -> bytes:
    return format_record(record).encode() + b"\n"


def parse_record(text: str) -> Record:
    """Read one record. Raises DamagedRecordError, with the number of the faulty line."""
    lines = plain_lines(enumerate(LINE_END.split(text), 1), [])
    return parse_lines([each for each in lines if each[1].strip()], [], typed=True).record


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("//")


def plain_lines(lines: Iterable[NumberedLine], remarks: list[Cause]) -> Iterator[NumberedLine]:
    """The lines in Vedette's spelling, without comments. A ruled line becomes an empty one."""
    above = ""
    for number, line in lines:
        if "\x1b" in line:
            line = _TERMINAL_COLOUR.sub("", line)
        if line[:1].isdecimal():
            above = line
            yield number, line
            continue
        if _WRAPPED_OR_COMMENT.match(line) and "$" in above and len(above) >= _FULL_LINE:
            remarks.append(located("line", number - 1, Cause("comment-doubtful", text=line[:60])))
        above = above if line.strip() and not is_comment(line) else ""
        notices: list[str] = []
        plain = as_line_text(line.lstrip("\ufeff\x0c\x1a"), notices)
        remarks += (located("line", number, notice) for notice in notices)
        if plain is not None and not is_comment(plain):
            yield number, "" if _RULED_LINE.fullmatch(plain) else plain


def parse_lines(
    lines: Sequence[NumberedLine], notices: list[str], *, typed: bool = False, guide: str = ""
) -> ParsedRecord:
    """Read the plain lines of one record. `guide` serves if they have none.

    No line of a `typed` text is joined to another or left out.
    """
    lines = list(one_line_a_zone(without_margins(lines), notices, typed=typed))
    guides = [index for index, (_, line) in enumerate(lines) if is_guide(line)]
    for index in guides[1:]:
        # Directly below the Guide, it is the stray control zone that other tools print there.
        if index != guides[0] + 1:
            raise DamagedRecordError(Cause("second-guide"), lines[index][0])
    guide_line = lines.pop(guides[0]) if guides else (0, "")
    record = Record(_parse_guide(guide_line) if guides else guide, _parse_zones(lines))
    if blanks.may_be_collapsed(record, lines) and not _is_foreign(record):
        record = blanks.with_blanks_put_back(record, guide_line, lines, notices)
    guide = fit_guide(record.guide, notices)
    zones = (
        _with_whole_008(zone, line, guide, notices) if zone.tag == "008" else zone
        for zone, (_, line) in zip(record.zones, lines, strict=True)
    )
    record = Record(guide, tuple(zones))
    # Where blanks are written as "#", none can have been trimmed.
    is_marked = "#" in guide_line[1] or any(_MARKED_W.search(line) for _, line in lines)
    if not is_marked or any(_RAW_FROM_BNF.search(line) for _, line in lines):
        record = mended(record, notices)
    return ParsedRecord(record, guide_line[0], [number for number, _ in lines])


def _is_foreign(record: Record) -> bool:
    return bool(apparent_format(record._replace(guide=record.guide.ljust(GUIDE_LENGTH))))


def _parse_zones(lines: Sequence[NumberedLine]) -> tuple[Zone, ...]:
    zones, size = [], 0
    for number, line in lines:
        try:
            zones.append(parse_zone(line))
        except DamagedRecordError as error:
            raise DamagedRecordError(error.cause, number) from None
        if (size := size + 1 + len(zones[-1].subfields)) > limits.SUBFIELDS:
            raise DamagedRecordError(limits.too_many_subfields(), number)
    return tuple(zones)


def _parse_guide(line: NumberedLine) -> str:
    number, text = line
    text = as_plain_spaces(GUIDE.sub(r"\1", text, count=1))
    if len(text) > GUIDE_LENGTH:
        text = text.rstrip(" ").ljust(GUIDE_LENGTH)
    if len(text) > GUIDE_LENGTH or re.match(r" +\d{5}[a-z]", text):
        text = text.lstrip(" ")
    try:
        return checked(Record(unescape(text, HASH_OR_DOT))).guide
    except DamagedRecordError as error:
        raise DamagedRecordError(error.cause, number) from None


def _with_whole_008(zone: Zone, line: str, guide: str, notices: list[str]) -> Zone:
    # An 008 whose blanks are written as "#" cannot have lost or gained any at its end.
    if " " not in as_plain_spaces(split_tag(line)[1]).strip(" "):
        return zone
    value = zone.value or ""
    length = length_of_008(guide)
    if len(value.rstrip(" ")) <= length < len(value) and guide.strip():
        return zone._replace(value=value.rstrip(" ").ljust(length))
    return zone._replace(value=fit_008(value, guide, notices))
