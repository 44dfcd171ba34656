"""The parts that campaigns add to the editor and to the home page."""

from django import template
from django.contrib.auth.models import User
from django.db.models import Q

from catalog.campaigns.desk import CampaignPanel, panel_for
from catalog.campaigns.standing import CampaignProgress
from catalog.models import Campaign, Draft, StoredRecord
from catalog.web.access import UserRequest, is_htmx
from catalog.web.shortcuts import integer

MOST_AT_HOME = 10
# Progress is counted record by record, and the home page has to stay quick.
_MOST_COUNTED = 60_000

register = template.Library()


@register.simple_tag
def campaign_panel(
    request: UserRequest, record: StoredRecord, draft: Draft | None
) -> CampaignPanel | None:
    """A resumed draft finds its campaign by itself, by whichever link it was opened."""
    asked = integer(request.POST or request.GET, "campaign")
    # htmx takes only the sheet from the page, and leaves the panel as it is.
    if is_htmx(request) or not (asked or draft):
        return None
    return panel_for(request.user, record, asked)


@register.simple_tag
def campaigns_at_home(user: User) -> list[CampaignProgress]:
    campaigns = Campaign.objects.filter(closed=False).order_by("-pk")
    own = campaigns.filter(Q(people=user) | Q(starter=user)).distinct()
    listed, counted = [], 0
    for campaign in own[:MOST_AT_HOME]:
        listed.append(progress := CampaignProgress(campaign, user))
        counted += progress.whole.due + progress.whole.dropped
        if counted >= _MOST_COUNTED:
            break
    return listed
