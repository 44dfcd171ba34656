"""One page of a selection, at a cost that does not grow with the catalogue."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from django.db import connection
from django.db.models import BooleanField
from django.db.models.expressions import RawSQL

from catalog.models import StoredFinding, StoredRecord
from catalog.models.tallies import FACETS
from catalog.queries.matching import Match, matches
from catalog.queries.relevance import Ranking
from catalog.queries.searching import LIKELIEST, RecordQuery
from catalog.search.selection import RELEVANCE, SORTS, Selection, ordering
from catalog.storage import search_index, text_index
from catalog.storage.bulk import among, gathered, id_among, look_up
from catalog.storage.fingerprint import awaits_recheck
from catalog.storage.tallies import JOINED_FACETS, Combination, combination_in
from catalog.storage.terms import Terms, facet_term
from catalog.storage.text_index import LowestIds
from catalog.web.paging import END, START, Cursor, KeysetPage, keyset_page

PAGE_SIZE = 50
WINDOW = 1000
"""How many matches are ranked together. A longer result is read a window at a time."""
SORT_LIMIT = 2000
"""How many matches are sorted together by title, year or date of change."""
WIDE_SORT_LIMIT = 50_000
"""The same for someone who asks for a wide sort, and so is ready to wait a second."""
_FEW = 5000


class FacetCounts(Counter[tuple[str, str]]):
    """The number of records for each facet and value."""

    def add(self, names: list[str], combinations: Mapping[Combination, int]) -> None:
        """Count records, given how many have each combination of the named facets."""
        for at, name in enumerate(names):
            counts = defaultdict[str, int](int)
            for values, count in combinations.items():
                counts[values[at]] += count
            self.update({(name, value): count for value, count in counts.items()})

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
    counts = FacetCounts()
    # Years are summed apart, as they multiply the combinations of the other facets.
    for names in (["year"], [name for name in FACETS if name != "year"]):
        counts.add(names, _tallied(selection, names))
    return counts


def _tallied(selection: Selection, names: list[str]) -> dict[Combination, int]:
    """The number of records for each combination of the named facets."""
    if not all(selection.wanted.values()):
        return {}
    chosen = {FACETS[name]: among(values) for name, values in selection.wanted.items()}
    tests = "".join(f" AND {column} IN ({listed.sql})" for column, listed in chosen.items())
    columns = ", ".join(FACETS[name] for name in names)
    rows = look_up(
        f"SELECT {columns}, sum(count) FROM catalog_recordtally WHERE count > 0{tests} "
        f"GROUP BY {columns}",
        [value for listed in chosen.values() for value in listed.params],
    )
    return {row[:-1]: row[-1] for row in rows}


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
    if selection.facets.keys() - indexed and total <= _FEW and _has_facet_terms(selection):
        # So few would be slow to meet by walking the whole order.
        few = search_index.matching(Terms(facets=_facet_terms(selection)), limit=_FEW)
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
    years, room = [], PAGE_SIZE + 1
    for (year,), count in sorted(_tallied(selection, ["year"]).items(), reverse=falling):
        is_ahead = cursor in (START, END) or (year <= cursor.key if falling else year >= cursor.key)
        if is_ahead and room > 0:
            years.append(year)
            room -= 0 if year == cursor.key else count
    return years


def _time(key: str) -> object:
    try:
        moment = datetime.fromisoformat(key).astimezone(UTC)
    except (ValueError, OverflowError):
        moment = datetime.now(UTC)
    return connection.ops.adapt_datetimefield_value(moment)


def window(selection: Selection, after: int = 0, *, wide: bool = False) -> Window:
    """The matches past the id `after` that are put in order together."""
    query = selection.query
    is_ranked = bool(query) and selection.sort == RELEVANCE
    limit = WINDOW if selection.sort == RELEVANCE else WIDE_SORT_LIMIT if wide else SORT_LIMIT
    # A sort is of use only if it covers all that it can.
    least = PAGE_SIZE if is_ranked else limit
    ids, cut_short = _matching_ids(selection, after, limit + 1, least + 1)
    if cut_short:
        limit = (len(ids) - 1) // PAGE_SIZE * PAGE_SIZE
    resume_after = ids[limit - 1] if len(ids) > limit else 0
    del ids[limit:]
    past_limit = bool(after or resume_after)
    numbered = query.numbered() if query else []
    numbered = _selected(selection, numbered) if numbered else []
    likeliest = _likeliest(selection, query, after) if query and is_ranked and past_limit else {}
    # These lead the first window, and so are left out of the others.
    leading = {*numbered, *likeliest}
    listed = {*ids} - leading if after else {*ids} | leading
    ordered: Sequence[int]
    if query and is_ranked:
        read = {id_: each for id_, each in likeliest.items() if each and id_ in listed}
        found = [*read.values(), *matches(listed - read.keys())]
        ordered, facets = Ranking(query, found, numbered), [each.facets for each in found]
    else:
        ordered, facets = _sorted(listed, selection.sort)
    counts = FacetCounts()
    counts.add(list(FACETS), Counter(map(combination_in, facets)))
    return Window(ordered, counts, resume_after, limit, past_limit)


def _sorted(ids: Collection[int], sort: str) -> tuple[list[int], list[str]]:
    """The ids in order, and the `JOINED_FACETS` of each."""
    records = StoredRecord.objects.filter(id_among(ids)).order_by(*ordering(sort))
    rows = records.values_list("pk", RawSQL(JOINED_FACETS, []))
    ordered, facets = gathered(*rows.query.sql_with_params(), 2)
    return list(map(int, ordered)), facets


def _likeliest(selection: Selection, query: RecordQuery, after: int) -> dict[int, Match | None]:
    """The matches that must not wait for a later window, by heading and then by any designation.
    Each id comes with its match, if that had to be read."""
    # Only the type shares an index with the headings, so the other filters come afterwards.
    types = selection.facets.get("type", [])
    by_heading = {each.id: each for each in query.likeliest(types, LIKELIEST)}
    wanted = selection.wanted
    ids = [id_ for id_, each in by_heading.items() if not wanted or each.has_facets(wanted)]
    if ids and (selection.finding or selection.tests):
        ids = _selected(selection, ids)
    if not query.is_plain:
        ids = list(text_index.passing(query.in_fields(), ids))
    elif _is_by_index(selection):
        designated = query.first_designated(_facet_terms(selection))
        # A first window that held every match has taken none from a later one.
        is_later = after and max(designated, default=0) > after
        if not is_later or _matching_ids(selection, 0, WINDOW + 1, WINDOW + 1).ids[WINDOW:]:
            ids += designated
    return {id_: by_heading.get(id_) for id_ in ids}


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
