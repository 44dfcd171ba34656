"""The findings about text that stands in a link's copy and is not the linked record's."""

from collections.abc import Iterator

from rules.links.elements import system_codes
from rules.links.provenance import gist, is_text
from rules.links.transfer import Targets, added_carried_zones, added_indexes
from rules.record import Record, Zone
from rules.reporting.findings import WARNING, Finding, finding
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.values.places import Place

COPY_EXTRA, COPY_REPLACED = "copy-extra", "copy-replaced"


def addition_findings(rules: Ruleset, record: Record, targets: Targets) -> Iterator[Finding]:
    """A warning for each text that a refresh keeps because the linked record never gave it."""
    kind, carried = rules.kind_of(record), added_carried_zones(rules, record, targets)
    for index, zone in enumerate(record.zones):
        for at, number in added_indexes(rules, kind, zone, targets).items():
            code, value = zone.subfields[at]
            place = Place(zone.tag, code=code)
            found = finding(COPY_EXTRA, WARNING, place, value=value, number=number)
            yield found._replace(number=number).at(index, at)
        if zone in carried:
            yield finding(COPY_EXTRA, WARNING, Place(zone.tag), "copy-extra-zone").at(index)


def replacement_findings(
    rules: Ruleset, kind: Kind, typed: Zone, fresh: Zone, before: Record | None, targets: Targets
) -> Iterator[Finding]:
    """A warning for each text typed over a copy, which the linked record's own has replaced."""
    rule = rules.links(kind).get(typed.tag)
    if not rule or typed == fresh:
        return
    old = [part for zone in (before.all(typed.tag) if before else ()) for part in zone.subfields]
    known, codes = set(gist([*old, *fresh.subfields])), system_codes(rules, kind, rule)
    numbers = [number for value in typed.all("3") if (number := value.strip()) in targets]
    for (code, value), part in zip(typed.subfields, gist(typed.subfields), strict=True):
        if numbers and code in codes and is_text(code) and part[1] and part not in known:
            yield finding(COPY_REPLACED, WARNING, Place(typed.tag, code=code), value=value)
