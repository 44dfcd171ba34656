"""Stores records as they are, in batches. No cataloguing rule refuses one."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from functools import reduce
from typing import NamedTuple

from django.contrib.auth.models import User

from catalog.actions.backlog import Upkeep
from catalog.actions.catch_up import complete_links
from catalog.actions.commit import commit
from catalog.actions.numbers import free_inner_part_number, free_numbers
from catalog.actions.policy import Deed, refusal, store_arrivals
from catalog.core import permissions
from catalog.core.database import mend_empty_statistics, writing
from catalog.core.tables import tables
from catalog.models import Reason, StoredRecord
from catalog.models.packing import pack, unpack
from catalog.queries.updates import Absorber, last_imported
from catalog.queries.workflows import Author
from catalog.storage import deferred_indexes
from catalog.storage.bulk import among
from catalog.storage.derived import Derived
from catalog.storage.incoming import Incoming, batches, without_lengths
from catalog.storage.pending import pending_records
from catalog.storage.reading import content_of
from catalog.storage.writing import Change, Storable, new_row
from rules.display.records import confidential_tags
from rules.editing.updates import absorbed_numbers, date_of_change, is_older
from rules.record import Record, Zone
from rules.values.checksums import issuer


class Replace(StrEnum):
    """Which records of the catalogue give way to an incoming one."""

    NONE = "none"
    UNEDITED = "unedited"
    OLDER = "older"
    """The unedited ones, even to an older version."""
    ALL = "all"


class Outcome(StrEnum):
    NEW = "new"
    REPLACED = "replaced"
    IDENTICAL = "identical"
    KEPT = "kept"
    """The record differs, and the user chose to replace none, or may not change this one."""
    NOT_ALLOWED = "not allowed"
    """The policy does not let this user publish the record. Once imported, a record that
    the catalogue holds is `KEPT` instead, with this as its remark."""
    EDITED_HERE = "edited here"
    """Someone changed, merged or deleted the record here, and it was left as it is."""
    NUMBER_TAKEN = "number taken"
    """A record from another source, or of the other format, has the same number."""
    EARLIER_VERSION = "earlier version"
    """The record has been like this before, and the caller asked not to take it back there."""
    OLDER = "older"
    """Its date of change is before that of the version last imported, and it was left out."""
    MARKED_DELETED = "marked deleted"
    """Its source has deleted it. It is never stored, and the catalogue's is left as it is."""
    DELETED = "deleted"
    """It is marked deleted, and the catalogue's was deleted on request."""
    STILL_LINKED = "still linked"
    """It is marked deleted, but another record links to the catalogue's or is a part of it."""


class Imported(NamedTuple):
    outcome: Outcome
    number: str
    identifier: str
    record_id: int | None
    """None for a new record that was left out."""
    version_before: int = 0
    """The version replaced, or 0 for a new record. Both versions are 0 if nothing was stored."""
    version_after: int = 0
    remark: str = ""
    """For a record that was left out, what the report adds to its outcome."""
    absorber: Absorber | None = None
    """The records that it says it has absorbed, if any."""


class Previewed(NamedTuple):
    outcome: Outcome
    key: str
    """What the record is known by: the same for two that would be stored under one number."""
    record: StoredRecord | None
    """The record that the catalogue already holds, if any."""
    derived: Derived

    @property
    def absorber(self) -> Absorber:
        numbers = absorbed_numbers(tables(), unpack(self.derived.snapshot))
        return absorber_of(self.outcome, self.derived, numbers)

    @property
    def content(self) -> Record:
        """The record as it would be stored."""
        content = unpack(self.derived.snapshot)
        if not self.record or self.outcome is Outcome.NUMBER_TAKEN:
            return content
        return with_confidential_zones_of(content_of(self.record), content)


def _unmentioned(old: Record, new: Record) -> list[Zone]:
    """The confidential zones of `old` whose tags `new` lacks, as most files leave them out."""
    hidden = confidential_tags(tables(), tables().kind_of(old).format)
    absent = hidden - {zone.tag for zone in new.zones}
    return [zone for zone in old.zones if zone.tag in absent]


def with_confidential_zones_of(old: Record, new: Record) -> Record:
    """`new` with the confidential zones of `old`, except under the tags that it brings itself."""
    return reduce(Record.with_zone_added, _unmentioned(old, new), new)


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
    records: Iterable[Record], replace: Replace = Replace.UNEDITED, user: User | None = None
) -> Iterator[Previewed]:
    """Yield what would become of each record, in order, against the catalogue as it is."""
    for batch in batches(map(Incoming.of, records)):
        known, author = _known(batch), Author(user) if user else None
        for incoming in batch:
            key = incoming.key
            record = known.get(key)
            outcome = _outcome(author, record, incoming, replace)
            held = None if _is_new(record) and outcome is not Outcome.NUMBER_TAKEN else record
            yield Previewed(outcome, key, held if held and held.pk else None, incoming.derived)


def _known(batch: list[Incoming]) -> dict[str, StoredRecord]:
    numbers = {each.number for each in batch if each.number}
    origins = [each.origin for each in batch if each.origin]
    numbered = StoredRecord.with_deleted.filter(number__in=among(numbers)) if numbers else ()
    # A record that waits for review has its number already, and an origin that no file has.
    known = {
        number: StoredRecord(number=number, origin="pending")
        for number in pending_records(numbers).values_list("number", flat=True)
    }
    known |= {record.number: record for record in numbered}
    known |= {
        r.origin: r for r in StoredRecord.with_deleted.filter(origin__in=origins, origin__gt="")
    }
    return known


def _store(
    user: User | None, batch: list[Incoming], replace: Replace, *, revert: bool
) -> list[Imported]:
    known, author = _known(batch), Author(user) if user else None
    numbers = {each.number for each in batch if each.number}
    spare = free_numbers(numbers)
    changes, arrivals, results = [], [], []
    for incoming in batch:
        record = known.get(incoming.key)
        outcome = _outcome(author, record, incoming, replace)
        differs = outcome in (Outcome.REPLACED, Outcome.OLDER)
        if record and differs and not revert and _has_been(record, incoming):
            outcome = Outcome.EARLIER_VERSION
        before = content_of(record) if record and outcome is Outcome.REPLACED else None
        remark = ""
        if outcome in (Outcome.NOT_ALLOWED, Outcome.MARKED_DELETED) and _is_new(record):
            record = record or StoredRecord(number=incoming.number)
            remark = f"{incoming.identifier} {incoming.derived.columns['heading']}".strip()
        elif outcome is Outcome.NOT_ALLOWED:
            outcome, remark = Outcome.KEPT, outcome.value
        if not record:
            number = incoming.number
            if incoming.whole:
                number = free_inner_part_number(incoming.whole, numbers)
                numbers.add(number)
            record = new_row(number or next(spare), incoming.origin)
        versions = 0, 0
        if outcome in (Outcome.NEW, Outcome.REPLACED):
            version = record.version or 0
            versions = version if before else 0, version + 1
            record.import_digest, record.edited_here = incoming.digest, False
            if record.id:
                record.deleted, record.merged_into = False, None
                changes.append(_replacement(record, before, incoming))
            else:
                arrivals.append(Storable(record, incoming.derived, Reason.IMPORT))
        results.append((outcome, record, incoming, versions, remark))
    store_arrivals(arrivals, user)
    mend_empty_statistics()
    commit(changes, user)
    if stored := [record for _, record, _, versions, _ in results if versions[1]]:
        _complete_waiting_links(user, stored)
    return [
        Imported(
            outcome,
            record.number,
            incoming.identifier,
            record.id,
            *versions,
            remark,
            absorber_of(outcome, incoming.derived, incoming.absorbs) if incoming.absorbs else None,
        )
        for outcome, record, incoming, versions, remark in results
    ]


def absorber_of(outcome: Outcome, derived: Derived, numbers: tuple[str, ...]) -> Absorber:
    """An incoming record's claim to have absorbed others. One that has no place here makes none."""
    void = outcome in (Outcome.NUMBER_TAKEN, Outcome.MARKED_DELETED)
    return Absorber(
        derived.columns["identifier"], derived.columns["format"], () if void else numbers
    )


def _replacement(record: StoredRecord, before: Record | None, incoming: Incoming) -> Change:
    content = incoming.content
    after = with_confidential_zones_of(before, content) if before else content
    derived = incoming.derived if after == content else None
    return Change(record, before, after, Reason.IMPORT, derived=derived)


def _outcome(
    author: Author | None, record: StoredRecord | None, incoming: Incoming, replace: Replace
) -> Outcome:
    outcome = _compared(record, incoming, replace)
    if author and outcome in (Outcome.NEW, Outcome.REPLACED, Outcome.EDITED_HERE):
        deed = Deed.on(record, incoming.derived.columns["guide"], Reason.IMPORT)
        return Outcome.NOT_ALLOWED if refusal(author, deed) else outcome
    return outcome


def _compared(record: StoredRecord | None, incoming: Incoming, replace: Replace) -> Outcome:
    arrival = Outcome.MARKED_DELETED if incoming.marked_deleted else Outcome.NEW
    if not record:
        return arrival
    # Another system may number its authorities and its documents from the same start.
    other_format = record.format != incoming.derived.columns["format"]
    other_issuer = issuer(record.identifier) != issuer(incoming.identifier)
    if other_format or other_issuer or record.origin != incoming.origin:
        return Outcome.NUMBER_TAKEN
    if _is_new(record):
        return arrival
    if incoming.marked_deleted:
        if record.deleted:
            return Outcome.IDENTICAL
        return Outcome.OLDER if _is_outdated(record, incoming, replace) else Outcome.MARKED_DELETED
    if not record.edited_here and record.import_digest == incoming.digest:
        return Outcome.IDENTICAL
    if not record.deleted and _same(
        record.revisions.get(version=record.version).snapshot, incoming
    ):
        return Outcome.IDENTICAL
    if replace is Replace.NONE:
        return Outcome.KEPT
    if _is_outdated(record, incoming, replace):
        return Outcome.OLDER
    protected = record.edited_here and replace is not Replace.ALL
    return Outcome.EDITED_HERE if protected else Outcome.REPLACED


def _is_outdated(record: StoredRecord, incoming: Incoming, replace: Replace) -> bool:
    """Whether the incoming version is older than the one last imported, and is not wanted."""
    if replace in (Replace.OLDER, Replace.ALL):
        return False
    content = incoming.content
    ours = last_imported(record) if date_of_change(tables(), content) else None
    return bool(ours and is_older(tables(), content, ours))


def _is_new(record: StoredRecord | None) -> bool:
    """Whether the catalogue never had the record, or the import that brought it was undone."""
    return not record or (record.deleted and not record.edited_here)


def _same(snapshot: str, incoming: Incoming) -> bool:
    """Whether a stored version is the incoming record, but for confidential zones left out."""
    arriving = without_lengths(incoming.derived.snapshot)
    if without_lengths(snapshot) == arriving:
        return True
    stored = unpack(snapshot)
    left_out = _unmentioned(stored, incoming.content)
    rest = stored.with_zones(zone for zone in stored.zones if zone not in left_out)
    return bool(left_out) and without_lengths(pack(rest)) == arriving


def _has_been(record: StoredRecord, incoming: Incoming) -> bool:
    if record.version == 1:
        return False
    earlier = record.revisions.filter(version__lt=record.version).values_list("snapshot", flat=True)
    return any(_same(snapshot, incoming) for snapshot in earlier)


def _complete_waiting_links(user: User | None, arrived: list[StoredRecord]) -> None:
    """Links typed here to records that have just arrived get their copy and their reciprocal."""
    if deferred_indexes.are_deferred():
        return  # Indexes are deferred only while nothing has been typed here.
    complete_links(arrived, user, Upkeep.TYPED_LINKS)
