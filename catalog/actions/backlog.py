"""Leaves to a job the linking records that a request has no time for."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any

from django.contrib.auth.models import User
from django.db.models import F, OuterRef, QuerySet, Subquery

from catalog.models import Job, JobPart, StoredLink, StoredRecord
from catalog.storage.bulk import among
from catalog.storage.reading import chunks

_TARGETS_A_PART = 50
# A job's total only shows its progress, and counting holds the lock.
_MOST_COUNTED = 100_000


class Upkeep(StrEnum):
    """What is to be done in the records that link to some targets."""

    COPIES = "copies"
    LINKS = "links"
    """Give the links their copies and their reciprocals."""
    TYPED_LINKS = "typed links"
    """The same, but only in records that were typed or edited here."""


def live_numbers(targets: Sequence[StoredRecord]) -> dict[str, str]:
    """The number of each target, under that number and those of the records merged into it."""
    merged = StoredRecord.with_deleted.filter(merged_into__in=among([r.pk for r in targets]))
    own = {record.number: record.number for record in targets}
    return dict(merged.values_list("number", "merged_into__number")) | own


def typed_links(links: QuerySet[StoredLink]) -> QuerySet[StoredLink]:
    """Those of these links that stand in a record typed or edited here."""
    # Not a join: if its statistics show no edited record, PostgreSQL would read all records.
    source = StoredRecord.with_deleted.filter(pk=OuterRef("source"))
    return links.alias(typed=Subquery(source.values("edited_here"))).filter(typed=True)


def source_ids(
    targets: Sequence[StoredRecord], upkeep: Upkeep, after: int = 0
) -> QuerySet[StoredLink, Any]:
    """The ids of the records that link to these targets, in order, from the first past `after`."""
    links = StoredLink.objects.filter(target__in=among(live_numbers(targets).keys()))
    if len(targets) == 1:
        links = links.exclude(source=targets[0].pk)
    if upkeep is Upkeep.TYPED_LINKS:
        links = typed_links(links)
    # With `+ 0`, PostgreSQL cannot read all links by their source, in the hope of early matches.
    sources = links.annotate(linking=F("source_id") + 0).filter(linking__gt=after)
    return sources.values_list("linking", flat=True).order_by("linking").distinct()


def start_own_job(record: StoredRecord, user: User | None) -> None:
    """Have a job that is named after a record refresh its copies."""
    total = source_ids([record], Upkeep.COPIES)[:_MOST_COUNTED].count()
    # A second change starts the same job again, since early copies are stale once more.
    Job.objects.update_or_create(
        kind=Job.Kind.PROPAGATE,
        subject=record.number,
        state=Job.State.PENDING,
        defaults={"cursor": 0, "done": 0, "total": total, "user": user},
    )


def add_to_backlog(targets: Sequence[StoredRecord], upkeep: Upkeep, user: User | None) -> None:
    """Add targets to the user's one job for this upkeep, which serves again and again."""
    job = Job.objects.filter(
        kind=Job.Kind.PROPAGATE,
        subject="",
        user=user,
        arguments__upkeep=upkeep.value,
        state__in=(Job.State.PENDING, Job.State.DONE),
    ).last() or Job(kind=Job.Kind.PROPAGATE, user=user, arguments={"upkeep": upkeep.value})
    if not job.pk or job.state == Job.State.DONE:
        job.state, job.cursor, job.done, job.total = Job.State.PENDING, 0, 0, 0
        job.save()
    JobPart.objects.bulk_create(
        JobPart(job=job, record_ids=ids) for ids in chunks((r.pk for r in targets), _TARGETS_A_PART)
    )
    added = source_ids(targets, upkeep)[:_MOST_COUNTED].count()
    Job.objects.filter(pk=job.pk).update(total=F("total") + added)
