"""Writes again, from each record's last revision, everything that is derived from it."""

from catalog.core.database import writing
from catalog.models import StoredRecord
from catalog.storage import search_index
from catalog.storage.reading import in_batches, with_contents
from catalog.storage.tallies import recount
from catalog.storage.writing import rederive

_RECORDS_A_TURN = 150


def rebuild() -> None:
    # First, since a faulty index cannot be told to forget a record.
    with writing():
        search_index.rebuild()
    for batch in in_batches(StoredRecord.with_deleted.all(), _RECORDS_A_TURN):
        with writing():
            rederive(with_contents(StoredRecord.with_deleted.filter(pk__in=[r.pk for r in batch])))
    with writing():
        recount()
