"""Reads the links that point at a record from one index, as quickly for many as for few.

The links to one number in one role are a run of that index, already in filing order. Each run is
read with a limit of its own, which the ORM cannot say in a union on SQLite.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q

from catalog.models import StoredLink, StoredRecord
from catalog.storage.bulk import select
from catalog.storage.reading import chunks
from catalog.web.paging import END, START, Cursor
from rules.links.roles import role_prefix
from rules.schema.definitions import AUTHORITY

COUNT_LIMIT = 1000
# Within SQLite's limit of 500 terms in a union.
_RUNS_A_QUERY = 400


class LinkRun(NamedTuple):
    target: str
    role: str
    reciprocal: str = ""
    """The tag of the reciprocal: sources that the record names in it are left out."""


def roles_at(numbers: Sequence[str]) -> list[LinkRun]:
    """The runs of links to these numbers, found by hopping from role to role in the index."""
    marks = ", ".join(["%s"] * len(numbers))
    following = (
        "SELECT role FROM catalog_link WHERE target = {} AND role > {} ORDER BY role LIMIT 1"
    )
    return [
        LinkRun(*row)
        for row in select(
            f"""WITH RECURSIVE runs(target, role) AS (
                SELECT number, ({following.format("number", "''")}) FROM catalog_record
                WHERE number IN ({marks})
                UNION ALL
                SELECT target, ({following.format("runs.target", "runs.role")}) FROM runs
                WHERE role IS NOT NULL
            ) SELECT target, role FROM runs WHERE role IS NOT NULL""",
            numbers,
        )
    ]


class Sources:
    """The records that link to one record, by groups of runs."""

    def __init__(self, record: StoredRecord, without: StoredRecord | None = None) -> None:
        self._record = record.pk
        self.left_out = (record.pk, (without or record).pk)

    def counts(self, groups: Sequence[Sequence[LinkRun]]) -> list[int]:
        """How many records each group has; a figure above `COUNT_LIMIT` means "more"."""
        found: Counter[int] = Counter()
        for union, values in self._unions(groups, COUNT_LIMIT + 1):
            counting = f"SELECT part, COUNT(DISTINCT source_id) FROM ({union}) found GROUP BY part"
            found.update(dict(select(counting, values)))
        return [found[index] for index in range(len(groups))]

    def read(
        self, groups: Sequence[Sequence[LinkRun]], size: int, cursor: Cursor
    ) -> list[list[tuple[str, int]]]:
        """The sort key and id of each group's next records, nearest to the cursor first."""
        found = defaultdict(set)
        for union, values in self._unions(groups, size, cursor):
            for index, key, id_ in select(union, values):
                found[index].add((key, id_))
        return [sorted(found[at], reverse=cursor.backwards)[:size] for at in range(len(groups))]

    def _unions(
        self, groups: Sequence[Sequence[LinkRun]], size: int, cursor: Cursor = START
    ) -> Iterable[tuple[str, list[Any]]]:
        sign, order = ("<", "DESC") if cursor.backwards else (">", "ASC")
        runs = ((index, run) for index, group in enumerate(groups) for run in group)
        for chunk in chunks(runs, _RUNS_A_QUERY):
            selects, values = [], []
            for index, run in chunk:
                where = "target = %s AND role = %s AND source_id NOT IN (%s, %s)"
                values += [run.target, run.role, *self.left_out]
                if cursor not in (START, END):
                    where += f" AND (source_key, source_id) {sign} (%s, %s)"
                    values += cursor[:2]
                if run.reciprocal:
                    where += """ AND source_id NOT IN (
                        SELECT COALESCE(named.merged_into_id, named.id)
                        FROM catalog_link own JOIN catalog_record named ON named.number = own.target
                        WHERE own.source_id = %s AND own.tag = %s)"""
                    values += [self._record, run.reciprocal]
                selects.append(
                    f"""SELECT {index} AS part, source_key, source_id FROM (
                        SELECT DISTINCT source_key, source_id FROM catalog_link WHERE {where}
                        ORDER BY source_key {order}, source_id {order} LIMIT {size}) run"""
                )
            yield " UNION ALL ".join(selects), values


def linked_through(ids: Collection[int], own: Iterable[str], others: Iterable[str]) -> set[int]:
    """Which of these authorities hold a link with an `own` tag, or are named in an `others` tag."""
    linked = Q(Exists(StoredLink.objects.filter(source=OuterRef("pk"), tag__in=own)))
    for tag in others:
        prefix = role_prefix(AUTHORITY, tag)
        named = StoredLink.objects.filter(role__gte=prefix, role__lt=f"{prefix}\U0010ffff")
        linked |= Q(Exists(named.filter(target=OuterRef("number"))))
    # As a column, not a filter, so that it is tried on these few records only.
    rows = StoredRecord.objects.filter(pk__in=ids, format=AUTHORITY).values_list("pk", linked)  # type: ignore[arg-type]
    return {id_ for id_, is_linked in rows if is_linked}
