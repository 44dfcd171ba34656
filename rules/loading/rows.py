"""The syntax shared by all tables: sections in brackets, cells between bars, `//` comments."""

import codecs
import re
import unicodedata
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from rules.errors import TableError
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC, Standing

_SECTION = re.compile(rf"\[(?:(codes) +(\S+)|({AUTHORITY}|{BIBLIOGRAPHIC}) +(.+?)) *\]")

# After a space, so that a label may hold a URL.
_COMMENT = re.compile(r"(?:^|\s)//.*")

_UTF8_ACCENT = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")

_STANDINGS = {standing.value: standing for standing in Standing}


class Row(NamedTuple):
    path: Path
    line: int
    section: str
    subject: str
    """The format, or the name of the code list."""
    cells: list[str]
    local: bool

    def columns(self, count: int) -> list[str]:
        if any(self.cells[count:]):
            raise ValueError(f"{len(self.cells)} cells, where this table has {count} columns")
        return (self.cells + [""] * count)[:count]

    def standing(self, text: str) -> Standing:
        if not text and self.local:
            return Standing.LOCAL
        try:
            return _STANDINGS[text]
        except KeyError:
            known = ", ".join(Standing)
            raise ValueError(f'"{text}" is not a standing; use one of {known}') from None


def read_rows(path: Path, sections: Collection[str], *, local: bool) -> Iterator[Row]:
    section = subject = ""
    text = _text_of(path).replace("\r\n", "\n").replace("\r", "\n")
    for number, raw in enumerate(text.split("\n"), 1):
        line = (_COMMENT.sub("", raw) if "//" in raw else raw).strip()
        if not line:
            continue
        if line.startswith("["):
            found = _SECTION.fullmatch(line)
            section, subject = (found[1] or found[4], found[2] or found[3]) if found else ("", "")
            if section not in sections or (found and found[4] == "codes"):
                raise TableError(f"{path}, line {number}: {line} is not a known section")
        elif not section:
            raise TableError(
                f"{path}, line {number}: a section such as [authority zones] must come first"
            )
        else:
            yield Row(path, number, section, subject, [c.strip() for c in line.split("|")], local)


def _text_of(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise TableError(f"{path}: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8-sig", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            # UTF-8 with a stray byte, read as Windows-1252, would garble every accent.
            if encoding == "utf-8-sig" and _UTF8_ACCENT.search(data):
                line = error.object.count(b"\n", 0, error.start) + 1
                raise TableError(
                    f"{path}, line {line}: a character is not in UTF-8; type it again"
                ) from None
            continue
        if "\0" not in text:
            return unicodedata.normalize("NFC", text).replace("\xa0", " ")
    raise TableError(f"{path}: the encoding is not recognised; save the file as UTF-8")


def parse_options(text: str, known: Collection[str]) -> dict[str, str]:
    options = {}
    for item in filter(None, map(str.strip, text.split(";"))):
        name, _, value = (part.strip() for part in item.partition("="))
        if name.partition(".")[0] not in known:
            raise ValueError(f'"{name}" is not an option; use one of {", ".join(sorted(known))}')
        options[name] = value
    return options


def check_known(names: Collection[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise ValueError(f'"{name}" is not a known {what}')
