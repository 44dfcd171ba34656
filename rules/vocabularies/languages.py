"""The language of a form, as a BCP 47 tag."""

import unicodedata

from rules.record import Zone
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.places import Place

_LANGUAGES, _TAGS = "languages", "language-tags"


def language_of(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """The language code that a zone states for itself, as in `$w`, if that code has a tag."""
    place = _language_places(rules, kind).get(zone.tag)
    codes = place.read(zone) if place else []
    return next((code for code in codes if code in rules.codes[_TAGS]), "")


def language_tag(rules: Ruleset, code: str, text: str) -> str:
    """The tag of a text in this language. That of a romanised text names its script."""
    if not code:
        return ""
    row = rules.codes[_TAGS][code]
    # Modifier letters, such as the prime for a soft sign, belong to no script.
    letters = [c for c in text if unicodedata.category(c) in ("Lu", "Ll", "Lo")]
    is_latin = letters and all("LATIN" in unicodedata.name(c, "") for c in letters)
    return row.synonyms[0] if row.synonyms and is_latin else row.label


@per_ruleset
def _language_places(rules: Ruleset, kind: Kind) -> dict[str, Place]:
    return {
        tag: Place(tag, code=code, start=position.place.start, end=position.place.end)
        for tag, zone in rules.formats[kind.format].zones.items()
        for code, subfield in zone.subfields.items()
        for position in subfield.positions
        if position.options.get("codes") == _LANGUAGES
    }
