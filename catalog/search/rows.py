"""What a list says of each record so that it can be told apart, in a fixed number of queries."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from catalog.core.tables import tables
from catalog.models import StoredFinding
from catalog.models.packing import unpack
from catalog.queries.matching import matched_designations
from catalog.search.alphabetical import linked_count
from catalog.search.excerpts import Excerpt, ExcerptFinder
from catalog.search.selection import Selection
from catalog.storage.bulk import id_among, look_up
from catalog.storage.reading import LATEST_SNAPSHOT
from rules.loading.mappings import DUBLIN_CORE
from rules.record import Record
from rules.schema.definitions import AUTHORITY, BIBLIOGRAPHIC
from rules.vocabularies.mapping import dublin_core

MOST_DOCUMENTS = 1000
_LONGEST_NOTE = 160
_NOTE = "description"


class ListedRecord(NamedTuple):
    """The columns of a `StoredRecord` that a list shows. Models are slow to make."""

    id: int
    number: str
    format: str
    type: str
    document_type: str
    heading: str
    author: str
    publisher: str
    year: str
    words: str
    error_count: int
    warning_count: int
    updated_at: datetime
    """In UTC. SQLite gives it without its time zone."""


class ResultRow(NamedTuple):
    record: ListedRecord
    via: str
    """The designation that matched, when it is not the heading."""
    fault: StoredFinding | None
    document_type: str
    note: str
    documents: int
    """How many documents link to an authority, up to `MOST_DOCUMENTS`."""
    matched: Excerpt | None


def result_rows(selection: Selection, ids: Sequence[int]) -> list[ResultRow]:
    query = selection.query if selection.query and selection.query.words else None
    found = _read(ids)
    via = matched_designations(query, {record.id: record.words for record, *_ in found})
    faults: dict[int, StoredFinding] = {}
    if selection.finding:
        for finding in StoredFinding.objects.filter(**selection.finding, record__in=ids):
            faults.setdefault(finding.record_id, finding)
    finder = ExcerptFinder(query) if query else None
    types, note_tags = tables().formats[BIBLIOGRAPHIC].document_types, _note_tags()

    def row(record: ListedRecord, snapshot: str, documents: int) -> ResultRow:
        # A heading shows by itself why it was found, unless fields or phrases were asked for.
        is_explained = not query or (
            record.id in via or (query.is_plain and query.is_in_heading(record.words))
        )
        note, excerpt = "", None
        if record.format == AUTHORITY or not is_explained:
            content = unpack(snapshot)
            note = _note(content, note_tags) if record.format == AUTHORITY else ""
            if finder and not is_explained:
                excerpt = finder.excerpt(record.format, record.words, content)
        label = types[code].label if (code := record.document_type) in types else code
        fault = faults.get(record.id)
        return ResultRow(record, via.get(record.id, ""), fault, label, note, documents, excerpt)

    return [row(*each) for each in found]


def _read(ids: Sequence[int]) -> list[tuple[ListedRecord, str, int]]:
    """Each live record in turn, with its packed content and its number of documents."""
    if not ids:
        return []
    count, listed = linked_count(MOST_DOCUMENTS, only_documents=True), id_among(ids)
    rows = look_up(
        f"SELECT {', '.join(ListedRecord._fields)}, ({LATEST_SNAPSHOT}), "
        f"CASE format WHEN '{AUTHORITY}' THEN ({count.sql}) ELSE 0 END "
        f"FROM catalog_record WHERE NOT deleted AND {listed.sql}",
        listed.params,
    )
    found = {row[0]: (ListedRecord._make(row[:-2]), row[-2], row[-1]) for row in rows}
    return [found[id_] for id_ in ids if id_ in found]


def _note_tags() -> set[str]:
    mapped = tables().formats[AUTHORITY].mappings.get(DUBLIN_CORE, ())
    return {tag for row in mapped if row.term == _NOTE for tag in row.tags}


def _note(content: Record, tags: set[str]) -> str:
    """The start of an authority's first public note: its `description` in Dublin Core."""
    if not (zones := [zone for zone in content.zones if zone.tag in tags]):
        return ""
    note = next(iter(dublin_core(tables(), content.with_zones(zones), _NOTE).get(_NOTE, ())), "")
    if len(note) <= _LONGEST_NOTE:
        return note
    return note[:_LONGEST_NOTE].rsplit(" ", 1)[0].rstrip(" ,;:.") + "…"
