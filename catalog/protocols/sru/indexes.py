"""The indexes that CQL can name, under the BnF's names, and what each of them searches."""

import re
from collections.abc import Callable, Iterable
from enum import Enum, auto
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from django.db import connection
from django.db.models import Q, QuerySet, TextField, Value
from django.db.models.functions import Concat
from stdnum import ean, isbn

from catalog.core.tables import tables
from catalog.models import SearchText, StoredDesignation, StoredLink, StoredRecord
from catalog.protocols.sru.diagnostics import DiagnosticError, Fault
from catalog.queries.matching import Query, heirs_of, matching_designations
from catalog.queries.searching import field_condition
from catalog.storage.terms import NAME, spaced
from catalog.storage.text_index import marked
from rules.display.headings import HEADING, IDENTIFIER, PARALLEL, REJECTED, TITLE
from rules.loading.mappings import DUBLIN_CORE
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.values.filing import fold

NOTHING = Q(pk__in=[])
RANGES = {"<": "lt", "<=": "lte", ">": "gt", ">=": "gte", "within": "range"}
_NAMES = HEADING + PARALLEL + REJECTED
_SERIALS = ("PER", "COL")
_ISBN = "([0-9]{3})?[0-9]{9}[0-9x]"
# The stored statuses of elementary authorities: the format's letter, then Guide/06.
_SPARSE = Q(status__in=["a3", "a4"])


class Order(Enum):
    ANY = auto()
    PHRASE = auto()
    WHOLE = auto()


class Words(NamedTuple):
    text: str
    order: Order = Order.ANY
    prefix: bool = False
    """Whether the last word is truncated."""


class Index(NamedTuple):
    """A CQL index, searched either by words, or by whole values such as numbers and codes."""

    title: str
    format: str
    by_words: Callable[[Words], Q] | None = None
    by_value: Callable[[str], Q] | None = None
    by_range: Callable[[str, str], Q] | None = None
    """The condition for one of `RANGES` and a term."""


def either(conditions: Iterable[Q]) -> Q:
    """Join conditions by OR: as a union on PostgreSQL, which would otherwise read every record.
    SQLite makes that union by itself, and its parser has no room for so many nested subqueries."""
    first, *others = [each for each in conditions if each != NOTHING] or [NOTHING]
    if not others or connection.vendor == "sqlite":
        return reduce(or_, others, first)
    ids = [StoredRecord.with_deleted.filter(each).values("pk") for each in (first, *others)]
    return Q(pk__in=ids[0].union(*ids[1:], all=True))


def _designations(words: Words, roles: str) -> QuerySet[StoredDesignation]:
    found = matching_designations(words.text, prefix=words.prefix).filter(role__in=list(roles))
    folded = fold(words.text)
    if words.order is Order.WHOLE:
        return (
            found.filter(words__startswith=folded) if words.prefix else found.filter(words=folded)
        )
    if words.order is Order.ANY:
        return found
    if spaced(folded) != folded:  # A script that has no spaces.
        return found.filter(words__contains=folded)
    padded = Concat(Value(" "), "words", Value(" "), output_field=TextField())
    return found.alias(phrase=padded).filter(
        phrase__contains=f" {folded}" if words.prefix else f" {folded} "
    )


def _designated(roles: str, words: Words) -> Q:
    return Q(pk__in=_designations(words, roles).values("record"))


def _named_author(words: Words) -> Q:
    """Match an author by the name in the record, whose authority may not be in the catalogue."""
    query = Query(words.text, prefix=words.prefix)
    runs = query.words.copy() if words.order is Order.ANY else [query.text]
    runs[-1] += r"[^ |]*" if words.prefix else ""
    others = "" if words.order is Order.WHOLE else "([^|]* )?"
    named = (Q(words__regex=rf"\| {NAME} {others}{run} {others}\|") for run in runs)
    return Q(query.condition(), *named)


def _linked_author(words: Words) -> Q:
    """Match an author by any designation of the linked authority, or of one merged into it."""
    mapped = tables().formats[BIBLIOGRAPHIC].mappings[DUBLIN_CORE]
    tags = [tag for row in mapped if row.term in ("creator", "contributor") for tag in row.tags]
    ids = _designations(words, _NAMES).values("record")
    own = StoredRecord.objects.filter(pk__in=ids).values("number")
    merged = StoredRecord.with_deleted.filter(merged_into__in=ids, merged_into__isnull=False)
    numbers = own.union(merged.values("number"), all=True)
    return Q(pk__in=StoredLink.objects.filter(target__in=numbers, tag__in=tags).values("source"))


def _author(words: Words) -> Q:
    return either([_named_author(words), _linked_author(words)])


def _in_field(field: str, words: Words) -> Q:
    """Match in a field of the search page, or with "" in any."""
    is_phrase = words.order is not Order.ANY
    found = field_condition(field, words.text, phrase=is_phrase, prefix=words.prefix)
    if words.order is not Order.WHOLE:
        return found
    # A passage stands between terms that begin with `_`. Terms hold no character of a pattern.
    terms = marked((field, "", words.text)) + ("[^ ]*" if words.prefix else "")
    whole = SearchText.objects.filter(found, words__regex=f"(^| )_[^ ]*{terms} _")
    return Q(pk__in=whole.values("pk"))


def _serial_title(words: Words) -> Q:
    """Match the members of a series, and, as at the BnF, the record of the serial itself."""
    serials = _designated(HEADING + TITLE, words) & Q(type__in=_SERIALS)
    return either([_in_field("series", words), serials])


def _identifier(value: str) -> Q:
    return field_condition("identifier", value, phrase=True)


def _years(text: str, count: int) -> list[str]:
    years = text.split()
    if len(years) != count or not all(re.fullmatch("[0-9]{4}", year) for year in years):
        advice = f'{text[:40]}: write a year as 1985, and a span as within "1980 1989"'
        raise DiagnosticError(Fault.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, advice)
    return years


def _year(value: str) -> Q:
    return field_condition("year", *_years(value, 1))


def _year_range(relation: str, term: str) -> Q:
    bound = sorted(_years(term, 2)) if relation == "within" else _years(term, 1)[0]
    return Q((f"year__{RANGES[relation]}", bound), year__gt="")


def _anywhere(format_name: str, words: Words) -> Q:
    if words.order is Order.ANY:
        found = [Query(words.text, prefix=words.prefix).condition()]
    else:
        found = [_designated(_NAMES + TITLE + IDENTIFIER, words), _named_author(words)]
        found.append(Q(pk__in=heirs_of(words.text)))
    if words.order is not Order.WHOLE:
        found.append(_in_field("", words))
    return either([*found, _linked_author(words)] if format_name == BIBLIOGRAPHIC else found)


def _number(value: str) -> Q:
    return Q(pk__in=Query(value).by_number())


def _ark(value: str) -> Q:
    """Match the whole ARK, since its number also stands in other agencies' ARKs and in ANLs'."""
    ark = value[value.find("ark:") :] if "ark:" in value else f"/{value}"
    holders = StoredRecord.objects.filter(
        Query(ark if "ark:" in ark else f"ark:/0{ark}").condition()
    )
    live = holders.filter(zones__indicators="", zones__data__endswith=ark)
    heirs = heirs_of(ark.rpartition("/")[2], is_address=True, text__endswith=ark)
    return either([Q(pk__in=live.values("pk")), Q(pk__in=heirs)])


def _standard_number(shape: str, value: str) -> Q:
    closed_up = fold(value).replace(" ", "").removeprefix("isni")
    if not re.fullmatch(shape, closed_up):
        raise DiagnosticError(Fault.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, value)
    spellings = {closed_up}
    if isbn.is_valid(closed_up) and (long := isbn.to_isbn13(closed_up)).startswith("978"):
        spellings |= {long, isbn.to_isbn10(long).lower()}
    found = matching_designations(closed_up, prefix=False).filter(
        role=IDENTIFIER, words__in=spellings
    )
    return either(
        [Q(pk__in=found.values("record")), Q(pk__in=heirs_of(closed_up, is_address=False))]
    )


def _isbn(value: str) -> Q:
    """Match a record's ISBN, or one that it gives as wrong or cancelled."""
    return either([_standard_number(_ISBN, value), _identifier(value)])


def _fuzzy_isbn(value: str) -> Q:
    """Match an ISBN as it is given, or as it would be with the right check digit."""
    as_given = _isbn(value)
    stem = fold(value).replace(" ", "")[:-1]
    sound = [stem + digit for digit in "0123456789x" if isbn.is_valid(stem + digit)]
    if isbn.is_valid(value) or not sound:
        return as_given
    return either([as_given, _standard_number(_ISBN, sound[0])])


def _ean(value: str) -> Q:
    """Match a bar code. A UPC has 12 digits, and scanners may put a 0 before them."""
    digits = ean.compact(value)
    twins = {12: ["0" + digits], 13: [digits[1:]] * digits.startswith("0")}.get(len(digits), [])
    return either(_standard_number("[0-9]{8}|[0-9]{12,14}", each) for each in (value, *twins))


def _coded(codes: dict[str, Q], value: str) -> Q:
    if value.lower() not in codes:
        known = f"{value}: use one of {' '.join(codes)}"
        raise DiagnosticError(Fault.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, known)
    return codes[value.lower()]


def _type(format_name: str, value: str) -> Q:
    types = tables().formats[format_name].types
    return _coded({code.lower(): Q(type=code) for code in types}, value)


def _document_type(value: str) -> Q:
    """Match a document type by its Guide code, as at the BnF, or by its name in the tables."""
    types = tables().formats[BIBLIOGRAPHIC].document_types.values()
    codes = {
        name: Q(document_type=t.code) for t in types for name in (*t.guide.values(), t.code.lower())
    }
    return _coded(codes, value)


A, B = AUTHORITY, BIBLIOGRAPHIC
_SUBJECTS = Index("Subjects", B, partial(_in_field, "subject"))
_PUBLISHERS = Index("Publishers", B, partial(_in_field, "publisher"))
_NOTES = Index("Notes", B, partial(_in_field, "note"))
_YEARS = Index("Years", B, by_value=_year, by_range=_year_range)
_IDENTIFIERS = Index("Identifiers of any kind", B, by_value=_identifier)
INDEXES = {
    "aut.anywhere": Index("Forms, notes and identifiers", A, partial(_anywhere, A)),
    "aut.accesspoint": Index("Headings and rejected forms", A, partial(_designated, _NAMES)),
    "aut.recordid": Index("Record number", A, by_value=_number),
    "aut.persistentid": Index("ARK", A, by_value=_ark),
    "aut.type": Index("Type of authority", A, by_value=partial(_type, A)),
    "aut.status": Index(
        "Status", A, by_value=partial(_coded, {"validated": ~_SPARSE, "sparse": _SPARSE})
    ),
    "aut.isni": Index("ISNI", A, by_value=partial(_standard_number, "[0-9]{15}[0-9x]")),
    "aut.note": _NOTES._replace(format=A),
    "aut.otherid": _IDENTIFIERS._replace(format=A),
    "bib.anywhere": Index("Every indexed field", B, partial(_anywhere, B)),
    "bib.title": Index("Titles", B, partial(_designated, HEADING + TITLE)),
    "bib.author": Index("Authors and contributors", B, _author),
    "bib.subject": _SUBJECTS,
    "bib.serialtitle": Index("Series, and titles of serials", B, _serial_title),
    "bib.publisher": _PUBLISHERS,
    "bib.date": _YEARS,
    "bib.publicationdate": _YEARS,
    "bib.note": _NOTES,
    **dict.fromkeys(("bib.otherid", "bib.comref", "bib.ismn", "bib.isrc"), _IDENTIFIERS),
    "bib.isbn": Index("ISBN", B, by_value=_isbn),
    "bib.fuzzyISBN": Index("ISBN, whatever its check digit", B, by_value=_fuzzy_isbn),
    "bib.ean": Index("EAN or UPC", B, by_value=_ean),
    "bib.issn": Index("ISSN", B, by_value=partial(_standard_number, "[0-9]{7}[0-9x]")),
    "bib.recordid": Index("Record number", B, by_value=_number),
    "bib.persistentid": Index("ARK", B, by_value=_ark),
    "bib.recordtype": Index("Type of record", B, by_value=partial(_type, B)),
    "bib.doctype": Index("Type of document", B, by_value=_document_type),
    "dc.title": Index("Titles", B, partial(_designated, HEADING + TITLE)),
    "dc.creator": Index("Authors and contributors", B, _author),
    "dc.subject": _SUBJECTS,
    "dc.publisher": _PUBLISHERS,
    "dc.date": _YEARS,
    "dc.description": _NOTES,
    "dc.identifier": _IDENTIFIERS,
    "cql.serverChoice": Index("As the search page, in both formats", "", partial(_anywhere, "")),
    "cql.allRecords": Index("Every record", ""),
}
CONTEXT_SETS = {
    "aut": "urn:x-vedette:cql:aut",
    "bib": "urn:x-vedette:cql:bib",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
}
