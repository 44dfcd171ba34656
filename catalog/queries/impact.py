"""What a change to one record would do to the others."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from catalog.core.tables import tables
from catalog.models import StoredLink, StoredRecord
from catalog.queries.links import links_to, numbers_of, tags_marked
from catalog.storage.bulk import among
from catalog.storage.reading import (
    as_target,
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
# The impact is worked out at each keystroke, so only so many links are counted, or checked.
MOST_COUNTED, MOST_CHECKED = 2000, 100
_MOST_ROLES, _LINKS_A_ROLE = 30, 3


class Barred(list[tuple[StoredRecord, Finding]]):
    """The records whose link to an authority would no longer be allowed, each with the reason."""

    partial = False
    """Whether only some of the linking records were checked, so that there may be more."""

    def __add__(self, other: list[Any]) -> "Barred":  # type: ignore[override]
        both = Barred([*self, *other])
        both.partial = self.partial or getattr(other, "partial", False)
        return both


@dataclass
class Impact:
    copies: int = 0
    """How many records hold a copy that will change."""
    sample: list[StoredRecord] = field(default_factory=list)
    barred: Barred = field(default_factory=Barred)
    partial: bool = False
    """Whether only some of the links were counted, so that `copies` is a minimum."""

    def __bool__(self) -> bool:
        return bool(self.copies or self.barred or self.barred.partial)


def impact_of(record: StoredRecord | None, before: Record | None, after: Record) -> Impact:
    if not record or not before or before == after:
        return Impact()
    if not StoredLink.objects.filter(target__in=numbers_of(record)).exists():
        return Impact()
    impact = Impact(barred=barred_records(record, before, after))
    if copied_content(tables(), before) != copied_content(tables(), after):
        incoming, partial = _some_links(record, MOST_COUNTED)
        direct, indirect = _changing_links(incoming, before, after)
        further = list(indirect.values_list("source", flat=True)[: MOST_COUNTED + 1])
        ids = {*direct.values_list("source", flat=True), *further} - {record.pk}
        impact.copies, impact.partial = len(ids), partial or len(further) > MOST_COUNTED
        if impact.partial:
            impact.copies = min(impact.copies, MOST_COUNTED)
        sample = StoredRecord.objects.filter(pk__in=sorted(ids)[:SAMPLE])
        impact.sample = list(sample.order_by("pk"))
    return impact


def _some_links(record: StoredRecord, most: int) -> tuple[QuerySet[StoredLink], bool]:
    """The links to a record, and whether some were left out. Past `most`, a few are taken in each
    role, so that a rare use is seen beside a common one."""
    links = links_to(record)
    ids = set(links.values_list("pk", flat=True)[: most + 1])
    if len(ids) <= most:
        return links, False
    for number in numbers_of(record):
        by_role = following = links.filter(target=number).order_by("role")
        for _role in range(_MOST_ROLES):
            if not (found := list(following.values_list("pk", "role")[:_LINKS_A_ROLE])):
                break
            ids.update(pk for pk, _ in found)
            following = by_role.filter(role__gt=found[-1][1])
    return StoredLink.objects.filter(pk__in=among(ids)), True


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
    incoming: QuerySet[StoredLink], before: Record, after: Record
) -> tuple[QuerySet[StoredLink], QuerySet[StoredLink]]:
    """The links whose copy would change: among `incoming`, then among the links to the works that
    hold them. Links of one sort change alike, so one is tried."""
    rules = tables()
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
    return incoming.filter(changing), through_works


def barred_records(record: StoredRecord, before: Record, after: Record) -> Barred:
    rules = tables()
    conditions = rules.formats[BIBLIOGRAPHIC].link_conditions
    tags = [zone and zone.tag for zone in map(rules.heading_zone, (before, after))]
    same_use = all(each.is_met_by(after) >= each.is_met_by(before) for each in conditions)
    if not record.is_authority or (same_use and tags[0] == tags[1]):
        return Barred()
    old, new = (
        dict.fromkeys(numbers_of(record), as_target(record.number, each))
        for each in (before, after)
    )
    barred = Barred()
    links, barred.partial = _some_links(record, MOST_CHECKED)
    linking = StoredRecord.objects.filter(pk__in=links.values("source"))
    sources = with_contents(linking.order_by("pk"))
    targets = load_targets(linked_numbers(*(content for _, content in sources)))
    old_targets, new_targets = targets | old, targets | new
    for source, content in sources:
        was, now = (check_links(rules, content, each) for each in (old_targets, new_targets))
        barred.extend((source, found) for found in introduced_errors(was, now)[:1])
    return barred
