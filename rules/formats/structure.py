"""The shape that every record read or written has, whatever rules it breaks."""

import re
from string import ascii_letters, digits

from rules.formats.entry import DamagedRecordError
from rules.record import GUIDE_LENGTH, Record, Zone
from rules.reporting.causes import Cause

TAG = re.compile(r"[0-9A-Za-z]{3}")
FORBIDDEN = re.compile("[\x00\x1d\x1e\x1f\ud800-\udfff]")
_CONTROL_TAGS = frozenset(f"{n:03}" for n in range(10))
_DATA_TAGS = frozenset(f"{n:03}" for n in range(10, 1000))
_USUAL_CODES = frozenset(ascii_letters + digits)


def is_control_tag(tag: str) -> bool:
    return tag.startswith("00")


def describe_character(character: str) -> str:
    point = ord(character)
    # Decoding keeps a bad byte as a surrogate, so that only its own record is lost.
    if 0xDC80 <= point <= 0xDCFF:
        return Cause("character-invalid", value=point - 0xDC00)
    return Cause("character-forbidden", point=point)


def zone_text(zone: Zone) -> str:
    """Every character that the zone holds, after its tag."""
    if zone.value is not None:
        return zone.value
    return zone.indicators + "".join([code + value for code, value in zone.subfields])


def zone_fault(zone: Zone) -> str:
    """Why no format can hold the zone, or an empty string."""
    tag = zone.tag
    if not TAG.fullmatch(tag):
        return Cause("tag-invalid", tag=tag[:20])
    if zone.value is not None:
        if not is_control_tag(tag):
            return Cause("bare-value", tag=tag)
        if zone.subfields:
            return Cause("value-and-subfields", tag=tag)
    elif is_control_tag(tag):
        return Cause("control-subfields", tag=tag)
    elif len(zone.indicators) != 2:
        return Cause("indicator-count", tag=tag)
    for code, _ in zone.subfields:
        if len(code) != 1:
            return Cause("code-length", tag=tag, subfield=code[:20])
    if found := FORBIDDEN.search(zone_text(zone)):
        return Cause("zone-character", tag=tag, character=describe_character(found[0]))
    return ""


def _is_plainly_sound(record: Record) -> bool:
    """A quick check of a record's shape, which passes nearly every record and no faulty one."""
    texts = [record.guide]
    for tag, indicators, subfields, value in record.zones:
        if value is None and tag in _DATA_TAGS and len(indicators) == 2:
            texts.append(indicators)
            for code, text in subfields:
                if code not in _USUAL_CODES:
                    return False
                texts.append(text)
        elif value is not None and tag in _CONTROL_TAGS and not subfields:
            texts.append(value)
        else:
            return False
    return "".join(texts).replace("\xa0", "").isprintable()


def record_fault(record: Record) -> str:
    """Why no format can hold the record, or an empty string."""
    if _is_plainly_sound(record):
        return ""
    if found := FORBIDDEN.search(record.guide):
        return Cause("guide-character", character=describe_character(found[0]))
    return next(filter(None, map(zone_fault, record.zones)), "")


def checked(record: Record) -> Record:
    if fault := record_fault(record):
        raise DamagedRecordError(fault)
    return record


def fit_guide(guide: str, notices: list[str]) -> str:
    """Pad a short Guide with blanks. A long Guide is kept, as nothing tells what to cut."""
    if not guide:
        notices.append(Cause("guide-supplied"))
    elif len(guide) < GUIDE_LENGTH:
        notices.append(Cause("guide-padded", length=len(guide)))
    elif len(guide) > GUIDE_LENGTH:
        notices.append(Cause("guide-length", length=len(guide)))
    return guide.ljust(GUIDE_LENGTH)


def length_of_008(guide: str) -> int:
    return 65 if guide[8:9] == "a" else 46


def looks_trimmed(value: str, guide: str) -> bool:
    """Whether an 008 is short by no more than the blanks that a whole one can end with."""
    if guide[6:7].isalpha():  # Perhaps MARC 21, which is known by its shorter 008.
        return False
    missing = length_of_008(guide) - len(value)
    return 0 < missing <= (4 if guide[8:9] == "a" else 6) and not value.endswith(" ")


def fit_008(value: str, guide: str, notices: list[str]) -> str:
    if not looks_trimmed(value, guide):
        return value
    length = length_of_008(guide)
    notices.append(Cause("008-padded", length=len(value), expected=length))
    return value.ljust(length)
