"""Find the encoding of an XML, JSON or text file, and decode it as it streams."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from rules.errors import UnreadableFileError
from rules.formats import limits
from rules.reporting.causes import Cause

ISO_5426 = "iso5426"

# In the order in which they are tried: a UTF-32 mark starts like a UTF-16 one.
_WIDE_STARTS = {
    rb"\xff\xfe\x00\x00": "utf-32-le",
    rb"\x00\x00\xfe\xff": "utf-32-be",
    rb"\xfe\xff|(?:\x00[^\x00]){4}": "utf-16-be",
    rb"\xff\xfe|(?:[^\x00]\x00){4}": "utf-16-le",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_NOT_ASCII = re.compile(rb"[\x80-\xff]")
_BAD_BYTE = re.compile("[\udc80-\udcff]")
_WIDE_CHARACTER = re.compile("[^\x00-\x7f\udc80-\udcff]")
# Unused in Windows-1252, or where the DOS and Macintosh code pages put French letters.
_NOT_WINDOWS = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[a-z][\x82\x83\x87-\x8a\x8e]|[\x82\x83][a-z]|[A-Z][\x8a\x8e][a-z]"
)
_SAMPLE_SIZE = 4096


def canonical_name(encoding: str) -> str:
    if re.sub(r"[\W_]", "", encoding).lower() == ISO_5426:
        return ISO_5426
    try:
        b"0000".decode(encoding, "surrogateescape")
    except UnicodeDecodeError:
        pass
    except (LookupError, ValueError):
        raise UnreadableFileError(Cause("encoding-unknown", encoding=encoding)) from None
    return codecs.lookup(encoding).name


def wide_encoding(head: bytes) -> str | None:
    """The encoding of a UTF-16 or UTF-32 file, known by its BOM or its zero bytes, or None."""
    return next((name for start, name in _WIDE_STARTS.items() if re.match(start, head)), None)


def decode(
    head: bytes, rest: Iterator[bytes], encoding: str | None, notices: list[str]
) -> Iterator[str]:
    """Decode a file. A bad byte becomes a lone surrogate, which marks its record as damaged."""
    if encoding == ISO_5426:
        raise UnreadableFileError(Cause("iso5426-misplaced"))
    if head.startswith(codecs.BOM_UTF8):
        head, encoding = head[len(codecs.BOM_UTF8) :], encoding or "utf-8"
    encoding = wide_encoding(head) or encoding
    chunks = chain([head], rest)
    if encoding is None:
        # ASCII reads the same in every candidate, so the choice waits for the first accent.
        for chunk in chunks:
            if found := _NOT_ASCII.search(chunk):
                if len(chunk) >= limits.CHUNK_SIZE and len(chunk) - found.start() < _SAMPLE_SIZE:
                    chunk += next(chunks, b"")
                encoding = _guess(chunk, head, notices)
                chunks = chain([chunk], chunks)
                break
            yield chunk.decode("ascii")
    yield from _decode_as(chunks, encoding or "utf-8")


def _decode_as(chunks: Iterable[bytes], encoding: str) -> Iterator[str]:
    errors = "surrogatepass" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    decoder = codecs.getincrementaldecoder(encoding)(errors)
    try:
        for chunk in chunks:
            yield decoder.decode(chunk)
        yield decoder.decode(b"", final=True)
    except UnicodeError:
        raise UnreadableFileError(Cause("file-encoding", encoding=encoding)) from None


def _guess(sample: bytes, head: bytes, notices: list[str]) -> str:
    """Guess the encoding. Valid UTF-8 outweighs a declaration, which re-saving leaves stale."""
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(sample)
    if len(_WIDE_CHARACTER.findall(text)) >= len(_BAD_BYTE.findall(text)):
        return "utf-8"
    if declaration := _DECLARATION.match(head):
        declared = canonical_name(declaration[1].decode())
        if declared in ("iso8859-1", "cp1252"):
            return "cp1252"
        if not declared.startswith(("utf", "ascii", ISO_5426)):
            return declared
    if found := _NOT_WINDOWS.search(sample):
        excerpt = sample[max(0, found.start() - 10) : found.end() + 10].decode("ascii", "replace")
        raise UnreadableFileError(Cause("encoding-unclear", text=excerpt))
    notices.append(Cause("encoding-assumed"))
    return "cp1252"
