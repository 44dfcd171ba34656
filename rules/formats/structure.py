"""The shape that every record read or written has, whatever rules it breaks."""

import re
from string import ascii_letters, digits

from rules.formats.entry import DamagedRecordError
from rules.record import GUIDE_LENGTH, Record, Subfield, Zone
from rules.reporting.causes import Cause

TAG = re.compile(r"[0-9A-Za-z]{3}")
FORBIDDEN = re.compile("[\x00\x1d\x1e\x1f\ud800-\udfff]")
_CONTROL_TAGS = frozenset(f"{n:03}" for n in range(10))
_DATA_TAGS = frozenset(f"{n:03}" for n in range(10, 1000))
_USUAL_CODES = frozenset(ascii_letters + digits)
_W_LENGTH = 10
# A $w that ends where a code ends, with its other codes in place: only final blanks are missing.
_TRIMMED_W = re.compile(r"[ .0-9]{4}[0-9a-z](?:[0-9a-z]|.[a-z]{3})?| [ 0-9]{0,2}[0-9]")
_DATED_008 = re.compile(r"[0-9]{6}.*\S")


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
    whole = "".join(texts)
    return whole.replace("\xa0", "").isprintable() or not FORBIDDEN.search(whole)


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


def is_trimmed_w(value: str) -> bool:
    return len(value) < _W_LENGTH and _TRIMMED_W.fullmatch(value) is not None


def mended(record: Record, notices: list[str]) -> Record:
    """Undo what the BnF's service does to records since August 2026, in any file format.

    It trims `$w` and 008 of their final blanks, and repeats `$0` under the code `00`.
    """
    if not any(
        is_trimmed_w(value) if code == "w" else code in ("0", "00")
        for zone in record.zones
        for code, value in zone.subfields
    ):
        return record
    padded: dict[str, None] = {}
    echoing: dict[str, None] = {}
    zones = []
    for zone in record.zones:
        subfields: list[Subfield] = []
        for code, value in zone.subfields:
            if code == "w" and is_trimmed_w(value):
                padded[zone.tag] = None
                subfields.append((code, value.ljust(_W_LENGTH)))
            elif _echoes_code_0(code, value, zone):
                echoing[zone.tag] = None
            else:
                subfields.append((code, value))
        zones.append(zone.with_subfields(subfields))
    if padded:
        zones = [_with_whole_008(zone, record.guide, notices) for zone in zones]
        notices.append(Cause("w-padded", tags=", ".join(padded)))
    if echoing:
        notices.append(Cause("code-00-dropped", tags=", ".join(echoing)))
    return record.with_zones(zones)


def _echoes_code_0(code: str, value: str, zone: Zone) -> bool:
    # In ISO 2709 and in line text, the code's second 0 has become the start of the value.
    if code == "0" and re.fullmatch("0 ?[0-9]", value):
        code, value = "00", value[-1]
    return code == "00" and ("0", value) in zone.subfields


def _with_whole_008(zone: Zone, guide: str, notices: list[str]) -> Zone:
    """Pad the 008 of a record that is known to be trimmed, however many blanks it has lost."""
    value, length = zone.value or "", length_of_008(guide)
    if zone.tag != "008" or len(value) >= length or not _DATED_008.fullmatch(value):
        return zone
    notices.append(Cause("008-padded", length=len(value), expected=length))
    return zone._replace(value=value.ljust(length))
