"""Tells when two forms of a name are the same form, however each is encoded."""

import unicodedata
from itertools import zip_longest

from rules.record import Record, Zone
from rules.schema.definitions import AUTHORITY
from rules.schema.punctuation import scheme
from rules.schema.ruleset import Ruleset
from rules.values.filing import shown

_FILLERS = " .#"
# Typographic apostrophes and hyphens, then the soft hyphen and other marks that do not show.
_PLAIN = str.maketrans("\u2019\u02bc\u2010\u2011", "''--", "\xad\u200b\u200e\u200f\u2060\ufeff")


def as_read(value: str) -> str:
    """A value as a reader sees it: one spelling for its accents, spaces and apostrophes."""
    return " ".join(unicodedata.normalize("NFC", shown(value).translate(_PLAIN)).split())


def with_distinct_forms(rules: Ruleset, record: Record) -> Record:
    """The authority with each form once, and no rejected form that reads as a heading.

    Forms whose `$w` contradict each other, as with two languages, are different forms. Otherwise
    the first stays, and a rejected one takes the codes that only its twin had.
    """
    kind = rules.kind_of(record)
    heading_tags = rules.heading_tags(kind)
    headings = {each for z in record.zones if z.tag in heading_tags for each in _readings(z, rules)}
    zones: list[Zone] = []
    places: dict[tuple[str, object], list[int]] = {}
    for zone in record.zones:
        table = rules.zone(kind, zone.tag)
        is_rejected = bool(table and table.options.get("role") == "rejected")
        if is_rejected or zone.tag in heading_tags:
            readings = _readings(zone, rules)
            if is_rejected and not headings.isdisjoint(readings):
                continue
            twins = [at for each in readings for at in places.get((zone.tag, each), ())]
            twin = next((at for at in twins if _codes_agree(zones[at], zone)), None)
            if twin is not None:
                if is_rejected:
                    zones[twin] = _with_codes_of(zones[twin], zone)
                continue
            for each in readings:
                places.setdefault((zone.tag, each), []).append(len(zones))
        zones.append(zone)
    return record.with_zones(zones)


def _readings(zone: Zone, rules: Ruleset) -> list[object]:
    """What a form is known by: its subfields, and its punctuated text."""
    subfields = [(code, as_read(value)) for code, value in zone.subfields if code != "w"]
    text = as_read(scheme(rules, AUTHORITY, zone.tag).join(subfields))
    return [tuple(subfields), text] if text else []


def _coded_pairs(one: Zone, other: Zone) -> list[tuple[str, str]]:
    return list(zip_longest(one.first("w") or "", other.first("w") or "", fillvalue="."))


def _codes_agree(one: Zone, other: Zone) -> bool:
    return all(a == b or a in _FILLERS or b in _FILLERS for a, b in _coded_pairs(one, other))


def _with_codes_of(zone: Zone, twin: Zone) -> Zone:
    if not twin.first("w"):
        return zone
    codes = "".join(
        b if a in _FILLERS and b not in _FILLERS else a for a, b in _coded_pairs(zone, twin)
    )
    if zone.first("w") is None:
        return zone.with_subfields((("w", codes), *zone.subfields))
    return zone.with_subfields((c, codes if c == "w" else v) for c, v in zone.subfields)
