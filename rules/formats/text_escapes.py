"""Backslash escapes and visible blanks in line text."""

import re

SPACES = " \t\xa0\u202f"
_NAMED = {"\\": "\\", "$": "$", "#": "#", ".": ".", "s": " ", "n": "\n", "r": "\r", "t": "\t"}
_NAMES = {character: name for name, character in _NAMED.items()}
_ESCAPE_OR_BLANK = re.compile(r"\\u([0-9A-Fa-f]{4})|\\([\\$#.snrt])|[#.]")
_INVISIBLE = r"\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff"
_SPECIAL_IN_TEXT = re.compile(rf"[\\${_INVISIBLE}]|\A\s|\s\Z")
_SPECIAL_IN_CODES = re.compile(rf"[\\$#.\s{_INVISIBLE}]")
_PLAIN_CODES = re.compile("[ 0-9A-Za-z]*")
_PLAIN_CODES_AND_DOTS = re.compile("[ .0-9A-Za-z]*")


def unescape(text: str, blanks: str = "") -> str:
    """Undo escapes, and read each character of `blanks` as a blank. Other backslashes stay."""

    def restore(found: re.Match[str]) -> str:
        if found[1]:
            return chr(int(found[1], 16))
        if found[2]:
            return _NAMED[found[2]]
        return " " if found[0] in blanks else found[0]

    return _ESCAPE_OR_BLANK.sub(restore, text) if blanks or "\\" in text else text


def escape_text(value: str) -> str:
    if value.isprintable() and "$" not in value and "\\" not in value and value == value.strip():
        return value
    return _SPECIAL_IN_TEXT.sub(lambda found: _escape(found[0]), value)


def escape_codes(value: str, blanks: str) -> str:
    """Show blanks as `#`, and protect the characters of `blanks` from being read as such."""
    if (_PLAIN_CODES if "." in blanks else _PLAIN_CODES_AND_DOTS).fullmatch(value):
        return value.replace(" ", "#")

    def protect(found: re.Match[str]) -> str:
        if found[0] == " ":
            return "#"
        return "." if found[0] == "." and "." not in blanks else _escape(found[0])

    return _SPECIAL_IN_CODES.sub(protect, value)


def by_number(character: str) -> str:
    return f"\\u{ord(character):04X}"


def _escape(character: str) -> str:
    return f"\\{_NAMES[character]}" if character in _NAMES else by_number(character)
