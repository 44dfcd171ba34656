"""One zone as one line: `100 ## $w .0..b..... $a Hugo $m Victor`."""

import re
from itertools import islice

from rules.formats import limits
from rules.formats.entry import DamagedRecordError
from rules.formats.structure import is_control_tag, zone_fault
from rules.formats.text_escapes import SPACES, by_number, escape_codes, escape_text, unescape
from rules.record import GUIDE_TAG, Subfield, Zone
from rules.reporting.causes import Cause

# Dots are data in control zones and subfields, and blanks in indicators and the Guide.
HASH = "#"
HASH_OR_DOT = "#."

_PLAIN_SPACES = str.maketrans(dict.fromkeys(SPACES, " "))
_ESCAPE = r"\\u[0-9A-Fa-f]{4}|\\."
_LINE = re.compile(rf"\\?([0-9]{{3}}|[0-9A-Za-z]{{3}}(?=[{SPACES}]))[{SPACES}]?(.*)", re.DOTALL)
# MarcEdit writes a blank indicator as a backslash. An escape makes the pair longer than this.
_BACKSLASH_BLANKS = re.compile(r"\A(?:\\[\\\d ]|[\d ]\\)(?= *(?:\$[a-z0-9]|\Z))")
_INDICATOR = re.compile(rf"{_ESCAPE}|.", re.DOTALL)
# "$US" and "$ 12" cannot start a subfield, so they are text even when pasted unescaped.
_DELIMITER = re.compile(
    r"\\.|\$([a-z0-9]|[^\s\\$](?<!\W)(?= |\Z)|\\u[0-9A-Fa-f]{4}|[\U00010000-\U0010ffff])"
)


def format_zone(zone: Zone) -> str:
    # Unmarked, these two tags stand for the Guide, and would start another record.
    tag = f"\\{zone.tag}" if zone.tag in (GUIDE_TAG, "LDR") else zone.tag
    if zone.value is not None:
        return f"{tag} {escape_codes(zone.value, HASH)}".rstrip(" ")
    indicators = escape_codes(zone.indicators, HASH_OR_DOT)
    # Unmarked, "300 p. $d" and "rue de $d" are taken for the rest of a wrapped line.
    if not (HASH in indicators or "\\" in tag + indicators or (tag + indicators).isdecimal()):
        tag = f"\\{tag}"
    words = [tag, indicators]
    for code, value in zone.subfields:
        plain = (code.isascii() and code.isalnum()) or code > "\uffff"
        words.append("$" + (code if plain else by_number(code)))
        if value:
            coded = _coded_length(zone.tag, code)
            words.append(escape_codes(value, HASH) if coded else escape_text(value))
    return " ".join(words)


def parse_zone(line: str) -> Zone:
    """Read one line as a zone. Raises DamagedRecordError if the line is not a zone."""
    tag, rest = split_tag(line)
    if is_control_tag(tag):
        zone = Zone.control(tag, unescape(_control_value(tag, rest), HASH))
    else:
        zone = _data_zone(tag, rest)
    if fault := zone_fault(zone):
        raise DamagedRecordError(fault)
    return zone


def split_tag(line: str) -> tuple[str, str]:
    line = line.rstrip("\r\n").lstrip(SPACES)
    if "\n" in line:
        raise DamagedRecordError(Cause("zone-line-break"))
    if not (found := _LINE.fullmatch(line) or re.fullmatch(r"(00\w)()", line)):
        raise DamagedRecordError(Cause("tag-missing", text=line[:30]))
    return found[1], found[2]


def as_plain_spaces(text: str) -> str:
    """Text with ordinary spaces for the no-break ones that web pages use for runs of blanks."""
    return text.replace("\xa0", " ").rstrip("\t")


def _control_value(tag: str, text: str) -> str:
    if tag in ("001", "003"):
        return text.strip(SPACES)
    # Where blanks are written as "#", spaces around the value are not part of it.
    text = as_plain_spaces(text)
    return text.strip(" ") if HASH in text and " " not in text.strip(" ") else text


def _coded_length(tag: str, code: str) -> int:
    """The length of a subfield made of positions, and 0 for free text."""
    return 10 if code == "w" else 4 if tag == "048" else 0


def _data_zone(tag: str, text: str) -> Zone:
    if "\\" in text[:2]:
        text = _BACKSLASH_BLANKS.sub(lambda found: found[0].replace("\\", HASH), text)
    marks = list(islice((m for m in _DELIMITER.finditer(text) if m[1]), limits.SUBFIELDS))
    if len(marks) == limits.SUBFIELDS:
        raise DamagedRecordError(limits.too_many_subfields())
    ends = [*(mark.start() for mark in marks), len(text)]
    indicators = _indicators(tag, text[: ends[0]])
    raw = [
        (unescape(mark[1]), text[mark.end() : end])
        for mark, end in zip(marks, ends[1:], strict=True)
    ]
    return Zone(tag, indicators, _subfields(tag, raw))


def _indicators(tag: str, text: str) -> str:
    written = _INDICATOR.findall(text.translate(_PLAIN_SPACES).rstrip(" "))
    if len(written) > 2:
        written = [indicator for indicator in written if indicator != " "]
        if len(written) == 1:
            raise DamagedRecordError(Cause("indicator-missing", tag=tag))
    if len(written) > 2 or "$" in written:
        raise DamagedRecordError(Cause("indicators-unclear", tag=tag))
    return unescape("".join(written), HASH_OR_DOT).ljust(2)


def _subfields(tag: str, raw: list[Subfield]) -> tuple[Subfield, ...]:
    """Trim the subfields of a line. In `$w`, spaces that are not layout are kept as blanks."""
    space_after_code = all(not text or text[0] in SPACES for _, text in raw)
    space_before_code = space_after_code or all(text.endswith(" ") for _, text in raw[:-1])
    subfields = []
    for number, (code, text) in enumerate(raw, 1):
        if not (length := _coded_length(tag, code)):
            subfields.append((code, unescape(text.strip(SPACES))))
            continue
        text = as_plain_spaces(text.replace("\t", " "))
        # A lone subfield cannot show whether layout puts a space after the code.
        is_lone = len(raw) == 1 and " " in text[1:-1]
        whole = len(text) == length and (not space_after_code or is_lone)
        if not whole:
            if space_after_code:
                text = text[1:]
            if space_before_code and number < len(raw):
                text = text.removesuffix(" ")
            text = _trim_to(length, text)
        subfields.append((code, unescape(text, HASH)))
    return tuple(subfields)


def _trim_to(length: int, text: str) -> str:
    if len(text) > length:
        text = text.rstrip(" ").ljust(length)
    if len(text) > length:
        text = text.lstrip(" ").rjust(length)
    return text
