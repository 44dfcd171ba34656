"""What is worked out from a record's content alone, and so needs no lock."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Model

from catalog import models
from catalog.core.tables import tables
from catalog.models.packing import pack, zone_rows
from catalog.models.records import KEY_LENGTH
from catalog.models.tallies import FACETS
from catalog.storage.terms import NAME, exact_term, facet_term, glued, indexed_text, spaced
from catalog.storage.text_index import text_of
from rules.display.headings import HEADING, IDENTIFIER, Designation, designations
from rules.display.identifiers import held_identifiers
from rules.display.search_fields import searchable
from rules.display.summaries import Summary, summary
from rules.links.elements import links_in
from rules.links.roles import role_of
from rules.record import Record
from rules.reporting.findings import ERROR, Finding
from rules.schema.definitions import AUTHORITY
from rules.validation import validate
from rules.values.checksums import NUMBER_LENGTH, record_number, whole_number
from rules.values.filing import fold

Rows = Sequence[tuple[Any, ...]]

# The tables derived from a record's content. The first column names the record.
DERIVED_COLUMNS: dict[type[Model], tuple[str, ...]] = {
    models.StoredZone: ("record_id", "position", "tag", "indicators", "data"),
    models.StoredLink: (
        "source_id",
        "target",
        "tag",
        "indicator",
        "position",
        "rank",
        "role",
        "source_key",
    ),
    models.StoredDesignation: ("record_id", "type", "role", "text", "words", "sort_key"),
}
NO_HEADING = "\uffee"
"""The sort key of a record without a heading, which files last."""
STANDARD_IDENTIFIERS = "="
"""The `type` of the designations whose sort key is the standard form of an ISBN or the like."""


class Derived(NamedTuple):
    number: str
    """The number in the record's 001, if there is one."""
    snapshot: str
    columns: dict[str, Any]
    rows: tuple[Rows, ...]
    """The rows for each table of `DERIVED_COLUMNS`, without the column that names the record."""
    text: str
    """What the index of whole texts holds."""
    findings: list[Finding]


def derive(content: Record) -> Derived:
    rules = tables()
    kind = rules.kind_of(content)
    is_authority = kind.format == AUTHORITY
    zones = zone_rows(content)
    found = designations(rules, content)
    first = found[0] if found and found[0].role == HEADING else None
    words = [glued(text) if role == IDENTIFIER else fold(text) for role, text, _ in found]
    about = summary(rules, kind.format, content)
    identifier = content.identifier
    number = record_number(identifier)
    findings = validate(rules, content)
    errors = sum(finding.severity == ERROR for finding in findings) if findings else 0
    status = about.status and kind.format[0] + about.status[:1]
    worst = models.worst_finding(errors, len(findings) - errors)
    passages, publisher, year = searchable(rules, kind.format, content)
    document_type = "" if is_authority else kind.column
    facets = _facet_terms(kind.type, document_type, year, status, about.language[:3], worst)
    sort_key = (first and first.sort_key[:KEY_LENGTH]) or NO_HEADING
    columns = {
        "guide": content.guide,
        "identifier": identifier,
        "format": kind.format,
        "type": kind.type,
        "document_type": document_type,
        "heading": first.text if first else "",
        "author": about.author,
        "publisher": publisher,
        "year": year,
        "sort_key": sort_key,
        "status": status,
        "language": about.language[:3],
        "error_count": errors,
        "warning_count": len(findings) - errors,
        "words": _search_text(identifier, number, found, words, about, facets),
    }
    link_rows = []
    for link in links_in(rules, content):
        at, _, rank, target, indicator, rule = link
        if len(target) <= NUMBER_LENGTH:
            role = role_of(rules, kind, content.zones[at], link)
            link_rows.append((target, rule.tag, indicator, at, rank, role, sort_key))
    group = kind.type if is_authority else ""
    standard = {each.text: each.standard for each in held_identifiers(rules, content)}
    designation_rows = [
        (STANDARD_IDENTIFIERS, role, text, folded, standard[text])
        if role == IDENTIFIER and text in standard
        else (group, role, text, folded, key[:KEY_LENGTH])
        for (role, text, key), folded in zip(found, words, strict=True)
    ]
    rows = zones, link_rows, designation_rows
    return Derived(number, pack(content, zones), columns, rows, text_of(passages, facets), findings)


def identifier_rows(content: Record) -> list[dict[str, Any]]:
    """The columns of a `FormerIdentifier` for each identifier by which this record is found."""
    rules = tables()
    addresses = summary(rules, rules.kind_of(content).format, content).addresses
    found = [
        (glued(part), text, True)
        for text in (content.identifier, *addresses)
        for part in (text, _last_part(text))
    ]
    found += [
        (glued(text), text, False)
        for role, text, _ in designations(rules, content)
        if role == IDENTIFIER
    ]
    return [
        {"term": term, "text": text, "is_address": is_address}
        for term, text, is_address in dict.fromkeys(found)
        if term
    ]


def _last_part(address: str) -> str:
    return address.rstrip("/").rpartition("/")[2]


@lru_cache(maxsize=4096)
def _facet_terms(*values: str) -> str:
    return " ".join(facet_term(*pair) for pair in zip(FACETS, values, strict=True) if pair[1])


def _search_text(
    identifier: str,
    number: str,
    found: list[Designation],
    words: list[str],
    about: Summary,
    facets: str,
) -> str:
    others = [facets]
    has_heading = bool(found) and found[0].role == HEADING
    # The sort key finds most exact headings among common words; this term finds the rest.
    if has_heading and words[0] != found[0].sort_key:
        others.append(exact_term(spaced(words[0])))
    # A record's own number is looked up, and so is any identifier that holds it.
    for text in about.addresses if number else (identifier, *about.addresses):
        if not number or whole_number(number) not in text:
            others.append(glued(_last_part(text)))
    texts = [each.text for each in found]
    named = words if has_heading else ["", *words]
    return indexed_text(named + [f"{NAME} {fold(name)}" for name in about.names], texts, others)
