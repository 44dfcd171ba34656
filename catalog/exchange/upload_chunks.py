"""The bytes of uploaded files, and their removal."""

import os
from collections.abc import Iterator
from typing import IO, Any

from django.db.models import QuerySet

from catalog.core.database import writing
from catalog.core.steps import one_step, portions
from catalog.models.exchange import Upload, UploadChunk
from catalog.storage.bulk import among
from rules.errors import UnreadableFileError
from rules.formats import Entry, limits, read_records
from rules.reporting.causes import Cause

CHUNK_SIZE = limits.MEGABYTE
_FIRST_CHUNKS, _FIRST_RECORDS, _MOST_LISTED = 2, 200, 10_000
# Reading holds the write lock, so a huge file of something else must not be read to its end.
LONGEST_GAP = 2 * limits.RECORD_SIZE


def store_chunks(upload: Upload, file: IO[bytes]) -> None:
    """Store an uploaded file, with one transaction a chunk so that editors do not wait."""
    for rank, data in enumerate(iter(lambda: file.read(CHUNK_SIZE), b"")):
        with writing(exclusive=False):
            UploadChunk.objects.create(upload=upload, rank=rank, data=data)


class UploadReader:
    """The entries of an upload. It holds no cursor, so it outlives the transaction of a step."""

    def __init__(self, upload: Upload) -> None:
        self.position = self.bytes_read = 0
        self.ended = False
        self._chunks = UploadChunk.objects.filter(upload=upload.pk).values_list("data", flat=True)
        self._size, self._offset, self._gap = upload.size, 0, 0
        self._rank, self._chunk = -1, b""
        self._entries = read_records(self, encoding=upload.encoding or None)  # type: ignore[arg-type]

    def __iter__(self) -> Iterator[Entry]:
        return self

    def __next__(self) -> Entry:
        entry = next(self._entries, None)
        if not entry:
            self.ended = True
            raise StopIteration
        self.position, self._gap = entry.position, 0
        return entry

    def read(self, size: int) -> bytes:
        if self._gap > LONGEST_GAP:
            raise UnreadableFileError(Cause("file-gap", size=LONGEST_GAP // limits.MEGABYTE))
        data = bytearray()
        while len(data) < size:
            rank, start = divmod(self._offset, CHUNK_SIZE)
            if rank != self._rank:
                self._rank, self._chunk = rank, bytes(self._chunks.filter(rank=rank).first() or b"")
            if not (piece := self._chunk[start : start + size - len(data)]):
                break
            data += piece
            self._offset += len(piece)
        self.bytes_read = min(self.bytes_read + len(data), self._size)
        self._gap += len(data)
        return bytes(data)

    def seekable(self) -> bool:
        """A ZIP file is read out of order, as it lists its members at its end."""
        return True

    def tell(self) -> int:
        return self._offset

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origin = {os.SEEK_SET: 0, os.SEEK_CUR: self._offset, os.SEEK_END: self._size}[whence]
        self._offset = max(0, origin + offset)
        return self._offset


def remove_some_staged(upload: Upload) -> bool:
    """Remove some of an upload's staged records. Returns True once none is left."""
    return _remove_some(upload.staged.all(), _FIRST_RECORDS)


def remove_some(upload: Upload) -> bool:
    """Remove as much of an upload as fits in a short step. Returns True once it is gone."""
    with one_step():
        gone = remove_some_staged(upload) and _remove_some(upload.chunks.all(), _FIRST_CHUNKS)
    if gone:
        upload.delete()
    return gone


def _remove_some(rows: QuerySet[Any], first: int) -> bool:
    for ids in portions(rows.values_list("pk", flat=True)[:_MOST_LISTED], first):
        rows.model._base_manager.filter(pk__in=among(ids)).delete()
    return not rows.exists()
