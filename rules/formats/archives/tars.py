"""The members of a tar file, read as it streams.

`tarfile` decodes the headers. It does not walk the archive, because it takes a cut or damaged
header for the end, and reads an extended header of any size into memory.
"""

import re
import tarfile
from collections.abc import Generator, Iterator
from typing import BinaryIO, cast

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.formats.archives.members import Allowance, ArchivedFile, is_clutter
from rules.reporting.causes import Cause

_BLOCK = tarfile.BLOCKSIZE
_EXTENSIONS = (tarfile.XHDTYPE, tarfile.XGLTYPE, tarfile.GNUTYPE_LONGNAME, tarfile.GNUTYPE_LONGLINK)


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\x00", b"ustar ")


class _Slices:
    """A stream of chunks, read one slice after another. `left` is what remains of the slice."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self.left = 0
        self._chunks, self._pending = chunks, memoryview(b"")
        self._error: UnreadableFileError | None = None

    def read(self, size: int) -> bytes:
        if self._error:
            raise self._error
        if self.left and not self._pending:
            try:
                self._pending = memoryview(next(self._chunks, b""))
                if not self._pending:
                    raise UnreadableFileError(Cause("tar-damaged"))
            except UnreadableFileError as error:
                self._error = error
                raise
        size = min(size, self.left)
        data, self._pending = bytes(self._pending[:size]), self._pending[size:]
        self.left -= len(data)
        return data

    def take(self, size: int) -> bytes:
        self.left = size
        return b"".join(iter(lambda: self.read(size), b""))

    def skip(self) -> None:
        while self.read(limits.CHUNK_SIZE):
            pass


def members(chunks: Iterator[bytes], allowance: Allowance) -> Generator[ArchivedFile, None, None]:
    slices, long_name = _Slices(chunks), ""
    while (block := slices.take(_BLOCK)).strip(b"\x00"):
        try:
            header = tarfile.TarInfo.frombuf(block, "utf-8", "replace")
        except tarfile.HeaderError:
            raise UnreadableFileError(Cause("tar-damaged")) from None
        is_extension = header.type in _EXTENSIONS
        if header.size < 0 or (is_extension and header.size > limits.CHUNK_SIZE):
            raise UnreadableFileError(Cause("tar-damaged"))
        if is_extension:
            long_name = _name_in(header, slices.take(header.size)) or long_name
        else:
            allowance.add_member()
            name, long_name, slices.left = long_name or header.name, "", header.size
            if not header.isdir() and not is_clutter(name):
                if header.isreg() and not header.issparse():
                    yield ArchivedFile(name, cast("BinaryIO", slices))
                else:
                    yield ArchivedFile(name, fault=Cause("member-special"))
            slices.skip()
        slices.take(-header.size % _BLOCK)
    # The checksum of a gzip file is at its very end.
    for _ in chunks:
        pass


def _name_in(header: tarfile.TarInfo, data: bytes) -> str:
    """The name that an extended header gives to the next member, or an empty string."""
    text = data.decode("utf-8", "replace")
    if header.type == tarfile.GNUTYPE_LONGNAME:
        return text.rstrip("\x00")
    found = re.search(r"^\d+ path=(.*)$", text, re.MULTILINE)
    return found[1] if found else ""
