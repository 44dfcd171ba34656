"""ISO 2709. Only Guide/00-04, 10-16 and 20-21 are structure: the rest of the Guide is data."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from operator import itemgetter
from struct import Struct

from rules.errors import UnreadableFileError, UnwritableRecordError
from rules.formats import iso5426, limits
from rules.formats.encoding import ISO_5426
from rules.formats.entry import DamagedRecordError, Reading
from rules.formats.foreign import apparent_format
from rules.formats.structure import checked, mended
from rules.record import GUIDE_LENGTH, Record, Zone
from rules.reporting.causes import Cause, located

RECORD_END = b"\x1d"
ZONE_END = b"\x1e"
MAX_ZONE_BYTES = 9_999
MAX_RECORD_BYTES = 99_999

# Parsing a few records in one go is quicker; many would outgrow the processor's cache.
_BATCH = 12
# Line ends, padding, the DOS end-of-file mark and the BOM of joined files.
_FILLER = b"\r\n\t \x00\x1a\xef\xbb\xbf"
_RECORD_START = re.compile(rb"(?=(\d{5})[ -~]{7}\d{5}[ -~]{7}(?:\w{3}\d{9})+\x1e)")
_find_subfields = re.compile("\x1f([\x00-\x1e -\x7f])([^\x1f]*+)").findall
_find_foreign_code = re.compile("\x1f[^\x00-\x7f]").search
# A short $w, or the code 00.
_find_mendable = re.compile(rb"\x1f(?:w[ -~]{1,9}+[\x1e\x1f]|00)").search
_find_escape = re.compile(rb"\x1b[$(),-]").search
# What the directory says of a zone of each size, once its terminator is counted.
_STATED_LENGTH = {size: b"%04d" % (size + 1) for size in range(MAX_ZONE_BYTES)}
_stated_length = _STATED_LENGTH.get
_Cutter = Callable[[bytes], tuple[bytes, ...]]
# Named tuples' own constructors take twice as long.
_new = tuple.__new__


def read(chunks: Iterable[bytes], encoding: str | None, offset: int = 0) -> Iterator[Reading]:
    rest = b""
    for chunk in chunks:
        *pieces, rest = _split_records(rest + chunk)
        for first in range(0, len(pieces), _BATCH):
            readings = []
            for piece in pieces[first : first + _BATCH]:
                offset += len(piece) + 1
                if data := piece.lstrip(_FILLER):
                    start = offset - len(data) - 1
                    try:
                        readings.append(_parse(data, start, encoding))
                    except DamagedRecordError as error:
                        readings += _salvage(data, start, encoding, error.cause)
            yield from readings
        if len(rest) > limits.RECORD_SIZE:
            raise UnreadableFileError(located("byte", offset, limits.oversized()))
    if data := rest.lstrip(_FILLER):
        place = ("byte", offset + len(rest) - len(data))
        yield Reading(place, damage=Cause("file-ends-early"))


def _split_records(data: bytes) -> list[bytes]:
    """The same as `data.split(RECORD_END)`, which is slower as it looks at one byte at a time."""
    pieces, start = [], 0
    while (end := data.find(0x1D, start)) >= 0:
        pieces.append(data[start:end])
        start = end + 1
    pieces.append(data[start:])
    return pieces


def _salvage(data: bytes, start: int, encoding: str | None, cause: str) -> Iterator[Reading]:
    """Report a damaged record, and rescue the next one if the two have run together."""
    for found in _RECORD_START.finditer(data, max(1, len(data) - MAX_RECORD_BYTES)):
        if int(found[1]) == len(data) - found.start() + 1:
            yield Reading(("byte", start), damage=Cause("record-cut"))
            start += found.start()
            try:
                yield _parse(data[found.start() :], start, encoding)
            except DamagedRecordError as error:
                yield Reading(("byte", start), damage=error.cause)
            return
    yield Reading(("byte", start), damage=cause, foreign=_foreign_format(data))


def _foreign_format(data: bytes) -> str:
    """The other MARC format of a record, which matters more than a fault in its encoding."""
    try:
        record = _parse(data, 0, "latin-1").record
    except DamagedRecordError:
        return ""
    return apparent_format(record) if record else ""


def _parse(data: bytes, start: int, encoding: str | None) -> Reading:
    guide, directory, body = _divide(data)
    tags, body = _follow_directory(directory, body)
    notices: list[str] = []
    texts = _decode(body, encoding, notices).split("\x1e")
    texts.pop()
    if len(texts) != len(tags):
        raise DamagedRecordError(Cause("record-encoding", encoding=encoding))
    zones = []
    doubtful = bool(encoding) or 0 in data or not guide.isprintable()
    delimiters = 0
    for tag, text in zip(tags, texts):  # noqa: B905
        if tag < "01":
            zones.append(_new(Zone, (tag, "", (), text)))
        elif len(indicators := text.partition("\x1f")[0]) == 2:
            subfields = tuple(_find_subfields(text))
            delimiters += len(subfields)
            zones.append(_new(Zone, (tag, indicators, subfields, None)))
        else:
            raise DamagedRecordError(Cause("zone-start", tag=tag))
    record = _new(Record, (guide, tuple(zones)))
    if delimiters != body.count(0x1F):
        checked(record)
        for tag, text in zip(tags, texts, strict=True):
            if _find_foreign_code(text):
                raise DamagedRecordError(Cause("code-not-ascii", tag=tag))
        raise DamagedRecordError(Cause("code-missing"))
    if doubtful:
        checked(record)
    if _find_mendable(body):
        record = mended(record, notices)
    if 0x1B in body and _find_escape(body):
        notices.append(Cause("record-escapes"))
    return _new(Reading, (("byte", start), record, "", tuple(notices), ""))


def _divide(data: bytes) -> tuple[str, bytes, bytes]:
    """Split a record into its Guide, its directory and its zones."""
    length, base = data[:5], data[12:17]
    if len(data) <= GUIDE_LENGTH or not (length.isdigit() and base.isdigit()):
        raise DamagedRecordError(Cause("guide-not-first"))
    if int(length) != len(data) + 1:
        raise DamagedRecordError(Cause("record-length", stated=int(length), length=len(data) + 1))
    end = int(base) - 1
    if end < GUIDE_LENGTH or end % 12 or data[end : end + 1] != ZONE_END:
        raise DamagedRecordError(Cause("directory-end"))
    guide = data[:GUIDE_LENGTH]
    if not guide.isascii():
        raise DamagedRecordError(Cause("guide-not-ascii"))
    directory = data[GUIDE_LENGTH:end]
    if directory and not directory.isalnum():
        raise DamagedRecordError(Cause("directory-content"))
    return guide.decode(), directory, data[end + 1 :]


def _follow_directory(directory: bytes, body: bytes) -> tuple[tuple[str, ...], bytes]:
    """Check the directory against the zones; return their tags and bytes, in its order."""
    contents = body.split(ZONE_END)
    rest = contents.pop()
    count = len(directory) // 12
    if len(contents) != count or rest:
        raise DamagedRecordError(Cause("directory-count", count=count))
    if not count:
        return (), body
    cut_tags, cut_lengths, cut_offsets = _directory_cutters(count)
    tags = cut_tags(directory.decode())
    lengths, offsets = cut_lengths(directory), [*cut_offsets(directory)]
    if offsets == sorted(offsets) and lengths == (*map(_stated_length, map(len, contents)),):
        return tags, body
    by_location = {}
    start = 0
    for content in contents:
        by_location[b"%04d" % (len(content) + 1), b"%05d" % start] = content + ZONE_END
        start += len(content) + 1
    ordered = []
    for tag, length, offset in zip(tags, lengths, offsets, strict=True):
        if (length, offset) not in by_location:
            raise DamagedRecordError(Cause("zone-misplaced", tag=tag))
        ordered.append(by_location.pop((length, offset)))
    return tags, b"".join(ordered)


@lru_cache(maxsize=128)
def _directory_cutters(count: int) -> tuple[Callable[[str], tuple[str, ...]], _Cutter, _Cutter]:
    """Functions that cut a directory's tags, lengths and offsets, faster than a loop."""
    tags = itemgetter(*(slice(at, at + 3) for at in range(0, 12 * count, 12)))
    return (
        tags if count > 1 else lambda directory: (directory[:3],),
        Struct("3x4s5x" * count).unpack,
        Struct("7x5s" * count).unpack,
    )


def _decode(body: bytes, encoding: str | None, notices: list[str]) -> str:
    try:
        if encoding == ISO_5426:
            return iso5426.decode(body)
        return body.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        byte = body[error.start]
    if encoding:
        bad = Cause("byte-value", value=byte)
        raise DamagedRecordError(Cause("encoding-byte", byte=bad, encoding=encoding))
    if iso5426.resembles_utf8(body):
        raise DamagedRecordError(Cause("record-bad-utf8", where=Cause("byte-value", value=byte)))
    like_marc_8 = iso5426.resembles_marc_8(body)
    try:
        if not iso5426.has_stray_capitals(body):
            if like_marc_8:
                notices.append(Cause("record-iso5426-assumed"))
            return iso5426.decode(body)
    except UnicodeDecodeError as error:
        byte = body[error.start]
    code = "record-marc8" if like_marc_8 else "record-encoding-unclear"
    raise DamagedRecordError(Cause(code, where=Cause("byte-value", value=byte)))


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
        directory.append(tag + _STATED_LENGTH[size].decode() + str(offset).zfill(5))
        contents.append(content)
        offset += size + 1
    base = GUIDE_LENGTH + 12 * len(directory) + 1
    length = base + offset + 1
    if length > MAX_RECORD_BYTES:
        raise UnwritableRecordError(
            Cause("iso2709-record-size", size=length, limit=MAX_RECORD_BYTES)
        )
    head = f"{length:05}{guide[5:10]}22{base:05}{guide[17:20]}45{guide[22:]}{''.join(directory)}"
    return ZONE_END.join((head.encode(), *contents, RECORD_END))
