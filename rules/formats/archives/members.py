"""What ZIP files, tar files and folders have in common: members, and limits on them."""

from collections.abc import Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple, cast

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.reporting.causes import Cause

_CLUTTER = {"__macosx", "thumbs.db", "desktop.ini"}
_LONGEST_NAME = 200


class ArchivedFile(NamedTuple):
    """A file inside an archive or a folder: its open stream, or the reason why it has none."""

    name: str
    stream: BinaryIO | None = None
    fault: str = ""

    @property
    def shown_name(self) -> str:
        """The name in a form that is safe in a terminal, a page and a database."""
        name = self.name.removeprefix("./")[-_LONGEST_NAME:]
        return "".join(each if each.isprintable() else "\ufffd" for each in name)


class ArchiveLimitError(UnreadableFileError):
    """An archive is past a limit, which ends the reading of all its members."""


class Allowance:
    """Counts the members and bytes of one archive, together with the archives inside it."""

    def __init__(self) -> None:
        self.members = self.packed = self.expanded = 0

    def add_member(self) -> None:
        self.members += 1
        if self.members > limits.MEMBERS:
            raise too_many_members()

    def add_expanded(self, size: int) -> None:
        self.expanded += size
        most = max(limits.COMPRESSION_GRACE, self.packed * limits.COMPRESSION_RATIO)
        if self.expanded > min(most, limits.DECOMPRESSED_SIZE):
            gigabytes = limits.DECOMPRESSED_SIZE // (1024 * limits.MEGABYTE)
            raise ArchiveLimitError(
                Cause("archive-expands", ratio=limits.COMPRESSION_RATIO, size=gigabytes)
            )

    def measuring(self, stream: BinaryIO) -> BinaryIO:
        """The outermost file, whose bytes count as packed when they are read."""
        return cast("BinaryIO", _Measured(stream, self))

    def counting(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            self.add_expanded(len(chunk))
            yield chunk


class _Measured:
    def __init__(self, stream: BinaryIO, allowance: Allowance) -> None:
        self._stream, self._allowance = stream, allowance

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        self._allowance.packed += len(data)
        return data


def too_many_members() -> ArchiveLimitError:
    return ArchiveLimitError(Cause("archive-members", limit=limits.MEMBERS))


def is_clutter(name: str) -> bool:
    """Whether a path is hidden, or was left by a file manager or an office program."""
    parts = [part for part in name.replace("\\", "/").lower().split("/") if part.strip(".")]
    return any(part.startswith((".", "~$")) or part in _CLUTTER for part in parts)
