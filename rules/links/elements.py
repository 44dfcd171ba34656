"""Finds the links in a record, and tells what the system wrote from what was typed."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from rules.record import Record, Subfield, Zone
from rules.schema.definitions import Kind, LinkRule
from rules.schema.ruleset import Ruleset

_IS_RELATION = "is-relation"


class Link(NamedTuple):
    """One `$3`. A subject string has several in one zone; `rank` counts them from 0."""

    zone: int
    subfield: int
    rank: int
    number: str
    indicator: str
    rule: LinkRule

    @property
    def tag(self) -> str:
        return self.rule.tag

    @property
    def is_subdivision(self) -> bool:
        return self.rank > 0 and "subject" in self.rule.options

    @property
    def is_relation(self) -> bool:
        return _IS_RELATION in self.rule.options


def rule_for(rule: LinkRule, codes: Iterable[str]) -> LinkRule:
    """The rule of a zone that has these subfield codes.

    A relation is a link whose kind is coded in a subfield, as in the BnF's 320 since August 2026.
    It may name any type of record, or none. What its other end should hold is not known.
    """
    return _relation_rule(rule) if rule.options.get("relation", "") in codes else rule


@lru_cache(maxsize=256)
def _relation_rule(rule: LinkRule) -> LinkRule:
    options = {**rule.options, _IS_RELATION: ""}
    return replace(rule, targets=("any",), reciprocal_tag="", options=options)


def links_in(rules: Ruleset, record: Record) -> Iterator[Link]:
    link_rules = rules.links(rules.kind_of(record))
    for index, (tag, indicators, subfields, _) in enumerate(record.zones):
        if tag in link_rules:
            rule, rank = link_rules[tag], 0
            if "relation" in rule.options:
                rule = rule_for(rule, dict(subfields))
            for at, (code, value) in enumerate(subfields):
                if code == "3" and (number := value.strip()):
                    yield Link(index, at, rank, number, indicators[:1], rule)
                    if "subject" not in rule.options:
                        break
                    rank += 1


@lru_cache(maxsize=8192)
def codes_marked(rules: Ruleset, kind: Kind, tag: str, *options: str) -> frozenset[str]:
    """The codes of the zone's subfields that have any of these options in the tables."""
    zone = rules.zone(kind, tag)
    subfields = zone.subfields.items() if zone else ()
    return frozenset(code for code, s in subfields if any(o in s.options for o in options))


def system_codes(rules: Ruleset, kind: Kind, rule: LinkRule) -> frozenset[str]:
    """The subfields that come from the linked record."""
    if "no-copy" in rule.options:
        return frozenset()
    return codes_marked(rules, kind, rule.tag, "copied", "heading-tag", "tied")


def split(zone: Zone, rule: LinkRule) -> list[list[Subfield]]:
    """The zone's elements: a subject string breaks before each `$3`."""
    if "subject" not in rule.options:
        return [list(zone.subfields)]
    elements: list[list[Subfield]] = []
    for subfield in zone.subfields:
        if subfield[0] == "3" or not elements:
            elements.append([])
        elements[-1].append(subfield)
    return elements


def number_of(element: list[Subfield]) -> str:
    return next((value.strip() for code, value in element if code == "3" and value.strip()), "")


def typed_indexes(rules: Ruleset, kind: Kind, zone: Zone) -> list[int]:
    """The subfields that a cataloguer may edit: all but the copies in linked elements."""
    rule = rules.links(kind).get(zone.tag)
    if not rule:
        return list(range(len(zone.subfields)))
    codes = system_codes(rules, kind, rule)
    indexes: list[int] = []
    start = 0
    for element in split(zone, rule):
        copied = codes if number_of(element) else ()
        indexes += [at for at, (code, _) in enumerate(element, start) if code not in copied]
        start += len(element)
    return indexes


def typed_part(rules: Ruleset, kind: Kind, zone: Zone) -> Zone:
    rule = rules.links(kind).get(zone.tag)
    if not rule:
        return zone
    tag, indicators, subfields, value = zone
    number = zone.first("3")
    if number and "copy-ind2" in rule.options:
        indicators = indicators[:1] + " "
    if number and number.strip() and "subject" not in rule.options:
        codes = system_codes(rules, kind, rule)
        typed = [subfield for subfield in subfields if subfield[0] not in codes]
    else:
        typed = [subfields[at] for at in typed_indexes(rules, kind, zone)]
    return Zone(tag, indicators, tuple(typed), value)


def without_indexes(zone: Zone, indexes: Collection[int]) -> Zone:
    return zone.with_subfields(s for at, s in enumerate(zone.subfields) if at not in indexes)


def with_copies_from(rules: Ruleset, kind: Kind, zone: Zone, originals: list[Zone]) -> Zone:
    """Put back, after each `$3` of a typed zone, the copy that the same link had before."""
    rule = rules.links(kind).get(zone.tag)
    if not rule:
        return zone
    codes = system_codes(rules, kind, rule)
    copies = {
        number_of(element): [subfield for subfield in element if subfield[0] in codes]
        for original in reversed(originals)
        for element in split(original, rule)
    }
    subfields: list[Subfield] = []
    for element in split(zone, rule):
        number = number_of(element)
        copy = copies.get(number) if number else None
        subfields += with_copy(element, (), copy) if copy else element
    return zone.with_subfields(subfields)


def with_copy(
    element: list[Subfield], old: Collection[int], copy: list[Subfield]
) -> list[Subfield]:
    """Replace the subfields at the `old` indexes. The copy goes where they began, or after `$3`."""
    link = [code for code, _ in element].index("3")
    start = max(min(old, default=0), link + 1)
    rest = [(at, subfield) for at, subfield in enumerate(element) if at not in old]
    return [s for at, s in rest if at < start] + copy + [s for at, s in rest if at >= start]
