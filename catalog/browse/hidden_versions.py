"""Which versions of a record are hidden from readers, and which still show them a given text."""

import unicodedata
from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from django.db.models import F, Q, QuerySet

from catalog.core.deadline import deadline
from catalog.core.tables import tables
from catalog.models import Hiding, Revision, StoredRecord
from catalog.queries.links import links_to
from rules.display.records import public_part

_MOST_OTHER_RECORDS = 50
_SEARCH_SECONDS = 3


class HidingEntry(NamedTuple):
    """The versions that were hidden together, and shown again together if at all."""

    versions: str
    hiding: Hiding


def _hidings(record: StoredRecord) -> QuerySet[Hiding]:
    hidings = Hiding.objects.filter(revision__record=record)
    return hidings.annotate(version=F("revision__version")).select_related("hidden_by")


def hidings_in_force(record: StoredRecord) -> dict[int, Hiding]:
    """The hiding of each hidden version, by the version's number."""
    return {vars(each)["version"]: each for each in _hidings(record).filter(lifted_at=None)}


def hiding_log(record: StoredRecord) -> list[HidingEntry]:
    hidings = _hidings(record).select_related("lifted_by").order_by("-hidden_at", "lifted_at")
    groups = (list(same) for _, same in groupby(hidings, lambda h: (h.hidden_at, h.lifted_at)))
    return [HidingEntry(as_ranges(vars(h)["version"] for h in same), same[0]) for same in groups]


def versions_showing(record: StoredRecord, text: str) -> list[int]:
    """The versions in which readers can see this text, whatever its case and its accents."""
    wanted, hidden = _plain(text), hidings_in_force(record)
    return [
        revision.version
        for revision in record.revisions.order_by("version").iterator(100)
        if revision.version not in hidden and wanted in _public_text(revision)
    ]


def others_showing(record: StoredRecord, text: str) -> list[StoredRecord]:
    """Some of the records that link here and hold this text in a version, as a copy does.

    Raises `TimeoutError` if there are too many to search.
    """
    composed, decomposed = unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text)
    holds = Q(snapshot__icontains=composed) | Q(snapshot__icontains=decomposed)
    hidden = Hiding.objects.filter(lifted_at=None).values("revision")
    revisions = Revision.objects.filter(holds, record__in=links_to(record).values("source"))
    ids = revisions.exclude(pk__in=hidden).exclude(record=record).values_list("record", flat=True)
    with deadline(_SEARCH_SECONDS):
        found = list(ids.distinct()[:_MOST_OTHER_RECORDS])
    others = StoredRecord.objects.filter(pk__in=found)
    return [other for other in others.order_by("pk") if versions_showing(other, text)]


def as_ranges(versions: Iterable[int]) -> str:
    """Numbers as a person would list them: `2-5, 8`."""
    runs = groupby(enumerate(sorted(versions)), lambda pair: pair[1] - pair[0])
    lists = ([version for _, version in run] for _, run in runs)
    return ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in lists)


def _public_text(revision: Revision) -> str:
    zones = public_part(tables(), revision.content).zones
    return _plain(" ".join(z.value or " ".join(value for _, value in z.subfields) for z in zones))


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("’", "'"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
