"""What a stored merge did, read from the revisions that it left."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from django.db.models import Exists, F, Max, OuterRef, Q, QuerySet, Subquery, TextField, Value
from django.db.models.functions import Cast, Concat, Replace

from catalog.core.tables import tables
from catalog.models import Job, JobPart, Reason, Revision, StoredRecord
from catalog.models.packing import unpack
from catalog.storage.bulk import among
from rules.links.elements import links_in
from rules.record import Record

# How many revisions a step looks through for the links that left an absorbed record.
SCANNED = 1000


class Departure(NamedTuple):
    """A revision that moved a record's links away from an absorbed record."""

    revision: Revision
    before: Record
    was_edited_here: bool


@dataclass
class StoredMerge:
    absorption: Revision
    """The absorbed record's revision, which follows the kept record's."""

    @classmethod
    def of_job(cls, job: Job) -> "StoredMerge":
        revisions = Revision.objects.select_related("record", "merged_into")
        return cls(revisions.get(record__number=job.subject, version=job.arguments["version"]))

    @classmethod
    def standing(cls, absorbed: StoredRecord) -> "StoredMerge | None":
        """The last merge that absorbed this record and has not been undone."""
        undone = absorbed.revisions.filter(undoes__isnull=False).values("undoes")
        found = absorbed.revisions.filter(reason=Reason.MERGE, merged_into__isnull=False)
        last = found.exclude(version__in=undone).order_by("version").last()
        return cls(last) if last else None

    @property
    def absorbed(self) -> StoredRecord:
        return self.absorption.record

    @property
    def kept(self) -> StoredRecord:
        assert self.absorption.merged_into
        return self.absorption.merged_into

    @cached_property
    def union(self) -> Revision:
        """The kept record's revision, which holds the merged content."""
        made = self.kept.revisions.filter(reason=Reason.MERGE, pk__lt=self.absorption.pk)
        return made.latest("version")

    @cached_property
    def before_union(self) -> Revision:
        return self.kept.revisions.get(version=self.union.version - 1)

    @cached_property
    def job(self) -> Job | None:
        """The job that moves the links. Merges stored by the first release have none."""
        jobs = Job.objects.filter(kind=Job.Kind.MERGE, subject=self.absorbed.number)
        return jobs.filter(arguments__version=self.absorption.version).first()

    def job_arguments(self) -> dict[str, object]:
        title = f"{self.absorbed} ({self.absorbed.number} → {self.kept.number})"
        return {"title": title, "kept": self.kept.number, "version": self.absorption.version}

    def old_numbers(self) -> list[str]:
        """The absorbed record's number, then those that it had absorbed, through any chain."""
        holders = [self.absorbed.pk, self.kept.pk, self.absorbed.merged_into_id]
        last = Revision.objects.filter(
            record__merged_into__in=[pk for pk in holders if pk], version=F("record__version")
        )
        taken_in = defaultdict(list)
        for into, id_, number in last.values_list("merged_into", "record", "record__number"):
            taken_in[into].append((id_, number))
        found = [(self.absorbed.pk, self.absorbed.number)]
        for id_, _ in found:
            found += taken_in.pop(id_, [])
        return [number for _, number in found]

    def last_revision(self) -> int:
        """The id of the last revision in which the merge may have moved a link."""
        if self.job:
            return int(self.job.arguments.get("until") or latest_revision())
        # With no job, all was stored in one transaction, so nothing else comes in between.
        own = Q(reason=Reason.MERGE, cause=self.kept.number)
        own |= Q(reason__in=[Reason.PROPAGATION, Reason.REPAIR])
        later = Revision.objects.filter(pk__gt=self.absorption.pk).exclude(own).order_by("pk")
        other = later.values_list("pk", flat=True).first()
        return other - 1 if other else latest_revision()

    def moved_count(self) -> int:
        if self.job:
            return self.job.done
        moves = revisions_between(self.absorption.pk, self.last_revision())
        return moves.filter(reason=Reason.MERGE, deleted=False).count()

    def departures(self, revision_ids: Sequence[int], old: Collection[str]) -> list[Departure]:
        """Among these revisions, the first by which each record's links left the `old` numbers.

        While a merge's job runs, a save or a refresh may move a link before the job reaches it.
        """
        if not revision_ids:
            return []
        earlier = Revision.objects.filter(
            record=OuterRef("record"), version=OuterRef("version") - 1
        )
        revisions = Revision.objects.filter(pk__in=among(revision_ids), version__gt=1).annotate(
            before=Subquery(earlier.values("snapshot")),
            was_edited_here=Subquery(earlier.values("edited_here")),
        )
        found: dict[int, Departure] = {}
        for revision in revisions.order_by("pk"):
            is_party = revision.record_id in (self.absorbed.pk, self.kept.pk)
            if is_party or not any(number in revision.before for number in old):
                continue
            before = unpack(revision.before)
            was, now = (
                [link.number in old for link in links_in(tables(), each)]
                for each in (before, revision.content)
            )
            # Only a merge joins links. In any other change, a link fewer was removed, not moved.
            if sum(now) < sum(was) and (len(now) >= len(was) or revision.reason == Reason.MERGE):
                departure = Departure(revision, before, revision.was_edited_here)
                found.setdefault(revision.record_id, departure)
        return list(found.values())


def latest_revision() -> int:
    return int(Revision.objects.aggregate(last=Max("pk"))["last"])


def revisions_between(after: int, last: int) -> QuerySet[Revision]:
    return Revision.objects.filter(pk__gt=after, pk__lte=last).order_by("pk")


def jobs_under_way(numbers: Collection[str]) -> QuerySet[Job]:
    """The jobs that are still updating, moving or returning the links to these records."""
    kinds = (Job.Kind.PROPAGATE, Job.Kind.MERGE, Job.Kind.UNMERGE)
    about = Q(subject__in=numbers)
    # SQLite cannot search a JSON list, so `[1, 2]` is searched as the text ` 1, 2,`.
    listed = Replace(
        Cast("record_ids", TextField()), Value("["), Value(" "), output_field=TextField()
    )
    parts = JobPart.objects.filter(job=OuterRef("pk"), job__kind=Job.Kind.PROPAGATE).alias(
        listed=Replace(listed, Value("]"), Value(","), output_field=TextField())
    )
    for number in numbers:
        row = Subquery(StoredRecord.with_deleted.filter(number=number).values("pk"))
        entry = Concat(Value(" "), Cast(row, TextField()), Value(","), output_field=TextField())
        about |= Q(arguments__kept=number) | Q(Exists(parts.filter(listed__contains=entry)))
    return Job.objects.filter(about, kind__in=kinds, state=Job.State.PENDING)
