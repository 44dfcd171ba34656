"""Detect a file's format from its content, and read its records one by one."""

import re
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import BinaryIO

from rules.errors import UnreadableFileError
from rules.formats import iso2709, jsonl, limits, text_file, xml_file
from rules.formats.archives import folders, tars, zips
from rules.formats.archives.members import Allowance, ArchivedFile, ArchiveLimitError
from rules.formats.encoding import canonical_name, decode, wide_encoding
from rules.formats.entry import Entry, MemberEntry, Reading
from rules.formats.foreign import apparent_format
from rules.formats.source import naming_the_cause, read_chunks
from rules.record import Record
from rules.reporting.causes import Cause, located

_ISO_2709 = re.compile(rb"\A\s*\d{5}.{7}\d{5}.{7}(?:\d{12}){2}|\d{9}\x1e|\x1e\x1d", re.DOTALL)
_JSON = re.compile(r'\{\s*["}]|\[\s*(?:[{\]]|\Z)|(?:(?://|```).*\n\s*)++[\[{]')
_CUT_JSON = re.compile(r'(?!\[?\s*\{\s*"(?:guide|zones)").*\}\r?\n\{"guide":')
_XML = re.compile(r"<|(?:.*\n){1,5}?\s*<(?:\?xml|(?:\w+:)?(?:collection|record|searchRetrieve))")
_OTHER_FILES = {
    b"%PDF-": Cause("kind-pdf"),
    b"{\\rtf": Cause("kind-rtf"),
    b"\xd0\xcf\x11\xe0": Cause("kind-office"),
    b"\xfd7zXZ": Cause("kind-xz"),
    b"BZh9": Cause("kind-bzip2"),
}
_FOREIGN_RECORDS_TO_REFUSE = 20
_SUBFIELDS = attrgetter("subfields")


def read_records(source: str | Path | BinaryIO, *, encoding: str | None = None) -> Iterator[Entry]:
    """Yield an entry for each record, damaged or not.

    A ZIP, a tar or a folder gives the records of all its files, and a damaged entry for each file
    that cannot be read. Raises UnreadableFileError, while iterating, if nothing more can be read.
    """
    encoding = canonical_name(encoding) if encoding else None
    with naming_the_cause(), ExitStack() as opened:
        if not isinstance(source, str | Path):
            yield from _entries(source, encoding, Allowance(), 0)
        elif Path(source).is_dir():
            yield from _of_members(folders.members(Path(source)), encoding, None, 0)
        else:
            stream = opened.enter_context(Path(source).open("rb"))
            yield from _entries(stream, encoding, Allowance(), 0)


def _entries(
    stream: BinaryIO, encoding: str | None, allowance: Allowance, depth: int
) -> Iterator[Entry]:
    """The entries of a file that lies inside `depth` archives."""
    if not depth:
        stream = allowance.measuring(stream)
    with closing(read_chunks(stream)) as rest:
        head = next(rest, b"")
        chunks: Iterator[bytes] = chain([head], rest)
        if depth:
            chunks = allowance.counting(chunks)
        if not zips.is_zip(head) and not tars.is_tar(head):
            file_notices: list[str] = []
            readings = _read(chunks, encoding, file_notices)
            yield from as_entries(_without_foreign(readings), file_notices)
        elif depth == limits.ARCHIVE_DEPTH:
            raise UnreadableFileError(Cause("archive-depth", depth=depth))
        else:
            is_zip = zips.is_zip(head)
            found = (
                zips.members(stream, chunks, allowance)
                if is_zip
                else tars.members(chunks, allowance)
            )
            yield from _of_members(found, encoding, allowance, depth + 1)


def _of_members(
    members: Generator[ArchivedFile, None, None],
    encoding: str | None,
    allowance: Allowance | None,
    depth: int,
) -> Iterator[Entry]:
    """The entries of all the members, numbered as one file. In a folder, which has no `allowance`,
    each file has its own."""
    position, is_empty = 0, True
    with closing(members):
        for member in members:
            is_empty, name = False, member.shown_name
            for entry in _of_member(member, encoding, allowance or Allowance(), depth):
                position += 1
                damage = entry.damage and Cause("member", name=name, cause=entry.damage)
                notices = tuple(Cause("member", name=name, cause=each) for each in entry.notices)
                named = MemberEntry(position, entry.record, damage, notices)
                named.member = f"{name}/{entry.member}" if isinstance(entry, MemberEntry) else name
                yield named
    if is_empty:
        raise UnreadableFileError(Cause("archive-empty"))


def _of_member(
    member: ArchivedFile, encoding: str | None, allowance: Allowance, depth: int
) -> Iterator[Entry]:
    if member.stream is None:
        yield Entry(0, None, member.fault)
        return
    try:
        yield from _entries(member.stream, encoding, allowance, depth)
    except UnreadableFileError as error:
        if depth and isinstance(error, ArchiveLimitError):
            raise
        yield Entry(0, None, error.cause)


def as_entries(readings: Iterator[Reading], file_notices: list[str]) -> Iterator[Entry]:
    for position, (place, record, damage, notices, _) in enumerate(readings, 1):
        # ISO 2709, the only format that is located by bytes, has no room for too many.
        if record and place[0] != "byte" and _has_too_many_subfields(record):
            record, damage, notices = None, limits.too_many_subfields(), ()
        if file_notices and record:
            notices = (*file_notices, *notices)
            file_notices.clear()
        yield tuple.__new__(Entry, (position, record, damage and located(*place, damage), notices))


def _has_too_many_subfields(record: Record) -> bool:
    return len(record.zones) + sum(map(len, map(_SUBFIELDS, record.zones))) > limits.SUBFIELDS


def is_iso2709(head: bytes) -> bool:
    return bool(_ISO_2709.search(head)) and not wide_encoding(head)


def marked_if_foreign(reading: Reading) -> Reading:
    name = reading.foreign or (apparent_format(reading.record) if reading.record else "")
    if not name:
        return reading
    damage = Cause("record-foreign", format=name)
    return Reading(reading.place, damage=damage, foreign=name)


def _read(chunks: Iterator[bytes], encoding: str | None, notices: list[str]) -> Iterator[Reading]:
    head = next(chunks, b"")
    for magic, kind in _OTHER_FILES.items():
        if head.startswith(magic):
            raise UnreadableFileError(Cause("other-file", kind=kind))
    if is_iso2709(head):
        return iso2709.read(chain([head], chunks), encoding)
    if b"\x00" * 4 in head[:1024] and not wide_encoding(head):
        raise UnreadableFileError(text_file.NO_RECORDS)
    texts = decode(head, chunks, encoding, notices)
    start = ""
    for text in texts:
        start = start + text if start else text.lstrip("\ufeff")
        if text.strip("\ufeff \t\r\n") or len(start) > limits.RECORD_SIZE:
            break
    else:
        raise UnreadableFileError(Cause("file-empty"))
    texts = chain([start], texts)
    if _CUT_JSON.match(start.lstrip()):
        return jsonl.read(texts, cut=True)
    if _JSON.match(start.lstrip()):
        return jsonl.read(texts)
    if _XML.match(start.lstrip()):
        return xml_file.read(texts)
    return text_file.read(texts)


def _without_foreign(readings: Iterator[Reading]) -> Iterator[Reading]:
    """Refuse a file of foreign records as a whole; among INTERMARC ones, each is damage."""
    held: list[Reading] = []
    marked = map(marked_if_foreign, readings)
    for reading in marked:
        held.append(reading)
        if not reading.foreign:
            yield from held
            yield from marked
            return
        if len(held) == _FOREIGN_RECORDS_TO_REFUSE:
            break
    if held:
        raise UnreadableFileError(Cause("file-foreign", format=held[0].foreign))
