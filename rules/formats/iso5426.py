"""Decode ISO 5426, the character set of the BnF's older files."""

import codecs
import re
import unicodedata

_UNASSIGNED = "\ufffe"
_ROWS = {
    0x88: "\x98\x9c",  # start and end of the part that does not file
    0xA1: "¡„£$¥†§′‘“«♭©℗®",
    0xB0: "ʻʼ‚",
    0xB6: "‡·″’”»♯ʹʺ¿",
    0xC0: "\u0309\u0300\u0301\u0302\u0303\u0304\u0306\u0307",
    0xC8: "\u0308\u0308\u030a\u0315\u0313\u030b\u031b\u030c",
    0xD0: "\u0327\u031c\u0326\u0328\u0325\u032e\u0323\u0324",
    0xD8: "\u0332\u0333\u0329\u032d",
    0xDD: "\u0360\u0361\u0361",
    0xE1: "ÆĐ",
    0xE6: "Ĳ",
    0xE8: "ŁØŒ",
    0xEC: "Þ",
    0xF1: "æđð",
    0xF5: "ıĳ",
    0xF8: "łøœßþ",
}
# The right half of a double diacritic is dropped: Unicode's single mark spans both letters.
_RIGHT_HALF = "\u0361"
# A diacritic in the place of a subfield code is left there, to be reported.
_split_at_accents = re.compile("([\u0300-\u0361](?<!\x1f.)[\u0300-\u0361]*+[^\x1d-\x1f]?)").split
_REMEMBERED = 4096
# Each byte by its kind, so that a pair of kinds is found without a pattern.
_KINDS = (b" " * 0x80 + b"." * 0x40 + b"  " + b"^" * 0x1E).ljust(0x100)
# What the accents of Windows-1252 and MARC-8 would read as: Æ, Đ, Ł, Ø or Œ inside a word.
_STRAY_CAPITAL = re.compile(
    rb"[\xe1\xe2\xe8-\xea](?:(?<=[a-z].)(?<!\x1f..)|(?<=[A-Z].)[a-z]|[A-Z][a-z]|(?<=\xe1)[aA]\b)"
)
_MARC_8_ACCENT = re.compile(rb"[\xe1-\xe3\xe8][eE]|\xe1[aA]|\xe2[aio]|\xf0[cC]")
_DIACRITIC = re.compile(rb"[\xc1-\xdf]")
_CHARACTERS = {byte: each for start, row in _ROWS.items() for byte, each in enumerate(row, start)}
_TABLE = "".join(chr(b) if b < 128 else _CHARACTERS.get(b, _UNASSIGNED) for b in range(256))


class _Compositions(dict[str, str]):
    """Letters joined to their diacritics, which precede them in ISO 5426."""

    def __missing__(self, accented: str) -> str:
        text = accented.replace(_RIGHT_HALF, "")
        # One with no letter goes on a space, where it cannot join the letter before.
        if text and unicodedata.combining(text[-1]):
            text += " "
        # The character set has no degree sign: the BnF writes a ring on a space.
        text = "°" if text == "\u030a " else unicodedata.normalize("NFC", text[-1:] + text[:-1])
        if len(self) < _REMEMBERED and len(accented) < 5:
            self[accented] = text
        return text


_compose = _Compositions().__getitem__


def decode(data: bytes) -> str:
    """Decode ISO 5426 to NFC text. Raises UnicodeDecodeError on a byte that it leaves unused."""
    parts = _split_at_accents(codecs.charmap_decode(data, "strict", _TABLE)[0])
    parts[1::2] = map(_compose, parts[1::2])
    return "".join(parts)


def resembles_utf8(data: bytes) -> bool:
    """Whether the data looks like UTF-8, whose letters read as accents on punctuation."""
    return b"^." in data.translate(_KINDS)


def has_stray_capitals(data: bytes) -> bool:
    """Whether the data looks like Windows-1252 or MARC-8, whose accents read as capitals."""
    return 0xC2 not in data and _STRAY_CAPITAL.search(data) is not None


def resembles_marc_8(data: bytes) -> bool:
    """Whether the data has accents as MARC-8 writes them, and none as ISO 5426 does."""
    return 0xC2 not in data and bool(_MARC_8_ACCENT.search(data)) and not _DIACRITIC.search(data)
