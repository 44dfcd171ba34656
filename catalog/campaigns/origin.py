"""The list that a campaign is made from, and whether a record still calls for the work."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse

from catalog.models import StoredFinding, StoredRecord
from catalog.models.quality import DuplicatePair
from catalog.search.selection import Selection


class Origin:
    """A result list or, with the parameter `duplicates`, the later record of each such pair."""

    def __init__(self, parameters: Mapping[str, object]) -> None:
        self.selection = Selection(parameters, None)
        self.parameters = dict(self.selection.parameters)
        self.pairs: QuerySet[DuplicatePair] | None = None
        self.finding: dict[str, Any] = {}
        """What selects the findings that the campaign is about, if any."""
        if "duplicates" in parameters:
            scope = {k: v for k, v in self.parameters.items() if k in ("rule", "type")}
            self.parameters, self.selection = scope | {"duplicates": "1"}, Selection({}, None)
            live = Q(dismissed=False, one__deleted=False, other__deleted=False)
            self.pairs = DuplicatePair.objects.filter(live, **scope)
        elif self.selection.finding:
            self.finding = self.selection.finding
        elif "none" not in (worst := self.selection.facets.get("findings", ["none"])):
            self.finding = {"severity__in": worst}

    @property
    def url(self) -> str:
        page = reverse("search" if self.pairs is None else "duplicates")
        return f"{page}?{urlencode(self.parameters)}"

    def records(self) -> QuerySet[StoredRecord]:
        if self.pairs is None:
            return self.selection.records()
        return StoredRecord.objects.filter(pk__in=self.pairs.values("other"))

    def findings(self) -> QuerySet[StoredFinding]:
        found = StoredFinding.objects.filter(**self.finding)
        return found if self.finding else found.none()

    def mended(self) -> Q:
        """Selects the items whose record has lost what put it on the list. It is empty for a
        plain search, of which only a person can say that the work is done."""
        mended = Q()
        if self.pairs is not None:
            mended |= Q(~Exists(self.pairs.filter(other=OuterRef("record"))))
        if self.finding:
            mended |= Q(~Exists(self.findings().filter(record=OuterRef("record"))))
        if self.selection.tests:
            passing = StoredRecord.objects.filter(self.selection.by_tests, pk=OuterRef("record"))
            mended |= Q(~Exists(passing))
        return mended
