"""Record numbers, and the check characters of identifiers."""

import re
from collections.abc import Callable
from functools import lru_cache
from zlib import adler32

from stdnum import ean, isbn, isni, issn

WHOLE_NUMBER = r"[0-9]{8,9}"
"""The pattern of a record's number. The BnF's newer records have nine digits."""
NUMBER = rf"{WHOLE_NUMBER}(?:-[0-9]{{3}})?"
"""The pattern of the number of a record or of one of its parts (ANL)."""
NUMBER_LENGTH = 13

# Both have these groups: the prefix, the number, two ranks and the check character.
_NINE_DIGITS = re.compile(r"([A-Za-z][A-Za-z_.-]*)(\d{9})(?:(\d{3})(\d{3}))?([\dX])", re.ASCII)
_EIGHT_DIGITS = re.compile(r"([A-Za-z][\w.-]*?)?(\d{8})(?:(\d{3})(\d{3}))?([\dX])?", re.ASCII)
_USUAL = re.compile(r"[A-Za-z]++([0-9]{8}(?:[0-9]{6})?)([0-9X])")
_ARK = re.compile(rf"ark:/12148/(cb{WHOLE_NUMBER}?)(.?)$")
_ARK_NAME = re.compile(rf"cb({WHOLE_NUMBER}?)\w?")
_ARK_ALPHABET = "0123456789bcdfghjkmnpqrstvwxz"
_VALUES = bytes.maketrans(_ARK_ALPHABET.encode(), bytes(range(len(_ARK_ALPHABET))))


@lru_cache(maxsize=64)  # An import asks several things of the same few 001s in a row.
def _parsed(identifier: str) -> re.Match[str] | None:
    """The pieces of a 001. Another system's prefix may end in a digit, so outside the BnF's
    001s only the check character can show that a number has nine digits."""
    eight = _EIGHT_DIGITS.fullmatch(identifier)
    if not (eight and eight[1] and eight[1][-1].isdigit()):
        return eight
    nine = _NINE_DIGITS.fullmatch(identifier)
    if not nine or nine[1].upper() == "FRBNF":
        return nine or eight
    # A part made here under a nine-digit number may pass both checks by chance.
    is_part = nine[3] not in (None, "000") and nine[4] == "000"
    return nine if _checks_out(nine) and (is_part or not _checks_out(eight)) else eight


def record_number(identifier: str) -> str:
    """The number inside a 001: `12345678`, `12345678-001` for an ANL, or empty if there is none."""
    found = _parsed(identifier.strip())
    if not found:
        return ""
    return f"{found[2]}-{found[3]}" if found[3] and found[3] != "000" else found[2]


def named_number(text: str) -> str:
    """The number that a text names, where digits alone are a number and not a 001."""
    return text if re.fullmatch(WHOLE_NUMBER, text) else record_number(text)


def typed_number(text: str) -> str:
    """The number in what someone typed. Nine digits are read as a 001 if the last checks out."""
    found = _parsed(text)
    return record_number(text) if found and _checks_out(found) else named_number(text)


def inner_part_of(identifier: str) -> str:
    """For the 001 of an ANL within an ANL, the number of the record that holds both."""
    found = _parsed(identifier.strip())
    return found[2] if found and found[4] not in (None, "000") else ""


def ark_number(name: str) -> str:
    """The number in the last part of a BnF ARK, such as `cb11907966z`, or else empty."""
    found = _ARK_NAME.fullmatch(name)
    return found[1] if found else ""


def whole_number(number: str) -> str:
    """A number without the rank of a part."""
    return number.partition("-")[0]


def issuer(identifier: str) -> str:
    """The letters before the number, such as `FRBNF`."""
    found = _parsed(identifier.strip())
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


def _checks_out(found: re.Match[str]) -> bool:
    return found[5] == _check_character(found[2] + (found[3] or "") + (found[4] or ""))


def _identifier_is_sound(value: str) -> bool:
    if (usual := _USUAL.fullmatch(value)) and usual[2] == _check_character(usual[1]):
        return True
    found = _parsed(value)
    if not found or not found[5]:
        return not value.startswith("FRBNF")
    if found.re is _NINE_DIGITS:
        return True  # How the BnF works out the check character of these is not known.
    # An ANL nested in an SRU response carries its parent's check character.
    return _checks_out(found) or found[5] == _check_character(found[2])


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
