"""The members of a ZIP file, in the order in which it lists them."""

import os
import zlib
from collections.abc import Generator, Iterator
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryFile
from typing import BinaryIO, cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.archives.members import Allowance, ArchivedFile, is_clutter, too_many_members
from rules.reporting.causes import Cause

# Office Open XML, OpenDocument and Apple's office documents are all ZIP files.
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype", "Index/Document.iwa"}
_ENCRYPTED, _NAME_IN_UTF8 = 0x1, 0x800


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


@contextmanager
def _naming_damage() -> Iterator[None]:
    try:
        yield
    except (BadZipFile, EOFError, NotImplementedError, OverflowError, ValueError, zlib.error):
        raise UnreadableFileError(Cause("zip-damaged")) from None


class _Archive:
    """The bytes of a ZIP file. `zipfile` reads the list of members at once, so that is bounded."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.seek, self.tell, self.seekable = stream.seek, stream.tell, stream.seekable

    def read(self, size: int = limits.ZIP_DIRECTORY_SIZE) -> bytes:
        if size > limits.ZIP_DIRECTORY_SIZE:
            raise too_many_members()
        return self._stream.read(size)


class _Content:
    """The bytes of a member, whose damage is raised as a cause."""

    def __init__(self, stream: BinaryIO, *, stored: bool) -> None:
        self._stream, self._stored = stream, stored
        self.seek, self.tell = stream.seek, stream.tell

    def seekable(self) -> bool:
        return self._stored

    def read(self, size: int) -> bytes:
        with _naming_damage():
            return self._stream.read(size)


def members(
    stream: BinaryIO, chunks: Iterator[bytes], allowance: Allowance
) -> Generator[ArchivedFile, None, None]:
    """`chunks` is the whole ZIP file. It is used only if `stream` cannot be read out of order."""
    with ExitStack() as opened:
        with _naming_damage():
            if not _can_rewind(stream):
                stream = opened.enter_context(TemporaryFile())
                _copy(chunks, stream)
            size = stream.seek(0, os.SEEK_END)
            archive = opened.enter_context(ZipFile(cast("BinaryIO", _Archive(stream))))
        listed = archive.infolist()
        if any(info.filename in _OFFICE_PARTS for info in listed):
            raise UnreadableFileError(Cause("other-file", kind=Cause("kind-office")))
        if sum(info.compress_size for info in listed) > size:
            raise UnreadableFileError(Cause("zip-damaged"))  # Its members overlap.
        for _ in listed:
            allowance.add_member()
        for info in listed:
            if not info.filename.endswith(("/", "\\")) and not is_clutter(info.filename):
                with ExitStack() as member:
                    yield _opened(archive, info, member)


def _can_rewind(stream: BinaryIO) -> bool:
    """Whether the stream is the ZIP file itself, neither gzipped nor coming through a pipe."""
    if not hasattr(stream, "seekable") or not stream.seekable():
        return False
    place = stream.tell()
    stream.seek(0)
    start = stream.read(4)
    stream.seek(place)
    return is_zip(start)


def _copy(chunks: Iterator[bytes], target: BinaryIO) -> None:
    for chunk in chunks:
        target.write(chunk)
        if target.tell() > limits.COPIED_ZIP_SIZE:
            size = limits.COPIED_ZIP_SIZE // limits.MEGABYTE
            raise UnreadableFileError(Cause("zip-oversized", size=size))


def _opened(archive: ZipFile, info: ZipInfo, closer: ExitStack) -> ArchivedFile:
    name = _name_of(info)
    if info.flag_bits & _ENCRYPTED:
        return ArchivedFile(name, fault=Cause("member-encrypted"))
    # `zipfile` puts no bound on what one read of the other methods expands to.
    if info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        return ArchivedFile(name, fault=Cause("member-method"))
    try:
        with _naming_damage():
            stream = cast("BinaryIO", closer.enter_context(archive.open(info)))
    except UnreadableFileError as error:
        return ArchivedFile(name, fault=error.cause)
    return ArchivedFile(
        name, cast("BinaryIO", _Content(stream, stored=info.compress_type == ZIP_STORED))
    )


def _name_of(info: ZipInfo) -> str:
    """A member's name. Many programs write it in UTF-8 without saying so."""
    if info.flag_bits & _NAME_IN_UTF8:
        return info.filename
    try:
        return info.filename.encode("cp437").decode()
    except UnicodeError:
        return info.filename
