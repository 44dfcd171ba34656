"""One page of a selection, at a cost that does not grow with the catalogue."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.db import connection
from django.db.models import BooleanField, Q, QuerySet, Sum
from django.db.models.expressions import RawSQL

from catalog.models import RecordTally, StoredFinding, StoredRecord
from catalog.models.tallies import FACETS
from catalog.queries.matching import Match
from catalog.queries.relevance import by_relevance
from catalog.queries.searching import RecordQuery
from catalog.search.selection import RELEVANCE, SORTS, Selection, ordering
from catalog.storage import search_index, text_index
from catalog.storage.bulk import among, gathered, ids_in
from catalog.storage.fingerprint import awaits_recheck
from catalog.storage.tallies import FACET_COLUMNS, combination
from catalog.storage.terms import Terms, facet_term
from catalog.web.paging import END, START, Cursor, KeysetPage, keyset_page

PAGE_SIZE = 50
WINDOW = 1000
"""How many matches are ranked together. A longer result is read a window at a time."""
PHRASE_WINDOW = 250
"""The same for a phrase in a large catalogue on PostgreSQL, whose index has no word order."""
SORT_LIMIT = 5000
"""How many matches are sorted together by title, year or date of change."""
_LIKELIEST = 200


class FacetCounts(Counter[tuple[str, str]]):
    """The number of records for each facet and value."""

    def total(self) -> int:
        return sum(count for (facet, _), count in self.items() if facet == "type")


@dataclass(slots=True)
class Window:
    ids: list[int]
    counts: FacetCounts
    resume_after: int
    """The id from which the next window starts, or 0 if this one is the last."""
    limit: int
    """How many records are put in order together."""
    past_limit: bool
    """Whether the set is larger than that, so that each window is in order only by itself."""


def tallies(selection: Selection) -> FacetCounts:
    """The number of records for each value of a facet, under the selection's facets alone."""
    rows, counts = _tallied(selection), FacetCounts()
    # Years are summed apart, as they multiply the combinations of the other facets.
    for names in (["year"], [name for name in FACETS if name != "year"]):
        columns = [FACETS[name] for name in names]
        for *values, count in rows.values_list(*columns).annotate(n=Sum("count")):
            for key in zip(names, values, strict=True):
                counts[key] += count
    return counts


def _tallied(selection: Selection) -> QuerySet[RecordTally]:
    chosen = Q(*((f"{FACETS[name]}__in", values) for name, values in selection.wanted.items()))
    return RecordTally.objects.filter(chosen, count__gt=0)


def _counted(rows: Iterable[Sequence[Any]]) -> FacetCounts:
    """Count the facets of rows that end with the `FACET_COLUMNS`."""
    counts, start = FacetCounts(), -len(FACET_COLUMNS)
    for values, count in Counter(row[start:] for row in rows).items():
        for key in zip(FACETS, combination(*values), strict=True):
            counts[key] += count
    return counts


def _facet_terms(selection: Selection) -> list[list[str]]:
    def term(name: str, value: str) -> str:
        stored = value.upper() if name in ("type", "document") else value.lower()
        is_possible = value == stored and value.replace(".", "").isalnum()
        # A value that no record could have becomes a term that none has.
        return facet_term(name, value if is_possible else "_")

    return [
        [term(name, value) for value in values or [""]] for name, values in selection.wanted.items()
    ]


def _has_facet_terms(selection: Selection) -> bool:
    """Whether the indexes know the chosen facets. An earlier release left out document types."""
    return "document" not in selection.facets or not awaits_recheck()


def in_filing_order(selection: Selection, total: int, cursor: Cursor) -> KeysetPage:
    """One page of a selection by facets alone that holds `total` records, in its own order."""
    column, descending = SORTS.get(selection.sort) or SORTS["title"]
    falling = descending != cursor.backwards
    indexed = {"sort_key": {"type"}, "year": {"year"}}.get(column, set())
    records = selection.filtered(indexed)
    if selection.facets.keys() - indexed and total <= SORT_LIMIT and _has_facet_terms(selection):
        # So few would be slow to meet by walking the whole order.
        few = search_index.matching(Terms(facets=_facet_terms(selection)), limit=SORT_LIMIT)
        records = StoredRecord.objects.filter(pk__in=few)
    elif column == "year" and selection.facets:
        records = records.filter(year__in=_next_years(selection, cursor, falling=falling))
    if cursor not in (START, END):
        key = _time(cursor.key) if column == "updated_at" else cursor.key
        beyond = f'("{column}", id) {"<" if falling else ">"} (%s, %s)'
        records = records.filter(RawSQL(beyond, [key, cursor.id], output_field=BooleanField()))
    order = [f"-{column}", "-id"] if falling else [column, "id"]
    found = records.order_by(*order).values_list(column, "id")[: PAGE_SIZE + 1] if total else []
    return keyset_page(cursor, [(str(key), id_) for key, id_ in found], PAGE_SIZE)


def _next_years(selection: Selection, cursor: Cursor, *, falling: bool) -> list[str]:
    """The years that the next page can reach, so that no other year's records are walked."""
    rows = _tallied(selection)
    if cursor not in (START, END):
        rows = rows.filter(**{"year__lte" if falling else "year__gte": cursor.key})
    years, room = [], PAGE_SIZE + 1
    counts = rows.values_list("year").annotate(n=Sum("count"))
    for year, count in sorted(counts, reverse=falling):
        if room > 0:
            years.append(year)
            room -= 0 if year == cursor.key else count
    return years


def _time(key: str) -> object:
    try:
        moment = datetime.fromisoformat(key).astimezone(UTC)
    except (ValueError, OverflowError):
        moment = datetime.now(UTC)
    return connection.ops.adapt_datetimefield_value(moment)


def window(selection: Selection, after: int = 0) -> Window:
    """The matches past the id `after` that are put in order together."""
    query = selection.query
    is_ranked = bool(query) and selection.sort == RELEVANCE
    limit = SORT_LIMIT if selection.sort != RELEVANCE else WINDOW
    if query and is_ranked and text_index.reads_many_texts(query.in_fields()):
        limit = PHRASE_WINDOW
    ids = _matching_ids(selection, after, limit + 1)
    resume_after = ids[limit - 1] if len(ids) > limit else 0
    del ids[limit:]
    past_limit = bool(after or resume_after)
    numbered = query.numbered() if query else []
    numbered = _selected(selection, numbered) if numbered else []
    # These lead the first window, and so are left out of the others.
    leading = set(numbered)
    if query and is_ranked and past_limit:
        leading.update(_likeliest(selection, query, after))
    listed = {*ids} - leading if after else {*ids} | leading
    records = StoredRecord.objects.filter(pk__in=among(listed) if listed else [])
    found: Sequence[Sequence[Any]]
    if query and is_ranked:
        found = by_relevance(query, _matches(records) if listed else [], numbered)
    else:
        found = list(records.order_by(*ordering(selection.sort)).values_list("pk", *FACET_COLUMNS))
    return Window([each[0] for each in found], _counted(found), resume_after, limit, past_limit)


def _matches(records: QuerySet[StoredRecord]) -> list[Match]:
    statement, parameters = records.values_list(*Match._fields).query.sql_with_params()
    return list(map(Match._make, gathered(statement, parameters, len(Match._fields))))


def _likeliest(selection: Selection, query: RecordQuery, after: int) -> list[int]:
    """The matches that must not wait for a later window: by heading, then by any designation."""
    # Only the type shares an index with the headings, so the other filters come afterwards.
    types = selection.facets.get("type")
    records = StoredRecord.objects.filter(type__in=types) if types else StoredRecord.objects.all()
    ids = [each.id for each in query.likeliest(records, _LIKELIEST)]
    if ids and selection.parameters.keys() - {"q", "type"}:
        ids = _selected(selection, ids)
    if not query.is_plain:
        return list(text_index.passing(query.in_fields(), ids))
    if _is_by_index(selection) and (not after or _matching_ids(selection, 0, WINDOW + 1)[WINDOW:]):
        terms = query.terms(_facet_terms(selection))
        ids += ids_in(search_index.matching(terms, limit=_LIKELIEST))
    return ids


def _selected(selection: Selection, ids: list[int]) -> list[int]:
    return list(selection.filtered(indexed=()).filter(pk__in=ids).values_list("pk", flat=True))


def _is_by_index(selection: Selection) -> bool:
    return not (selection.finding or selection.tests) and _has_facet_terms(selection)


def _matching_ids(selection: Selection, after: int, limit: int) -> list[int]:
    """The lowest ids of matches past `after`. Where the indexes suffice, they stop early."""
    query = selection.query
    if query and not query.words:
        return []
    if query and _is_by_index(selection) and not query.needs_designations:
        return query.lowest_ids(_facet_terms(selection), after, limit)
    if selection.finding and not (query or selection.tests or selection.facets):
        found = StoredFinding.objects.filter(**selection.finding, record__gt=after)
        return list(
            found.order_by("record_id").values_list("record_id", flat=True).distinct()[:limit]
        )
    records = selection.records().filter(pk__gt=after)
    return list(records.order_by("pk").values_list("pk", flat=True)[:limit])
