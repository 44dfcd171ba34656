"""Empty records and zones, with what the tables require already in place."""

from collections.abc import Iterable

from rules.editing.managed import splice
from rules.links.eligibility import conditions_for, role_in_string
from rules.record import GUIDE_TAG, Record, Zone
from rules.reporting.findings import Finding
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset
from rules.validation import validate
from rules.validation.values import offered_values
from rules.values.places import blanks


def default_value(element: Element, kind: Kind) -> str:
    """The table's default, or the only value that it allows."""
    if default := element.option("default", kind):
        return blanks(default)
    if element.place.indicator or element.place.end:
        values = [] if "open" in element.options else offered_values(element, kind)
        width = element.place.end - element.place.start or 1
        # Among several values of a position, the choice is the cataloguer's.
        forced = len(values) == 1 or (values and element.place.indicator and " " not in values)
        return values[0] if forced else " " * width
    if element.place.code:
        return ""
    if element.variants:
        element = element.variant_for(default_value(element.positions[0], kind))
    value = " " * element.length
    for position in element.positions:
        value = splice(value, position, default_value(position, kind))
    return value


def offered_subfields(rules: Ruleset, kind: Kind, table: Element) -> list[Element]:
    """What may be typed in a zone: not what a link copies, unless the link is optional."""
    rule = rules.links(kind).get(table.place.tag)
    needs_link = rule and not rule.options.keys() & {"no-copy", "unlinked"}
    copies = ("copied", "heading-tag") if needs_link else ()
    return [
        subfield
        for subfield in table.subfields.values()
        if subfield.is_offered(kind) and not any(option in subfield.options for option in copies)
    ]


def new_zone(rules: Ruleset, kind: Kind, tag: str) -> Zone:
    table = rules.zone(kind, tag)
    if not table:
        return Zone.control(tag, "") if tag.startswith("00") else Zone(tag, "  ", (("a", ""),))
    if tag.startswith("00"):
        return Zone.control(tag, default_value(table, kind))
    offered = {s.place.code: s for s in offered_subfields(rules, kind, table)}
    rule = rules.links(kind).get(tag)
    link = ["3"] if rule and "no-copy" not in rule.options else []
    required = [code for code, subfield in offered.items() if subfield.is_required(kind)]
    wanted = [*link, *table.option("start", kind), *sorted(required, key=lambda c: c != "w")]
    codes = [code for code in dict.fromkeys(wanted) if code in offered]
    if not set(codes) - {"w"}:
        codes += ["a"] if "a" in offered or not offered else list(offered)[:1]
    indicators = (table.indicators.get(number) for number in (1, 2))
    return Zone(
        tag,
        "".join(default_value(found, kind) if found else " " for found in indicators),
        tuple((code, default_value(offered[code], kind) if offered else "") for code in codes),
    )


def new_guide(rules: Ruleset, kind: Kind) -> str:
    guide = list(default_value(rules.formats[kind.format].zones[GUIDE_TAG], kind))
    for type_ in rules.types_of(kind):
        for at, value in type_.new_guide.items():
            guide[at] = value
    return "00000" + "".join(guide[5:12]) + "00000" + "".join(guide[17:])


def required_tags(rules: Ruleset, kind: Kind) -> list[str]:
    zones = rules.formats[kind.format].zones.items()
    return [t for t, z in zones if z.is_required(kind) and z.is_offered(kind) and t != GUIDE_TAG]


def new_record(rules: Ruleset, kind: Kind) -> Record:
    starting = [tag for type_ in rules.types_of(kind) for tag in type_.starting_zones]
    for scope, more in rules.formats[kind.format].starting_zones.items():
        starting += more if scope.covers(kind) else ()
    tables = rules.formats[kind.format].zones
    tags = {
        tag
        for tag in (*required_tags(rules, kind), *starting)
        if tag in tables and tables[tag].is_offered(kind)
    }
    return Record(new_guide(rules, kind), tuple(new_zone(rules, kind, t) for t in sorted(tags)))


def new_link_target(
    rules: Ruleset, kind: Kind, source: Kind, tag: str, rank: int, heading_tag: str, text: str
) -> Record:
    """A new record, started so that this zone of another record may link to it."""
    record = new_record(rules, kind)
    # The link says what the record is for, so the usual use is not assumed.
    assumed = _tags_stating_use(rules, kind)
    record = record.with_zones(zone for zone in record.zones if zone.tag not in assumed)
    old = rules.heading_zone(record)
    if old:
        heading = new_zone(rules, kind, heading_tag or old.tag)
        entry, rest = text, ""
        if heading.first("m") is not None:
            entry, _, rest = text.partition(",")
        typed = {"a": entry.strip(), "m": rest.strip()}
        heading = heading.with_subfields((c, typed.get(c, v)) for c, v in heading.subfields)
        record = record.with_zone_replaced(record.zones.index(old), heading)
    return with_places_called_for(rules, with_conditions_met(rules, record, source, tag, rank))


def with_conditions_met(
    rules: Ruleset, record: Record, source: Kind, tag: str, rank: int
) -> Record:
    """The authority with each position that fails a link condition set to a value that passes."""
    kind = rules.kind_of(record)
    for condition in conditions_for(rules, source, tag) if record.is_authority else ():
        test = condition.test
        position = rules.element(kind.format, test.place)
        applies = not condition.before and condition.role in ("any", role_in_string(rank))
        if position and applies and test.place.end and not condition.is_met_by(record):
            values = [value for value in offered_values(position, kind) if test.holds([value])]
            for index, zone in test.place.zones(record) if values else ():
                value = splice(zone.value or "", position, min(values, key=str.isspace))
                record = record.with_zone_replaced(index or 0, zone._replace(value=value))
    return record


def with_places_called_for(rules: Ruleset, record: Record, known: Iterable[Finding] = ()) -> Record:
    """The record with an empty field for what its positions call for, `known` findings apart."""
    old = {(found.rule, found.spot.place) for found in known}
    for found in validate(rules, record):
        place = found.spot.place
        if not found.related or place.end or (found.rule, place) in old:
            continue
        zone = record.first(found.tag)
        if zone and place.code and zone.first(place.code) is None:
            longer = zone.with_subfields([*zone.subfields, (place.code, "")])
            record = record.with_zone_replaced(record.zones.index(zone), longer)
        elif not zone:
            zone = new_zone(rules, rules.kind_of(record), found.tag)
            record = record.with_zone_added(
                zone.with_subfields([(place.code, "")]) if place.code else zone
            )
    return record


def _tags_stating_use(rules: Ruleset, kind: Kind) -> set[str]:
    """The zones that say what links a record may take, such as 045 for an author."""
    asked = {
        each.test.place for tables in rules.formats.values() for each in tables.link_conditions
    }
    derivations = rules.formats[kind.format].derivations
    return {source.tag for each in derivations if each.target in asked for source in each.sources}
