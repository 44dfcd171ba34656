"""A record on its way in, with all that can be worked out before the database is asked."""

import hashlib
import pickle
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from catalog.core.tables import tables
from catalog.models.packing import unpack
from catalog.storage.derived import Derived, derive
from rules.editing.updates import absorbed_numbers, is_marked_deleted
from rules.record import GUIDE_LENGTH, Record
from rules.values.checksums import inner_part_of

_BATCH = 1000
_DIGEST_BYTES = 16
# Keeps a batch of very long records within bounded memory.
_BATCH_CHARACTERS = 4_000_000


class Incoming(NamedTuple):
    identifier: str
    digest: str
    number: str
    origin: str
    """With no number of its own, a record is known by a digest of its 001, or of its content."""
    whole: str
    """For an ANL within an ANL, the number of the record that holds both."""
    marked_deleted: bool
    absorbs: tuple[str, ...]
    """The numbers of the records that it says it has absorbed."""
    derived: Derived

    @classmethod
    def of(cls, content: Record) -> "Incoming":
        return cls.of_each([content])[0]

    @classmethod
    def of_each(cls, contents: Iterable[Record]) -> list["Incoming"]:
        padded = [
            c._replace(guide=c.guide.ljust(GUIDE_LENGTH)) if len(c.guide) < GUIDE_LENGTH else c
            for c in contents
        ]
        return list(map(cls._with, padded, derive(padded)))

    @classmethod
    def _with(cls, content: Record, derived: Derived) -> "Incoming":
        # Digests are stored, so what they cover cannot change.
        digest = _digest(derived.snapshot[5:12] + derived.snapshot[17:])
        identifier = derived.columns["identifier"]
        whole = inner_part_of(identifier)
        # A number has room for one rank, so an inner part would take that of the part around it.
        number = "" if whole else derived.number
        origin = "" if number else _digest(identifier or digest)
        rules = tables()
        deleted, absorbs = is_marked_deleted(rules, content), absorbed_numbers(rules, content)
        return cls(identifier, digest, number, origin, whole, deleted, absorbs, derived)

    def as_builtins(self) -> tuple[Any, ...]:
        """The record in types that `marshal` takes, which is five times as fast as pickling."""
        findings = self.derived.findings
        return self[:-1], self.derived[:-1], pickle.dumps(findings) if findings else b""

    @classmethod
    def from_builtins(cls, values: tuple[Any, ...]) -> "Incoming":
        own, derived, pickled = values
        findings = pickle.loads(pickled) if pickled else []
        return cls._make((*own, Derived._make((*derived, findings))))

    @property
    def key(self) -> str:
        return self.number or self.origin

    @property
    def content(self) -> Record:
        return unpack(self.derived.snapshot)


def _digest(text: str) -> str:
    return hashlib.blake2b(text.encode(), digest_size=_DIGEST_BYTES).hexdigest()


def without_lengths(snapshot: str) -> str:
    """Guide/00-04, 10-16 and 20-21 depend on the file format, not on the record."""
    return snapshot[5:10] + snapshot[17:20] + snapshot[22:]


def may_be_split(keys: Collection[str]) -> bool:
    """Whether records with these keys get the same numbers in several batches as in one. A record
    with no number could otherwise be given one that a later record comes with."""
    numbers = [key for key in keys if len(key) < 2 * _DIGEST_BYTES]
    return len(numbers) == len(keys) or not any(n.startswith("9") or "-" in n for n in numbers)


def batches(records: Iterable[Incoming]) -> Iterator[list[Incoming]]:
    """A record that comes twice starts a new batch, and so becomes two revisions."""
    batch: dict[str, Incoming] = {}
    size = 0
    for incoming in records:
        if incoming.key in batch:
            yield list(batch.values())
            batch, size = {}, 0
        batch[incoming.key] = incoming
        size += len(incoming.derived.snapshot)
        if len(batch) == _BATCH or size > _BATCH_CHARACTERS:
            yield list(batch.values())
            batch, size = {}, 0
    if batch:
        yield list(batch.values())
