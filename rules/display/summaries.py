"""What a list shows of a record besides its heading, and the facets that it falls under."""

from typing import NamedTuple

from rules.record import GUIDE_TAG, Record
from rules.schema.definitions import AUTHORITY, Element
from rules.schema.punctuation import Scheme, scheme
from rules.schema.ruleset import Ruleset, per_ruleset


class Summary(NamedTuple):
    author: str
    names: list[str]
    """The words of each author and contributor."""
    status: str
    language: str
    addresses: list[str]
    """The control zones that identify the record, such as its ARK."""


class _Sources(NamedTuple):
    authors: dict[str, Scheme]
    """For each author zone, the punctuation of the heading that it copies."""
    named: frozenset[str]
    addresses: frozenset[str]
    facets: dict[str, Element]


@per_ruleset
def _sources(rules: Ruleset, format_name: str) -> _Sources:
    zones = rules.formats[format_name].zones
    return _Sources(
        {
            tag: _name_scheme(rules, format_name, tag)
            for tag, zone in zones.items()
            if zone.options.get("role") == "author"
        },
        frozenset(
            t for t, z in zones.items() if z.options.get("role") in ("author", "contributor")
        ),
        frozenset(tag for tag, zone in zones.items() if "index" in zone.options),
        {
            p.options["facet"]: p
            for z in zones.values()
            for p in z.positions
            if "facet" in p.options
        },
    )


def _name_scheme(rules: Ruleset, format_name: str, tag: str) -> Scheme:
    for link in rules.formats[format_name].links.get(tag, ()):
        for target in link.targets:
            if found := rules.formats[AUTHORITY].types.get(target):
                return scheme(rules, AUTHORITY, found.headings[0])
    return scheme(rules, format_name, tag)


def facet_element(rules: Ruleset, format_name: str, facet: str) -> Element | None:
    return _sources(rules, format_name).facets.get(facet)


def summary(rules: Ruleset, format_name: str, record: Record) -> Summary:
    authors, named, address_tags, facets = _sources(rules, format_name)
    author, names, addresses = "", [], []
    for tag, _, subfields, value in record.zones:
        if tag in named:
            name = [each for each in subfields if each[0] > "9" and each[0] != "w"]
            names.append(" ".join([text for _, text in name]))
            if tag in authors and not author:
                author = authors[tag].join(name)
        elif value and tag in address_tags:
            addresses.append(value)
    status, language = _code(record, facets.get("status")), _code(record, facets.get("language"))
    return Summary(author, names, status, language, addresses)


def _code(record: Record, element: Element | None) -> str:
    if not element:
        return ""
    tag, _, _, start, end = element.place
    code = (record.guide if tag == GUIDE_TAG else record.control(tag) or "")[start:end]
    return code.lower() if code.isascii() and code.isalnum() else ""
