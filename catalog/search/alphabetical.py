"""The alphabetical index: headings, and the references that lead to them."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db import connection
from django.db.models.expressions import RawSQL

from catalog.models import StoredDesignation
from catalog.models.records import KEY_LENGTH
from catalog.storage.bulk import select, union_of
from catalog.web.paging import Cursor, KeysetPage, keyset_page
from rules.display.headings import AS_SHOWN, HEADING
from rules.values.filing import filed, filing_key

PAGE_SIZE = 40
MOST_COUNTED = 10_000
TITLES = ""
"""The `StoredDesignation.type` of bibliographic records."""


def linked_count(most: int, *, only_documents: bool = False) -> RawSQL:
    """How many records link to the row of `catalog_record`, counted no further than `most`."""
    # A link's role begins with the letter of its source's format.
    role = "AND role >= 'b' AND role < 'c'" if only_documents else ""
    links = f"FROM catalog_link WHERE target = catalog_record.number {role}"
    count = f"SELECT count(*) FROM (SELECT DISTINCT source_id {links} LIMIT {most:d}) AS sources"
    if connection.vendor == "postgresql":
        # It would read every link before it applied the limit. The first ones nearly always tell.
        read = most + most // 5
        count = (
            f"SELECT CASE WHEN count(*) < {read} OR count(DISTINCT source_id) >= {most} "
            f"THEN least(count(DISTINCT source_id), {most}) ELSE ({count}) END "
            f"FROM (SELECT source_id {links} LIMIT {read}) AS some_links"
        )
    return RawSQL(count, [])


class IndexEntry(NamedTuple):
    form: StoredDesignation
    linked: int
    """How many records link to the heading, up to `MOST_COUNTED`."""

    @property
    def is_reference(self) -> bool:
        if self.form.role == AS_SHOWN:
            return self.form.text != self.form.record.heading
        return self.form.role != HEADING


def nearest_keys(types: Sequence[str], cursor: Cursor, limit: int) -> list[tuple[str, int]]:
    """The sort keys and ids nearest to the cursor, merged from each type's own order."""
    way = "DESC" if cursor.backwards else "ASC"
    order = f"ORDER BY sort_key {way}, id {way} LIMIT {limit:d}"
    # Identifiers have no sort key; in a walk forwards, no cursor comes before theirs.
    filed = " AND sort_key > ''" if cursor.backwards else ""
    place = cursor[:2] if cursor.key or cursor.backwards else (" ", 0)
    nearest = (
        f"SELECT sort_key, id FROM catalog_form WHERE type = %s AND {cursor.sql}{filed} {order}"
    )
    each = union_of([RawSQL(nearest, [code, *place]) for code in types])
    return select(f"{each.sql} {order}", each.params)


def starting_at(text: str) -> Cursor:
    return Cursor(filing_key(filed(text[: 2 * KEY_LENGTH]))[:KEY_LENGTH])


def index_page(types: Sequence[str], cursor: Cursor) -> KeysetPage:
    page = keyset_page(cursor, nearest_keys(types, cursor, PAGE_SIZE + 1), PAGE_SIZE)
    if page.previous and not cursor.backwards and not nearest_keys(types, page.previous, 1):
        page = page._replace(previous=None)
    rows = StoredDesignation.objects.select_related("record").annotate(
        linked=linked_count(MOST_COUNTED)
    )
    found = rows.in_bulk(page.rows)
    entries = [IndexEntry(found[id_], found[id_].linked) for id_ in page.rows if id_ in found]
    return page._replace(rows=entries)
