"""Filing marks and sort keys inside values, and the folding that searches rely on."""

import re
import unicodedata

# `+key+:shown:` or `:shown:+key+`
_SORT_KEY = re.compile(r"\+([^+:]*)\+:([^:]*):|:([^:]*):\+([^+]*)\+")
_KEY_DATE = re.compile(r"[*-]([ -])([0-9]{4})([0-9]{2})?([0-9]{2})?")
_LETTERS = {
    **{"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"},
    **{"ħ": "h", "|": ""},
    # The marks of transliteration, which belong to their word.
    **dict.fromkeys("ʹʺʻʽʾʿˈˌ", ""),
    # What stretches a word, in Arabic, N'Ko, Mongolian and Japanese, or stresses it, in Armenian.
    **dict.fromkeys("\u0640\u07fa\u180a\u30fc\u055b\u055c\u055e", ""),
    # Arabic letters that keyboards and regions write differently: alef, yeh, kaf and heh.
    **{"\u0671": "\u0627", "\u0649": "\u064a", "\u06cc": "\u064a", "\u06a9": "\u0643"},
    **dict.fromkeys("\u0629\u06be\u06c1\u06c3\u06d5", "\u0647"),
    # Hebrew final letters, then Yiddish ligatures.
    **{final: chr(ord(final) + 1) for final in "\u05da\u05dd\u05df\u05e3\u05e5"},
    **{"\u05f0": "\u05d5\u05d5", "\u05f1": "\u05d5\u05d9", "\u05f2": "\u05d9\u05d9"},
    # Katakana, as hiragana.
    **{chr(point): chr(point - 0x60) for point in range(0x30A1, 0x30F7)},
}
# Other scripts spell with their marks.
_OPTIONAL_MARKS = re.compile(
    "[\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe20-\ufe2f"  # Accents.
    "\u0483-\u0489\u093c\u0730-\u074a"  # Cyrillic titlos, the nukta and Syriac vowels.
    "\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\ufb1e"  # Hebrew points.
    "\u0610-\u061a\u064b-\u065f\u0670\u06d6-\u06ed"  # Arabic vowels and Quranic signs.
    "\ufe00-\ufe0f\U000e0100-\U000e01ef]"  # Variation selectors.
)
# The characters whose folding depends on their neighbours are first given a stand-in. None is
# ASCII, so that one test spares most text the second look.
_STAND_INS = {"+": "⊕", "#": "♯", "♯": "♯", "♭": "♭", "\u02bc": "\u02bc"}
_STAND_IN = re.compile("[⊕♯♭\u02bc]")
_SYMBOL = re.compile(r"\b([^\W\d]+)(⊕⊕?|♯|♭)(?![^\W\d]|[⊕♯♭])")
_SYMBOL_NAMES = {"⊕": "plus", "⊕⊕": "plusplus", "♯": "sharp", "♭": "flat"}
_ACCIDENTALS = {"♯": "diese", "♭": "bemol"}
_NOTES = {"do", "ut", "re", "mi", "fa", "sol", "la", "si"}
# U+02BC is a mark of transliteration, but some keyboards give it for the French apostrophe.
_ELISION = re.compile(r"\b([cdjlmnst]|[a-z]*qu)\u02bc")
# The geresh and gershayim of Hebrew and the apostrophe of Ukrainian, however they were typed.
_INNER_MARK = re.compile(
    "['\"’”\u05f3\u05f4](?:(?<=[\u0591-\u05ea].)(?=[\u05d0-\u05ea])"
    "|(?<=[\u0400-\u04ff].)(?=[\u0430-\u045f]))"
)
_DIGITS = 4
# Numbers of four digits file as they are written, so most dates need no work.
_ODD_NUMBER = re.compile(r"[0-9](?<![0-9]{2})(?:[0-9]{0,2}|[0-9]{4,})(?![0-9])")
_THOUSANDS = re.compile(r"[0-9](?<![0-9]{4})(?:[ \xa0\u2009\u202f][0-9]{3}|[.,]000)+(?![0-9])")


def has_sort_key(value: str) -> bool:
    return "+" in value and bool(_SORT_KEY.search(value))


def without_sort_keys(value: str) -> str:
    return _SORT_KEY.sub(lambda found: found[2] or found[3] or "", value)


def shown(value: str) -> str:
    """A value as it is displayed: no filing bar, no sort key."""
    if "+" in value:
        value = without_sort_keys(value)
    return value.replace("|", "").strip()


def filed(value: str) -> str:
    """A value as it files: from the filing bar on, by its sort keys."""
    if "+" in value:
        value = _SORT_KEY.sub(_key_of, value)
    return value.partition("|")[2] or value


def _key_of(found: re.Match[str]) -> str:
    def in_figures(date: re.Match[str]) -> str:
        era, year, month, day = date.groups("")
        # Years before Christ count down, and come before all others.
        return f" {f'0, {9999 - int(year)}' if era == '-' else year}, {month}, {day}"

    return _KEY_DATE.sub(in_figures, found[1] or found[4] or "")


def _fold_character(char: str) -> str:
    if char.isdecimal():
        return str(int(char))
    bare = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFKD", char))
    decomposed = unicodedata.normalize("NFKD", bare.casefold())
    letters = "".join(_LETTERS.get(c, c) for c in _OPTIONAL_MARKS.sub("", decomposed))
    kept = (c for c in letters if unicodedata.category(c) != "Cf")
    return "".join(
        _STAND_INS.get(c) or (c if unicodedata.category(c)[0] in "LNM" else " ") for c in kept
    )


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
_LATIN_1_WORDS = _LATIN_1.replace(BREAK.encode(), b" ")


def fold_with_breaks(text: str, before_symbol: str = "") -> str:
    """The text folded, with `BREAK` for each mark of punctuation and its spaces left alone.

    A symbol that ends a name is spelt out, so that `C#` and `C++` are not `C`.
    """
    quick = text.encode("latin-1", "ignore").translate(_LATIN_1)
    if len(quick) == len(text) and 0 not in quick:
        return quick.decode()
    folded = text.translate(_FOLDING)
    if folded.isascii():
        return folded
    if _INNER_MARK.search(text):
        folded = _INNER_MARK.sub("", text).translate(_FOLDING)
    if not _STAND_IN.search(folded):
        return folded
    folded = _ELISION.sub(rf"\1{BREAK}", folded).replace("\u02bc", "")
    if not has_sort_key(text):
        folded = _SYMBOL.sub(lambda found: _spelt(found[1], found[2], before_symbol), folded)
    return _STAND_IN.sub(BREAK, folded)


def _spelt(word: str, symbol: str, before_symbol: str) -> str:
    """A letter and its symbol make one word. A longer word can still be found without it."""
    if len(word) == 1:
        return f"{word}{before_symbol}{_SYMBOL_NAMES[symbol]}{BREAK}"
    if symbol not in _ACCIDENTALS:
        return f"{word} {_SYMBOL_NAMES[symbol]}{BREAK}"
    return f"{word} {_ACCIDENTALS[symbol]}{BREAK}" if word in _NOTES else word + BREAK


def fold(text: str, before_symbol: str = "") -> str:
    """The text as lower-case words without accents, ligatures or punctuation, one space apart."""
    quick = text.encode("latin-1", "ignore").translate(_LATIN_1_WORDS)
    if len(quick) == len(text) and 0 not in quick:
        words = quick.decode().strip()
        return " ".join(words.split()) if "  " in words else words
    return " ".join(fold_with_breaks(text, before_symbol).replace(BREAK, " ").split())


def filing_key(text: str) -> str:
    """The text folded so that it sorts as it files: numbers by value, and `C#` among the `C`s."""
    key = fold(text, " ")
    if not _ODD_NUMBER.search(key):
        return key
    if _THOUSANDS.search(text):
        closed_up = _THOUSANDS.sub(lambda number: re.sub("[^0-9]", "", number[0]), text)
        return filing_key(closed_up)
    return _ODD_NUMBER.sub(_by_value, key)


def _by_value(number: re.Match[str]) -> str:
    """Pad a short number. A long one files after 9999, by its length and then by its digits."""
    digits = number[0].lstrip("0")
    if len(digits) <= _DIGITS:
        return digits.zfill(_DIGITS)
    return f"{'9' * _DIGITS}{min(len(digits), 99):02}{digits}"
