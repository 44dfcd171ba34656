"""Turn a stream, gzipped or not, into chunks of bytes."""

import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from typing import BinaryIO

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.reporting.causes import Cause

_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_WINDOW = zlib.MAX_WBITS | 16


def read_chunks(source: BinaryIO) -> Generator[bytes, None, None]:
    """The decompressed bytes of a stream, which is left open."""
    with naming_the_cause():
        chunks = regroup(iter(partial(source.read, limits.CHUNK_SIZE), b""))
        head = next(chunks, b"")
        whole = chain([head], chunks)
        yield from regroup(_gunzip(whole)) if head.startswith(_GZIP_MAGIC) else whole


@contextmanager
def naming_the_cause() -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise UnreadableFileError(Cause("file-missing")) from None
    except IsADirectoryError:
        raise UnreadableFileError(Cause("file-is-directory")) from None
    except OSError as error:
        cause = error.strerror or str(error)
        raise UnreadableFileError(Cause("file-unreadable", cause=cause)) from None


def regroup(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Join short reads, so that detection sees as much of a pipe as of a file."""
    pending = bytearray()
    try:
        for chunk in chunks:
            pending += chunk
            if len(pending) >= limits.CHUNK_SIZE:
                yield bytes(pending)
                pending.clear()
    except UnreadableFileError:
        # The records before the break are still wanted.
        if pending:
            yield bytes(pending)
        raise
    if pending:
        yield bytes(pending)


def _gunzip(chunks: Iterable[bytes]) -> Iterator[bytes]:
    member = zlib.decompressobj(_GZIP_WINDOW)
    consumed = produced = 0
    for data in chunks:
        consumed += len(data)
        while True:
            if member.eof:
                if not (data := data.lstrip(b"\x00")):
                    break
                member = zlib.decompressobj(_GZIP_WINDOW)
            try:
                plain = member.decompress(data, limits.CHUNK_SIZE)
            except zlib.error:
                raise UnreadableFileError(Cause("gzip-damaged")) from None
            produced += len(plain)
            _check_growth(consumed, produced)
            yield plain
            data = member.unused_data if member.eof else member.unconsumed_tail
            if not data and not plain:
                break
    if not member.eof:
        raise UnreadableFileError(Cause("gzip-cut"))


def _check_growth(consumed: int, produced: int) -> None:
    if produced > limits.DECOMPRESSED_SIZE:
        size = limits.DECOMPRESSED_SIZE // (1024 * limits.MEGABYTE)
        raise UnreadableFileError(Cause("gzip-oversized", size=size))
    if produced > max(limits.COMPRESSION_GRACE, consumed * limits.COMPRESSION_RATIO):
        raise UnreadableFileError(Cause("gzip-ratio", ratio=limits.COMPRESSION_RATIO))
