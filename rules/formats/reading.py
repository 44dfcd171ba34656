"""Detect a file's format from its content, and read its records one by one."""

import re
from collections.abc import Iterator
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from rules.errors import UnreadableFileError
from rules.formats import iso2709, jsonl, limits, text_file, xml_file
from rules.formats.encoding import canonical_name, decode, wide_encoding
from rules.formats.entry import Entry, Reading
from rules.formats.foreign import apparent_format
from rules.formats.source import read_chunks
from rules.reporting.causes import Cause, located

_ISO_2709 = re.compile(rb"\A\s*\d{5}.{7}\d{5}.{7}(?:\d{12}){2}|\d{9}\x1e|\x1e\x1d", re.DOTALL)
_JSON = re.compile(r'\{\s*["}]|\[\s*(?:[{\]]|\Z)|(?:(?://|```).*\n\s*)++[\[{]')
_CUT_JSON = re.compile(r'(?!\[?\s*\{\s*"(?:guide|zones)").*\}\r?\n\{"guide":')
_XML = re.compile(r"<|(?:.*\n){1,5}?\s*<(?:\?xml|(?:\w+:)?(?:collection|record|searchRetrieve))")
_OTHER_FILES = {
    b"PK\x03\x04": Cause("kind-zip"),
    b"%PDF-": Cause("kind-pdf"),
    b"{\\rtf": Cause("kind-rtf"),
    b"\xd0\xcf\x11\xe0": Cause("kind-office"),
    b"\xfd7zXZ": Cause("kind-xz"),
    b"BZh9": Cause("kind-bzip2"),
}
_FOREIGN_RECORDS_TO_REFUSE = 20


def read_records(source: str | Path | BinaryIO, *, encoding: str | None = None) -> Iterator[Entry]:
    """Yield an entry for each record, damaged or not.

    Raises UnreadableFileError, while iterating, if the file cannot be read any further.
    """
    file_notices: list[str] = []
    with closing(read_chunks(source)) as chunks:
        readings = _read(chunks, canonical_name(encoding) if encoding else None, file_notices)
        yield from as_entries(_without_foreign(readings), file_notices)


def as_entries(readings: Iterator[Reading], file_notices: list[str]) -> Iterator[Entry]:
    for position, (place, record, damage, notices, _) in enumerate(readings, 1):
        if file_notices and record:
            notices = (*file_notices, *notices)
            file_notices.clear()
        yield Entry._make((position, record, damage and located(*place, damage), notices))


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
    only_foreign = True
    for reading in map(marked_if_foreign, readings):
        if reading.foreign and only_foreign:
            held.append(reading)
            if len(held) == _FOREIGN_RECORDS_TO_REFUSE:
                break
            continue
        if only_foreign:
            only_foreign = False
            yield from held
        yield reading
    if only_foreign and held:
        raise UnreadableFileError(Cause("file-foreign", format=held[0].foreign))
