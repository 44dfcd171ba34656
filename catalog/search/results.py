"""One page of a selection, at a cost that does not grow with the catalogue."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import BooleanField, Q, QuerySet
from django.db.models.expressions import RawSQL

from catalog.models import RecordTally, StoredFinding, StoredRecord
from catalog.models.tallies import FACETS
from catalog.queries.matching import matches
from catalog.search.selection import Selection
from catalog.storage.search_index import matching
from catalog.storage.tallies import Combination, combination
from catalog.storage.terms import Terms, facet_term
from catalog.web.paging import Cursor, KeysetPage, keyset_page

PAGE_SIZE = 50
WINDOW = 1000
"""How many matches are ranked together. A longer result is read a window at a time."""
_LIKELIEST = 100


@dataclass(slots=True)
class Window:
    ids: list[int]
    counts: Counter[Combination]
    resume_after: int
    """The id from which the next window starts, or 0 if this one is the last."""


def tallies(selection: Selection) -> Counter[Combination]:
    """The number of records for each combination of facets, under the selection's facets alone."""
    chosen = Q(*((f"{name}__in", values) for name, values in selection.facets.items()))
    rows = RecordTally.objects.filter(chosen, count__gt=0).values_list(*FACETS, "count")
    return Counter({row[:4]: row[4] for row in rows})


def _facet_terms(selection: Selection) -> list[list[str]]:
    def term(name: str, value: str) -> str:
        stored = value.upper() if name == "type" else value.lower()
        # A value that no record could have becomes a term that none has.
        return facet_term(name, value if value == stored and value.isalnum() else "_")

    return [[term(name, value) for value in values] for name, values in selection.facets.items()]


def in_filing_order(selection: Selection, total: int, cursor: Cursor) -> KeysetPage:
    """One page, in filing order, of a selection by facets alone that holds `total` records."""
    records = selection.filtered()
    if selection.facets.keys() - {"type"} and total <= 5 * WINDOW:
        # So few would be slow to meet by walking the filing order.
        few = matching(Terms(facets=_facet_terms(selection)), limit=5 * WINDOW)
        records = StoredRecord.objects.filter(pk__in=few)
    beyond = records.filter(RawSQL(cursor.sql, cursor[:2], output_field=BooleanField()))
    found = beyond.order_by(*cursor.order).values_list("sort_key", "id")[: PAGE_SIZE + 1]
    return keyset_page(cursor, list(found) if total else [], PAGE_SIZE)


def window(selection: Selection, after: int = 0) -> Window:
    found = matches(_matches(selection, after), WINDOW + 1)
    found.sort()
    resume_after = found[WINDOW - 1].id if len(found) > WINDOW else 0
    del found[WINDOW:]
    if query := selection.query:
        numbered = query.numbered()
        first = matches(selection.filtered().filter(pk__in=numbered)) if numbered else []
        if after or resume_after:
            first += query.likeliest(selection.filtered(), _LIKELIEST)
        # These lead the first window, and so are left out of the others.
        shown = {each.id for each in first}
        found = [each for each in found if each.id not in shown] + ([] if after else first)
        found = query.ranked(found, numbered)
    else:
        found.sort(key=lambda each: (each.sort_key, each.id))
    counts = Counter(combination(*each[4:]) for each in found)
    return Window([each.id for each in found], counts, resume_after)


def _matches(selection: Selection, after: int) -> QuerySet[StoredRecord]:
    """The matches with the lowest ids past `after`. If one index suffices, it stops early."""
    query, limit = selection.query, WINDOW + 1
    if query and not query.words:
        return StoredRecord.objects.none()
    if query and not (selection.finding or selection.tests):
        terms = query.terms(_facet_terms(selection))
        return StoredRecord.objects.filter(pk__in=matching(terms, after=after, limit=limit))
    if selection.finding and not (query or selection.tests or selection.facets):
        found = StoredFinding.objects.filter(**selection.finding, record__gt=after)
        ids = found.order_by("record_id").values("record_id").distinct()[:limit]
        return StoredRecord.objects.filter(pk__in=ids)
    return selection.records().filter(pk__gt=after).order_by("pk")
