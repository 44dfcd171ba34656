"""What a change to one record would do to the others."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from catalog.core.tables import tables
from catalog.models import StoredLink, StoredRecord
from catalog.queries.links import links_to, numbers_of, records_linking_to, tags_marked
from catalog.storage.reading import (
    as_target,
    in_batches,
    linked_numbers,
    load_targets,
    with_contents,
)
from rules.links.eligibility import check_links
from rules.links.transfer import copied_content, copy_of
from rules.record import Record, Subfield
from rules.reporting.findings import Finding, introduced_errors
from rules.schema.definitions import BIBLIOGRAPHIC, Kind, LinkRule

SAMPLE = 10


@dataclass
class Impact:
    copies: int = 0
    """How many records hold a copy that will change."""
    sample: list[StoredRecord] = field(default_factory=list)
    barred: list[tuple[StoredRecord, Finding]] = field(default_factory=list)
    """The records whose link to this one would no longer be allowed."""

    def __bool__(self) -> bool:
        return bool(self.copies or self.barred)


def impact_of(record: StoredRecord | None, before: Record | None, after: Record) -> Impact:
    if not record or not before or before == after:
        return Impact()
    if not StoredLink.objects.filter(target__in=numbers_of(record)).exists():
        return Impact()
    impact = Impact(barred=barred_records(record, before, after))
    if copied_content(tables(), before) != copied_content(tables(), after):
        affected = StoredRecord.objects.filter(pk__in=_changing_links(record, before, after))
        affected = affected.exclude(pk=record.pk)
        impact.copies = affected.count()
        impact.sample = list(affected.order_by("pk")[:SAMPLE])
    return impact


class _Taken(NamedTuple):
    """All that one sort of link takes from its target."""

    copy: list[Subfield]
    second_indicator: str
    carried: list[tuple[Subfield, ...]]

    @property
    def name(self) -> list[Subfield]:
        return [subfield for subfield in self.copy if subfield[0] != "w"]


def _taken(kind: Kind, rule: LinkRule, indicator: str, rank: int, target: Record) -> _Taken:
    heading = tables().heading_zone(target)
    carries = rule.options.get("carries", "") if rule.options.get("when") == indicator else ""
    return _Taken(
        copy_of(tables(), kind, rule, target, rank) or [],
        heading.indicators[1:] if heading and not rank and "copy-ind2" in rule.options else "",
        [zone.subfields for zone in target.all(carries)],
    )


def _changing_links(
    record: StoredRecord, before: Record, after: Record
) -> QuerySet[StoredLink, Any]:
    """The records whose copy would change. Links of one sort change alike, so one is tried."""
    rules = tables()
    incoming = links_to(record)
    changing = authoring = second_order = Q(pk__in=[])
    sorts = incoming.values_list("source__format", "source__type", "tag", "indicator", "rank")
    for format_name, type_code, tag, indicator, rank in sorts.distinct():
        kind = Kind(format_name, type_code, "")
        if rule := rules.links(kind).get(tag):
            old, new = (_taken(kind, rule, indicator, rank, each) for each in (before, after))
            sort = Q(source__format=format_name, source__type=type_code, tag=tag)
            if old != new:
                changing |= sort & Q(indicator=indicator, rank=rank)
            if "author" in rule.options and old.name != new.name:
                authoring |= sort
    # A link to a work repeats the name of its first author.
    earlier_author = StoredLink.objects.filter(
        source=OuterRef("source"), tag__in=tags_marked("author"), position__lt=OuterRef("position")
    )
    works = incoming.filter(authoring).exclude(Exists(earlier_author)).values("source__number")
    for format_name, format_ in rules.formats.items():
        tags = [t for t, found in format_.links.items() if "own-heading" not in found[0].options]
        second_order |= Q(source__format=format_name, tag__in=tags)
    through_works = StoredLink.objects.filter(second_order, target__in=works)
    return incoming.filter(changing).values("source").union(through_works.values("source"))


def barred_records(
    record: StoredRecord, before: Record, after: Record
) -> list[tuple[StoredRecord, Finding]]:
    rules = tables()
    tests = [condition.test for condition in rules.formats[BIBLIOGRAPHIC].link_conditions]
    tags = [zone and zone.tag for zone in map(rules.heading_zone, (before, after))]
    same_use = all(t.holds(t.values_in(after)) >= t.holds(t.values_in(before)) for t in tests)
    if not record.is_authority or (same_use and tags[0] == tags[1]):
        return []
    old, new = (
        dict.fromkeys(numbers_of(record), as_target(record.number, each))
        for each in (before, after)
    )
    barred = []
    for batch in in_batches(records_linking_to(record)):
        sources = with_contents(batch)
        targets = load_targets(linked_numbers(*(content for _, content in sources)))
        old_targets, new_targets = targets | old, targets | new
        for source, content in sources:
            was, now = (check_links(rules, content, each) for each in (old_targets, new_targets))
            barred += [(source, found) for found in introduced_errors(was, now)[:1]]
    return barred
