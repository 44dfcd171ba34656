"""The expert filter: tests on the zones, subfields and positions of a record."""

import re
import unicodedata
from functools import cache

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from catalog.core.tables import tables
from catalog.models import StoredZone
from rules.display.records import confidential_tags
from rules.errors import VedetteError
from rules.record import GUIDE_TAG
from rules.values.filing import fold
from rules.values.places import Place, blanks, tag_matches

TESTS = {
    "has": gettext_lazy("is present"),
    "lacks": gettext_lazy("is absent"),
    "contains": gettext_lazy("contains"),
    "equals": gettext_lazy("equals"),
}
LONGEST_VALUE = 200
_IN_SUBFIELD = "[^\x1f]"


class FaultyFilterError(VedetteError):
    pass


def condition(where: str, test: str, value: str, *, confidential: bool) -> Q:
    """The condition for one test. Without `confidential`, confidential zones count as absent."""
    place = Place.typed(where)
    if not place or (place.tag == GUIDE_TAG and not place.end):
        message = _(
            "“%(text)s” is not a place. Write 245, 245 $a, 321 ind1, 008/14-16 or Guide/06."
        )
        raise FaultyFilterError(message % {"text": where})
    if test not in TESTS:
        raise FaultyFilterError(_("“%(text)s” is not a test.") % {"text": test})
    if test in ("contains", "equals") and not 0 < len(value) <= LONGEST_VALUE:
        message = _("Give %(place)s a value of 1 to %(limit)s characters.")
        raise FaultyFilterError(message % {"place": place, "limit": LONGEST_VALUE})
    pattern = _pattern(place, test, re.sub("[\0-\x1f]", " ", value))
    if place.tag == GUIDE_TAG:
        found = Q(guide__regex=pattern)
    else:
        zones = StoredZone.objects.filter(record=OuterRef("pk"))
        if "X" in place.tag:
            zones = zones.filter(tag__regex=f"^{place.tag.replace('X', '.')}")
        else:
            zones = zones.filter(tag=place.tag)
        if pattern:
            zones = zones.filter(
                Q((f"{'indicators' if place.indicator else 'data'}__regex", pattern))
            )
        found = Q(Exists(zones)) if confidential else Q(pk__in=[])
        for name in () if confidential else tables().formats:
            hidden = [
                tag for tag in confidential_tags(tables(), name) if tag_matches(place.tag, tag)
            ]
            found |= Q(Exists(zones.exclude(tag__in=hidden)), format=name)
    return ~found if test == "lacks" else found


def _pattern(place: Place, test: str, value: str) -> str:
    """The regular expression for one test, written so that Python and PostgreSQL read it alike."""
    start, end = (place.indicator - 1, place.indicator) if place.indicator else place[3:]
    opening = f"\x1f{place.code}" if place.code else "^"
    if end:
        opening += f"{_IN_SUBFIELD}{{{start}}}"
        if test in ("has", "lacks"):
            return f"{opening} {{0,{end - start - 1}}}[^ \x1f]"
        wanted = blanks(value)
        if len(wanted) > end - start:
            message = _("“%(text)s” is too long for %(place)s.")
            raise FaultyFilterError(message % {"text": value, "place": place})
        if test == "equals":
            return opening + _literal(wanted.ljust(end - start))
        return f"{opening}{_IN_SUBFIELD}{{0,{end - start - len(wanted)}}}{_literal(wanted)}"
    if test in ("has", "lacks"):
        return opening if place.code else ""
    # In a whole zone, any subfield will do.
    opening = opening if place.code else "(^|\x1f.)"
    if test == "contains":
        return f"{opening}{_IN_SUBFIELD}*{_loosely(value)}"
    spellings = {unicodedata.normalize(form, value) for form in ("NFC", "NFD")}
    spellings.add(blanks(value))
    return f"{opening}({'|'.join(map(_literal, sorted(spellings)))})(\x1f|$)"


def _literal(text: str) -> str:
    return "".join(f"\\{char}" if char.isascii() and not char.isalnum() else char for char in text)


@cache
def _spellings() -> dict[str, str]:
    """The Latin, Greek and Cyrillic letters that fold to each plain letter, or pair of them."""
    found: dict[str, str] = {}
    for char in map(chr, (*range(0x41, 0x530), *range(0x1E00, 0x2000))):
        if char.isalpha() and (plain := fold(char)):
            found[plain] = found.get(plain, "") + char
    return found


def _loosely(value: str) -> str:
    """A pattern that matches the value whatever its case, accents, ligatures and apostrophes."""

    def one(char: str) -> str:
        letters = _spellings().get(char) or ("'’" if char in "'’" else "")
        return f"[{letters}][\u0300-\u036f]*" if letters else _literal(char)

    def spell(found: re.Match[str]) -> str:
        apart = "".join(map(one, found[0]))
        return f"({apart}|[{_spellings()[found[0]]}])" if len(found[0]) == 2 else apart

    plain = "".join(
        fold(char) if fold(char) in _spellings() else char
        for char in unicodedata.normalize("NFC", value)
    )
    return re.sub(r"oe|ae|ss|.", spell, plain)
