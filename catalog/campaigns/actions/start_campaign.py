"""Starts a campaign, and deals its records out: at once, or by a job if they are many."""

from collections.abc import Collection, Sequence

from django.contrib.auth.models import User
from django.utils.formats import number_format
from django.utils.translation import gettext as _

from catalog.campaigns.actions.manage_campaign import describe, tell
from catalog.campaigns.origin import Origin
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.deadline import deadline
from catalog.core.errors import RefusedError
from catalog.jobs.actions.work_through import PART, next_ids, queue_job
from catalog.models import Campaign, CampaignItem, Job, StoredRecord
from catalog.search.selection import LONGEST_LISTING
from catalog.storage.bulk import among

MOST_RECORDS = 20_000


def listed_ids(origin: Origin) -> list[int]:
    """The records of a list, if it can become a campaign."""
    if origin.selection.fault:
        raise RefusedError(origin.selection.fault)
    ids = sorted(origin.records().values_list("pk", flat=True)[: MOST_RECORDS + 1])
    if not ids:
        raise RefusedError(_("This list holds no record."))
    if len(ids) > MOST_RECORDS:
        message = _("A campaign takes %(most)s records at most. Narrow the list first.")
        raise RefusedError(message % {"most": number_format(MOST_RECORDS, force_grouping=True)})
    return ids


def start_campaign(
    user: User, origin: Origin, name: str, instructions: str, people: Collection[User]
) -> Campaign:
    permissions.require(user, permissions.CHANGE)
    with deadline(LONGEST_LISTING):
        ids = listed_ids(origin)
    campaign = Campaign(starter=user, parameters=origin.parameters)
    with writing():
        describe(campaign, name, instructions, people)
        if len(ids) > PART:
            job = Job(kind=Job.Kind.CAMPAIGN, arguments={"title": name}, user=user)
            campaign.filling = queue_job(job, StoredRecord.objects.filter(pk__in=among(ids)))
            campaign.save()
        else:
            _deal(campaign, ids, 0)
        tell(user, campaign, campaign.people.order_by("pk")[: len(ids)])
    return campaign


def filling_step(job: Job) -> bool:
    dealt = job.done
    _deal(Campaign.objects.get(filling=job), list(next_ids(job)), dealt)
    return job.done >= job.total


def _deal(campaign: Campaign, ids: Sequence[int], dealt: int) -> None:
    people = list(campaign.people.order_by("pk"))
    CampaignItem.objects.bulk_create(
        CampaignItem(campaign=campaign, record_id=id_, assignee=people[rank % len(people)])
        for rank, id_ in enumerate(ids, dealt)
    )
