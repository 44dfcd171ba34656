"""The standard identifiers that a record holds as its own."""

from typing import NamedTuple

from rules.record import Record
from rules.reporting.findings import Spot
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.identifiers import standard_form
from rules.values.places import Place


class HeldIdentifier(NamedTuple):
    spot: Spot
    name: str
    """Its kind, such as `ISBN`."""
    text: str
    standard: str


def held_identifiers(rules: Ruleset, record: Record) -> list[HeldIdentifier]:
    checks = _checks(rules, rules.kind_of(record))
    return [
        HeldIdentifier(Spot(Place(zone.tag, code=code), index, at), check.upper(), text, standard)
        for index, zone in enumerate(record.zones)
        if zone.tag in checks
        for at, (code, text) in enumerate(zone.subfields)
        if (check := checks[zone.tag].get(code)) and (standard := standard_form(check, text))
    ]


@per_ruleset
def _checks(rules: Ruleset, kind: Kind) -> dict[str, dict[str, str]]:
    """By tag and code. Cancelled numbers, and those of other records, have no `index`."""
    found: dict[str, dict[str, str]] = {}
    for tag, zone in rules.formats[kind.format].zones.items():
        for code, subfield in zone.subfields.items():
            if {"check", "index"} <= subfield.options.keys() and "confidential" not in zone.options:
                found.setdefault(tag, {})[code] = subfield.options["check"]
    return found
