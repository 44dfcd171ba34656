"""A record in the terms of Dublin Core or SKOS, as the mapping tables say."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from string import ascii_lowercase, digits
from typing import NamedTuple

from rules.display import headings, zones
from rules.display.records import public_part
from rules.links.elements import codes_marked, split
from rules.loading.mappings import DUBLIN_CORE, SKOS, SKOS_LABELS, SKOS_LINKS
from rules.record import Record, Zone
from rules.schema.definitions import Kind, Mapping
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.checksums import CHECKS, issuer, record_number
from rules.values.filing import shown
from rules.values.places import Place, tag_matches
from rules.vocabularies.languages import language_of, language_tag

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
_BNF_ARK = re.compile(r"ark:/12148/\w+", re.ASCII)
# SKOS does not allow one value under a term on the left and a term on its right.
_DISJOINT = {
    "altLabel": ("prefLabel",),
    "hiddenLabel": ("prefLabel", "altLabel"),
    "related": ("broader", "narrower"),
}


class MappedText(NamedTuple):
    text: str
    language: str = ""
    """A BCP 47 tag. Only the labels of SKOS have one."""


def dublin_core(rules: Ruleset, record: Record, only_term: str = "") -> MappedValues:
    terms = _terms(rules, record, DUBLIN_CORE, lambda number: number, only_term)
    return {term: [value.text for value in values] for term, values in terms.items()}


def skos(rules: Ruleset, record: Record, address_of: Addresses) -> dict[str, list[MappedText]]:
    terms = _terms(rules, record, SKOS, address_of)
    # SKOS allows one prefLabel a language. The others become altLabels.
    if labels := terms.get("prefLabel"):
        first = {label.language: label for label in reversed(labels)}
        terms["prefLabel"] = [label for label in labels if first[label.language] == label]
        terms["altLabel"] = list(dict.fromkeys([*labels, *terms.get("altLabel", ())]))
    for term, values in terms.items():
        taken = {value for other in _DISJOINT.get(term, ()) for value in terms.get(other, ())}
        taken |= {MappedText(value.text) for value in taken}
        is_link = term in SKOS_LINKS
        terms[term] = [
            v for v in values if v not in taken and (not is_link or _URL.fullmatch(v.text))
        ]
    return {term: values for term, values in terms.items() if values}


def _terms(
    rules: Ruleset, record: Record, vocabulary: str, address_of: Addresses, only_term: str = ""
) -> dict[str, list[MappedText]]:
    """The record's values by term. Confidential zones stay out, whatever a local table maps."""
    record = public_part(rules, record)
    kind = rules.kind_of(record)
    present = {zone.tag for zone in record.zones}
    found: dict[str, dict[MappedText, None]] = {}
    for row in rules.formats[kind.format].mappings.get(vocabulary, ()):
        if only_term not in ("", row.term) or (row.tags and present.isdisjoint(row.tags)):
            continue
        for code, part in _by_language(rules, kind, row, _meeting_test(rules, kind, row, record)):
            for value in _values(rules, kind, row, part):
                text = (address_of(value.strip()) or "") if row.take == "target" else value.strip()
                if text.strip(" .#"):
                    text = unicodedata.normalize("NFC", row.pattern.replace("%", text))
                    mapped = MappedText(text, language_tag(rules, code, text))
                    found.setdefault(row.term, {})[mapped] = None
    return {term: list(values) for term, values in found.items()}


def _by_language(
    rules: Ruleset, kind: Kind, row: Mapping, record: Record
) -> Iterator[tuple[str, Record]]:
    """Each language code of the zones that a row makes labels of, with the record reduced to it."""
    # The first heading always stays, or a parallel form would take its place.
    first = None if row.tags else rules.heading_zone(record)
    if row.term not in SKOS_LABELS or row.take == "type":
        yield "", record
    elif row.take == "heading":
        yield language_of(rules, kind, first) if first else "", record
    else:
        mapped = row.tags or _designation_tags(rules, kind)
        codes = [
            language_of(rules, kind, zone) if zone.tag in mapped and zone is not first else None
            for zone in record.zones
        ]
        for code in dict.fromkeys(code for code in codes if code is not None):
            pairs = zip(record.zones, codes, strict=True)
            yield code, record.with_zones(zone for zone, own in pairs if own in (code, None))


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
        elif row.take == "uri":
            yield _uri(zones.text(rules, kind, zone))
        elif row.take == "name":
            yield _name(rules, kind, zone)
        elif row.take == "target":
            yield zone.first("3") or ""
        else:
            yield from map(shown, Place.parse(f"{zone.tag} {row.take}").read(zone))


def _uri(text: str) -> str:
    """The address at data.bnf.fr of the BnF's ARK or 001. Any other text is left as it is."""
    if found := _BNF_ARK.search(text):
        return f"http://data.bnf.fr/{found[0]}"
    if issuer(text) != "FRBNF" or not record_number(text).isdigit():
        return text
    # An ARK is the record's number, then a check character.
    arks = (f"ark:/12148/cb{record_number(text)}{last}" for last in digits + ascii_lowercase)
    return next((_uri(ark) for ark in arks if CHECKS["ark"](ark)), text)


def _name(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """The heading in a link, without its function, numbering or wording."""
    rule = rules.links(kind).get(zone.tag)
    if not rule or not zone.subfields:
        return zones.text(rules, kind, zone)
    copied = codes_marked(rules, kind, zone.tag, "copied", "heading-tag")
    return zones.copy_text(rules, kind, rule, [s for s in split(zone, rule)[0] if s[0] in copied])
