"""Changes a campaign, shares out what is left of it, and closes it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from catalog.campaigns.standing import ItemStanding, items_of, may_manage, workers_of
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.mail.outbox import notify
from catalog.models import Campaign, CampaignItem, Draft, Notice
from catalog.storage.bulk import among


def require_manager(user: User, campaign: Campaign) -> None:
    if not may_manage(user, campaign):
        raise PermissionDenied


def require_open(campaign: Campaign) -> None:
    if campaign.closed:
        raise RefusedError(_("This campaign is closed."))


def tell(user: User, campaign: Campaign, people: Iterable[User]) -> None:
    notify(people, Notice.Event.ASSIGNED, campaign.name, campaign.get_absolute_url(), user)


def describe(campaign: Campaign, name: str, instructions: str, people: Collection[User]) -> None:
    """Store what a campaign's form holds. Call inside `writing()`."""
    if not people or not all(permissions.may(each, permissions.DRAFT) for each in people):
        raise RefusedError(_("Work can be assigned only to someone who can edit."))
    # This also keeps a form that is sent twice from starting two campaigns.
    taken = Campaign.objects.filter(closed=False).values_list("name", flat=True)
    if name.casefold() != campaign.name.casefold() and name.casefold() in map(str.casefold, taken):
        raise RefusedError(_("This name is already in use."))
    campaign.name, campaign.instructions = name, instructions
    campaign.save(update_fields=["name", "instructions"] if campaign.pk else None)
    campaign.people.set(people)


def change_campaign(
    user: User, campaign: Campaign, name: str, instructions: str, people: Collection[User]
) -> None:
    require_manager(user, campaign)
    with writing():
        former = set(campaign.people.all())
        describe(campaign, name, instructions, people)
    if former != set(people) and not campaign.closed:
        share_again(user, campaign)


def share_again(user: User, campaign: Campaign) -> int:
    """Even out what is left among those who can work, and return how many records changed hands.

    A record stays with a worker who has begun it, and as few others move as possible.
    """
    require_manager(user, campaign)
    require_open(campaign)
    workers = {each.pk: each for each in workers_of(campaign)}
    if not workers:
        raise RefusedError(_("Nobody in this campaign can edit. Choose other people first."))
    drafts = Draft.objects.filter(
        record=OuterRef("record"), author=OuterRef("assignee"), state__in=Draft.EDITABLE
    )
    left = items_of(campaign, ItemStanding.LEFT).annotate(begun=Exists(drafts))
    rows = list(left.order_by("-begun", "pk").values_list("pk", "assignee", "begun"))
    moves = _moves(rows, workers)
    with writing(exclusive=False):
        for person, ids in moves.items():
            # One that was finished or skipped a moment ago stays with whoever did that.
            items = campaign.items.filter(pk__in=among(ids))
            untouched = items.filter(mark__in=[CampaignItem.Mark.NONE, CampaignItem.Mark.SAVED])
            untouched.update(assignee=person)
        tell(user, campaign, (workers[person] for person in moves))
    return sum(map(len, moves.values()))


def _moves(rows: list[tuple[int, int, bool]], workers: Collection[int]) -> dict[int, list[int]]:
    """The items that each worker gains, from the id, assignee and begun state of those left."""
    held = Counter(person for _id, person, _begun in rows)
    share, spare = divmod(len(rows), len(workers))
    ranked = sorted(workers, key=lambda person: -held[person])
    room = Counter({person: share + (rank < spare) for rank, person in enumerate(ranked)})
    loose = []
    for id_, person, begun in rows:
        if room[person] > 0 or (begun and person in workers):
            room[person] -= 1
        else:
            loose.append(id_)
    moves = defaultdict(list)
    for id_ in loose:
        person = max(workers, key=room.__getitem__)
        room[person] -= 1
        moves[person].append(id_)
    return moves


def close_campaign(user: User, campaign: Campaign, *, closed: bool = True) -> None:
    require_manager(user, campaign)
    with writing(exclusive=False):
        campaign.closed = closed
        campaign.save(update_fields=["closed"])
