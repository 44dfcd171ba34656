"""Stores records as they are, in batches. No cataloguing rule refuses one."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from django.contrib.auth.models import User

from catalog.actions.commit import commit
from catalog.actions.numbers import free_inner_part_number, free_numbers
from catalog.actions.policy import is_validated
from catalog.actions.repair_links import repair_records
from catalog.core import permissions
from catalog.core.database import mend_empty_statistics, writing
from catalog.core.tables import tables
from catalog.models import Reason, StoredLink, StoredRecord
from catalog.models.packing import pack, unpack
from catalog.storage import deferred_indexes
from catalog.storage.bulk import among
from catalog.storage.derived import Derived
from catalog.storage.incoming import Incoming, batches, without_lengths
from catalog.storage.reading import chunks, content_of
from catalog.storage.writing import Change, Storable, store_rows
from rules.display.records import public_part
from rules.record import Record
from rules.values.checksums import issuer


class Replace(StrEnum):
    """Which records of the catalogue give way to an incoming one."""

    NONE = "none"
    UNEDITED = "unedited"
    ALL = "all"


class Outcome(StrEnum):
    NEW = "new"
    REPLACED = "replaced"
    IDENTICAL = "identical"
    KEPT = "kept"
    """The record differs, and the user chose to replace none, or may not change this one."""
    EDITED_HERE = "edited here"
    """Someone changed, merged or deleted the record here, and it was left as it is."""
    NUMBER_TAKEN = "number taken"
    """A record from another source, or of the other format, has the same number."""
    EARLIER_VERSION = "earlier version"
    """The record has been like this before, and the caller asked not to take it back there."""


class Imported(NamedTuple):
    outcome: Outcome
    number: str
    identifier: str
    record_id: int
    version_before: int = 0
    """The version replaced, or 0 for a new record. Both versions are 0 if nothing was stored."""
    version_after: int = 0


class Previewed(NamedTuple):
    outcome: Outcome
    key: str
    """What the record is known by: the same for two that would be stored under one number."""
    record: StoredRecord | None
    """The record that the catalogue already holds, if any."""
    derived: Derived

    @property
    def content(self) -> Record:
        return unpack(self.derived.snapshot)


def with_lengths_of(old: Record, new: Record) -> Record:
    """`new` with the lengths in the Guide of `old`, which depend only on the file format."""
    ours, theirs = old.guide, new.guide
    return new._replace(guide=ours[:5] + theirs[5:12] + ours[12:17] + theirs[17:])


def import_records(
    user: User | None, records: Iterable[Record], *, replace: Replace = Replace.UNEDITED
) -> Iterator[Imported]:
    """Yield what became of each record, in order."""
    permissions.require(user, permissions.IMPORT)
    yield from store_records(user, records, replace)


def store_records(
    user: User | None, records: Iterable[Record], replace: Replace
) -> Iterator[Imported]:
    """Import records for an action that has already checked a permission of its own."""
    return store_batches(user, batches(map(Incoming.of, records)), replace)


def store_batches(
    user: User | None, prepared: Iterable[list[Incoming]], replace: Replace, *, revert: bool = True
) -> Iterator[Imported]:
    for batch in prepared:
        with writing():
            results = _store(user, batch, replace, revert=revert)
        yield from results


def preview_records(
    records: Iterable[Record], replace: Replace = Replace.UNEDITED
) -> Iterator[Previewed]:
    """Yield what would become of each record, in order, against the catalogue as it is."""
    for batch in batches(map(Incoming.of, records)):
        known = _known(batch)
        for incoming in batch:
            key = incoming.key
            record = known.get(key)
            outcome = _outcome(record, incoming, replace)
            held = None if outcome is Outcome.NEW else record
            yield Previewed(outcome, key, held, incoming.derived)


def _known(batch: list[Incoming]) -> dict[str, StoredRecord]:
    numbers = {each.number for each in batch if each.number}
    origins = [each.origin for each in batch if each.origin]
    numbered = StoredRecord.with_deleted.filter(number__in=among(numbers)) if numbers else ()
    known = {record.number: record for record in numbered}
    known |= {
        r.origin: r for r in StoredRecord.with_deleted.filter(origin__in=origins, origin__gt="")
    }
    return known


def _store(
    user: User | None, batch: list[Incoming], replace: Replace, *, revert: bool
) -> list[Imported]:
    known = _known(batch)
    numbers = {each.number for each in batch if each.number}
    spare = free_numbers(numbers)
    changes, arrivals, results = [], [], []
    for incoming in batch:
        record = known.get(incoming.key)
        outcome = _outcome(record, incoming, replace)
        if record and outcome is Outcome.REPLACED and not _may_replace(user, record):
            outcome = Outcome.KEPT
        if record and outcome is Outcome.REPLACED and not revert and _has_been(record, incoming):
            outcome = Outcome.EARLIER_VERSION
        before = content_of(record) if record and outcome is Outcome.REPLACED else None
        if not record:
            number = incoming.number
            if incoming.whole:
                number = free_inner_part_number(incoming.whole, numbers)
                numbers.add(number)
            record = StoredRecord(number=number or next(spare), origin=incoming.origin)
        versions = 0, 0
        if outcome in (Outcome.NEW, Outcome.REPLACED):
            version = record.version or 0
            versions = version if before else 0, version + 1
            record.import_digest, record.edited_here = incoming.digest, False
            if record.id:
                record.deleted, record.merged_into = False, None
                changes.append(
                    Change(record, before, incoming.content, Reason.IMPORT, "", incoming.derived)
                )
            else:
                arrivals.append(Storable(record, incoming.derived, Reason.IMPORT))
        results.append((outcome, record, incoming.identifier, versions))
    store_rows(arrivals, user)
    mend_empty_statistics()
    commit(changes, user)
    if stored := [record.number for _, record, _, versions in results if versions[1]]:
        _complete_waiting_links(user, stored)
    return [
        Imported(outcome, record.number, identifier, record.id, *versions)
        for outcome, record, identifier, versions in results
    ]


def _outcome(record: StoredRecord | None, incoming: Incoming, replace: Replace) -> Outcome:
    if not record:
        return Outcome.NEW
    # Another system may number its authorities and its documents from the same start.
    other_format = record.format != incoming.derived.columns["format"]
    other_issuer = issuer(record.identifier) != issuer(incoming.identifier)
    if other_format or other_issuer or record.origin != incoming.origin:
        return Outcome.NUMBER_TAKEN
    if record.deleted and not record.edited_here:
        return Outcome.NEW  # The import that brought it was undone.
    if not record.edited_here and record.import_digest == incoming.digest:
        return Outcome.IDENTICAL
    if not record.deleted:
        stored = record.revisions.get(version=record.version).snapshot
        arriving = without_lengths(incoming.derived.snapshot)
        if without_lengths(stored) == arriving:
            return Outcome.IDENTICAL
        # An export without the confidential zones must not erase them when it comes back.
        if without_lengths(pack(public_part(tables(), unpack(stored)))) == arriving:
            return Outcome.IDENTICAL
    if replace is Replace.NONE:
        return Outcome.KEPT
    protected = record.edited_here and replace is not Replace.ALL
    return Outcome.EDITED_HERE if protected else Outcome.REPLACED


def _has_been(record: StoredRecord, incoming: Incoming) -> bool:
    if record.version == 1:
        return False
    earlier = record.revisions.filter(version__lt=record.version).values_list("snapshot", flat=True)
    return without_lengths(incoming.derived.snapshot) in map(without_lengths, earlier)


def _may_replace(user: User | None, record: StoredRecord) -> bool:
    return not is_validated(record.guide) or permissions.may(user, permissions.REVIEW, record.type)


def _complete_waiting_links(user: User | None, numbers: list[str]) -> None:
    """Links typed here to records that have just arrived get their copy and their reciprocal."""
    if deferred_indexes.are_deferred():
        return  # Indexes are deferred only while nothing has been typed here.
    waiting = StoredLink.objects.filter(target__in=among(numbers), source__edited_here=True).values(
        "source"
    )
    for sources in chunks(StoredRecord.objects.filter(pk__in=waiting)):
        repair_records(sources, user)
