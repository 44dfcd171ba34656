"""What a reader reports for each record of a file."""

from typing import NamedTuple

from rules.errors import UnreadableFileError
from rules.record import Record
from rules.reporting.causes import located


class DamagedRecordError(UnreadableFileError):
    """One record or zone cannot be read. `line` counts from 1, and is 0 outside line text."""

    def __init__(self, cause: str, line: int = 0) -> None:
        super().__init__(located("line", line, cause) if line else cause)
        self.cause = cause
        self.line = line


class Entry(NamedTuple):
    """A record, or the reason why it could not be read. `position` counts both from 1."""

    position: int
    record: Record | None
    damage: str = ""
    notices: tuple[str, ...] = ()


class MemberEntry(Entry):
    """An entry from a file inside an archive or a folder, which `member` names."""

    member = ""


class Reading(NamedTuple):
    """An unnumbered entry at a "line" or "byte". `foreign` names its MARC format, if not ours."""

    place: tuple[str, int]
    record: Record | None = None
    damage: str = ""
    notices: tuple[str, ...] = ()
    foreign: str = ""
