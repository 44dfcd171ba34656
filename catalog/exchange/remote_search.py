"""Finds records on the SRU server, and the authorities that they link to."""

import re
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import NamedTuple

from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from stdnum import isbn

from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.exchange.copying.references import Reference, ReferenceKind, read_reference
from catalog.exchange.sru_client import DeclinedError, ServerError, SruResponse, search_retrieve
from catalog.models.exchange import SruServer
from catalog.storage.reading import chunks
from catalog.web.filters import translated_cause
from rules.display.identifiers import held_identifiers
from rules.display.zones import text
from rules.links.elements import Link, links_in, split
from rules.record import Record
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.values.checksums import WHOLE_NUMBER, issuer, record_number, typed_number, whole_number

PAGE_SIZE = 20
_SECONDS_FOR_AUTHORITIES = 60
_NUMBER = re.compile(WHOLE_NUMBER)
# Unless told so, the BnF leaves out its elementary authorities, which documents often link to.
_ANY_STATUS = 'aut.status any "validated sparse"'
_DOCUMENTS, _AUTHORITIES = "bib", "aut"


class RemoteIndex(NamedTuple):
    label: Promise
    relation: str


CQL = "cql"
INDEXES = {
    "bib.anywhere": RemoteIndex(gettext_lazy("Documents: any word"), "all"),
    "bib.title": RemoteIndex(gettext_lazy("Documents: title"), "all"),
    "bib.author": RemoteIndex(gettext_lazy("Documents: author"), "all"),
    "bib.isbn": RemoteIndex(gettext_lazy("Documents: ISBN"), "all"),
    "bib.ean": RemoteIndex(gettext_lazy("Documents: EAN"), "all"),
    "bib.recordid": RemoteIndex(gettext_lazy("Documents: record number"), "any"),
    "aut.accesspoint": RemoteIndex(gettext_lazy("Authorities: heading"), "all"),
    "aut.anywhere": RemoteIndex(gettext_lazy("Authorities: any word"), "all"),
    "aut.recordid": RemoteIndex(gettext_lazy("Authorities: record number"), "any"),
    CQL: RemoteIndex(gettext_lazy("Query in CQL"), ""),
}


class RemoteResults(NamedTuple):
    total: int
    groups: list[list[Record]]
    """Each record, followed by the parts that came with it."""
    faults: list[str]
    next_start: int


def search_server(server: SruServer, index: str, words: str, start: int) -> RemoteResults:
    """Search one index. An ARK is looked up as such, whichever index was chosen."""
    if index == CQL:
        return _results(search_retrieve(server, words, start, PAGE_SIZE), start)
    reference = None
    with suppress(RefusedError):
        reference = read_reference(words)
    if reference and reference.scheme is ReferenceKind.ARK:
        return look_up(server, reference)
    if index == "bib.isbn":
        term = reference.value if reference and not reference.number else words
        return _results(_ask_for_isbn(server, term, start), start)
    if index.endswith("recordid"):
        words = whole_number(typed_number(words)) or words
    query = f"{index} {INDEXES[index].relation} {_quoted(words)}"
    return _results(_ask(server, query, start, PAGE_SIZE), start)


def _quoted(words: str) -> str:
    """Typed words as a term of CQL, in which only `*` keeps its meaning: it truncates."""
    escaped = re.sub(r'["\\?^]', r"\\\g<0>", words)
    return f'"{escaped}"'


def look_up(server: SruServer, reference: Reference) -> RemoteResults:
    """The server's records for a reference. No record means that the server has none."""
    if reference.scheme is ReferenceKind.ISBN:
        results = _results(_ask_for_isbn(server, reference.value, 1), 1)
    elif reference.scheme is ReferenceKind.EAN:
        # A code of 12 digits is catalogued with or without the zero that makes it an EAN.
        short = reference.key.removeprefix("0") if len(reference.value) > 8 else reference.value
        forms = dict.fromkeys(
            [reference.value, short, short.zfill(13) if len(short) > 8 else short]
        )
        query = " or ".join(f'bib.ean all "{form}"' for form in forms)
        results = _results(_ask(server, query, 1, PAGE_SIZE), 1)
    else:
        results = _look_up_number(server, reference)
    if results.faults and not results.groups:
        cause = translated_cause(results.faults[0])
        raise ServerError(_("The server's answer cannot be read: %(cause)s") % {"cause": cause})
    return results


def _look_up_number(server: SruServer, reference: Reference) -> RemoteResults:
    number = whole_number(reference.number)
    is_ark = reference.scheme is ReferenceKind.ARK
    clause = f'persistentid any "{reference.value}"' if is_ark else f'recordid any "{number}"'

    def ask(indexes: str) -> RemoteResults:
        results = _results(_ask(server, f"{indexes}.{clause}", 1, PAGE_SIZE), 1)
        # The ARK of an absorbed record leads to another number.
        groups = [group for group in results.groups if is_ark or holds(group[0], reference)]
        return results._replace(groups=groups, total=len(groups), next_start=0)

    likelier, other = _indexes_for(number)
    results = ask(likelier)
    if not results.groups and not results.faults:
        with suppress(DeclinedError):  # A server may have only one of the two formats.
            return ask(other)
    return results


def _indexes_for(number: str) -> tuple[str, str]:
    """Both sets of indexes, the likelier first: the BnF numbers documents from 30000000."""
    return (_DOCUMENTS, _AUTHORITIES) if number[0] in "34" else (_AUTHORITIES, _DOCUMENTS)


def holds(content: Record, reference: Reference) -> bool:
    """Whether a reference is a record's own, and not one that it only mentions."""
    if reference.number:
        same_source = reference.issuer in ("", issuer(content.identifier).upper())
        return same_source and record_number(content.identifier) == whole_number(reference.number)
    return any(each.standard == reference.key for each in held_identifiers(tables(), content))


def search_authorities(
    server: SruServer, words: str, number: str, types: Collection[str]
) -> tuple[list[Record], bool]:
    """The authorities of these types that have a number, or else a heading, and if more may."""
    types = [code for code in types if code in tables().formats[AUTHORITY].types]
    if not types or not words:
        return [], False
    if number:
        response = _ask(server, f"aut.recordid any {_quoted(number)}", 1, PAGE_SIZE)
    else:
        query = f"aut.accesspoint all {_quoted(words)}"
        try:
            response = _ask(server, f'{query} and aut.type any "{" ".join(types)}"', 1, PAGE_SIZE)
        except DeclinedError:
            response = _ask(server, query, 1, PAGE_SIZE)
    results = _results(response, 1)
    found = [
        content
        for content, *_parts in results.groups
        if tables().kind_of(content).type in types and record_number(content.identifier)
    ]
    return found, bool(results.next_start)


def _results(response: SruResponse, start: int) -> RemoteResults:
    groups: list[list[Record]] = []
    for content in (entry.record for entry in response.entries if entry.record):
        whole, _dash, rank = record_number(content.identifier).partition("-")
        if rank and groups and record_number(groups[-1][0].identifier) == whole:
            groups[-1].append(content)
        else:
            groups.append([content])
    faults = [entry.damage for entry in response.entries if entry.damage]
    following = response.next_position or start + len(groups) + len(faults)
    if response.warning:
        faults.append(response.warning)
    next_start = following if start < following <= response.total else 0
    return RemoteResults(response.total, groups, faults, next_start)


def _ask_for_isbn(server: SruServer, term: str, start: int) -> SruResponse:
    try:
        return _ask(server, f"bib.fuzzyISBN all {_quoted(term)}", start, PAGE_SIZE)
    except DeclinedError:
        # Other servers have only the plain index, which knows an ISBN in one length.
        forms = [term]
        if isbn.is_valid(term) and (long := isbn.to_isbn13(term)).startswith("978"):
            forms += [long, isbn.to_isbn10(long)]
        query = " or ".join(f"bib.isbn all {_quoted(form)}" for form in dict.fromkeys(forms))
        return _ask(server, query, start, PAGE_SIZE)


def _ask(server: SruServer, query: str, start: int, most: int) -> SruResponse:
    if not query.startswith(_AUTHORITIES):
        return search_retrieve(server, query, start, most)
    try:
        return search_retrieve(server, f"({query}) and ({_ANY_STATUS})", start, most)
    except DeclinedError:
        # Other servers have no such index.
        return search_retrieve(server, query, start, most)


def linked_authorities(records: Iterable[Record]) -> dict[str, tuple[str, str]]:
    """By number, the tag of the first zone that links to each authority, and its copied heading."""
    documents = tables().formats[BIBLIOGRAPHIC].types.keys()

    def is_to_authority(link: Link) -> bool:
        return bool(_NUMBER.fullmatch(link.number)) and not documents & set(link.rule.targets)

    found: dict[str, tuple[str, str]] = {}
    for content in records:
        for number, copy in copied_headings(content, is_to_authority).items():
            found.setdefault(number, copy)
    return found


def copied_headings(content: Record, wanted: Callable[[Link], bool]) -> dict[str, tuple[str, str]]:
    """By number, the tag and the copied heading of the first wanted link to each record."""
    rules = tables()
    found: dict[str, tuple[str, str]] = {}
    for link in filter(wanted, links_in(rules, content)):
        zone = content.zones[link.zone]
        element = next(
            subfields
            for subfields in split(zone, link.rule)
            if zone.subfields[link.subfield] in subfields
        )
        copy = text(rules, rules.kind_of(content), zone.with_subfields(element))
        found.setdefault(link.number, (link.tag, copy))
    return found


def fetch_authorities(server: SruServer, numbers: Iterable[str]) -> dict[str, Record]:
    """Fetch authorities by number. Any other record that the server sends is ignored."""
    found = _fetch(server, _AUTHORITIES, numbers, time.monotonic() + _SECONDS_FOR_AUTHORITIES)
    return {number: group[0] for number, group in found.items()}


def fetch_records(server: SruServer, numbers: Collection[str]) -> dict[str, list[Record]]:
    """Fetch records of either format by number, each followed by its parts."""
    deadline = time.monotonic() + _SECONDS_FOR_AUTHORITIES
    found: dict[str, list[Record]] = {}
    for indexes in (_AUTHORITIES, _DOCUMENTS):
        likely = [number for number in numbers if _indexes_for(number)[0] == indexes]
        found |= _fetch(server, indexes, likely, deadline)
    for indexes in (_AUTHORITIES, _DOCUMENTS):
        left = [n for n in numbers if n not in found and _indexes_for(n)[1] == indexes]
        with suppress(DeclinedError):
            found |= _fetch(server, indexes, left, deadline)
    return found


def _fetch(
    server: SruServer, indexes: str, numbers: Iterable[str], deadline: float
) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {}
    for asked in chunks(numbers, PAGE_SIZE):
        query = " or ".join(f'{indexes}.recordid any "{number}"' for number in asked)
        start = 1
        while 0 < start <= len(asked):
            if time.monotonic() > deadline:
                raise ServerError(
                    _("The server is too slow for so many authorities. Choose fewer.")
                )
            results = _results(_ask(server, query, start, len(asked)), start)
            for group in results.groups:
                number = record_number(group[0].identifier)
                if number in asked and group[0].is_authority == (indexes == _AUTHORITIES):
                    found[number] = group
            start = results.next_start
    return found
