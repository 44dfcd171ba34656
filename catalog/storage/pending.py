"""New records that wait for review, as the targets of drafts' links. No reader may see them."""

from collections.abc import Collection, Iterable
from functools import partial

from django.db.models import QuerySet

from catalog.models import Draft, PendingRecord
from catalog.models.packing import unpack
from catalog.storage.reading import load_targets, resolve
from rules.links.provenance import with_past
from rules.record import Record, Zone


def pending_records(numbers: Iterable[str]) -> QuerySet[PendingRecord]:
    """Those that have these numbers and are not published, discarded ones included."""
    # Local numbers start with 9, so that most links cost no query.
    local = {number for number in numbers if number[:1] == "9" and number.isdecimal()}
    found = PendingRecord.objects.filter(number__in=local)
    return found.exclude(draft__state=Draft.State.PUBLISHED)


def pending_in_view() -> QuerySet[PendingRecord]:
    """Those that the team is told of: in review, or returned from it."""
    states = Draft.State.SUBMITTED, Draft.State.RETURNED
    return PendingRecord.objects.filter(draft__state__in=states)


def pending_targets(numbers: Collection[str]) -> dict[str, Record]:
    if not numbers:  # Nearly every live check ends here, before a query is even built.
        return {}
    alive = pending_records(numbers).exclude(draft__state=Draft.State.DISCARDED)
    return {each.number: as_pending_target(each) for each in alive}


def as_pending_target(pending: PendingRecord) -> Record:
    content = unpack(pending.snapshot)
    target = content.with_zones((Zone.control("001", pending.number), *content.zones))
    return with_past(target, partial(map, unpack, pending.earlier_snapshots))


def load_draft_targets(numbers: Iterable[str]) -> dict[str, Record]:
    """The records that a draft's links lead to, whether they are published or pending."""
    wanted = set(numbers)
    targets = load_targets(wanted)
    return targets | pending_targets(wanted - targets.keys())


def draft_target_headings(numbers: Collection[str]) -> dict[str, str]:
    pending = pending_records(numbers).exclude(draft__state=Draft.State.DISCARDED)
    published = {number: str(record) for number, record in resolve(numbers).items()}
    return {each.number: str(each) for each in pending} | published
