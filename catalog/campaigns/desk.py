"""A campaign as the editor meets it: which one is open, and where a save or a skip leads."""

from typing import NamedTuple

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _

from catalog.campaigns.actions.mark_item import note_save
from catalog.campaigns.origin import Origin
from catalog.campaigns.standing import ItemStanding, items_of, left_for
from catalog.models import Campaign, CampaignItem, Draft, StoredRecord
from catalog.web.access import UserRequest
from catalog.web.shortcuts import go_to, integer

_UNFINISHED = (ItemStanding.LEFT, ItemStanding.SKIPPED)


class CampaignPanel(NamedTuple):
    campaign: Campaign
    left: int
    twins: list[StoredRecord]
    """In a campaign on duplicates, the records that this one is paired with."""


def panel_for(user: User, record: StoredRecord, asked: int) -> CampaignPanel | None:
    """The campaign that was `asked` for, or else the first in which the user owes this record."""
    given = CampaignItem.objects.filter(assignee=user, record=record)
    for campaign in Campaign.objects.filter(closed=False, **({"pk": asked} if asked else {})):
        own = given.filter(campaign=campaign)
        if (own if asked else items_of(campaign, *_UNFINISHED).filter(pk__in=own)).exists():
            pairs = Origin(campaign.parameters).pairs
            paired = [] if pairs is None else pairs.filter(other=record).select_related("one")[:10]
            twins = [pair.one for pair in paired]
            return CampaignPanel(campaign, left_for(user, campaign).count(), twins)
    return None


def editor_url(campaign: Campaign, record: StoredRecord) -> str:
    query = {"campaign": str(campaign.pk)}
    if finding := Origin(campaign.parameters).findings().filter(record=record).first():
        query |= {"finding": finding.rule, "tag": finding.tag}
    return reverse("edit", args=[record.number], query=query)


def to_next(request: UserRequest, campaign: Campaign) -> HttpResponse:
    """Lead to the user's next record, or to the campaign's page when there is none."""
    if not campaign.closed:
        if item := left_for(request.user, campaign).select_related("record").first():
            return go_to(request, editor_url(campaign, item.record))
        messages.info(request, _("You have no record left in this campaign."))
    return go_to(request, campaign.get_absolute_url())


def posted_campaign(request: UserRequest) -> Campaign | None:
    pk = integer(request.POST, "campaign")
    return Campaign.objects.filter(pk=pk).first() if pk else None


def after_save(request: UserRequest, draft: Draft, *, changed: bool) -> HttpResponse | None:
    """Count a save in the campaign that it was made from. After "Save and next", lead on."""
    if not (campaign := posted_campaign(request)) or not draft.record:
        return None
    onward = "onward" in request.POST
    own = {"record": draft.record, "assignee": request.user}
    # One that a colleague mended while it was open here stays dropped out.
    if changed or (onward and items_of(campaign, *_UNFINISHED).filter(**own).exists()):
        note_save(request.user, campaign, draft, finished=onward)
    if not onward:
        return None
    level, message = messages.SUCCESS, _("“%(heading)s” is done.")
    if draft.state == Draft.State.SUBMITTED:
        message = _("“%(heading)s” is submitted for review.")
    elif not items_of(campaign, ItemStanding.DONE).filter(**own).exists():
        message = _("“%(heading)s” is saved. It was no longer on your list.")
    elif Origin(campaign.parameters).findings().filter(record=draft.record).exists():
        level = messages.WARNING
        message = _("“%(heading)s” counts as done, but it still has the finding.")
    messages.add_message(request, level, message % {"heading": draft})
    return to_next(request, campaign)
