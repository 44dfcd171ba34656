"""The list of campaigns, a campaign's page, and its form."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from catalog.campaigns.actions import manage_campaign, mark_item
from catalog.campaigns.actions.start_campaign import listed_ids, start_campaign
from catalog.campaigns.desk import editor_url, to_next
from catalog.campaigns.forms import CampaignForm
from catalog.campaigns.origin import Origin
from catalog.campaigns.standing import (
    CampaignProgress,
    ItemStanding,
    StandingCounts,
    items_of,
    workers_of,
)
from catalog.core import permissions
from catalog.core.deadline import DeadlineError
from catalog.core.errors import RefusedError
from catalog.models import Campaign, CampaignItem
from catalog.search.filters import finding_filter
from catalog.web.access import UserRequest, access
from catalog.web.paging import numbered_page
from catalog.web.shortcuts import integer, refusal_shown


@require_safe
@access(permissions.DRAFT)
def campaign_list(request: UserRequest) -> HttpResponse:
    closed = "closed" in request.GET
    campaigns = Campaign.objects.filter(closed=closed).select_related("starter")
    context = {"keyset": numbered_page(request, campaigns, "-pk"), "closed": closed}
    return render(request, "campaigns/list.html", context)


@require_safe
@access(permissions.DRAFT)
def campaign_page(request: UserRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    progress, origin = CampaignProgress(campaign, request.user), Origin(campaign.parameters)
    shown = request.GET.get("standing", "")
    if shown not in ItemStanding.values:
        shown = ItemStanding.SKIPPED if progress.whole.skipped else ItemStanding.LEFT
    items = items_of(campaign, shown).select_related("record", "assignee")
    found = Exists(origin.findings().filter(record=OuterRef("record")))
    page = numbered_page(request, items.annotate(has_finding=found))
    returnable = mark_item.returnable(campaign).filter(pk__in=[item.pk for item in page.rows])
    ids = {*progress.by_person, *(each.pk for each in progress.workers)}
    people = User.objects.filter(pk__in=ids if progress.is_managed else ids & {request.user.pk})
    context = {
        "campaign": campaign,
        "origin": origin,
        "progress": progress,
        "people": [
            (each, progress.by_person.get(each.pk, StandingCounts()))
            for each in people.order_by(Lower("username"))
        ],
        "shown": shown,
        "keyset": page,
        "returnable": set(returnable),
    }
    return render(request, "campaigns/campaign.html", context)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.CHANGE)
def start(request: UserRequest) -> HttpResponse:
    """The URL names the list, as it does for a batch change."""
    origin, count = Origin(request.GET), 0
    words = [
        finding_filter(value, name) if name in ("rule", "tag", "severity") else value
        for name, value in origin.parameters.items()
        if name in ("rule", "tag", "severity", "q", "type")
    ]
    form = CampaignForm(request.POST or None, name=" · ".join(words)[:100])
    try:
        if form.is_valid():
            return redirect(start_campaign(request.user, origin, **form.cleaned_data))
        count = len(listed_ids(origin))
    except (RefusedError, DeadlineError) as error:
        messages.error(request, str(error))
    return _form_page(request, form, count=count, way_back=origin.url)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.CHANGE)
def change(request: UserRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    manage_campaign.require_manager(request.user, campaign)
    stored = {"name": campaign.name, "instructions": campaign.instructions}
    form = CampaignForm(request.POST or None, people=workers_of(campaign), **stored)
    if form.is_valid():
        with refusal_shown(request):
            manage_campaign.change_campaign(request.user, campaign, **form.cleaned_data)
            return redirect(campaign)
    return _form_page(request, form, campaign=campaign, way_back=campaign.get_absolute_url())


def _form_page(request: UserRequest, form: CampaignForm, **context: Any) -> HttpResponse:
    status = 422 if form.is_bound else 200
    return render(request, "campaigns/form.html", {"form": form, **context}, status=status)


@require_safe
@access(permissions.DRAFT)
def next_record(request: UserRequest, pk: int) -> HttpResponse:
    return to_next(request, get_object_or_404(Campaign, pk=pk))


@require_safe
@access(permissions.DRAFT)
def open_item(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(CampaignItem, pk=pk)
    return redirect(editor_url(item.campaign, item.record))


@require_POST
@access(permissions.DRAFT)
def put_back(request: UserRequest, pk: int) -> HttpResponse:
    item = get_object_or_404(CampaignItem, pk=pk)
    with refusal_shown(request):
        mark_item.put_back(request.user, item, integer(request.POST, "assignee"))
        messages.success(request, _("“%(heading)s” is to do again.") % {"heading": item.record})
    return redirect(reverse("campaign", args=[item.campaign_id], query=request.GET))


@require_POST
@access(permissions.CHANGE)
def share(request: UserRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    with refusal_shown(request):
        count = manage_campaign.share_again(request.user, campaign)
        message = ngettext(
            "%(count)s record has changed hands.", "%(count)s records have changed hands.", count
        )
        messages.success(request, message % {"count": count})
    return redirect(campaign)


@require_POST
@access(permissions.CHANGE)
def close(request: UserRequest, pk: int) -> HttpResponse:
    campaign = get_object_or_404(Campaign, pk=pk)
    manage_campaign.close_campaign(request.user, campaign, closed="reopen" not in request.POST)
    return redirect(campaign)
