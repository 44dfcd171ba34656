"""Divide a stream of line text into records."""

import re
from collections.abc import Iterator
from itertools import chain

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.pasted.layout import (
    NumberedLine,
    is_guide,
    is_whole_guide,
    left_out_notice,
    tag_of,
)
from rules.formats.text import LINE_END, parse_lines, parse_zone, plain_lines
from rules.record import Record
from rules.reporting.causes import Cause, located

NO_RECORDS = Cause("not-records")
# A web page has long menus above its record.
_MAX_TITLE_LINES = 200
_MOST_REMARKS = 1000
# Every record has its heading or its title by then.
_LAST_OPENING_TAG = "245"
_OPENING_CONTROL_TAGS = ("001", "003", "005", "008", "009")
_SUBFIELD = re.compile(r"\$[a-z0-9]")


def read(texts: Iterator[str]) -> Iterator[Reading]:
    notices: list[str] = []
    remarks: list[Cause] = []
    for block in _blocks(_below_title(plain_lines(_lines(texts, remarks), remarks), notices)):
        # Later remarks are about the next record, whose first line has already been read.
        while remarks and remarks[0].details["number"] <= block[-1][0]:
            notices.append(remarks.pop(0))
        try:
            record, guide_line, _ = parse_lines(block, notices)
            if not guide_line and not _has_substance(record):
                raise DamagedRecordError(Cause("no-zones"), block[0][0])
            yield Reading(("line", block[0][0]), record, notices=tuple(notices))
        except DamagedRecordError as error:
            yield Reading(("line", error.line), damage=error.cause)
        notices.clear()


def _has_substance(record: Record) -> bool:
    """Whether zones without a Guide are more than a numbered list."""
    tags = [zone.tag for zone in record.zones]
    if any(zone.subfields for zone in record.zones):
        return True
    return "001" in tags and len(set(tags)) == len(tags) and set(tags) <= {*_OPENING_CONTROL_TAGS}


def _lines(texts: Iterator[str], remarks: list[Cause]) -> Iterator[NumberedLine]:
    number = 0
    rest = ""
    for text in chain(texts, ["\n"]):
        # A final CR waits for the LF that may open the next chunk.
        whole = rest + text
        complete = whole.rstrip("\r")
        *lines, rest = LINE_END.split(complete) if "\r" in complete else complete.split("\n")
        rest += whole[len(complete) :]
        yield from enumerate(lines, number + 1)
        number += len(lines)
        del remarks[_MOST_REMARKS:]
        if len(rest) > limits.RECORD_SIZE:
            raise UnreadableFileError(located("line", number + 1, limits.oversized()))


def _below_title(lines: Iterator[NumberedLine], notices: list[str]) -> Iterator[NumberedLine]:
    """Skip the title lines above the first record, with a notice."""
    titles: list[NumberedLine] = []
    for number, line in lines:
        if _can_open_record(line):
            if titles:
                notices.append(left_out_notice(titles))
            return chain([(number, line)], lines)
        if line.strip():
            titles.append((number, line[:100]))
            if len(titles) > _MAX_TITLE_LINES:
                break
    if titles:
        raise UnreadableFileError(NO_RECORDS)
    return lines


def _can_open_record(line: str) -> bool:
    if is_guide(line):
        return not re.fullmatch(r"[\d\sX-]+", line)
    tag = tag_of(line)
    if not tag.isdecimal():
        return False
    if tag.startswith("00"):
        # An ISBN may start with 00 too.
        return tag in _OPENING_CONTROL_TAGS and not re.match(r"\s*\d{3}[\d-]", line)
    try:
        return bool(parse_zone(line).subfields)
    except DamagedRecordError:
        return "$a" in line


def _blocks(lines: Iterator[NumberedLine]) -> Iterator[list[NumberedLine]]:
    block: list[NumberedLine] = []
    size, last_tag = 0, ""
    after_blank = double_spaced = False
    for number, line in lines:
        if not line.strip():
            after_blank = True
            continue
        if len(block) == 1:
            double_spaced = after_blank
        # Prose, such as the footer of a page, starts no record and stays with the one above.
        if not (after_blank and block and _is_prose(line)):
            if block and _starts_record(line, block, last_tag, after_blank, double_spaced):
                yield block
                block, size = [], 0
            after_blank = False
            last_tag = tag_of(line) if tag_of(line).isdecimal() else last_tag
        block.append((number, line))
        size += len(line)
        if size > limits.RECORD_SIZE:
            raise UnreadableFileError(located("line", block[0][0], limits.oversized()))
        if len(block) > 2 * limits.SUBFIELDS:
            raise UnreadableFileError(located("line", block[0][0], limits.too_many_subfields()))
    if block:
        yield block


def _is_prose(line: str) -> bool:
    return not _SUBFIELD.search(line) and not _can_open_record(line)


def _starts_record(
    line: str, block: list[NumberedLine], last_tag: str, after_blank: bool, double_spaced: bool
) -> bool:
    if is_guide(line):
        if after_blank or not is_whole_guide(line):
            return after_blank
        stray_000 = is_guide(block[0][1]) and len(block) == 1
        # A pasted record may give its 001 first, then its Guide.
        late_guide = not any(is_guide(text) or tag_of(text)[:2] != "00" for _, text in block)
        return not (stray_000 or late_guide)
    tag = tag_of(line)
    if not after_blank and tag != "001":
        return False
    has_guide = is_guide(block[0][1])
    is_numbered = any(tag_of(text) == "001" for _, text in block[:3])
    if not after_blank:
        # Records with no Guide may follow one another with nothing between them.
        return not has_guide and is_numbered and last_tag > "009" and _is_identifier(line)
    if not (has_guide or is_numbered) or (is_numbered and tag == "001"):
        return True
    # Under a Guide or a 001, a blank line is only spacing unless the tags start again.
    return not double_spaced and tag < last_tag and tag <= _LAST_OPENING_TAG


def _is_identifier(line: str) -> bool:
    return bool(re.fullmatch(r"\s*001\s+\S{6,}\s*", line))
