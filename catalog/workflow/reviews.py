"""Who may review or see a draft, what is waiting for whom, and who has a record open."""

from datetime import timedelta
from typing import Any

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from catalog.accounts.roles import users_who_may
from catalog.core import permissions
from catalog.models import Assignment, Comment, Draft, Presence, StoredRecord
from catalog.storage.bulk import select
from catalog.workflow.staffing import deciding_members

PRESENT_FOR = timedelta(seconds=50)


def _decidable_by(user: User) -> QuerySet[Draft]:
    """The submissions at a step that the user may decide. An administrator stands in for a team
    in which nobody may."""
    if not permissions.may(user, permissions.CHANGE):
        return Draft.objects.none()
    mine = Q(awaited_team__in=user.teams.values("pk"))
    if permissions.may(user, permissions.REVIEW):
        limit = permissions.review_types(user)
        of_my_types = Q(awaited_type__in=limit) | Q(awaited_type="", type__in=limit)
        mine |= Q(awaited_team=None) & (of_my_types if limit else Q())
    if permissions.may(user, permissions.ADMINISTER):
        mine |= _at_a_team_that_cannot_decide()
    waiting = Draft.objects.filter(mine, state=Draft.State.SUBMITTED)
    return waiting.exclude(author=user).exclude(barred=user)


def _at_a_team_that_cannot_decide() -> Q:
    barred = Draft.barred.through.objects.filter(draft=OuterRef(OuterRef("pk")))
    members = users_who_may(permissions.CHANGE).filter(teams=OuterRef("awaited_team"))
    return Q(~Exists(members.exclude(pk__in=barred.values("user"))), awaited_team__isnull=False)


def may_review(user: User, draft: Draft) -> bool:
    return _decidable_by(user).filter(pk=draft.pk).exists()


def waiting_for(user: User) -> QuerySet[Draft]:
    """The user's submissions to review, the one that has waited longest first."""
    return _decidable_by(user).filter(follows=False).order_by("updated_at", "pk")


def left_to_administrators() -> QuerySet[Draft]:
    waiting = Draft.objects.filter(state=Draft.State.SUBMITTED, follows=False)
    return waiting.filter(_at_a_team_that_cannot_decide())


def deciders(draft: Draft) -> list[User]:
    """Those who may decide the step that a submission waits at."""
    if draft.awaited_team:
        members = deciding_members(draft.awaited_team)
        candidates = {*members, *users_who_may(permissions.ADMINISTER)}
    else:
        candidates = set(users_who_may(permissions.REVIEW))
    return sorted((each for each in candidates if may_review(each, draft)), key=User.get_username)


def assigned_to(user: User) -> QuerySet[Assignment]:
    visible = Q(draft=None) | Q(Exists(visible_drafts(user).filter(pk=OuterRef("draft"))))
    return Assignment.objects.filter(visible, assignee=user, done=False)


def count_of_work(user: User) -> int:
    """How many things wait for the user: to review, returned, or assigned."""
    # Every page asks, so one quick query first tells which of the costlier ones are needed.
    ((any_waiting, returned, any_assigned),) = select(
        "SELECT EXISTS (SELECT 1 FROM catalog_draft WHERE state = %s AND author_id <> %s), "
        "(SELECT count(*) FROM catalog_draft WHERE state = %s AND author_id = %s), "
        "EXISTS (SELECT 1 FROM catalog_assignment WHERE assignee_id = %s AND NOT done)",
        [Draft.State.SUBMITTED.value, user.pk, Draft.State.RETURNED.value, user.pk, user.pk],
    )
    waiting = waiting_for(user).count() if any_waiting else 0
    return int(returned) + waiting + (assigned_to(user).count() if any_assigned else 0)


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
