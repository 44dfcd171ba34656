"""Changes that are stated once and applied to any record, as a batch change does."""

import unicodedata
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from rules.editing.cures import cured
from rules.editing.replacing import replaced, without_bar
from rules.editing.skeletons import new_zone
from rules.links.elements import typed_part
from rules.record import GUIDE_TAG, Record, Subfield, Zone
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, blanks, visible


class Action(StrEnum):
    ADD = "add"
    REMOVE = "remove"
    REPLACE = "replace"
    SET = "set"
    CURE = "cure"


class Operation(NamedTuple):
    action: Action
    place: Place
    """A zone or a subfield; for `SET`, an indicator or positions."""
    value: str = ""
    find: str = ""
    """The text to replace. If there is none, the whole value is."""
    containing: str = ""
    """Only the zones that hold this text are changed; for a removal, only the values that do."""
    zone: Zone | None = None
    """A whole zone to add."""
    before: str = ""
    """The code of the subfield that an added one goes in front of."""
    only_if_absent: bool = False
    creates_zone: bool = False
    """Whether an added subfield brings its zone to a record that has none."""
    rule: str = ""
    """For `CURE`, the rule whose findings are cured, in the place's zone if it names one."""


def applied(rules: Ruleset, operation: Operation, record: Record) -> Record:
    """The record after the change, or equal to itself if there was nothing to do."""
    place = operation.place
    if operation.action is Action.CURE:
        return cured(rules, record, operation.rule, place.tag)
    if added := operation.zone:
        kind = rules.kind_of(record)
        present = [
            zone.with_subfields((code, _composed(value)) for code, value in zone.subfields)
            for zone in record.all(added.tag)
        ]
        # A link with a subdivision typed after it is not the same as the link alone.
        rule = rules.links(kind).get(added.tag)
        typed = {s for s in added.subfields if rule and s[0] in rule.subdivisions.values()}
        same = any(
            typed_part(rules, kind, zone) == typed_part(rules, kind, added)
            and typed <= set(zone.subfields)
            for zone in present
        )
        if same or (present and operation.only_if_absent):
            return record
        return record.with_zone_added(added)
    if operation.action is Action.REMOVE and place.tag == GUIDE_TAG:
        # Not the Guide, but the stray zone 000 that some files carry beside it.
        stray = [zone for zone in record.all(GUIDE_TAG) if _holds(zone, operation.containing)]
        return record.with_zones(zone for zone in record.zones if zone not in stray)
    if operation.creates_zone and not operation.containing and not place.zones(record):
        indicators = new_zone(rules, rules.kind_of(record), place.tag).indicators
        whole = record.with_zone_added(Zone(place.tag, indicators))
        return applied(rules, operation, whole)
    zones: list[Zone | None] = list(record.zones)
    guide = record.guide
    for index, zone in place.zones(record):
        if not _holds(zone, operation.containing):
            continue
        changed = _changed(rules, _as_stored(rules, record, zone, operation), zone)
        if index is not None:
            zones[index] = changed
        elif changed:
            guide = changed.value or ""
    return Record(guide, tuple(zone for zone in zones if zone))


def _as_stored(rules: Ruleset, record: Record, zone: Zone, operation: Operation) -> Operation:
    """The operation with each `#` read as a blank, if it applies to a coded value."""
    place = operation.place._replace(tag=zone.tag)
    element = rules.element(rules.kind_of(record).format, place)
    coded = element and (element.positions or element.length)
    if coded or zone.is_control or operation.action is Action.SET:
        return operation._replace(value=blanks(operation.value), find=blanks(operation.find))
    return operation


def _changed(rules: Ruleset, operation: Operation, zone: Zone) -> Zone | None:
    place = operation.place
    if operation.action is Action.REMOVE and not place.code:
        return None
    if zone.value is not None:
        if place.code or place.indicator:
            return zone
        return zone._replace(value=_rewritten(rules, operation, zone.value))
    if place.indicator:
        indicators = list(zone.indicators)
        indicators[place.indicator - 1] = operation.value
        return zone._replace(indicators="".join(indicators))
    if operation.action is Action.ADD:
        return _with_subfield(operation, zone)
    if operation.action is Action.SET and not place.code:
        return zone
    subfields = tuple(_subfields(rules, operation, zone))
    return zone._replace(subfields=subfields) if subfields or not zone.subfields else None


def _subfields(rules: Ruleset, operation: Operation, zone: Zone) -> Iterator[Subfield]:
    wanted = operation.place.code
    for code, value in zone.subfields:
        # Replacing across a zone is for its text: a link's number or a code would be hit by chance.
        if code != wanted and (wanted or code.isdigit() or code == "w"):
            yield code, value
        elif operation.action is Action.REMOVE:
            if not _found_in(value, operation.containing):
                yield code, value
        elif (new := _rewritten(rules, operation, value)) or not value:
            yield code, new


def _rewritten(rules: Ruleset, operation: Operation, value: str) -> str:
    _, _, _, start, end = operation.place
    if operation.action is Action.SET:
        return value[:start].ljust(start) + operation.value + value[end:]
    text = _composed(value)
    new = operation.value
    if operation.find:
        new = replaced(rules, text, operation.find, new)
    return value if new == text else new


def _with_subfield(operation: Operation, zone: Zone) -> Zone:
    code = operation.place.code
    held = [_composed(value) for value in zone.all(code)]
    if operation.value in held or (operation.only_if_absent and any(map(str.strip, held))):
        return zone
    subfields = list(zone.subfields)
    codes = [each for each, _ in subfields]
    if empty := [at for at, (c, value) in enumerate(subfields) if c == code and not value.strip()]:
        subfields[empty[0]] = code, operation.value
        return zone.with_subfields(subfields)
    at = len(codes)
    if operation.before in codes:
        at = codes.index(operation.before)
    elif held:
        at -= codes[::-1].index(code)
    subfields.insert(at, (code, operation.value))
    return zone.with_subfields(subfields)


def _holds(zone: Zone, text: str) -> bool:
    values = [value for _, value in zone.subfields] if zone.value is None else [zone.value]
    return not text or any(_found_in(value, text) for value in values)


def _found_in(value: str, text: str) -> bool:
    composed = _composed(value)
    return text in composed or text in without_bar(composed) or text in visible(value)


def _composed(value: str) -> str:
    """The value in NFC, as typed text is; imported text may spell an accent as two characters."""
    return unicodedata.normalize("NFC", value)
