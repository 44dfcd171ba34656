"""Recognise the other MARC formats. A doubtful record is taken for INTERMARC."""

import re

from rules.record import Record

# The date of entry, then codes. In INTERMARC, 100 $a is a surname.
_UNIMARC_100 = re.compile(r"[0-9]{8}[a-z|].{8,}|[0-9 #|-]{8}[a-z| #].*[a-z]{3}[a-z| #]?(?:50|01).*")
_LANGUAGE = re.compile("[a-z]{3}")
_MARC_21_008 = re.compile(r"[0-9]{6}.{29}[a-z]{3}.{0,2}|[0-9]{6}[a-z |][a-z |]{10}.{21,23}")
# The status and the type of record, in a Guide that may have lost some of its blanks.
_FOREIGN_GUIDE = re.compile(r".{6}[A-Za-z]|[0-9 ]{0,6}[acdnop][a-z]")
_STATED = {"unimarc": "UNIMARC", "marc21": "MARC 21", "intermarcng": "Intermarc-NG"}


def stated_format(label: str) -> str:
    """The foreign format that a `format` attribute names, or an empty string."""
    key = re.sub(r"[\W_]", "", label).lower()
    return next((name for prefix, name in _STATED.items() if key.startswith(prefix)), "")


def apparent_format(record: Record) -> str:
    """The foreign format of which the record shows two signs, or an empty string."""
    guide = record.guide
    # Guide/06 is a digit in INTERMARC, and a letter for the type of record in the others.
    if guide[6:7].isdigit() and guide[5].isalpha():
        return ""
    needed = 1 if _FOREIGN_GUIDE.match(guide) else 2
    if sum(_signs_of_unimarc(record)) >= needed:
        return "UNIMARC"
    return "MARC 21" if sum(_signs_of_marc_21(record)) >= needed else ""


def _signs_of_unimarc(record: Record) -> list[int]:
    """The weight of each sign. The coded data of 100 is proof enough."""
    has_forms = any(zone.first("w") for zone in record.zones)
    return [
        2 * bool(_UNIMARC_100.fullmatch(_first(record, "100", "a"))),
        bool(_LANGUAGE.fullmatch(_first(record, "101", "a"))),
        len(_first(record, "801", "a")) == 2 and bool(_first(record, "801", "b")),
        bool(_first(record, "152", "a") or _first(record, "152", "b")),
        bool(record.first("200")) and not (has_forms or record.first("245") or record.first("100")),
    ]


def _signs_of_marc_21(record: Record) -> list[int]:
    coded, title = record.control("008") or "", record.first("245")
    return [
        bool(_MARC_21_008.fullmatch(coded))
        or (record.guide[20:24] == "4500" and 38 <= len(coded) <= 40),
        bool(_first(record, "040", "c")),
        _first(record, "336", "2") == "rdacontent",
        # The second indicator counts the characters that do not file.
        title is not None and title.indicators[1:].isdigit(),
        title is not None and any(value.endswith(" /") for _, value in title.subfields[:-1]),
    ]


def _first(record: Record, tag: str, code: str) -> str:
    zone = record.first(tag)
    return (zone.first(code) or "")[:100] if zone else ""
