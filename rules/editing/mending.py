"""Changes an authority so that a zone which refuses it may link to it."""

from rules.editing.managed import splice
from rules.editing.skeletons import new_zone
from rules.links.eligibility import conditions_for, role_in_string
from rules.record import Record
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation import validate
from rules.validation.values import offered_values


def with_conditions_met(
    rules: Ruleset, record: Record, source: Kind, tag: str, rank: int
) -> Record:
    """The authority with each position that fails a link condition set to a value that passes."""
    kind = rules.kind_of(record)
    for condition in conditions_for(rules, source, tag) if record.is_authority else ():
        test = condition.test
        position = rules.element(kind.format, test.place)
        applies = not condition.before and condition.role in ("any", role_in_string(rank))
        if position and applies and test.place.end and not test.holds(test.values_in(record)):
            values = [value for value in offered_values(position, kind) if test.holds([value])]
            for index, zone in test.place.zones(record) if values else ():
                value = splice(zone.value or "", position, min(values, key=str.isspace))
                record = record.with_zone_replaced(index or 0, zone._replace(value=value))
    return record


def mended_for_link(rules: Ruleset, record: Record, source: Kind, tag: str, rank: int) -> Record:
    """The authority fit for this link, with empty fields for what its new positions call for."""
    mended = with_conditions_met(rules, record, source, tag, rank)
    old = {(found.rule, found.spot.place) for found in validate(rules, record)}
    for found in validate(rules, mended):
        place = found.spot.place
        if not found.related or place.end or (found.rule, place) in old:
            continue
        zone = mended.first(found.tag)
        if zone and place.code and zone.first(place.code) is None:
            longer = zone.with_subfields([*zone.subfields, (place.code, "")])
            mended = mended.with_zone_replaced(mended.zones.index(zone), longer)
        elif not zone:
            zone = new_zone(rules, rules.kind_of(record), found.tag)
            mended = mended.with_zone_added(
                zone.with_subfields([(place.code, "")]) if place.code else zone
            )
    return mended
