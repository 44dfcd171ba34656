"""The parts of a record that the system looks after, and the cleaning of typed text."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date

from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset, per_ruleset

_CONTROL = re.compile(r"\s*[\x00-\x1f\x7f-\x9f\u2028\u2029][\s\x00-\x1f]*")
_NOT_TEXT = re.compile("[\ud800-\udfff\ufeff\ufffe\uffff]")
_DATE_PARTS = {"year": "%y", "month": "%m", "day": "%d"}


def splice(value: str, position: Element, text: str) -> str:
    start, end = position.place.start, position.place.end
    return value[:start].ljust(start) + text.ljust(end - start) + value[end:]


def clean_text(value: str) -> str:
    """The text in NFC, with a space for each run of control characters, which files forbid."""
    return unicodedata.normalize("NFC", _NOT_TEXT.sub("", _CONTROL.sub(" ", value)))


def with_typed_text_cleaned(record: Record, before: Record | None) -> Record:
    """Clean the values that are new; those that came with the record stay as they are."""
    old_zones = set(before.zones if before else ())
    old = {value for zone in old_zones for _, value in zone.subfields}

    def cleaned(zone: Zone) -> Zone:
        if zone.value is not None:
            return zone._replace(value=clean_text(zone.value))
        subfields = ((code, v if v in old else clean_text(v)) for code, v in zone.subfields)
        return Zone(zone.tag, "".join(map(clean_text, zone.indicators)), tuple(subfields))

    guide = record.guide if before and record.guide == before.guide else clean_text(record.guide)
    return Record(guide, tuple(z if z in old_zones else cleaned(z) for z in record.zones))


def is_managed(rules: Ruleset, kind: Kind, tag: str) -> bool:
    zone = rules.zone(kind, tag)
    return bool(zone and "system" in zone.options)


def with_managed_parts(rules: Ruleset, record: Record, before: Record) -> Record:
    """Put back the system's zones and positions, whatever was typed over them."""
    kind = rules.kind_of(before)
    old = [zone for zone in before.zones if is_managed(rules, kind, zone.tag)]
    if old != [zone for zone in record.zones if is_managed(rules, kind, zone.tag)]:
        record = record.with_zones(z for z in record.zones if not is_managed(rules, kind, z.tag))
        for zone in old:
            record = record.with_zone_added(zone)

    def held(position: Element) -> str | None:
        tag, _, _, start, end = position.place
        if tag == GUIDE_TAG and not kind.type:
            return None  # A Guide that names no type has to be mended by hand.
        value = before.guide if tag == GUIDE_TAG else before.control(tag) or ""
        return value[start:end] if len(value) >= end else None

    return _with_system_positions(rules, kind, record, held)


def stamped(rules: Ruleset, record: Record, today: date, *, new: bool) -> Record:
    """Date the record, and mark an old one as modified."""

    def stamp(position: Element) -> str | None:
        options = position.options
        if "stamp" not in options:
            return options.get("default" if new else "modified")
        tag, _, _, start, end = position.place
        # A creation date that is missing cannot be typed, so it has to be given here.
        missing = not (record.control(tag) or "")[start:end].strip()
        if new or missing or options["stamp"] == "modified":
            return today.strftime(_DATE_PARTS[options["form"]])
        return None

    return _with_system_positions(rules, rules.kind_of(record), record, stamp)


def without_system_positions(rules: Ruleset, kind: Kind, zone: Zone) -> Zone:
    if zone.value is None:
        return zone
    value = zone.value
    for position in _system_positions(rules, kind).get(zone.tag, ()):
        value = splice(value, position, "")
    return zone._replace(value=value)


@per_ruleset
def _system_positions(rules: Ruleset, kind: Kind) -> dict[str, list[Element]]:
    zones = rules.formats[kind.format].zones.items()
    found = {tag: [p for p in zone.positions if "system" in p.options] for tag, zone in zones}
    return {tag: positions for tag, positions in found.items() if positions}


def _with_system_positions(
    rules: Ruleset, kind: Kind, record: Record, text_for: Callable[[Element], str | None]
) -> Record:
    for tag, positions in _system_positions(rules, kind).items():
        value = record.guide if tag == GUIDE_TAG else record.control(tag)
        if value is None:
            continue
        for position in positions:
            if position.place.end <= len(value) and (text := text_for(position)) is not None:
                value = splice(value, position, text)
        if tag == GUIDE_TAG:
            record = record._replace(guide=value)
        else:
            index = next(i for i, zone in enumerate(record.zones) if zone.tag == tag)
            record = record.with_zone_replaced(index, Zone.control(tag, value))
    return record
