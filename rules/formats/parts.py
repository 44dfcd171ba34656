"""Reads a long ISO 2709 file in parts, so that several processes can share it.

A part ends with the record that crosses its last byte. One after the other, the parts give the
entries that `read_records` gives, except that each counts positions from 1.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from rules.errors import UnreadableFileError
from rules.formats import iso2709, limits
from rules.formats.encoding import canonical_name
from rules.formats.entry import Entry
from rules.formats.reading import as_entries, is_iso2709, marked_if_foreign, read_records
from rules.formats.source import naming_the_cause

PART_SIZE = 750_000


def count_parts(path: Path, encoding: str | None) -> int:
    """The number of parts in a file: 0 unless it is plain ISO 2709 with a sound first record."""
    try:
        if not path.is_file():
            return 0
        with path.open("rb") as stream:
            head = stream.read(limits.CHUNK_SIZE)
            stream.seek(0)
            if head[:5].isdigit() and is_iso2709(head):
                first = next(read_records(stream, encoding=encoding), None)
                return -(-path.stat().st_size // PART_SIZE) if first and first.record else 0
    except (OSError, UnreadableFileError):
        pass  # Reading it the ordinary way names the cause.
    return 0


def read_part(path: Path, rank: int, encoding: str | None) -> Iterator[Entry]:
    with naming_the_cause(), path.open("rb") as stream:
        start = _after_record(stream, rank * PART_SIZE) if rank else 0
        end = _after_record(stream, (rank + 1) * PART_SIZE)
        stream.seek(start)
        size = limits.CHUNK_SIZE
        chunks = (stream.read(min(size, end - at)) for at in range(start, end, size))
        readings = iso2709.read(chunks, canonical_name(encoding) if encoding else None, start)
        yield from as_entries(map(marked_if_foreign, readings), [])


def _after_record(stream: BinaryIO, offset: int) -> int:
    """The end of the record that holds this byte. The search gives up on an oversized record."""
    give_up = offset + 2 * limits.RECORD_SIZE
    stream.seek(offset)
    while offset < give_up and (chunk := stream.read(limits.CHUNK_SIZE)):
        if (found := chunk.find(iso2709.RECORD_END)) >= 0:
            return offset + found + 1
        offset += len(chunk)
    return offset
