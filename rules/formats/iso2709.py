"""ISO 2709. Only Guide/00-04 and 12-16 are structure: the rest of the Guide is data."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from operator import itemgetter

from rules.errors import UnreadableFileError, UnwritableRecordError
from rules.formats import iso5426, limits
from rules.formats.encoding import ISO_5426
from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.structure import checked
from rules.record import GUIDE_LENGTH, Record, Zone
from rules.reporting.causes import Cause, located

RECORD_END = b"\x1d"
ZONE_END = b"\x1e"
MAX_ZONE_BYTES = 9_999
MAX_RECORD_BYTES = 99_999

# Line ends, padding, the DOS end-of-file mark and the BOM of joined files.
_FILLER = b"\r\n\t \x00\x1a\xef\xbb\xbf"
_RECORD_START = re.compile(rb"(?=(\d{5})[ -~]{7}\d{5}[ -~]{7}(?:\w{3}\d{9})+\x1e)")
_find_subfields = re.compile("\x1f([^\x1f])([^\x1f]*)").findall
# What the directory says of a zone of each size, once its terminator is counted.
_STATED_LENGTH = {size: f"{size + 1:04}" for size in range(MAX_ZONE_BYTES)}
# Named tuples' own constructors take twice as long.
_new = tuple.__new__


def read(chunks: Iterable[bytes], encoding: str | None, offset: int = 0) -> Iterator[Reading]:
    rest = b""
    for chunk in chunks:
        *pieces, rest = (rest + chunk).split(RECORD_END)
        for piece in pieces:
            offset += len(piece) + 1
            if data := piece.lstrip(_FILLER):
                start = offset - len(data) - 1
                try:
                    yield _new(Reading, (("byte", start), _parse(data, encoding), "", (), ""))
                except DamagedRecordError as error:
                    yield from _salvage(data, start, encoding, error.cause)
        if len(rest) > limits.RECORD_SIZE:
            raise UnreadableFileError(located("byte", offset, limits.oversized()))
    if data := rest.lstrip(_FILLER):
        place = ("byte", offset + len(rest) - len(data))
        yield Reading(place, damage=Cause("file-ends-early"))


def _salvage(data: bytes, start: int, encoding: str | None, cause: str) -> Iterator[Reading]:
    """Report a damaged record, and rescue the next one if the two have run together."""
    for found in _RECORD_START.finditer(data, max(1, len(data) - MAX_RECORD_BYTES)):
        if int(found[1]) == len(data) - found.start() + 1:
            yield Reading(("byte", start), damage=Cause("record-cut"))
            place = ("byte", start + found.start())
            try:
                yield Reading(place, _parse(data[found.start() :], encoding))
            except DamagedRecordError as error:
                yield Reading(place, damage=error.cause)
            return
    yield Reading(("byte", start), damage=cause)


def _parse(data: bytes, encoding: str | None) -> Record:
    guide, directory, body = _divide(data)
    tags, body = _follow_directory(directory, body)
    *texts, _ = _decode(body, encoding).split("\x1e")
    if len(texts) != len(tags):
        raise DamagedRecordError(Cause("record-encoding", encoding=encoding))
    zones = []
    doubtful = bool(encoding) or 0 in data or not guide.isprintable()
    delimiters = 0
    for tag, text in zip(tags, texts, strict=True):
        if "00" <= tag < "01":
            zones.append(_new(Zone, (tag, "", (), text)))
        elif text.find("\x1f") == 2 or (len(text) == 2 and "\x1f" not in text):
            subfields = tuple(_find_subfields(text))
            delimiters += len(subfields)
            zones.append(_new(Zone, (tag, text[:2], subfields, None)))
        else:
            raise DamagedRecordError(Cause("zone-start", tag=tag))
    record = _new(Record, (guide, tuple(zones)))
    if delimiters != body.count(0x1F):
        checked(record)
        raise DamagedRecordError(Cause("code-missing"))
    return checked(record) if doubtful else record


def _divide(data: bytes) -> tuple[str, str, bytes]:
    """Split a record into its Guide, its directory and its zones."""
    length, base = data[:5], data[12:17]
    if len(data) <= GUIDE_LENGTH or not (length.isdigit() and base.isdigit()):
        raise DamagedRecordError(Cause("guide-not-first"))
    if int(length) != len(data) + 1:
        raise DamagedRecordError(Cause("record-length", stated=int(length), length=len(data) + 1))
    end = int(base) - 1
    if end < GUIDE_LENGTH or end % 12 or data[end : end + 1] != ZONE_END:
        raise DamagedRecordError(Cause("directory-end"))
    if not data[:GUIDE_LENGTH].isascii():
        raise DamagedRecordError(Cause("guide-not-ascii"))
    directory = data[GUIDE_LENGTH:end]
    if directory and not directory.isalnum():
        raise DamagedRecordError(Cause("directory-content"))
    return data[:GUIDE_LENGTH].decode(), directory.decode(), data[end + 1 :]


def _follow_directory(directory: str, body: bytes) -> tuple[tuple[str, ...], bytes]:
    """Check the directory against the zones; return their tags and bytes, in its order."""
    *contents, rest = body.split(ZONE_END)
    count = len(directory) // 12
    if len(contents) != count or rest:
        raise DamagedRecordError(Cause("directory-count", count=count))
    if not count:
        return (), body
    columns = _directory_cutter(count)(directory)
    tags, lengths, offsets = columns[::3], columns[1::3], columns[2::3]
    in_order = list(offsets) == sorted(offsets)
    if in_order and lengths == tuple(map(_STATED_LENGTH.get, map(len, contents))):
        return tags, body
    by_location = {}
    start = 0
    for content in contents:
        by_location[f"{len(content) + 1:04}", f"{start:05}"] = content + ZONE_END
        start += len(content) + 1
    ordered = []
    for tag, length, offset in zip(tags, lengths, offsets, strict=True):
        if (length, offset) not in by_location:
            raise DamagedRecordError(Cause("zone-misplaced", tag=tag))
        ordered.append(by_location.pop((length, offset)))
    return tags, b"".join(ordered)


@lru_cache(maxsize=128)
def _directory_cutter(count: int) -> Callable[[str], tuple[str, ...]]:
    """A function that cuts a directory into tags, lengths and offsets, faster than a loop."""
    columns = ((0, 3), (3, 7), (7, 12))
    starts = range(0, 12 * count, 12)
    return itemgetter(*(slice(at + left, at + right) for at in starts for left, right in columns))


def _decode(body: bytes, encoding: str | None) -> str:
    try:
        if encoding == ISO_5426:
            return iso5426.decode(body)
        return body.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        bad = Cause("byte-value", value=error.object[error.start])
        if encoding:
            raise DamagedRecordError(Cause("encoding-byte", byte=bad, encoding=encoding)) from None
    if iso5426.resembles_utf8(body):
        raise DamagedRecordError(Cause("record-bad-utf8", where=bad))
    try:
        if not iso5426.resembles_windows_1252(body):
            return iso5426.decode(body)
    except UnicodeDecodeError as error:
        bad = Cause("byte-value", value=error.object[error.start])
    raise DamagedRecordError(Cause("record-encoding-unclear", where=bad))


def encode(record: Record) -> bytes:
    guide = record.guide
    if len(guide) != GUIDE_LENGTH or not (guide.isascii() and guide.isprintable()):
        raise UnwritableRecordError(Cause("iso2709-guide"))
    directory = []
    contents = []
    offset = 0
    for tag, indicators, subfields, text in record.zones:
        if text is None:
            text = codes = indicators
            for code, value in subfields:
                codes += code
                text += f"\x1f{code}{value}"
            if not codes.isascii():
                raise UnwritableRecordError(Cause("iso2709-codes", tag=tag))
        content = text.encode()
        size = len(content)
        if size >= MAX_ZONE_BYTES:
            raise UnwritableRecordError(
                Cause("iso2709-zone-size", tag=tag, size=size + 1, limit=MAX_ZONE_BYTES)
            )
        directory.append(tag + _STATED_LENGTH[size] + str(offset).zfill(5))
        contents.append(content)
        offset += size + 1
    base = GUIDE_LENGTH + 12 * len(directory) + 1
    length = base + offset + 1
    if length > MAX_RECORD_BYTES:
        raise UnwritableRecordError(
            Cause("iso2709-record-size", size=length, limit=MAX_RECORD_BYTES)
        )
    head = f"{length:05}{guide[5:12]}{base:05}{guide[17:]}{''.join(directory)}"
    return ZONE_END.join((head.encode(), *contents, RECORD_END))
