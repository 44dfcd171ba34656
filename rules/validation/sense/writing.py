"""Checks of sense that depend on a text's language or script."""

import re
import unicodedata
from functools import cached_property, lru_cache

from rules.record import Record, Zone
from rules.reporting.findings import Finding, Spot
from rules.validation.sense.checks import ValueCheck
from rules.values.filing import has_sort_key
from rules.values.places import Place

ARTICLES, SCRIPT_LETTERS = "articles", "script-letters"
_ANY_LANGUAGE, _UNKNOWN_LANGUAGE = "any", "und"
_LATIN = "LATIN"
_OPENING = r"[\[\"«“( ]*"


class FilesAfterArticle(ValueCheck):
    """The language is the first that the row's places give; a subfield is read in the same zone."""

    is_pure = False

    @cached_property
    def articles(self) -> dict[str, list[str]]:
        return {code: list(row.synonyms) for code, row in self.rules.codes[ARTICLES].items()}

    def calm(self, place: Place) -> str:
        return f"(?!{_leading(*[word for words in self.articles.values() for word in words])})"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        if "|" in value or has_sort_key(value) or spot.subfield != _first_at(zone, spot.place.code):
            return None
        articles = self.articles
        words = articles.get(self._language(zone, record), []) + articles.get(_ANY_LANGUAGE, [])
        if not words or not (found := re.match(_leading(*words), value)):
            return None
        expected = f"{found[0]}|{value[found.end() :]}"
        return self.report(spot, "filing-bar", article=found[1].strip(), expected=expected)

    def _language(self, zone: Zone, record: Record) -> str:
        for place in self.row.others:
            source = zone if place.code and place.end else record.first(place.tag)
            if source and source.tag == place.tag:
                for language in place.read(source):
                    if language.strip(". "):
                        return language
        return _UNKNOWN_LANGUAGE


def _first_at(zone: Zone, code: str) -> int:
    return [found for found, _ in zone.subfields].index(code)


@lru_cache(maxsize=256)
def _leading(*articles: str) -> str:
    """A pattern for one of these articles at the start of a title that goes on after it."""
    words = {re.escape(w[:-1]) + "['’]" if w[-1] == "'" else re.escape(w) for w in articles}
    spaced = "|".join(sorted(w if w[-1] in "]-" else f"{w} " for w in words))
    return rf"{_OPENING}(?=[^ '’-]{{1,5}}[ '’-])((?i:{spaced}))(?=[^\s|])"


class IsInScript(ValueCheck):
    """Compares the letters of a zone with the script that its coded subfield announces."""

    is_pure = False

    @cached_property
    def letters(self) -> dict[str, tuple[str, ...]]:
        """For each script's code, how Unicode's names of its letters begin; its own come first."""
        return {code: row.synonyms for code, row in self.rules.codes[SCRIPT_LETTERS].items()}

    def watched(self) -> list[Place]:
        code = self.row.others[0].code
        return [*self.row.places, *(Place(tag, code=code) for tag in self.codes)]

    def calm(self, place: Place) -> str:
        coded = self.row.others[0]
        if place.code != coded.code:
            return r"[\x00-\u036f]*+\Z"
        latin = "".join(code for code, names in self.letters.items() if names[:1] == (_LATIN,))
        return rf".{{{coded.start}}}[ .{re.escape(latin)}]"

    def fault(self, value: str, spot: Spot, zone: Zone, record: Record) -> Finding | None:
        coded, codes = self.row.others[0], self.codes[zone.tag]
        whole = "".join([text for code, text in zone.subfields if code in codes])
        text = whole if spot.place.code == coded.code else value
        announced = (zone.first(coded.code) or "")[coded.start : coded.end or None].strip(". ")
        if announced and announced not in self.letters:
            return None
        own, used = set(self.letters.get(announced, (_LATIN,))), _letter_names(text)
        # A Latin word may stand in any script, and a Greek letter or two in a Latin text.
        if own & used and (_LATIN not in own or used == {_LATIN}):
            return None
        scripts = [code for code, names in self.letters.items() if names and names[0] in used]
        foreign = [code for code in scripts if self.letters[code][0] != _LATIN]
        if not scripts or (own & used and (not foreign or _is_mostly_latin(text))):
            return None
        if not foreign and own & _letter_names(whole):
            return None
        candidates = foreign or scripts
        names = self.rules.codes[SCRIPT_LETTERS]
        details = {"script": names[candidates[0]].label, "code": candidates[0]}
        if len(zone.first(coded.code) or "") < coded.end:
            missing = Spot(Place(zone.tag, code=coded.code), spot.zone)
            return self.report(missing, "script-missing", **details)
        where = Spot(coded._replace(tag=zone.tag), spot.zone, _first_at(zone, coded.code))
        is_unmixed = len(candidates) == 1 and _letter_names(whole) == used
        expected = candidates[0] if is_unmixed else ""
        return self.report(where, "script-wrong", expected=expected, **details)


def _letter_names(text: str) -> set[str]:
    return set(map(_letter_name, set(text))) - {""}


@lru_cache(maxsize=8192)
def _letter_name(char: str) -> str:
    return unicodedata.name(char, "?").split()[0] if char.isalpha() else ""


def _is_mostly_latin(text: str) -> bool:
    letters = [char for char in text if char.isalpha()]
    return sum(char < "\u0370" for char in letters) > 0.7 * len(letters)
