"""Reads what people did from the revisions, and from the comments that reviews leave."""

from collections.abc import Iterator
from datetime import timedelta
from enum import Enum, auto
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from catalog.activity.months import Month
from catalog.models import Comment, Draft, JobItem, Reason, Revision
from catalog.models.revisions import BY_PEOPLE


class Measure(Enum):
    CREATED = auto()
    CHANGED = auto()
    REVIEWED = auto()


class Contribution(NamedTuple):
    """What one person did to one record."""

    measure: Measure
    month: Month
    record: int
    """The id of the record, or minus that of its draft while it is unpublished."""
    type: str
    person: int
    step: str = ""
    """For a decision in a workflow, the name of the team whose step it was."""
    wait: timedelta | None = None


class WaitingRecord(NamedTuple):
    draft: int
    heading: str
    type: str
    step: str
    wait: timedelta

    @property
    def minutes(self) -> int:
        return minutes_in(self.wait)


def minutes_in(wait: timedelta) -> int:
    # The clocks of two servers may differ.
    return max(wait // timedelta(minutes=1), 0)


def saves_of(month: Month) -> QuerySet[Revision]:
    """The revisions of a month that are somebody's own work."""
    # An approval stores its reviewers' corrections and its validation after the author's version.
    approvals = Draft.objects.filter(
        record=OuterRef("record"),
        published_version__range=(1, OuterRef("version")),
        updated_at__gte=OuterRef("created_at"),
    )
    by_reviewer = Q(Exists(approvals.filter(~Q(author=OuterRef("user")))))
    items = JobItem.objects.filter(record=OuterRef("record"), version_after=OuterRef("version"))
    deleted_by_import = Q(reason=Reason.DELETE) & Q(Exists(items))
    # Of all that a merge stores, the absorbed record's revision stands for the person's decision.
    rest_of_merge = Q(reason=Reason.MERGE, merged_into=None)
    return Revision.objects.filter(
        BY_PEOPLE,
        ~(rest_of_merge | deleted_by_import | by_reviewer),
        created_at__gte=month.start,
        created_at__lt=month.plus(1).start,
        user__isnull=False,
    )


def saves(months: list[Month]) -> Iterator[Contribution]:
    columns = ("record", "record__type", "user", "version", "merged_into")
    for month in months:
        for record, type_code, person, version, kept in saves_of(month).values_list(*columns):
            measure = Measure.CREATED if version == 1 else Measure.CHANGED
            yield Contribution(measure, month, record, type_code, person)
            if kept:
                yield Contribution(measure, month, kept, type_code, person)


def _start_of_wait(**which: OuterRef) -> Subquery:
    """When a draft was last submitted, or passed a step."""
    starts = (Comment.Event.SUBMITTED, Comment.Event.APPROVED)
    comments = Comment.objects.filter(event__in=starts, **which)
    return Subquery(comments.order_by("-pk").values("created_at")[:1])


def decisions(months: list[Month]) -> Iterator[Contribution]:
    comments = Comment.objects.filter(
        event__in=(Comment.Event.APPROVED, Comment.Event.RETURNED),
        created_at__gte=months[0].start,
        created_at__lt=months[-1].plus(1).start,
    ).annotate(since=_start_of_wait(draft=OuterRef("draft"), pk__lt=OuterRef("pk")))
    columns = ("draft", "draft__record", "draft__type", "author", "step", "since", "created_at")
    zone = timezone.get_current_timezone()
    for draft, record, type_code, person, step, since, end in comments.values_list(*columns):
        month, wait = Month.of(end.astimezone(zone)), end - since if since else None
        yield Contribution(Measure.REVIEWED, month, record or -draft, type_code, person, step, wait)


def waiting_records() -> list[WaitingRecord]:
    drafts = Draft.objects.filter(state=Draft.State.SUBMITTED)
    rows = drafts.annotate(since=_start_of_wait(draft=OuterRef("pk"))).values_list(
        "pk", "heading", "type", "awaited_team__name", "since", "updated_at"
    )
    now = timezone.now()
    return [
        WaitingRecord(pk, heading, type_code, step or "", now - (since or updated))
        for pk, heading, type_code, step, since, updated in rows
    ]
