"""Reads what names one record: a scanned or typed ISBN or EAN, an ARK, or a record number."""

import re
import unicodedata
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple
from urllib.parse import unquote

from django.utils.translation import gettext as _
from stdnum import ean, isbn

from catalog.core.errors import RefusedError
from rules.values.checksums import CHECKS, NUMBER, WHOLE_NUMBER, issuer, record_number

LONGEST_REFERENCE = 300
_BNF_ARK, BNF_ISSUER = "ark:/12148/", "FRBNF"
_ARK = re.compile(rf"(?:ark:/?12148/|^)cb({WHOLE_NUMBER}?)([0-9a-z]?)(?![0-9a-z])")
_LABEL = re.compile(r"(ISBN|EAN|UPC)(?:[- ]?(?:10|13|8)(?=[\s:]))?[\s:]*")
_SEPARATORS = re.compile(r"[\s.\-\u2010-\u2015\u2212]")
_SCIENTIFIC = re.compile(r"[0-9][.,][0-9]{1,20}E\+?0?(?:0?[89]|1[0-2])")
# A scanner set up for an English keyboard types these for the digits on a French one.
_FRENCH_KEYS = "à&é\"'(-è_ç"
_BOOKS, _PRINTED_MUSIC = ("978", "979"), "9790"


class ReferenceKind(StrEnum):
    ISBN = "isbn"
    EAN = "ean"
    ARK = "ark"
    NUMBER = "number"


class Reference(NamedTuple):
    scheme: ReferenceKind
    value: str
    """Without separators. An ISBN keeps the length that it was given in."""

    @property
    def number(self) -> str:
        """The record number that an ARK, a 001 or a bare number stands for."""
        if self.scheme is ReferenceKind.ARK:
            return self.value.removeprefix(f"{_BNF_ARK}cb")[:-1]
        if self.scheme is not ReferenceKind.NUMBER:
            return ""
        return self.value if re.fullmatch(NUMBER, self.value) else record_number(self.value)

    @property
    def issuer(self) -> str:
        """The prefix that the record's 001 must have, if the reference tells."""
        if self.scheme is ReferenceKind.ARK:
            return BNF_ISSUER
        return issuer(self.value) if self.number and self.value[0].isalpha() else ""

    @property
    def key(self) -> str:
        """The same for all the spellings of one reference. An ISBN's is its EAN."""
        if self.scheme is ReferenceKind.ISBN and isbn.is_valid(self.value):
            return str(isbn.to_isbn13(self.value))
        return (
            self.value.zfill(13) if self.scheme is ReferenceKind.EAN else self.number or self.value
        )


class UnusableReferenceError(RefusedError):
    """A text is meant as a reference, but cannot be used as it is."""


class MisprintError(UnusableReferenceError):
    """An ISBN or an EAN has a wrong check digit."""

    def __init__(self, reference: Reference) -> None:
        message = _("The check digit of this %(name)s is wrong: %(value)s. Look at it again.")
        super().__init__(message % {"name": reference.scheme.upper(), "value": reference.value})
        self.reference = reference


def read_reference(text: str) -> Reference | None:
    """The reference that a text is, or None for other text. A faulty one raises an error."""
    if len(text) > LONGEST_REFERENCE:
        return None
    text = unicodedata.normalize("NFKC", text).strip()
    text = "".join(char for char in text if unicodedata.category(char) != "Cf")
    if len(text) >= 12 and set(text) <= set(_FRENCH_KEYS) and len(set(text)) > 2:
        text = text.translate(str.maketrans(_FRENCH_KEYS, "0123456789"))
    text = text.strip("=\"'’«»<> ,;.")
    if found := _ARK.search(unquote(text).lower()):
        return _ark(found[1], found[2])
    if "ark:" in text.lower():
        raise UnusableReferenceError(
            _("This ARK is not that of a record of the BnF, whose name begins with “cb”.")
        )
    text = text.partition("(")[0].strip().upper()
    label = _LABEL.match(text)
    text = _unformatted(text[label.end() if label else 0 :])
    if not label and re.fullmatch(NUMBER, text):
        return Reference(ReferenceKind.NUMBER, text)
    digits = _SEPARATORS.sub("", text)
    if re.fullmatch(r"[0-9]{7,18}X?", digits):
        return _product_number(digits)
    return Reference(ReferenceKind.NUMBER, digits) if record_number(digits) else None


def _ark(number: str, check: str) -> Reference:
    if not check:
        return Reference(ReferenceKind.NUMBER, number)
    ark = f"{_BNF_ARK}cb{number}{check}"
    if not CHECKS["ark"](ark):
        message = _("The last character of this ARK does not fit its number: %(value)s.")
        raise UnusableReferenceError(message % {"value": ark})
    return Reference(ReferenceKind.ARK, ark)


def _unformatted(text: str) -> str:
    """The digits of a number that a spreadsheet has formatted, unless it has lost some."""
    if _SCIENTIFIC.fullmatch(text):
        number = Decimal(text.replace(",", "."))
        digits = f"{number:f}".partition(".")[0]
        lost = len(digits) - len(number.as_tuple().digits)
        # A spreadsheet that keeps every digit still drops the final zeros.
        if lost > 2 or (lost > 0 and not ean.is_valid(digits)):
            raise _rounded()
        return digits
    return re.sub(r"(?<=[0-9]{3})[.,]00$|(?<=[0-9]{8})[.,]0$", "", text)


def _rounded() -> UnusableReferenceError:
    return UnusableReferenceError(
        _(
            "The spreadsheet has rounded this number, and its last digits are lost. Give the "
            "column the format Text, then enter the number again."
        )
    )


def _product_number(digits: str) -> Reference:
    # Some barcodes end in a price or an issue, of 5 or 2 digits.
    if len(digits) in (15, 18) and digits.startswith("97") and ean.is_valid(digits[:13]):
        digits = digits[:13]
    if len(digits) == 14 and digits.startswith("0"):
        digits = digits[1:]
    is_book = digits.startswith(_BOOKS) and not digits.startswith(_PRINTED_MUSIC)
    if is_book and len(digits) == 13 and digits.endswith("0" * 7):
        raise _rounded()
    if len(digits) == 10 or (is_book and len(digits) == 13):
        reference = Reference(ReferenceKind.ISBN, digits)
    elif len(digits) in (8, 12, 13) and not is_book:
        reference = Reference(ReferenceKind.EAN, digits)
    elif len(digits) >= 15 and record_number(digits):
        return Reference(ReferenceKind.NUMBER, digits)
    else:
        message = _("%(value)s has %(count)s digits. An ISBN has 10 or 13, and an EAN 12 or 13.")
        raise UnusableReferenceError(message % {"value": digits, "count": len(digits)})
    if not CHECKS[reference.scheme](digits):
        raise MisprintError(reference)
    return reference
