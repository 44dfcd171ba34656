"""A record in the terms of Dublin Core or SKOS, as the mapping tables say."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from rules.display import headings, zones
from rules.display.records import public_part
from rules.links.elements import codes_marked, split
from rules.loading.mappings import DUBLIN_CORE, SKOS, SKOS_LINKS
from rules.record import Record, Zone
from rules.schema.definitions import Kind, Mapping
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import shown
from rules.values.places import Place, tag_matches

MappedValues = dict[str, list[str]]
Addresses = Callable[[str], str | None]
"""The URL of the record that has this number, if there is one."""

_ROLES = {
    "heading": headings.HEADING,
    "parallel": headings.PARALLEL,
    "rejected": headings.REJECTED,
    "titles": headings.TITLE,
}
_URL = re.compile(r'https?://[^\x00-\x20<>"{}|\\^`]+')
# SKOS does not allow one value under a term on the left and a term on its right.
_DISJOINT = {
    "altLabel": ("prefLabel",),
    "hiddenLabel": ("prefLabel", "altLabel"),
    "related": ("broader", "narrower"),
}


def dublin_core(rules: Ruleset, record: Record) -> MappedValues:
    return _terms(rules, record, DUBLIN_CORE, lambda number: number)


def skos(rules: Ruleset, record: Record, address_of: Addresses) -> MappedValues:
    terms = _terms(rules, record, SKOS, address_of)
    for term, values in terms.items():
        taken = {value for other in _DISJOINT.get(term, ()) for value in terms.get(other, ())}
        is_link = term in SKOS_LINKS
        terms[term] = [v for v in values if v not in taken and (not is_link or _URL.fullmatch(v))]
    return {term: values for term, values in terms.items() if values}


def _terms(rules: Ruleset, record: Record, vocabulary: str, address_of: Addresses) -> MappedValues:
    """The record's values by term. Confidential zones stay out, whatever a local table maps."""
    record = public_part(rules, record)
    kind = rules.kind_of(record)
    present = {zone.tag for zone in record.zones}
    found: dict[str, dict[str, None]] = {}
    for row in rules.formats[kind.format].mappings.get(vocabulary, ()):
        if row.tags and present.isdisjoint(row.tags):
            continue
        for value in _values(rules, kind, row, _meeting_test(rules, kind, row, record)):
            text = (address_of(value.strip()) or "") if row.take == "target" else value.strip()
            if text.strip(" .#"):
                text = unicodedata.normalize("NFC", row.pattern.replace("%", text))
                found.setdefault(row.term, {})[text] = None
    return {term: list(values) for term, values in found.items()}


def _meeting_test(rules: Ruleset, kind: Kind, row: Mapping, record: Record) -> Record:
    """The zones that pass the row's test. A test on unmapped zones keeps all or none of them."""
    test = row.when
    if not test:
        return record
    tested = test.place.tag
    mapped = row.tags or _designation_tags(rules, kind)
    if not any(tag_matches(tested, tag) for tag in mapped):
        return record if test.holds(test.values_in(record)) else Record("")
    return record.with_zones(
        zone
        for zone in record.zones
        if not tag_matches(tested, zone.tag) or test.holds(test.place.read(zone))
    )


@per_ruleset
def _designation_tags(rules: Ruleset, kind: Kind) -> tuple[str, ...]:
    tables = rules.formats[kind.format].zones.items()
    others = (tag for tag, zone in tables if zone.options.get("role") in ("rejected", "title"))
    return (*rules.heading_tags(kind), *others)


def _values(rules: Ruleset, kind: Kind, row: Mapping, record: Record) -> Iterator[str]:
    if row.take == "type":
        yield from (each.label for each in rules.types_of(rules.kind_of(record)))
    elif role := _ROLES.get(row.take):
        yield from (each.text for each in headings.designations(rules, record) if each.role == role)
    for zone in record.zones:
        if zone.tag not in row.tags:
            continue
        if row.take == "text":
            yield zones.text(rules, kind, zone)
        elif row.take == "name":
            yield _name(rules, kind, zone)
        elif row.take == "target":
            yield zone.first("3") or ""
        else:
            yield from map(shown, Place.parse(f"{zone.tag} {row.take}").read(zone))


def _name(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """The heading in a link, without its function, numbering or wording."""
    rule = rules.links(kind).get(zone.tag)
    if not rule or not zone.subfields:
        return zones.text(rules, kind, zone)
    copied = codes_marked(rules, kind, zone.tag, "copied", "heading-tag")
    return zones.copy_text(rules, kind, rule, [s for s in split(zone, rule)[0] if s[0] in copied])
