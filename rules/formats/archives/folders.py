"""The files of a folder and of its subfolders, in the order of their names."""

from collections.abc import Generator
from pathlib import Path

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.archives.members import ArchivedFile, is_clutter, too_many_members
from rules.formats.source import naming_the_cause
from rules.reporting.causes import Cause


def members(folder: Path) -> Generator[ArchivedFile, None, None]:
    for path in _paths(folder):
        name = path.relative_to(folder).as_posix()
        try:
            with naming_the_cause():
                # Opening a pipe would wait for ever.
                stream = path.open("rb") if path.is_file() else None
        except UnreadableFileError as error:
            yield ArchivedFile(name, fault=error.cause)
            continue
        if stream is None:
            yield ArchivedFile(name, fault=Cause("member-special"))
            continue
        with stream:
            yield ArchivedFile(name, stream)


def _paths(folder: Path) -> list[Path]:
    """What a folder holds. A subfolder that is a link, or cannot be listed, counts as a file."""
    found: list[Path] = []
    waiting = [folder]
    while waiting:
        current = waiting.pop()
        try:
            paths = [path for path in current.iterdir() if not is_clutter(path.name)]
            folders = {path for path in paths if path.is_dir() and not path.is_symlink()}
        except OSError:
            if current == folder:
                raise
            found.append(current)
            continue
        waiting += folders
        found += (path for path in paths if path not in folders)
        if len(found) + len(waiting) > limits.MEMBERS:
            raise too_many_members()
    return sorted(found)
