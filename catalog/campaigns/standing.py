"""Where each record of a campaign stands, and the sums of that.

It is worked out from the records and submissions as they are now, so that no save, review, merge
or undoing has to tell a campaign anything.
"""

from collections import defaultdict
from dataclasses import dataclass

from django.contrib.auth.models import User
from django.db.models import Case, Count, Exists, F, OuterRef, Q, QuerySet, TextChoices, Value, When
from django.utils.translation import pgettext_lazy

from catalog.accounts.roles import users_who_may
from catalog.campaigns.origin import Origin
from catalog.core import permissions
from catalog.models import Campaign, CampaignItem, Draft


class ItemStanding(TextChoices):
    LEFT = "left", pgettext_lazy("campaign", "To do")
    WAITING = "waiting", pgettext_lazy("campaign", "Waiting for review")
    DONE = "done", pgettext_lazy("campaign", "Done")
    SKIPPED = "skipped", pgettext_lazy("campaign", "Skipped")
    DROPPED = "dropped", pgettext_lazy("campaign", "Dropped out")


def items_of(campaign: Campaign, *standings: str) -> QuerySet[CampaignItem]:
    """A campaign's items, each with its `standing`. If some are named, only those that have one."""
    mark, mended = CampaignItem.Mark, Origin(campaign.parameters).mended()
    # Its person may have submitted it without going through the campaign.
    theirs = Draft.objects.filter(record=OuterRef("record"), author=OuterRef("assignee"))
    submitted = Exists(theirs.filter(state=Draft.State.SUBMITTED))
    cases = [
        (Q(mark=mark.FINISHED) | Q(submission__state=Draft.State.PUBLISHED), ItemStanding.DONE),
        (Q(mark=mark.SAVED) & mended, ItemStanding.DONE),
        (Q(record__deleted=True), ItemStanding.DROPPED),
        (Q(submission__state=Draft.State.SUBMITTED) | Q(submitted), ItemStanding.WAITING),
        (mended, ItemStanding.DROPPED),
        (Q(mark=mark.SKIPPED), ItemStanding.SKIPPED),
    ]
    whens = (When(condition, then=Value(then.value)) for condition, then in cases if condition)
    items: QuerySet[CampaignItem] = campaign.items.annotate(
        standing=Case(*whens, default=Value(ItemStanding.LEFT.value))
    )
    return items.filter(Q(standing__in=standings)) if standings else items


def left_for(user: User, campaign: Campaign) -> QuerySet[CampaignItem]:
    return items_of(campaign, ItemStanding.LEFT).filter(assignee=user).order_by("pk")


def workers_of(campaign: Campaign) -> list[User]:
    """Those of a campaign's people who can still work on it."""
    return list(users_who_may(permissions.DRAFT).filter(campaigns=campaign).order_by("pk"))


def may_manage(user: User, campaign: Campaign) -> bool:
    is_own = campaign.starter_id == user.pk
    return permissions.may(user, permissions.CHANGE if is_own else permissions.REVIEW)


@dataclass
class StandingCounts:
    left: int = 0
    waiting: int = 0
    done: int = 0
    skipped: int = 0
    dropped: int = 0

    def add(self, standing: str, count: int) -> None:
        setattr(self, standing, getattr(self, standing) + count)

    @property
    def due(self) -> int:
        """How many records have not dropped out."""
        return self.left + self.waiting + self.done + self.skipped

    @property
    def columns(self) -> list[tuple[ItemStanding, int]]:
        return [(standing, getattr(self, standing)) for standing in ItemStanding]


class CampaignProgress:
    def __init__(self, campaign: Campaign, user: User) -> None:
        self.campaign, self.whole = campaign, StandingCounts()
        self.by_person: dict[int, StandingCounts] = defaultdict(StandingCounts)
        rows = items_of(campaign).values_list("assignee", F("standing")).annotate(Count("pk"))
        for person, standing, count in rows:
            self.by_person[person].add(standing, count)
            self.whole.add(standing, count)
        self.own = self.by_person.get(user.pk, StandingCounts())
        self.workers = workers_of(campaign)
        at_work = {each.pk for each in self.workers}
        self.stranded = sum(
            counts.left for pk, counts in self.by_person.items() if pk not in at_work
        )
        """How many records are left to people who have gone."""
        self.is_managed = may_manage(user, campaign)
