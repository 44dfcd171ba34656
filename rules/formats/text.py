"""One record as tagged lines, the way cataloguers type and paste it."""

import re
from collections.abc import Sequence

from rules.formats.entry import DamagedRecordError
from rules.formats.structure import checked, fit_008, fit_guide, length_of_008
from rules.formats.text_escapes import SPACES, escape_codes, unescape
from rules.formats.text_zone import HASH_OR_DOT, as_plain_spaces, format_zone, parse_zone, split_tag
from rules.record import GUIDE_LENGTH, GUIDE_TAG, Record, Zone
from rules.reporting.causes import Cause

__all__ = ["format_record", "format_zone", "parse_record", "parse_zone"]

NumberedLine = tuple[int, str]
"""A line's number, counted from 1, and its text."""

LINE_END = re.compile(r"\r*\n|\r")
# Other MARC tools call the Guide LDR, or print it with no tag at all.
_GUIDE = re.compile(
    rf"[{SPACES}]*(?:(?:000|LDR)(?:[{SPACES}]|\Z)|(?=\d{{5}}.{{5}}22\d{{5}})|000(?=.{{24}}\Z))(.*)"
)


def format_record(record: Record) -> str:
    """The record's lines, each with its line end."""
    guide = f"{GUIDE_TAG} {escape_codes(record.guide, HASH_OR_DOT)}"
    return "\n".join([guide, *map(format_zone, record.zones), ""])


def encode(record: Record) -> bytes:
    return format_record(record).encode() + b"\n"


def parse_record(text: str) -> Record:
    """Read one record. Raises DamagedRecordError, with the number of the faulty line."""
    lines = enumerate(LINE_END.split(text.lstrip("\ufeff")), 1)
    kept = [(number, line) for number, line in lines if line.strip() and not is_comment(line)]
    return parse_lines(kept, [])


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("//")


def is_guide(line: str) -> bool:
    return _GUIDE.match(line) is not None


def parse_lines(lines: Sequence[NumberedLine], notices: list[str]) -> Record:
    lines = _without_final_spaces(lines)
    guides = [index for index, (_, line) in enumerate(lines) if is_guide(line)]
    for index in guides[1:]:
        # Directly below the Guide, it is the stray control zone that other tools print there.
        if index != guides[0] + 1:
            raise DamagedRecordError(Cause("second-guide"), lines[index][0])
    guide = fit_guide(_parse_guide(lines[guides[0]]) if guides else "", notices)
    zones = []
    for index, (number, line) in enumerate(lines):
        if not guides or index != guides[0]:
            try:
                zones.append(_parse_zone(line, guide, notices))
            except DamagedRecordError as error:
                raise DamagedRecordError(error.cause, number) from None
    return Record(guide, tuple(zones))


def _without_final_spaces(lines: Sequence[NumberedLine]) -> Sequence[NumberedLine]:
    """Drop the last space of each line if all have one, as it is then layout and not data."""
    if len(lines) > 2 and all(line.endswith(" ") for _, line in lines):
        return [(number, line[:-1]) for number, line in lines]
    return lines


def _parse_guide(line: NumberedLine) -> str:
    number, text = line
    text = as_plain_spaces(_GUIDE.sub(r"\1", text, count=1))
    if len(text) > GUIDE_LENGTH:
        text = text.rstrip(" ").ljust(GUIDE_LENGTH)
    if len(text) > GUIDE_LENGTH or re.match(r" +\d{5}[a-z]", text):
        text = text.lstrip(" ")
    try:
        return checked(Record(unescape(text, HASH_OR_DOT))).guide
    except DamagedRecordError as error:
        raise DamagedRecordError(error.cause, number) from None


def _parse_zone(line: str, guide: str, notices: list[str]) -> Zone:
    zone = parse_zone(line)
    # An 008 whose blanks are written as "#" cannot have lost or gained any at its end.
    if zone.tag != "008" or " " not in as_plain_spaces(split_tag(line)[1]).strip(" "):
        return zone
    value = zone.value or ""
    length = length_of_008(guide)
    if len(value.rstrip(" ")) <= length < len(value) and guide.strip():
        return zone._replace(value=value.rstrip(" ").ljust(length))
    return zone._replace(value=fit_008(value, guide, notices))
