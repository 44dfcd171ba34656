"""Notes what a person did with a record of a campaign, or puts the record back on a list."""

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from catalog.campaigns.actions.manage_campaign import require_manager, require_open, tell
from catalog.campaigns.origin import Origin
from catalog.campaigns.standing import ItemStanding, items_of, workers_of
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.models import Campaign, CampaignItem, Draft, StoredRecord
from rules.editing.managed import clean_text

LONGEST_REASON = 500


def _own_item(user: User, campaign: Campaign, record: StoredRecord) -> QuerySet[CampaignItem]:
    """Empty if the record has been given to someone else since the editor was opened."""
    permissions.require(user, permissions.DRAFT)
    return campaign.items.filter(assignee=user, record=record)


def note_save(user: User, campaign: Campaign, draft: Draft, *, finished: bool) -> None:
    """Note that a draft was published or submitted, and whether its author is `finished`."""
    if not draft.record:
        return
    item, mark = _own_item(user, campaign, draft.record), CampaignItem.Mark
    with writing(exclusive=False):
        if draft.state == Draft.State.SUBMITTED:
            item.update(mark=mark.NONE, reason="", submission=draft)
        else:
            item = item.exclude(mark=mark.FINISHED)
            item.update(mark=mark.FINISHED if finished else mark.SAVED, reason="")


def skip_record(user: User, campaign: Campaign, record: StoredRecord, reason: str) -> None:
    item = _own_item(user, campaign, record)
    if not 0 < len(reason := " ".join(clean_text(reason).split())) <= LONGEST_REASON:
        message = _("Give a reason for skipping, in %(most)s characters at most.")
        raise RefusedError(message % {"most": LONGEST_REASON})
    with writing(exclusive=False):
        item = item.exclude(mark=CampaignItem.Mark.FINISHED)
        item.update(mark=CampaignItem.Mark.SKIPPED, reason=reason)


def returnable(campaign: Campaign) -> QuerySet[CampaignItem]:
    """The items that were skipped or done, and would not drop out as soon as they were put back."""
    items = items_of(campaign, ItemStanding.SKIPPED, ItemStanding.DONE)
    return items.filter(record__deleted=False).exclude(Origin(campaign.parameters).mended())


def put_back(user: User, item: CampaignItem, assignee_id: int = 0) -> None:
    """Put a record that was skipped or done back on its person's list, or on another's."""
    campaign, assignee_id = item.campaign, assignee_id or item.assignee_id
    own = user.pk == item.assignee_id == assignee_id
    if not (own and permissions.may(user, permissions.DRAFT)):
        require_manager(user, campaign)
    require_open(campaign)
    if not (assignee := [each for each in workers_of(campaign) if each.pk == assignee_id]):
        raise RefusedError(_("Choose someone who takes part in this campaign."))
    with writing(exclusive=False):
        if not returnable(campaign).filter(pk=item.pk).exists():
            raise RefusedError(_("This record has been mended or put back in the meantime."))
        fresh = {"mark": CampaignItem.Mark.NONE, "reason": "", "submission": None}
        campaign.items.filter(pk=item.pk).update(assignee=assignee_id, **fresh)
        tell(user, campaign, assignee)
