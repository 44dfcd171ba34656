"""Decode ISO 5426, the character set of the BnF's older files."""

import codecs
import re
import unicodedata
from functools import lru_cache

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
    0xDD: "\u0360",
    0xE1: "ÆĐ",
    0xE6: "Ĳ",
    0xE8: "ŁØŒ",
    0xEC: "Þ",
    0xF1: "æđð",
    0xF5: "ıĳ",
    0xF8: "łøœßþ",
}
# The right halves of double diacritics: Unicode's single mark already spans both letters.
_RIGHT_HALVES = b"\xde\xdf"
_ACCENTED = re.compile("([\u0300-\u0360][\u0300-\u0360]*[^\x1d-\x1f]?)")
# Each byte by its kind, so that a pair of kinds is found without a pattern.
_KINDS = (
    (b" " * 0x61 + b"a" * 26).ljust(0x80)  # a to z
    + (b"." * 0x40).ljust(0x42)  # 80 to BF, punctuation
    + (b"^" * 0x1E).ljust(0x26)  # C2 to DF, diacritics
    + (b"E" * 3).ljust(0x18)  # E8 to EA
)
_CHARACTERS = {byte: each for start, row in _ROWS.items() for byte, each in enumerate(row, start)}
_TABLE = "".join(chr(b) if b < 128 else _CHARACTERS.get(b, _UNASSIGNED) for b in range(256))


def decode(data: bytes) -> str:
    """Decode ISO 5426 to NFC text. Raises UnicodeDecodeError on a byte that it leaves unused."""
    text, _ = codecs.charmap_decode(data.translate(None, _RIGHT_HALVES), "strict", _TABLE)
    parts = _ACCENTED.split(text)
    parts[1::2] = map(_compose, parts[1::2])
    return "".join(parts)


@lru_cache(maxsize=1024)
def _compose(accented: str) -> str:
    """Join a letter to its diacritics, which precede it in ISO 5426 and follow it in Unicode."""
    # One with no letter goes on a space, where it cannot join the letter before.
    if unicodedata.combining(accented[-1]):
        accented += " "
    return unicodedata.normalize("NFC", accented[-1] + accented[:-1])


def resembles_utf8(data: bytes) -> bool:
    """Whether the data looks like UTF-8, whose letters read as accents on punctuation."""
    return b"^." in data.translate(_KINDS)


def resembles_windows_1252(data: bytes) -> bool:
    """Whether the data looks like Windows-1252, whose è, é and ê read as capitals in a word."""
    return b"\xc2" not in data and b"aE" in data.translate(_KINDS)
