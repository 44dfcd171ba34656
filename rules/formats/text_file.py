"""Divide a stream of line text into records."""

import re
from collections.abc import Iterator
from itertools import chain

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.text import LINE_END, NumberedLine, is_comment, is_guide, parse_lines, parse_zone
from rules.reporting.causes import Cause, located

NO_RECORDS = Cause("not-records")
_MAX_TITLE_LINES = 20
_RULED_LINE = re.compile(r"\s*(?:[-=_*~#–—]\s*){3,}|\s*```\w*\s*")
# Every record has its heading or its title by then.
_LAST_OPENING_TAG = "245"


def read(texts: Iterator[str]) -> Iterator[Reading]:
    notices: list[str] = []
    for block in _blocks(_below_title(_lines(texts), notices)):
        try:
            record = parse_lines(block, notices)
            yield Reading(("line", block[0][0]), record, notices=tuple(notices))
        except DamagedRecordError as error:
            yield Reading(("line", error.line), damage=error.cause)
        notices.clear()


def _lines(texts: Iterator[str]) -> Iterator[NumberedLine]:
    number = 0
    rest = ""
    for text in chain(texts, ["\n"]):
        # A final CR waits for the LF that may open the next chunk.
        whole = rest + text
        complete = whole.rstrip("\r")
        *lines, rest = LINE_END.split(complete) if "\r" in complete else complete.split("\n")
        rest += whole[len(complete) :]
        for line in lines:
            number += 1
            line = line.lstrip("\ufeff\x0c\x1a")
            if not is_comment(line):
                yield number, "" if _RULED_LINE.fullmatch(line) else line
        if len(rest) > limits.RECORD_SIZE:
            raise UnreadableFileError(located("line", number + 1, limits.oversized()))


def _below_title(lines: Iterator[NumberedLine], notices: list[str]) -> Iterator[NumberedLine]:
    """Skip the title lines above the first record, adding a notice for each to an empty list."""
    for number, line in lines:
        if _can_open_record(line):
            return chain([(number, line)], lines)
        if line.strip():
            notices.append(Cause("title-line", line=number))
            if len(notices) > _MAX_TITLE_LINES:
                break
    if notices:
        raise UnreadableFileError(NO_RECORDS)
    return lines


def _can_open_record(line: str) -> bool:
    if is_guide(line):
        return True
    if not line.lstrip()[:3].isdecimal():
        return False
    try:
        zone = parse_zone(line)
    except DamagedRecordError:
        return "$a" in line
    return zone.is_control or bool(zone.subfields)


def _blocks(lines: Iterator[NumberedLine]) -> Iterator[list[NumberedLine]]:
    block: list[NumberedLine] = []
    size = 0
    after_blank = double_spaced = False
    for number, line in lines:
        if not line.strip():
            after_blank = True
            continue
        if len(block) == 1:
            double_spaced = after_blank
        if block and _starts_record(line, block, after_blank, double_spaced):
            yield block
            block, size = [], 0
        block.append((number, line))
        after_blank = False
        size += len(line)
        if size > limits.RECORD_SIZE:
            raise UnreadableFileError(located("line", block[0][0], limits.oversized()))
    if block:
        yield block


def _starts_record(
    line: str, block: list[NumberedLine], after_blank: bool, double_spaced: bool
) -> bool:
    has_guide = is_guide(block[0][1])
    if is_guide(line):
        stray_000 = has_guide and len(block) == 1
        # A pasted record may give its 001 first, then its Guide.
        late_guide = not any(is_guide(text) or _tag(text)[:2] != "00" for _, text in block)
        return after_blank or not (stray_000 or late_guide)
    if not after_blank:
        return False
    tag, is_numbered = _tag(line), any(_tag(text) == "001" for _, text in block[:3])
    if not (has_guide or is_numbered) or (is_numbered and tag == "001"):
        return True
    # Under a Guide or a 001, a blank line is only spacing unless the tags start again.
    starts_again = tag < _tag(block[-1][1]) and tag <= _LAST_OPENING_TAG
    return not double_spaced and (starts_again or not tag.isdecimal())


def _tag(line: str) -> str:
    return line.lstrip()[:3]
