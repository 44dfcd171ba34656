"""Reads a file of records for a command, on other cores when the file is large.

A plain ISO 2709 file is cut into parts that several child processes share. Any other file can only
be read from its start, so it has one child. The command gets the same readings in every case.
"""

import marshal
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

from tqdm.utils import CallbackIOWrapper

from catalog.management.ahead import usable_cores, worked_ahead, worked_together
from rules.errors import UnreadableFileError
from rules.formats import Entry, read_records
from rules.formats.entry import MemberEntry
from rules.formats.parts import PART_SIZE, count_parts, read_part
from rules.formats.source import naming_the_cause
from rules.record import Record

Work = Callable[[list[Record]], Iterable[Any]]
"""Makes one thing of each of a few records."""
Reading = tuple[Any, list[str], str, str, int, str]
"""What the work made of one record (None if it is unreadable), its notices, its damage, why the
file can be read no further, the bytes read so far, and the member of an archive or folder that
holds it. `marshal` needs a plain tuple."""
_LARGE_FILE, _PARCEL_BYTES = 1_000_000, 2_000_000
_GROUP = 32


def size_of(path: str) -> int:
    """The size of a file in bytes, or 0 for standard input, a pipe, a folder or a wrong path."""
    try:
        return Path(path).stat().st_size if path != "-" and Path(path).is_file() else 0
    except OSError:
        return 0  # Opening the file will name the cause.


def readings(
    path: str, encoding: str | None, work: Work, most_children: int, *, give_way: bool = True
) -> Generator[Reading, None, None]:
    """One reading for each record of the file, in order."""
    cores, size = usable_cores(), size_of(path)
    children = min(most_children, cores) if cores > 1 and size else 0
    count = count_parts(Path(path), encoding) if children else 0
    whole = _worked(_whole_file(path, encoding), work)

    def part(rank: int) -> list[bytes]:
        end = min(size, (rank + 1) * PART_SIZE)
        entries = ((entry, end) for entry in read_part(Path(path), rank, encoding))
        return list(map(marshal.dumps, _worked(entries, work)))

    def share(first: int) -> Iterator[list[bytes]]:
        return map(part, range(first, count, children))

    if count > 1 and children == 1:
        parcels = worked_together(part, count)
    elif count > 1:
        parcels = worked_ahead(
            *(partial(share, first) for first in range(children)), give_way=give_way
        )
    elif children and size > _LARGE_FILE:
        parcels = worked_ahead(partial(_parcels, whole), give_way=give_way)
    else:
        yield from chain.from_iterable(whole)
        return
    with closing(parcels):
        for parcel in parcels:
            yield from chain.from_iterable(map(marshal.loads, parcel))


def _whole_file(path: str, encoding: str | None) -> Iterator[tuple[Entry, int]]:
    done = 0

    def count(size: int) -> None:
        nonlocal done
        done += size

    with naming_the_cause():
        if path != "-" and Path(path).is_dir():
            yield from ((entry, 0) for entry in read_records(path, encoding=encoding))
            return
        opened = nullcontext(sys.stdin.buffer) if path == "-" else Path(path).open("rb")  # noqa: SIM115
    with opened as stream:
        counted: Any = CallbackIOWrapper(count, stream, "read")
        for entry in read_records(counted, encoding=encoding):
            yield entry, done


def _worked(entries: Iterable[tuple[Entry, int]], work: Work) -> Iterator[list[Reading]]:
    """Work on a few records at a time, which is quicker. To bound memory, a group ends wherever
    more of the file has been read, and a folder's records, whose size is unknown, go alone."""
    group: list[Entry] = []
    read, failure = 0, ""
    try:
        for entry, done in entries:
            if group and (len(group) == _GROUP or done != read or not done):
                yield _readings_of(group, read, work)
                group = []
            group.append(entry)
            read = done
    except UnreadableFileError as error:
        failure = str(error)
    yield _readings_of(group, read, work)
    if failure:
        yield [(None, [], "", failure, 0, "")]


def _readings_of(group: list[Entry], done: int, work: Work) -> list[Reading]:
    made = iter(work([entry.record for entry in group if entry.record]))
    return [
        (
            next(made) if entry.record else None,
            list(map(str, entry.notices)) if entry.notices else [],
            str(entry.damage or ""),
            "",
            done,
            entry.member if isinstance(entry, MemberEntry) else "",
        )
        for entry in group
    ]


def _parcels(whole: Iterable[list[Reading]]) -> Iterator[list[bytes]]:
    """Gather readings by their size, so that long records take no more memory than short ones."""
    parcel, size = [], 0
    for packed in map(marshal.dumps, whole):
        parcel.append(packed)
        if (size := size + len(packed)) > _PARCEL_BYTES:
            yield parcel
            parcel, size = [], 0
    yield parcel
