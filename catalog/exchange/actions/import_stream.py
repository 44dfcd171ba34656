"""Imports files that are read only once, so that running the import again changes nothing.

Files may hold several versions of a record. On a second run, the first of them would replace the
last, only to be replaced in turn. So a version that the record has already had waits for the end,
and is stored only if no other came after it.
"""

import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator

from django.db.models import Max

from catalog.actions.import_records import Imported, Outcome, Replace, store_batches
from catalog.core.database import (
    file_pending_terms,
    finish_bulk,
    is_only_connection,
    tune_for_bulk,
    writing,
)
from catalog.core.steps import one_step, portions
from catalog.exchange.actions.delete_marked import delete_marked
from catalog.models import StoredRecord
from catalog.models.packing import unpack
from catalog.storage import deferred_indexes
from catalog.storage.incoming import Incoming, batches, may_be_split

_LARGE_LOAD = 5000
_FIRST_PORTION = 50
# How many times more a record costs when it enters the indexes alone than when they are built.
_UPKEEP_OVER_BUILDING = 10


class StreamImport:
    def __init__(self, replace: Replace, *, delete: bool = False) -> None:
        self._replace, self._delete = replace, delete
        # The records to delete at the end, by key.
        self._marked: dict[str, Imported] = {}
        # With no name, SQLite keeps it in a temporary file: a whole older dump may have to wait.
        self._waiting = sqlite3.connect("")
        self._waiting.execute("CREATE TABLE waiting (key TEXT PRIMARY KEY, snapshot TEXT)")
        self._any_waited = False
        self._outcomes: Counter[Outcome] = Counter()
        self._may_defer = True

    def store(self, prepared: Iterable[list[Incoming]]) -> Iterator[Imported]:
        for rank, batch in enumerate(prepared):
            self._defer_indexes_if_it_pays()
            # A server that starts builds the deferred indexes.
            alone = deferred_indexes.are_deferred() or is_only_connection()
            if rank:  # For each long file, as reading one opens the database anew.
                tune_for_bulk(alone=alone)
            results = self._store(batch, alone=alone, revert=False)
            self._outcomes.update([result.outcome for result in results])
            for incoming, result in zip(batch, results, strict=True):
                counts = result.outcome not in (Outcome.NUMBER_TAKEN, Outcome.OLDER)
                if counts and self._stop_waiting(incoming):
                    yield Imported(
                        Outcome.EARLIER_VERSION, result.number, result.identifier, result.record_id
                    )
                if result.outcome is Outcome.EARLIER_VERSION:
                    self._wait(incoming)
                elif self._delete and result.outcome is Outcome.MARKED_DELETED and result.record_id:
                    self._marked[incoming.key] = result
                else:
                    yield result

    def finish(self) -> Iterator[Imported]:
        """Store the versions that turned out to be the last, and put everything on disk."""
        rows = self._waiting.execute("SELECT snapshot FROM waiting ORDER BY rowid")
        for batch in batches(Incoming.of(unpack(snapshot)) for (snapshot,) in rows):
            yield from self._store(batch, alone=False, revert=True)
        deferred_indexes.build()
        yield from self._delete_marked()
        finish_bulk()

    def _delete_marked(self) -> Iterator[Imported]:
        left = list(self._marked.values())
        while left:
            tried = [each._replace(outcome=self._deleted(each)) for each in left]
            yield from (each for each in tried if each.outcome is not Outcome.STILL_LINKED)
            left = [each for each in tried if each.outcome is Outcome.STILL_LINKED]
            if len(left) == len(tried):
                break
        yield from left

    def _deleted(self, marked: Imported) -> Outcome:
        with writing():
            record = StoredRecord.with_deleted.get(number=marked.number)
            return delete_marked(None, record, self._replace)

    def close(self) -> None:
        self._waiting.close()

    def _store(self, batch: list[Incoming], *, alone: bool, revert: bool) -> list[Imported]:
        """Store a batch at once if nobody can be waiting, or else in short transactions."""
        if alone or not may_be_split([incoming.key for incoming in batch]):
            return list(store_batches(None, [batch], self._replace, revert=revert))
        results: list[Imported] = []
        while rest := batch[len(results) :]:
            with writing(), one_step():
                parts = portions(rest, _FIRST_PORTION)
                results += store_batches(None, parts, self._replace, revert=revert)
            file_pending_terms()
        return results

    def _defer_indexes_if_it_pays(self) -> None:
        """Put off indexing, once, if the load is large for the catalogue and only adds records."""
        new = self._outcomes[Outcome.NEW]
        if not self._may_defer or new < _LARGE_LOAD or self._outcomes[Outcome.REPLACED]:
            return
        size = StoredRecord.with_deleted.aggregate(last=Max("pk"))["last"]
        if new * _UPKEEP_OVER_BUILDING >= size:
            self._may_defer = False
            deferred_indexes.defer()

    def _wait(self, incoming: Incoming) -> None:
        row = incoming.key, incoming.derived.snapshot
        self._waiting.execute("INSERT INTO waiting VALUES (?, ?)", row)
        self._any_waited = True

    def _stop_waiting(self, incoming: Incoming) -> bool:
        if self._marked.pop(incoming.key, None):
            return True
        removal = "DELETE FROM waiting WHERE key = ?"
        return self._any_waited and self._waiting.execute(removal, [incoming.key]).rowcount > 0
