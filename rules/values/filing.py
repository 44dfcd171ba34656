"""Filing marks and sort keys inside values, and the folding that searches rely on."""

import re
import unicodedata

# `+key+:shown:` or `:shown:+key+`
_SORT_KEY = re.compile(r"\+([^+:]*)\+:([^:]*):|:([^:]*):\+([^+]*)\+")
_LETTERS = {
    **{"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"},
    **{"ħ": "h", "ʻ": " ", "ʼ": " ", "ʹ": " ", "ʺ": " ", "ʿ": " ", "ʾ": " ", "|": ""},
}
# Accents, and the vowel points of Hebrew and Arabic. Other scripts spell with their marks.
_OPTIONAL_MARKS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f\u0670\ufe20-\ufe2f]")


def has_sort_key(value: str) -> bool:
    return "+" in value and bool(_SORT_KEY.search(value))


def shown(value: str) -> str:
    """A value as it is displayed: no filing bar, no sort key."""
    if "+" in value:
        value = _SORT_KEY.sub(lambda found: found[2] or found[3] or "", value)
    return value.replace("|", "").strip()


def filed(value: str) -> str:
    """A value as it files: from the filing bar on, by its sort keys."""
    if "+" in value:
        value = _SORT_KEY.sub(_key_of, value)
    return value.partition("|")[2] or value


def year_key(year: str, *, before_christ: bool = False) -> str:
    """A year's sort key. Years before Christ count down, and come before all others."""
    return f"0{9999 - int(year):04}" if before_christ else f"1{year:0>4}"


def _key_of(found: re.Match[str]) -> str:
    def year(date: re.Match[str]) -> str:
        return " " + year_key(date[2], before_christ=date[1] == "-")

    return re.sub(r"[*-]([ -])([0-9]{4})", year, found[1] or found[4] or "")


def _fold_character(char: str) -> str:
    decomposed = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", char).casefold())
    letters = "".join(_LETTERS.get(c, c) for c in _OPTIONAL_MARKS.sub("", decomposed))
    kept = (c for c in letters if unicodedata.category(c) != "Cf")
    return "".join(c if unicodedata.category(c)[0] in "LNM" else " " for c in kept)


class _Folding(dict[int, str]):
    """A table for `str.translate` that folds characters, and turns punctuation into `BREAK`."""

    def __missing__(self, point: int) -> str:
        char = chr(point)
        folded = self[point] = " " if char.isspace() else _fold_character(char).replace(" ", BREAK)
        return folded


BREAK = "'"
_FOLDING = _Folding()
# Most text is Latin-1, which folds ten times faster as bytes. 0 sends it the long way.
_LATIN_1 = bytes(
    ord(folded) if len(folded := _FOLDING[point]) == 1 and folded.isascii() else 0
    for point in range(256)
)


def fold_with_breaks(text: str) -> str:
    """The text folded, with `BREAK` for each mark of punctuation and its spaces left alone."""
    try:
        quick = text.encode("latin-1").translate(_LATIN_1)
        if 0 not in quick:
            return quick.decode()
    except UnicodeEncodeError:
        pass
    return text.translate(_FOLDING)


def fold(text: str) -> str:
    """The text as lower-case words without accents, ligatures or punctuation, one space apart."""
    return " ".join(fold_with_breaks(text).replace(BREAK, " ").split())
