"""Links that imported records bring in a state that the editor would never leave them in."""

from collections import defaultdict
from typing import NamedTuple

from catalog.core.tables import tables
from catalog.models import StoredLink, StoredRecord
from catalog.storage.reading import chunks, linked_numbers, load_targets, resolve, with_contents
from rules.links.elements import Link, links_in
from rules.links.eligibility import target_types
from rules.links.reciprocals import Reciprocal, reciprocated_links
from rules.links.transfer import with_fresh_copies
from rules.record import Record


class MissingReciprocal(NamedTuple):
    record: StoredRecord
    content: Record
    link: Link
    reciprocal: Reciprocal


def with_repaired_copies(contents: list[Record]) -> list[Record]:
    targets = load_targets(linked_numbers(*contents))
    return [with_fresh_copies(tables(), content, targets, lenient=True) for content in contents]


def missing_reciprocals(sources: list[tuple[StoredRecord, Record]]) -> list[MissingReciprocal]:
    """The links whose target could hold a reciprocal and does not."""
    rules = tables()
    links = [
        MissingReciprocal(record, content, link, reciprocal)
        for record, content in sources
        for link, reciprocal in reciprocated_links(rules, content)
    ]
    targets = resolve(each.link.number for each in links)
    back = defaultdict(list)
    for numbers in chunks({each.record.number for each in links}):
        rows = StoredLink.objects.filter(
            target__in=numbers, tag__in={each.reciprocal.tag for each in links}
        )
        for source, number, *zone in rows.values_list("source", "target", "tag", "indicator"):
            back[source, number].append(zone)

    def is_missing(record: StoredRecord, _: Record, link: Link, reciprocal: Reciprocal) -> bool:
        target = targets.get(link.number)
        allowed = target_types(rules, record.kind, link.rule, link.indicator)
        if not target or target == record or target.type not in allowed:
            return False
        return not any(reciprocal.fits(*zone) for zone in back[target.pk, record.number])

    missing = [each for each in links if is_missing(*each)]
    related = _relations_back({targets[each.link.number] for each in missing}, missing)
    return [m for m in missing if (targets[m.link.number].pk, m.record.number) not in related]


def _relations_back(
    targets: set[StoredRecord], missing: list[MissingReciprocal]
) -> set[tuple[int, str]]:
    """The relations that these records hold, by id and target. One answers a link of any zone."""
    rules = tables()
    tags = {t for r in targets for t, k in rules.links(r.kind).items() if "relation" in k.options}
    holders: set[int] = set()
    for numbers in chunks({each.record.number for each in missing}):
        rows = StoredLink.objects.filter(target__in=numbers, tag__in=tags)
        holders.update(rows.values_list("source", flat=True))
    return {
        (target.pk, link.number)
        for target, content in with_contents(each for each in targets if each.pk in holders)
        for link in links_in(rules, content)
        if link.is_relation
    }
