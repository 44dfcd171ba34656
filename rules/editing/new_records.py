"""What is asked of a record that is typed for the first time, and never of a stored one."""

from rules.display.headings import TITLE_CODES
from rules.editing.skeletons import new_zone, required_tags
from rules.record import Record, Zone
from rules.reporting.findings import ERROR, Finding, finding
from rules.schema.ruleset import Ruleset
from rules.values.filing import shown
from rules.values.places import Place, tag_matches

_MISSING = ("zone-required", "subfield-required")


def with_coded_zones(rules: Ruleset, record: Record) -> Record:
    """Give the record the required control zones that it lacks, as a blank form has them."""
    kind = rules.kind_of(record)
    for tag in required_tags(rules, kind) if kind.type else ():
        is_coded = tag.startswith("00") and rules.formats[kind.format].zones[tag].length
        if is_coded and not any(z.subfields or (z.value or "").strip() for z in record.all(tag)):
            record = record.with_zones(zone for zone in record.zones if zone.tag != tag)
            record = record.with_zone_added(new_zone(rules, kind, tag))
    return record


def with_heading_required(rules: Ruleset, record: Record, findings: list[Finding]) -> list[Finding]:
    """The findings, among which is an error if the record has no title or heading."""
    tags = rules.heading_tags(rules.kind_of(record))
    zones = [(index, zone) for index, zone in enumerate(record.zones) if zone.tag in tags]
    if not tags or any(_names_it(record, zone) for _, zone in zones):
        return findings
    said = [
        each
        for each in findings
        if each.rule in _MISSING
        and each.spot.place.code in ("", "a")
        and any(tag_matches(each.tag, tag) for tag in tags)
    ]
    if any(each.severity == ERROR for each in said):
        return findings
    index, place = (
        (zones[0][0], Place(zones[0][1].tag, code="a")) if zones else (None, Place(tags[0]))
    )
    wording = "heading-required" if record.is_authority else "title-required"
    refusal = finding("heading-required", ERROR, place, wording, tag=place.tag).at(index)
    return [refusal, *(each for each in findings if each not in said)]


def _names_it(record: Record, zone: Zone) -> bool:
    codes = "a" if record.is_authority else TITLE_CODES
    return any(code in codes and shown(value) for code, value in zone.subfields)
