"""The examples that the editor's help shows."""

import pytest

from rules.editing.skeletons import new_record
from rules.formats.text import parse_zone
from rules.loading import load_rules
from rules.validation import validate

RULES = load_rules()
AUTHORITIES, BIBLIOGRAPHIC = RULES.formats.values()
KINDS = [RULES.kind_named(code) for code in AUTHORITIES.types] + [
    RULES.kind_named(code, document)
    for code in BIBLIOGRAPHIC.types
    for document in BIBLIOGRAPHIC.columns
]


def faults_of(kind, zone):
    """What the validator finds in this zone, once it stands in a new record."""
    record = new_record(RULES, kind)
    record = record.with_zones(z for z in record.zones if z.tag != zone.tag).with_zone_added(zone)
    index = record.zones.index(zone)
    return [(f.rule, str(f.spot.place)) for f in validate(RULES, record) if f.spot.zone == index]


def test_every_usual_zone_has_an_example():
    lacking = {
        (kind.format, tag)
        for kind in filter(None, KINDS)
        for type_ in RULES.types_of(kind)
        for tag in type_.usual_zones + type_.starting_zones
        if tag > "009" and (zone := RULES.zone(kind, tag)) and not zone.option("example", kind)
    }
    assert lacking == set()


@pytest.mark.parametrize("format_name", RULES.formats)
def test_each_example_draws_no_finding_in_some_type_of_record(format_name):
    kinds = [kind for kind in KINDS if kind and kind.format == format_name]
    faulty = {}
    for tag, table in RULES.formats[format_name].zones.items():
        if example := table.options.get("example"):
            zone = parse_zone(f"{tag} {example}")
            if all(faults_of(kind, zone) for kind in kinds):
                faulty[tag] = min((faults_of(kind, zone) for kind in kinds), key=len)
    assert not faulty, str(faulty)
