"""Reciprocals: the zones by which a linked record points back at the one that links to it."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from rules.links.elements import Link, codes_marked, links_in
from rules.links.transfer import refreshed
from rules.record import Record, Zone
from rules.schema.definitions import Kind, LinkRule
from rules.schema.ruleset import Ruleset


class Reciprocal(NamedTuple):
    """The tag and first indicator of a reciprocal. None: the indicator is not known."""

    tag: str
    indicator: str | None

    def fits(self, tag: str, indicator: str) -> bool:
        return tag == self.tag and self.indicator in (None, indicator)


class Wording(NamedTuple):
    """What the other record is to say of a link."""

    text: str
    seen: str | None = None
    """The reciprocal's wording when this one was typed; None replaces whatever it is."""


Wordings = Mapping[tuple[str, str, str], Wording]
"""The wordings of reciprocals, by their link's tag, first indicator and target."""


def listed_wordings(wordings: Wordings) -> list[list[str | None]]:
    """The wordings as lists that JSON can hold; `wordings_from` reads them back."""
    return [[*link, *wording] for link, wording in wordings.items()]


def wordings_from(listed: list[list[str]]) -> Wordings:
    return {(tag, ind, number): Wording(text, seen) for tag, ind, number, text, seen in listed}


def reciprocal_of(rule: LinkRule, indicator: str) -> Reciprocal | None:
    if not rule.reciprocal_tag:
        return None
    paired = indicator if rule.same_indicator else rule.indicator_pairs.get(indicator)
    return Reciprocal(rule.reciprocal_tag, paired)


def reciprocated_links(rules: Ruleset, record: Record) -> Iterator[tuple[Link, Reciprocal]]:
    for link in links_in(rules, record):
        if reciprocal := reciprocal_of(link.rule, link.indicator):
            yield link, reciprocal


def find_reciprocals(
    rules: Ruleset, target: Record, reciprocal: Reciprocal, source_number: str
) -> list[int]:
    """The indexes of the target's zones that are this reciprocal."""
    return [
        link.zone
        for link in links_in(rules, target)
        if link.number == source_number and reciprocal.fits(link.tag, link.indicator)
    ]


def wording_code(rules: Ruleset, kind: Kind, tag: str) -> str:
    """The subfield in which a link is worded by hand, if the zone has one."""
    return next(iter(codes_marked(rules, kind, tag, "wording")), "")


def default_wording(rules: Ruleset, kind: Kind, tag: str, indicator: str) -> str:
    """What a reciprocal says when the tables require a wording and nobody gave one."""
    code = wording_code(rules, kind, tag)
    zone = rules.zone(kind, tag)
    required = any(
        c.when
        and (c.when.place.tag, c.when.place.indicator) == (tag, 1)
        and c.when.holds([indicator])
        and (c.then.place.tag, c.then.place.code, c.then.verb) == (tag, code, "present")
        for c in rules.formats[kind.format].conditions
    )
    first = zone.indicators.get(1) if zone and required else None
    value = first.values.get(indicator) if first else None
    return value.option("phrase", kind) if value else ""


def reciprocal_zone(
    rules: Ruleset,
    kind: Kind,
    reciprocal: Reciprocal,
    source_number: str,
    source: Record,
    wording: str | None = None,
    replacing: Zone | None = None,
) -> Zone:
    """The reciprocal for a record of this kind. The source's own wording is never copied, as it
    would read backwards; the zone that this one replaces keeps what was typed in it."""
    old = replacing or Zone(reciprocal.tag, "  ", (("3", source_number),))
    indicator = old.indicators[0] if reciprocal.indicator is None else reciprocal.indicator
    subfields = list(old.subfields)
    if code := wording_code(rules, kind, reciprocal.tag):
        held = old.first(code) or ""
        if wording is None:
            was_default = held == default_wording(rules, kind, old.tag, old.indicators[0])
            wording = "" if was_default else held
        wording = wording or default_wording(rules, kind, reciprocal.tag, indicator)
        if wording != held:
            subfields = [s for s in subfields if s[0] != code]
            subfields[:0] = [(code, wording)] if wording else []
    zone = Zone(reciprocal.tag, indicator + old.indicators[1:], tuple(subfields))
    return refreshed(rules, kind, zone, {source_number: source}, lenient=bool(replacing))
