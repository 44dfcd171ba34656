"""Turns the lines of MarcEdit (.mrk) and of yaz-marcdump into plain line text."""

import re
import unicodedata
from html.entities import html5

from rules.formats import limits
from rules.formats.text_escapes import escape_text
from rules.reporting.causes import Cause

_MARCEDIT = re.compile(r"\s*=(LDR|[0-9A-Za-z]{3})(?:[ \xa0]{1,2}|\t|\Z)(.*)", re.DOTALL)
_YAZ = re.compile(
    r"\((?:.* at offset \d+.*|(?:No separator|Separator but|Skipping bad byte|Base address"
    r"|Directory offset|Bad indicator|Record length|Premature EOF).*)\)\s*"
)
_LONGEST_REMARK = 300
_YAZ_OFFSET = re.compile(r"<!-- (?:Record \d+ offset|Skipping bad byte) .*-->\s*")
# These mnemonics come before the letter that they go on, as in MARC-8.
_ACCENTS = {
    **{"grave": "\u0300", "acute": "\u0301", "circ": "\u0302", "tilde": "\u0303"},
    **{"macr": "\u0304", "breve": "\u0306", "dot": "\u0307", "uml": "\u0308", "diaer": "\u0308"},
    **{"ring": "\u030a", "dblac": "\u030b", "caron": "\u030c", "dotb": "\u0323"},
    **{"cedil": "\u0327", "ogon": "\u0328", "under": "\u0332"},
}
_MNEMONIC = re.compile(
    rf"((?:\{{(?:{'|'.join(_ACCENTS)})\}}){{1,3}})([^\W\d])|\{{(U\+[0-9A-Fa-f]{{4}}|\w{{2,10}})\}}"
)
_BLANKS = str.maketrans({"\\": "#", "#": "\\#"})
_SUBFIELD = re.compile(r"\$([a-z0-9])((?:[^$]++|\$(?![a-z0-9]))*+)")


def as_line_text(line: str, notices: list[str]) -> str | None:
    """The line as Vedette spells it, or None if it is a tool's remark."""
    if found := _MARCEDIT.match(line):
        return _from_marcedit(found[1], found[2], notices)
    if len(line) > _LONGEST_REMARK:
        return line
    if _YAZ.fullmatch(line):
        lost = "offset 22" in line
        notices.append(Cause("yaz-guide") if lost else Cause("yaz-remark", text=repr(line[:100])))
        return None
    return None if _YAZ_OFFSET.fullmatch(line) else line


def _from_marcedit(tag: str, text: str, notices: list[str]) -> str:
    unknown: set[str] = set()

    def subfield(found: re.Match[str]) -> str:
        code, value = found.groups()
        if code == "w" or tag == "048":
            return f"${code}{value.translate(_BLANKS)}"
        return f"${code}{escape_text(_spelled_out(value, unknown))}"

    if tag in ("001", "003"):
        text = escape_text(_spelled_out(text.replace("\\", " ").strip(), unknown))
    elif tag == "LDR" or tag.startswith("00"):
        text = text.translate(_BLANKS)
    elif text.count("$") <= limits.SUBFIELDS:  # A longer line is refused as it stands.
        indicators, sign, rest = text.partition("$")
        text = indicators.replace("\\", "#") + _SUBFIELD.sub(subfield, sign + rest)
    notices += (Cause("mnemonic-unknown", text=each) for each in sorted(unknown)[:5])
    # A 000 beside the LDR is a control zone.
    return f"\\{tag} {text}" if tag == "000" and not text[:5].isdecimal() else f"{tag} {text}"


def _spelled_out(text: str, unknown: set[str]) -> str:
    def character(found: re.Match[str]) -> str:
        accents, letter, name = found.groups()
        if accents:
            marks = "".join(_ACCENTS[each] for each in re.findall(r"\w+", accents))
            return unicodedata.normalize("NFC", letter + marks)
        if name.startswith("U+"):
            return chr(int(name[2:], 16))
        if f"{name};" in html5:
            return html5[f"{name};"]
        unknown.add(found[0])
        return found[0]

    return _MNEMONIC.sub(character, text)
