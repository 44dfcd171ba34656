"""The findings that need other records, and whose findings a change can alter."""

from django.db.models import Q, QuerySet

from catalog.core.tables import tables
from catalog.models import Reason, Revision, StoredLink, StoredRecord
from catalog.models.findings import NO_RECIPROCAL, STALE_COPY, UPKEEP, UPKEEP_RULES
from catalog.models.packing import unpack
from catalog.queries.clashes import clash_findings
from catalog.queries.faulty_links import missing_reciprocals
from catalog.storage.reading import linked_numbers, load_targets, resolve
from rules.editing.managed import with_managed_parts
from rules.links.elements import links_in
from rules.links.eligibility import check_links
from rules.links.transfer import Targets, transferred_tags, with_fresh_copies
from rules.record import Record
from rules.reporting.findings import Finding, finding
from rules.values.places import Place

# Revisions that can bring a record in under an unused number, or give it another's numbers.
_ARRIVALS = {Reason.IMPORT, Reason.RESTORE, Reason.MERGE}


def link_findings(
    sources: list[tuple[StoredRecord, Record]],
) -> list[tuple[StoredRecord, list[Finding]]]:
    targets = load_targets(linked_numbers(*(content for _, content in sources)))
    found = {
        record: _of_its_links(content, targets) + clash_findings(content, [record.number])
        for record, content in sources
    }
    for record, _, link, _ in missing_reciprocals(sources):
        found[record].append(_upkeep(NO_RECIPROCAL, Place(link.tag, code="3"), link.number))
    return list(found.items())


def _of_its_links(content: Record, targets: Targets) -> list[Finding]:
    rules = tables()
    found = [
        _upkeep(each.rule, each.spot.place, str(each.details["value"]))
        if each.rule in UPKEEP_RULES
        else each
        for each in check_links(rules, content, targets)
    ]
    fresh = with_fresh_copies(rules, content, targets, lenient=True)
    differing = set(content.zones) ^ set(fresh.zones)
    stale = {(zone.tag, (zone.first("3") or "").strip()) for zone in differing}
    return found + [_upkeep(STALE_COPY, Place(tag), number) for tag, number in sorted(stale)]


def _upkeep(rule: str, place: Place, number: str) -> Finding:
    return finding(rule, UPKEEP, place, tag=place.tag, value=number)._replace(number=number)


def reach_of(revisions: list[Revision]) -> tuple[set[int], QuerySet[StoredLink]]:
    """The records to check after these changes: some by id, the rest as the sources of links.

    A new note in a much-used authority reaches no other record.
    """
    ids = {revision.record_id for revision in revisions}
    live = set(StoredRecord.objects.filter(pk__in=ids).values_list("pk", flat=True))
    edits = [
        r for r in revisions if r.version > 1 and r.record_id in live and r.reason not in _ARRIVALS
    ]
    seen_anew = {each.record_id for each in set(revisions) - set(edits)}
    earlier = Q(pk__in=[])
    for edit in edits:
        earlier |= Q(record=edit.record_id, version=edit.version - 1)
    rows = Revision.objects.filter(earlier).values_list("record", "version", "snapshot")
    snapshots = {(id_, version + 1): snapshot for id_, version, snapshot in rows}
    other_ends: set[str] = set()
    for edit in edits:
        before = unpack(snapshots[edit.record_id, edit.version])
        after = with_managed_parts(tables(), edit.content, before)
        if _as_links_see_it(before) != _as_links_see_it(after):
            seen_anew.add(edit.record_id)
        other_ends |= {number for *_, number in _links(before) ^ _links(after)}
    ids |= {record.pk for record in resolve(other_ends).values()}
    merged = Q(merged_into__in=seen_anew, merged_into__isnull=False)
    numbers = [
        number
        for known_as in (Q(pk__in=seen_anew), merged)
        for number in StoredRecord.with_deleted.filter(known_as).values_list("number", flat=True)
    ]
    return ids, StoredLink.objects.filter(target__in=numbers)


def _as_links_see_it(content: Record) -> Record:
    read = transferred_tags(tables())
    return content.with_zones(zone for zone in content.zones if zone.tag in read)


def _links(content: Record) -> set[tuple[str, str, str]]:
    return {(link.tag, link.indicator, link.number) for link in links_in(tables(), content)}
