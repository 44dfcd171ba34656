"""What is worked out from a record's content alone, and so needs no lock."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Model

from catalog import models
from catalog.core.tables import tables
from catalog.models.packing import pack, zone_rows
from catalog.models.records import KEY_LENGTH
from catalog.models.tallies import FACETS
from catalog.storage.reading import chunks
from catalog.storage.tallies import FACET_COLUMNS, combination
from catalog.storage.terms import NAME, exact_term, facet_term, glued, indexed_text, spaced
from catalog.storage.text_index import text_of
from rules.display.headings import HEADING, IDENTIFIER, Designation, designations
from rules.display.identifiers import held_identifiers
from rules.display.search_fields import Searchable, searchable
from rules.display.summaries import Summary, summary
from rules.links.elements import links_in
from rules.links.roles import role_of
from rules.record import Record
from rules.reporting.findings import ERROR, Finding
from rules.schema.definitions import AUTHORITY, Kind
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
_GROUP = 32
_facet_columns = itemgetter(*FACET_COLUMNS)
NO_HEADING = "\uffee"
"""The sort key of a record without a heading, which files last."""
STANDARD_IDENTIFIERS = "="
"""The `type` of the designations whose sort key is the standard form of an ISBN or the like."""


class Derived(NamedTuple):
    number: str
    """The number in the record's 001, if there is one."""
    snapshot: str
    columns: dict[str, Any]
    links: Rows
    designations: Rows
    """These two are rows of their tables, without the column that names the record."""
    text: str
    """What the index of whole texts holds."""
    findings: list[Finding]

    def rows(self, model: type[Model], record_id: int) -> Rows:
        """The record's rows in one of the tables of `DERIVED_COLUMNS`."""
        if model is models.StoredZone:
            return zone_rows(record_id, self.snapshot)
        owner = (record_id,)
        own = self.links if model is models.StoredLink else self.designations
        return [owner + row for row in own]


def derive(contents: Sequence[Record]) -> list[Derived]:
    """Derive several records. Each stage goes through a few of them before the next stage starts,
    which keeps its code and tables in the processor's cache, and saves a quarter of the time."""
    return [each for group in chunks(contents, _GROUP) for each in _derive_group(group)]


def _derive_group(contents: list[Record]) -> Iterator[Derived]:
    rules = tables()
    kinds = list(map(rules.kind_of, contents))
    records = list(zip(contents, kinds, strict=True))
    findings = [validate(rules, content) for content in contents]
    found = [designations(rules, content) for content in contents]
    summaries = [summary(rules, kind.format, content) for content, kind in records]
    searched = [searchable(rules, kind.format, content) for content, kind in records]
    columns = list(map(_columns, contents, kinds, found, summaries, searched, findings))
    facets = [_facet_terms(*_facet_columns(each)) for each in columns]
    texts = [text_of(each.passages, terms) for each, terms in zip(searched, facets, strict=True)]
    links = list(map(_link_rows, contents, kinds, columns))
    named = list(map(_designation_rows, contents, kinds, found))
    numbers = [record_number(each["identifier"]) for each in columns]
    indexed = map(_search_text, columns, numbers, found, named, summaries, facets)
    for row, words in zip(columns, indexed, strict=True):
        row["words"] = words
    return map(Derived, numbers, map(pack, contents), columns, links, named, texts, findings)


def _columns(
    content: Record,
    kind: Kind,
    found: list[Designation],
    about: Summary,
    searched: Searchable,
    findings: list[Finding],
) -> dict[str, Any]:
    first = found[0] if found and found[0].role == HEADING else None
    errors = sum(finding.severity == ERROR for finding in findings) if findings else 0
    return {
        "guide": content.guide,
        "identifier": content.identifier,
        "format": kind.format,
        "type": kind.type,
        "document_type": "" if kind.format == AUTHORITY else kind.column,
        "heading": first.text if first else "",
        "author": about.author,
        "publisher": searched.publisher,
        "year": searched.year,
        "sort_key": (first and first.sort_key[:KEY_LENGTH]) or NO_HEADING,
        "status": about.status and kind.format[0] + about.status[:1],
        "language": about.language[:3],
        "error_count": errors,
        "warning_count": len(findings) - errors,
    }


def _link_rows(content: Record, kind: Kind, columns: dict[str, Any]) -> Rows:
    rules, rows = tables(), []
    for link in links_in(rules, content):
        at, _, rank, target, indicator, rule = link
        if len(target) <= NUMBER_LENGTH:
            role = role_of(rules, kind, content.zones[at], link)
            rows.append((target, rule.tag, indicator, at, rank, role, columns["sort_key"]))
    return rows


def _designation_rows(content: Record, kind: Kind, found: list[Designation]) -> Rows:
    group = kind.type if kind.format == AUTHORITY else ""
    rows, standard = [], None
    for role, text, key in found:
        if role != IDENTIFIER:
            rows.append((group, role, text, fold(text), key[:KEY_LENGTH]))
            continue
        if standard is None:
            standard = {each.text: each.standard for each in held_identifiers(tables(), content)}
        type_ = STANDARD_IDENTIFIERS if text in standard else group
        rows.append((type_, role, text, glued(text), standard.get(text, key[:KEY_LENGTH])))
    return rows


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
def _facet_terms(*columns: Any) -> str:
    pairs = zip(FACETS, combination(*columns), strict=True)
    return " ".join(facet_term(*pair) for pair in pairs if pair[1])


def _search_text(
    columns: dict[str, Any],
    number: str,
    found: list[Designation],
    rows: Rows,
    about: Summary,
    facets: str,
) -> str:
    others = [facets]
    texts, words = [row[2] for row in rows], [row[3] for row in rows]
    has_heading = bool(found) and found[0].role == HEADING
    # The sort key finds most exact headings among common words; this term finds the rest.
    if has_heading and words[0] != found[0].sort_key:
        others.append(exact_term(spaced(words[0])))
    # A record's own number is looked up, and so is any identifier that holds it.
    for text in about.addresses if number else (columns["identifier"], *about.addresses):
        if not number or whole_number(number) not in text:
            others.append(glued(_last_part(text)))
    names = [f"{NAME} {fold(name)}" for name in about.names]
    return indexed_text([*words, *names] if has_heading else ["", *words, *names], texts, others)
