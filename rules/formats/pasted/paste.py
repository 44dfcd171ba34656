"""Reads one record that is being typed or has been pasted, passing over its faulty lines."""

from typing import NamedTuple

from rules.formats.entry import DamagedRecordError
from rules.formats.foreign import apparent_format
from rules.formats.text import LINE_END, ParsedRecord, is_guide, parse_lines, plain_lines
from rules.record import Record
from rules.reporting.causes import Cause

# Each pass finds one fault. Pasted prose is all faults, so a few are enough.
_MOST_FAULTS = 20


class Paste(NamedTuple):
    """What could be read of a text. Each fault and notice has its line, or 0 if it has none."""

    parsed: ParsedRecord
    faults: list[tuple[int, str]]
    notices: list[tuple[int, str]]

    @property
    def joined_lines(self) -> set[int]:
        """The lines that were read as the rest of the line above."""
        return {n for n, said in self.notices if getattr(said, "code", "") == "line-joined"}


def read_paste(text: str, guide: str, *, may_be_typed: bool) -> Paste:
    """Read a text as a file's record is read. `guide` serves when the text has none.

    A text that `may_be_typed` is taken for typed, unless its Guide is written without "#".
    """
    remarks: list[Cause] = []
    rows = LINE_END.split(text)
    lines = [each for each in plain_lines(enumerate(rows, 1), remarks) if each[1].strip()]
    written = next((rows[number - 1] for number, line in lines if is_guide(line)), "#")
    typed = may_be_typed and "#" in written
    faults: list[tuple[int, str]] = []
    while len(faults) < _MOST_FAULTS:
        notices: list[str] = [*remarks]
        try:
            parsed = parse_lines(lines, notices, typed=typed, guide=guide)
        except DamagedRecordError as error:
            faults.append((error.line, error.cause))
            lines = [each for each in lines if each[0] != error.line]
            continue
        if name := apparent_format(parsed.record):
            notices.append(Cause("record-foreign", format=name))
        return Paste(parsed, sorted(faults), list(map(_with_line, notices)))
    return Paste(ParsedRecord(Record(guide), 0, []), sorted(faults), [])


def _with_line(notice: str) -> tuple[int, str]:
    if isinstance(notice, Cause) and notice.code == "line":
        return notice.details["number"], notice.details["cause"]
    return 0, notice
