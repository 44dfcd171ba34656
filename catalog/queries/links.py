"""Who links to a record, and which links would close a circle."""

from collections.abc import Iterable

from django.db.models import QuerySet, Value
from django.db.models.functions import StrIndex, Substr

from catalog.core.tables import tables
from catalog.models import StoredLink, StoredRecord
from catalog.storage.bulk import select
from catalog.storage.reading import chunks
from rules.links.elements import links_in
from rules.record import Record
from rules.reporting.findings import ERROR, Finding, finding
from rules.schema.definitions import AUTHORITY
from rules.values.places import Place


def numbers_of(record: StoredRecord) -> list[str]:
    """A record's own number, and those of the records merged into it."""
    if not record.pk:
        return [record.number]
    # Every live check asks this, and the ORM would take longer than the query.
    merged = select("SELECT number FROM catalog_record WHERE merged_into_id = %s", [record.pk])
    return [record.number, *(number for (number,) in merged)]


def links_to(record: StoredRecord) -> QuerySet[StoredLink]:
    return StoredLink.objects.filter(target__in=numbers_of(record)).exclude(source=record)


def records_linking_to(record: StoredRecord) -> QuerySet[StoredRecord]:
    return StoredRecord.objects.filter(pk__in=links_to(record).values("source"))


def parts_of(number: str) -> QuerySet[StoredRecord]:
    """The ANL of a record, by the ranks in their 001, so that inner ones follow their own."""
    ranks = Substr("identifier", StrIndex("identifier", Value(number)) + len(number), 6)
    parts = StoredRecord.objects.filter(number__gt=f"{number}-", number__lt=f"{number}.")
    return parts.order_by(ranks, "number")


def tags_marked(option: str) -> list[str]:
    """The authority link zones with this option, such as `broader`."""
    links = tables().formats[AUTHORITY].links
    return [tag for tag, found in links.items() if any(option in rule.options for rule in found)]


def cycle_findings(numbers: Iterable[str], before: Record | None, after: Record) -> list[Finding]:
    """The new links by which the record, known under `numbers`, would be broader than itself."""
    rules = tables()
    old = {(link.tag, link.number) for link in links_in(rules, before)} if before else set()
    links = [k for k in links_in(rules, after) if k.rule.options.keys() & {"broader", "narrower"}]
    new = [link for link in links if (link.tag, link.number) not in old]
    if not new:
        return []
    own = set(numbers)
    # What other records say of this one still holds, unless its reciprocal here is gone.
    dropped = {number for _, number in old - {(link.tag, link.number) for link in links}}
    parents = {k.number for k in links if "broader" in k.rule.options}
    parents |= _step(own, upward=True, stated_elsewhere=True) - dropped
    children = {k.number for k in links if "narrower" in k.rule.options}
    children |= _step(own, upward=False, stated_elsewhere=True) - dropped
    above = _ancestors(parents, own)
    return [
        finding("link-cycle", ERROR, Place(link.tag, code="3"), value=link.number)
        ._replace(number=link.number)
        .at(link.zone, link.subfield)
        for link in (new if above & children else ())
        if link.number not in own
        and (
            _ancestors({link.number}, own) & children
            if "broader" in link.rule.options
            else link.number in above
        )
    ]


def _ancestors(start: set[str], excluded: set[str]) -> set[str]:
    found = front = start - excluded
    while front := _step(front, upward=True) - found - excluded:
        found = found | front
    return found


def _step(numbers: set[str], *, upward: bool, stated_elsewhere: bool = False) -> set[str]:
    """The records one level broader or narrower, whichever end states the link."""
    outward, inward = ("broader", "narrower") if upward else ("narrower", "broader")
    links = StoredLink.objects.filter(source__format=AUTHORITY)
    found: set[str] = set()
    for chunk in chunks(numbers):
        incoming = links.filter(target__in=chunk, tag__in=tags_marked(inward))
        found.update(incoming.values_list("source__number", flat=True))
        if not stated_elsewhere:
            outgoing = links.filter(source__number__in=chunk, tag__in=tags_marked(outward))
            found.update(outgoing.values_list("target", flat=True))
    return found
