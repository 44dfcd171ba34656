"""A result set, named by the parameters of a URL, so that it can be listed, exported or changed."""

from array import array
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from urllib.parse import urlencode

from django.contrib.auth.models import AnonymousUser, User
from django.db import connection
from django.db.models import CharField, F, Func, OrderBy, Q, QuerySet, Value
from django.db.models.functions import NullIf
from django.db.models.lookups import In

from catalog.core.deadline import deadline
from catalog.core.permissions import sees_confidential
from catalog.models import StoredFinding, StoredRecord
from catalog.models.tallies import FACETS
from catalog.queries.matching import LONGEST_QUERY
from catalog.queries.searching import RecordQuery, years_in
from catalog.search import structure
from catalog.storage.bulk import among

RELEVANCE = "relevance"
SORTS = {"title": ("sort_key", False), "year": ("year", True), "changed": ("updated_at", True)}
"""The other orders, each with its column and whether the highest value comes first."""
MOST_TESTS = 6
LONGEST_LISTING = 60
"""The seconds that staff have to list a whole set. Others have those of any request."""
_FINDING_FILTERS = ("rule", "severity", "tag")
_TEST_PARTS = ("place", "test", "value")
_WORST_FINDING = {
    "error": Q(error_count__gt=0),
    "warning": Q(error_count=0, warning_count__gt=0),
    "none": Q(error_count=0, warning_count=0),
}


def ordering(sort: str, *, descending: bool | None = None) -> list[str | OrderBy]:
    """The arguments of `order_by` for one of `SORTS`, by default in its usual direction.
    Records with no year come last either way, and records that are equal go by title."""
    column, usual = SORTS.get(sort) or SORTS["title"]
    value = NullIf(column, Value(""), output_field=CharField()) if sort == "year" else F(column)
    falling = usual if descending is None else descending
    first = OrderBy(value, descending=falling, nulls_last=sort == "year" or None)
    return [first, "sort_key", "pk"]


class Selection:
    def __init__(self, parameters: Mapping[str, object], user: User | AnonymousUser | None) -> None:
        """Read the parameters, less those that the user may not use. No user means a command."""
        self.staff = user is None or sees_confidential(user)
        self.facet_names = [name for name in FACETS if self.staff or name != "findings"]
        names = ["q", *self.facet_names, *(_FINDING_FILTERS if self.staff else ())]
        ranks = [
            n for n in range(1, MOST_TESTS + 1) if str(parameters.get(f"place{n}", "")).strip()
        ]
        names += [f"{part}{rank}" for rank in ranks for part in _TEST_PARTS]
        self.parameters = asked = {
            name: str(parameters[name])[:LONGEST_QUERY].replace("\0", "\ufffd")
            for name in names
            if parameters.get(name)
        }
        sort = str(parameters.get("sort", ""))
        self.sort = sort if sort in SORTS else RELEVANCE
        """With no words to be relevant to, a list is in the order of titles."""
        if sort in SORTS:
            asked["sort"] = sort
        self.query = RecordQuery(asked["q"]) if asked.get("q", "").strip() else None
        self.facets = {name: asked[name].split() for name in FACETS if asked.get(name, "").split()}
        self.finding = {name: asked[name] for name in _FINDING_FILTERS if name in asked}
        self.tests = [
            (asked[f"place{n}"], asked.get(f"test{n}", "has"), asked.get(f"value{n}", ""))
            for n in ranks
        ]
        self._frozen: Sequence[int] | None = None
        self.fault = ""
        """Why the expert filter cannot be read. The set is then empty, not wider than was meant."""
        try:
            self.by_tests = Q(
                *(structure.condition(*test, confidential=self.staff) for test in self.tests)
            )
        except structure.FaultyFilterError as error:
            self.fault, self.by_tests = str(error), Q(pk__in=[])

    @cached_property
    def wanted(self) -> dict[str, list[str]]:
        """The stored values that each chosen facet accepts, with spans of years spelled out."""
        years = [year for each in self.facets.get("year", ())[:20] for year in years_in(each)]
        return self.facets | ({"year": years} if "year" in self.facets else {})

    @property
    def query_string(self) -> str:
        return urlencode(self.parameters)

    def filtered(self, indexed: Collection[str] = ("type",)) -> QuerySet[StoredRecord]:
        """The records that pass every filter but the words. SQLite reads them from a facet's own
        index only if it is `indexed`, since it would rather sort a whole type than follow an order.
        """
        records = StoredRecord.objects.filter(self.by_tests)
        for name, values in self.wanted.items():
            if name == "findings":
                worst = (_WORST_FINDING.get(value, Q(pk__in=[])) for value in values)
                records = records.filter(Q(*worst, _connector=Q.OR))
            elif name not in indexed and connection.vendor == "sqlite":
                unindexed = Func(FACETS[name], template="+%(expressions)s")
                records = records.filter(In(unindexed, values))
            else:
                records = records.filter(Q((f"{FACETS[name]}__in", values)))
        if self.finding:
            found = StoredFinding.objects.filter(**self.finding)
            records = records.filter(pk__in=found.values("record"))
        return records

    def ids(self, *order: str | OrderBy) -> Sequence[int]:
        """List the whole set, so that a download or a job begins only once the search is over."""
        with deadline(LONGEST_LISTING if self.staff else None):
            return array("q", self.records().order_by(*order).values_list("pk", flat=True))

    def freeze(self) -> None:
        """Run the search now, under its deadline. From then on, `records` searches no more."""
        if self.parameters.keys() - {"sort"}:
            self._frozen = self.ids()

    def records(self) -> QuerySet[StoredRecord]:
        """Every record of the set, in no particular order."""
        if self._frozen is not None:
            return StoredRecord.objects.filter(pk__in=among(self._frozen) if self._frozen else [])
        return self.filtered().filter(self.query.condition()) if self.query else self.filtered()
