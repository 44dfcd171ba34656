"""Loads the records that links point at, each able to fetch its earlier versions."""

from collections.abc import Iterable, Iterator, Set
from functools import partial

from catalog.core.tables import tables
from catalog.models import PendingRecord, Reason
from catalog.models.packing import unpack, unpack_zone
from catalog.storage.bulk import among, select
from rules.links.provenance import with_past
from rules.links.transfer import transferred_tags
from rules.record import Record, Zone


def load_targets(numbers: Iterable[str], tags: Set[str] = frozenset()) -> dict[str, Record]:
    """Load linked records with only the zones that links copy, or only those with `tags`."""
    if not (wanted := {number for number in numbers if number and number.isprintable()}):
        return {}
    asked, read = among(wanted), among((tags or transferred_tags(tables())) - {"001"})
    rows = select(
        "SELECT named.number, position, live.number, live.guide, tag, indicators, data "
        "FROM catalog_record named "
        "JOIN catalog_record live ON live.id = COALESCE(named.merged_into_id, named.id) "
        f"LEFT JOIN catalog_zone ON record_id = live.id AND tag IN ({read.sql}) "
        f"WHERE named.number IN ({asked.sql}) AND NOT live.deleted",
        [*read.params, *asked.params],
    )
    found: dict[str, tuple[str, list[Zone]]] = {}
    for name, _, number, guide, tag, indicators, data in sorted(rows):
        if name not in found:
            found[name] = guide, [Zone.control("001", number)]
        if tag:
            found[name][1].append(unpack_zone(tag, indicators, data))
    return {
        name: with_stored_past(Record(guide, tuple(zones)), zones[0].value or "")
        for name, (guide, zones) in found.items()
    }


def with_stored_past(target: Record, *numbers: str) -> Record:
    """The target, with the versions of these records and of those merged into them as its past."""
    return with_past(target, partial(_stored_versions, numbers))


def _stored_versions(numbers: Iterable[str]) -> Iterator[Record]:
    asked, read = among(set(numbers)), transferred_tags(tables()) - {"001"}
    named = f"SELECT id FROM catalog_record WHERE number IN ({asked.sql})"
    # A much-linked authority has a version for each reciprocal, and none changes its heading.
    rows = select(
        f"SELECT snapshot FROM catalog_revision WHERE record_id IN ({named} UNION "
        f"SELECT id FROM catalog_record WHERE merged_into_id IN ({named})) "
        "AND reason <> %s ORDER BY id DESC",
        [*asked.params, *asked.params, Reason.RECIPROCAL.value],
    )
    # A draft may have copied a heading while it was waiting for review, and had another form.
    submitted = PendingRecord.objects.filter(number__in=set(numbers))
    for earlier in submitted.values_list("earlier_snapshots", flat=True):
        rows += [(snapshot,) for snapshot in earlier]
    for (snapshot,) in rows:
        version = unpack(snapshot)
        yield version.with_zones(zone for zone in version.zones if zone.tag in read)
