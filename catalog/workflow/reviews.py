"""Who may review or see a draft, what is waiting for whom, and who has a record open."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from catalog.core import permissions
from catalog.models import Assignment, Comment, Draft, Presence, StoredRecord

PRESENT_FOR = timedelta(seconds=50)


def may_review(user: User, draft: Draft) -> bool:
    return draft.author_id != user.pk and permissions.may(user, permissions.REVIEW, draft.type)


def waiting_for(user: User) -> QuerySet[Draft]:
    if not permissions.may(user, permissions.REVIEW):
        return Draft.objects.none()
    waiting = Draft.objects.filter(state=Draft.State.SUBMITTED).exclude(author=user)
    limit = permissions.review_types(user)
    return waiting.filter(type__in=limit) if limit else waiting


def visible_drafts(user: User) -> QuerySet[Draft]:
    """The user's own drafts, and the submissions that their authors have not taken back.

    A returned one is taken back as soon as its author types in it.
    """
    events = Comment.objects.filter(draft=OuterRef("pk"))
    submitted = events.filter(event=Comment.Event.SUBMITTED)
    returned = events.filter(event=Comment.Event.RETURNED, created_at__gte=OuterRef("updated_at"))
    return Draft.objects.filter(
        Q(author=user)
        | Q(Exists(submitted), state__in=(Draft.State.SUBMITTED, Draft.State.PUBLISHED))
        | Q(Exists(returned), state=Draft.State.RETURNED)
    )


def discussion(about: StoredRecord | Draft) -> dict[str, Any]:
    subject = Q(record=about) if isinstance(about, StoredRecord) else Q(draft=about)
    assignments = Assignment.objects.filter(subject, done=False)
    return {
        "comments": Comment.objects.filter(subject).select_related("author").order_by("pk"),
        "assignments": assignments.select_related("author", "assignee").order_by("pk"),
    }


def others_present(user: User, record: StoredRecord) -> list[User]:
    recent = Presence.objects.filter(record=record, seen_at__gte=timezone.now() - PRESENT_FOR)
    return [each.user for each in recent.exclude(user=user).select_related("user")]


def submissions_on(record: StoredRecord) -> QuerySet[Draft]:
    return record.drafts.filter(state=Draft.State.SUBMITTED).select_related("author")
