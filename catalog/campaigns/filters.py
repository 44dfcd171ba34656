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
    own = Campaign.objects.filter(Q(pk__in=user.campaigns.all()) | Q(starter=user), closed=False)
    return [CampaignProgress(each, user) for each in own.order_by("-pk")[:MOST_AT_HOME]]
