"""One page of a selection, at a cost that does not grow with the catalogue."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from django.db import connection
from django.db.models import BooleanField, Q, QuerySet, Sum
from django.db.models.expressions import RawSQL

from catalog.models import RecordTally, StoredFinding, StoredRecord
from catalog.models.tallies import FACETS
from catalog.queries.matching import matches
from catalog.queries.relevance import Ranking
from catalog.queries.searching import RecordQuery
from catalog.search.selection import RELEVANCE, SORTS, Selection, ordering
from catalog.storage import search_index, text_index
from catalog.storage.bulk import id_among, ids_in, select
from catalog.storage.fingerprint import awaits_recheck
from catalog.storage.tallies import FACET_COLUMNS, combination
from catalog.storage.terms import Terms, facet_term
from catalog.storage.text_index import LowestIds
from catalog.web.paging import END, START, Cursor, KeysetPage, keyset_page

PAGE_SIZE = 50
WINDOW = 1000
"""How many matches are ranked together. A longer result is read a window at a time."""
SORT_LIMIT = 5000
"""How many matches are sorted together by title, year or date of change."""
_LIKELIEST = 200
_APART = "\x1f"


class FacetCounts(Counter[tuple[str, str]]):
    """The number of records for each facet and value."""

    def total(self) -> int:
        return sum(count for (facet, _), count in self.items() if facet == "type")


@dataclass(slots=True)
class Window:
    ids: Sequence[int]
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


def _counted(records: Counter[Any]) -> FacetCounts:
    """Count the facets, given how many records have each set of values in `FACET_COLUMNS`."""
    counts = FacetCounts()
    for values, count in records.items():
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
    # A sort is of use only if it covers all that it can.
    least = PAGE_SIZE if is_ranked else limit
    ids, cut_short, designated = _matching_ids(selection, after, limit + 1, least + 1)
    if cut_short:
        limit = (len(ids) - 1) // PAGE_SIZE * PAGE_SIZE
    resume_after = ids[limit - 1] if len(ids) > limit else 0
    del ids[limit:]
    past_limit = bool(after or resume_after)
    numbered = query.numbered() if query else []
    numbered = _selected(selection, numbered) if numbered else []
    # These lead the first window, and so are left out of the others.
    leading = set(numbered)
    if query and is_ranked and past_limit:
        leading.update(_likeliest(selection, query, after, () if after else designated))
    listed = {*ids} - leading if after else {*ids} | leading
    records = StoredRecord.objects.filter(id_among(listed))
    ordered: Sequence[int]
    if query and is_ranked:
        found = matches(records)
        ordered = Ranking(query, found, numbered)
        facets = Counter(each[-len(FACET_COLUMNS) :] for each in found)
    else:
        ordered, facets = _sorted(records, selection.sort)
    return Window(ordered, _counted(facets), resume_after, limit, past_limit)


def _sorted(records: QuerySet[StoredRecord], sort: str) -> tuple[list[int], Counter[Any]]:
    """The ids in order, and how many have each set of values in their `FACET_COLUMNS`."""
    # Thousands of rows are quicker to read with two columns than with eight.
    pattern = _APART.join(["%s"] * len(FACET_COLUMNS))
    function = "printf" if connection.vendor == "sqlite" else "format"
    joined = RawSQL(f"{function}(%s, {', '.join(FACET_COLUMNS)})", [pattern])
    rows = records.order_by(*ordering(sort)).values_list("pk", joined)
    found = select(*rows.query.sql_with_params())
    facets: Counter[Any] = Counter()
    for text, count in Counter([text for _, text in found]).items():
        *values, errors, warnings = text.split(_APART)
        facets[*values, int(errors), int(warnings)] = count
    return [id_ for id_, _ in found], facets


def _likeliest(
    selection: Selection, query: RecordQuery, after: int, designated: Sequence[int]
) -> list[int]:
    """The matches that must not wait for a later window: by heading, then by any designation.
    Those that are `designated` are the first of the latter, if some are already known."""
    # Only the type shares an index with the headings, so the other filters come afterwards.
    ids = query.likeliest(selection.facets.get("type", []), _LIKELIEST)
    if ids and selection.parameters.keys() - {"q", "type"}:
        ids = _selected(selection, ids)
    if not query.is_plain:
        return list(text_index.passing(query.in_fields(), ids))
    if _is_by_index(selection):
        if len(designated) < _LIKELIEST:
            terms = query.terms(_facet_terms(selection))
            designated = ids_in(search_index.matching(terms, limit=_LIKELIEST))
        # A first window that held every match has taken none from a later one.
        is_later = after and max(designated, default=0) > after
        if not is_later or _matching_ids(selection, 0, WINDOW + 1, WINDOW + 1).ids[WINDOW:]:
            ids += designated[:_LIKELIEST]
    return ids


def _selected(selection: Selection, ids: list[int]) -> list[int]:
    records = selection.filtered(indexed=()).filter(id_among(ids))
    return list(records.values_list("pk", flat=True))


def _is_by_index(selection: Selection) -> bool:
    return not (selection.finding or selection.tests) and _has_facet_terms(selection)


def _matching_ids(selection: Selection, after: int, limit: int, least: int) -> LowestIds:
    """The lowest ids of matches past `after`. Where the indexes suffice, they stop early."""
    query = selection.query
    if query and not query.words:
        return LowestIds([])
    if query and _is_by_index(selection) and not query.needs_designations:
        return query.lowest_ids(_facet_terms(selection), after, limit, least)
    if selection.finding and not (query or selection.tests or selection.facets):
        found = StoredFinding.objects.filter(**selection.finding, record__gt=after)
        ids = found.order_by("record_id").values_list("record_id", flat=True).distinct()
        return LowestIds(list(ids[:limit]))
    records = selection.records().filter(pk__gt=after)
    return LowestIds(list(records.order_by("pk").values_list("pk", flat=True)[:limit]))
