"""Record numbers, and the check characters of identifiers."""

import re
from collections.abc import Callable
from zlib import adler32

from stdnum import ean, isbn, isni, issn

_IDENTIFIER = re.compile(r"([A-Za-z][\w.-]*?)?(\d{8})(?:(\d{3})(\d{3}))?([\dX])?", re.ASCII)
_ARK = re.compile(r"ark:/12148/(cb\d{8})(.?)$", re.ASCII)
_ARK_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
_VALUES = bytes.maketrans(_ARK_ALPHABET.encode(), bytes(range(len(_ARK_ALPHABET))))


def record_number(identifier: str) -> str:
    """The number inside a 001: `12345678`, `12345678-001` for an ANL, or empty if there is none."""
    found = _IDENTIFIER.fullmatch(identifier.strip())
    if not found:
        return ""
    return f"{found[2]}-{found[3]}" if found[3] and found[3] != "000" else found[2]


def issuer(identifier: str) -> str:
    """The letters before the number, such as `FRBNF`."""
    found = _IDENTIFIER.fullmatch(identifier.strip())
    return (found[1] or "") if found else identifier


def make_identifier(prefix: str, number: str, *, authority: bool) -> str:
    main, _, part = number.partition("-")
    digits = main if authority else f"{main}{part or '000'}000"
    return f"{prefix}{digits}{_check_character(digits)}"


def _weighted_sum(text: str) -> int:
    """The sum of each character's value times its rank, for a text as short as an identifier."""
    # The upper half of an Adler-32 is this very sum, with ranks counted from the end.
    return adler32(text.encode().translate(_VALUES)[::-1], 0) >> 16


def _check_character(digits: str) -> str:
    return "0123456789X"[_weighted_sum(digits) % 11]


def _identifier_is_sound(value: str) -> bool:
    found = _IDENTIFIER.fullmatch(value)
    if not found or not found[5]:
        return not value.startswith("FRBNF")
    # An ANL nested in an SRU response carries its parent's check character.
    whole = found[2] + (found[3] or "") + (found[4] or "")
    return found[5] == _check_character(whole) or found[5] == _check_character(found[2])


def _ark_is_sound(value: str) -> bool:
    found = _ARK.search(value)
    if not found:
        return "ark:/12148/" not in value
    return found[2] == _ARK_ALPHABET[_weighted_sum(found[1]) % 29]


CHECKS: dict[str, Callable[[str], bool]] = {
    "identifier": _identifier_is_sound,
    "ark": _ark_is_sound,
    "isni": isni.is_valid,
    "isbn": isbn.is_valid,
    "issn": issn.is_valid,
    "ean": ean.is_valid,
}
