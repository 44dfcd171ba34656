"""What a list says of each record so that it can be told apart, in a fixed number of queries."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import NamedTuple

from catalog.core.tables import tables
from catalog.models import StoredFinding, StoredRecord
from catalog.queries.matching import hits
from catalog.queries.searching import MatchedZone, matched_zones
from catalog.search.alphabetical import linked_count
from catalog.search.selection import Selection
from catalog.storage.bulk import id_among, select
from catalog.storage.reading import with_contents
from rules.loading.mappings import DUBLIN_CORE
from rules.record import Record
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.values.filing import fold
from rules.vocabularies.mapping import dublin_core

MOST_DOCUMENTS = 1000
_LONGEST_NOTE, _WORDS_BEFORE, _WORDS_SHOWN, _WORDS_READ = 160, 5, 18, 2000
_NOTE = "description"


class Excerpt(NamedTuple):
    field: str
    tag: str
    label: str
    words: list[tuple[str, bool]]
    """The words around the first match, each with whether it was asked for."""


class ResultRow(NamedTuple):
    record: StoredRecord
    via: str
    """The designation that matched, when it is not the heading."""
    fault: StoredFinding | None
    document_type: str
    note: str
    documents: int
    """How many documents link to an authority, up to `MOST_DOCUMENTS`."""
    matched: Excerpt | None


def result_rows(selection: Selection, ids: Sequence[int]) -> list[ResultRow]:
    query = selection.query
    found = hits(query, ids)
    faults: dict[int, StoredFinding] = {}
    if selection.finding:
        for finding in StoredFinding.objects.filter(**selection.finding, record__in=ids):
            faults.setdefault(finding.record_id, finding)
    unexplained = {r.pk for r, via in found if query and not (via or query.is_in_heading(r))}
    read = with_contents(r for r, _ in found if r.is_authority or r.pk in unexplained)
    notes = {record.pk: _note(content) for record, content in read if record.is_authority}
    documents = _documents(notes)
    zones = matched_zones(query, [each for each in read if each[0].pk in unexplained])
    is_asked = _asking(query.words if query else [])
    types = tables().formats[BIBLIOGRAPHIC].document_types
    return [
        ResultRow(
            record,
            via,
            faults.get(record.pk),
            types[code].label if (code := record.document_type) in types else code,
            notes.get(record.pk, ""),
            documents.get(record.pk, 0),
            _excerpt(zones[record.pk], is_asked) if record.pk in zones else None,
        )
        for record, via in found
    ]


def _documents(ids: Collection[int]) -> dict[int, int]:
    if not ids:
        return {}
    count, listed = linked_count(MOST_DOCUMENTS, only_documents=True), id_among(ids)
    statement = f"SELECT id, ({count.sql}) FROM catalog_record WHERE {listed.sql}"
    return dict(select(statement, listed.params))


def _note(content: Record) -> str:
    """The start of an authority's first public note: its `description` in Dublin Core."""
    rules = tables()
    mapped = rules.formats[AUTHORITY].mappings.get(DUBLIN_CORE, ())
    tags = {tag for row in mapped if row.term == _NOTE for tag in row.tags}
    if not (zones := [zone for zone in content.zones if zone.tag in tags]):
        return ""
    note = next(iter(dublin_core(rules, content.with_zones(zones), _NOTE).get(_NOTE, ())), "")
    if len(note) <= _LONGEST_NOTE:
        return note
    return note[:_LONGEST_NOTE].rsplit(" ", 1)[0].rstrip(" ,;:.") + "…"


def _asking(asked: list[str]) -> Callable[[str], bool]:
    """A test of whether a word was asked for. It remembers its answers, as words come again."""

    @cache
    def is_asked(word: str) -> bool:
        return any(part in asked or part.startswith(asked[-1]) for part in fold(word).split())

    return is_asked


def _excerpt(zone: MatchedZone, is_asked: Callable[[str], bool]) -> Excerpt:
    words = zone.text.split(maxsplit=_WORDS_READ)
    first = next((at for at, word in enumerate(words[:_WORDS_READ]) if is_asked(word)), 0)
    start = max(0, min(first - _WORDS_BEFORE, len(words) - _WORDS_SHOWN))
    end = start + _WORDS_SHOWN
    kept = [(word[:_LONGEST_NOTE], is_asked(word)) for word in words[start:end]]
    gap = [("…", False)]
    kept = gap * (start > 0) + kept + gap * (end < len(words))
    return Excerpt(zone.field, zone.tag, zone.label, kept)
