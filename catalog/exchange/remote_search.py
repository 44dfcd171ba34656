"""Finds records on the SRU server, and the authorities that they link to."""

import re
import time
from collections.abc import Iterable
from typing import NamedTuple

from django.utils.functional import Promise
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from catalog.core.tables import tables
from catalog.exchange.sru_client import DeclinedError, ServerError, SruResponse, search_retrieve
from catalog.models.exchange import SruServer
from catalog.storage.reading import chunks
from rules.display.zones import text
from rules.links.elements import links_in, split
from rules.record import Record
from rules.schema.definitions import BIBLIOGRAPHIC
from rules.values.checksums import WHOLE_NUMBER, record_number, typed_number, whole_number

PAGE_SIZE = 20
_SECONDS_FOR_AUTHORITIES = 60
_NUMBER = re.compile(WHOLE_NUMBER)
# Unless told so, the BnF leaves out its elementary authorities, which documents often link to.
_ANY_STATUS = 'aut.status any "validated sparse"'


class RemoteIndex(NamedTuple):
    label: Promise
    relation: str


CQL = "cql"
INDEXES = {
    "bib.anywhere": RemoteIndex(gettext_lazy("Documents: any word"), "all"),
    "bib.title": RemoteIndex(gettext_lazy("Documents: title"), "all"),
    "bib.author": RemoteIndex(gettext_lazy("Documents: author"), "all"),
    "bib.isbn": RemoteIndex(gettext_lazy("Documents: ISBN"), "all"),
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
    if index == CQL:
        response = search_retrieve(server, words, start, PAGE_SIZE)
    else:
        term = (whole_number(typed_number(words)) or words) if index.endswith("recordid") else words
        escaped = re.sub(r'["\\*?^]', r"\\\g<0>", term)
        query = f'{index} {INDEXES[index].relation} "{escaped}"'
        ask = _ask_for_authorities if index.startswith("aut.") else search_retrieve
        response = ask(server, query, start, PAGE_SIZE)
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


def _ask_for_authorities(server: SruServer, query: str, start: int, most: int) -> SruResponse:
    try:
        return search_retrieve(server, f"({query}) and ({_ANY_STATUS})", start, most)
    except DeclinedError:
        # Other servers have no such index.
        return search_retrieve(server, query, start, most)


def linked_authorities(records: Iterable[Record]) -> dict[str, tuple[str, str]]:
    """By number, the tag of the first zone that links to each authority, and its copied heading."""
    rules = tables()
    documents = rules.formats[BIBLIOGRAPHIC].types.keys()
    found: dict[str, tuple[str, str]] = {}
    for content in records:
        for link in links_in(rules, content):
            if _NUMBER.fullmatch(link.number) and not documents & set(link.rule.targets):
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
    deadline = time.monotonic() + _SECONDS_FOR_AUTHORITIES
    found: dict[str, Record] = {}
    for asked in chunks(numbers, PAGE_SIZE):
        query = " or ".join(f'aut.recordid any "{number}"' for number in asked)
        start = 1
        while 0 < start <= len(asked):
            if time.monotonic() > deadline:
                raise ServerError(
                    _("The server is too slow for so many authorities. Choose fewer.")
                )
            response = _ask_for_authorities(server, query, start, len(asked))
            for content in (entry.record for entry in response.entries if entry.record):
                if content.is_authority and (number := record_number(content.identifier)) in asked:
                    found[number] = content
            following = response.next_position
            start = following if start < following <= response.total else 0
    return found
