"""What a submission would publish, what is reviewed with it, and the steps that it has left."""

import zlib
from collections.abc import Mapping

from django.contrib.auth.models import User

from catalog.actions.policy import Deed, deeds_of, route_of, with_status_validated
from catalog.actions.save_record import check_parent, live_record, rebased
from catalog.models import Approval, Draft, PendingRecord, Reason
from catalog.models.packing import unpack
from catalog.queries.proposals import NUMBER_TO_COME, Proposal, propose
from catalog.queries.wordings import settled_wordings
from catalog.queries.workflows import Author, ReviewRoute, ReviewStep, in_one_order
from catalog.storage.reading import content_of
from rules.links.reciprocals import Wordings
from rules.record import Record

MOST_TOGETHER = 30
"""How many records one submission may publish, which it does in one transaction."""


def pending_number(draft: Draft | int) -> str:
    return PendingRecord.objects.filter(draft=draft).values_list("number", flat=True).first() or ""


def correction_token(submission: Draft) -> str:
    """Names a submission as it reads now, so that a correction overwrites no later one."""
    return f"{submission.pk}-{zlib.crc32(submission.snapshot.encode())}"


def corrected_id(token: str) -> int:
    return int(token.partition("-")[0])


def proposal_of(
    draft: Draft, choices: Mapping[int, str] | None = None, choices_version: int = 0
) -> tuple[Proposal, Wordings]:
    """What publishing the draft now would store."""
    if not draft.record:
        check_parent(draft.content, draft.parent)
        number = pending_number(draft) or NUMBER_TO_COME
        return propose(None, None, draft.content, number), draft.typed_wordings
    record = live_record(draft.record.number)
    settled = choices, choices_version
    proposal = rebased(record, draft.content, draft.base_version, *settled)
    return proposal, settled_wordings(record, proposal.content, draft.typed_wordings, *settled)


def as_written(draft: Draft, content: Record) -> Proposal:
    """What this content would make of the version that the draft started from."""
    base = content_of(draft.record, draft.base_version) if draft.record else None
    return propose(draft.record, base, content, pending_number(draft) or NUMBER_TO_COME)


def editions(draft: Draft) -> list[tuple[User, Record]]:
    """The submission as its author wrote it, then as each reviewer corrected it."""
    users = User.objects.in_bulk([pk for pk, _ in draft.corrections])
    writers = [draft.author, *(users[pk] for pk, _ in draft.corrections)]
    contents = [*(unpack(snapshot) for _, snapshot in draft.corrections), draft.content]
    return list(zip(writers, contents, strict=True))


def together(lead: Draft) -> list[Draft]:
    """The unpublished drafts that a draft links to, however indirectly, and last that draft."""
    found: list[Draft] = []
    seen = {lead.pk}

    def visit(draft: Draft) -> None:
        for needed in draft.needs.exclude(state=Draft.State.PUBLISHED).order_by("pk"):
            if needed.pk not in seen:
                seen.add(needed.pk)
                visit(needed)
        found.append(draft)

    visit(lead)
    return found


def dependants(draft: Draft) -> list[Draft]:
    """The submissions that cannot be published without this draft."""
    found = front = {draft.pk: draft}
    while front:
        linking = Draft.objects.filter(needs__in=list(front), state=Draft.State.SUBMITTED)
        front = {each.pk: each for each in linking.exclude(pk__in=list(found))}
        found = found | front
    return [found[pk] for pk in sorted(found) if pk != draft.pk]


class Progress:
    """How far a submission has got under today's workflows, with the drafts that it needs."""

    def __init__(self, lead: Draft) -> None:
        self.lead, self.drafts = lead, together(lead)
        self.missing = [each for each in self.drafts if each.state != Draft.State.SUBMITTED]
        """The drafts that their authors have to submit again."""
        waiting = [each for each in self.drafts if each not in self.missing]
        self.approvals = list(
            Approval.objects.filter(draft__in=waiting).select_related("user", "team")
        )
        self.routes = {draft: _route(draft) for draft in waiting}
        self.left = {
            draft: route.steps_left(self.approvals_of(draft))
            for draft, route in self.routes.items()
        }
        self.steps = in_one_order(self.left.values())
        if not self.steps and not self.approvals_of(lead):
            self.steps = [ReviewStep(None, lead.type)]
        if len(waiting) == 1 and not any(step.team for step in self.steps):
            # A submission is listed for the reviewers of its own type first.
            self.steps.sort(key=lambda step: step.type != lead.type)

    def approvals_of(self, draft: Draft) -> list[Approval]:
        return [each for each in self.approvals if each.draft_id == draft.pk]

    def approvals_by(self, user: User) -> list[Approval]:
        """What approving the next step would add: one for each draft, as the user sees them all."""
        step = self.steps[0]
        return [
            Approval(draft=draft, user=user, team=step.team if left[:1] == [step] else None)
            for draft, left in self.left.items()
        ]

    def would_end_with(self, user: User) -> bool:
        return not any(
            self.routes[each.draft].steps_left([*self.approvals_of(each.draft), each])
            for each in self.approvals_by(user)
        )

    @property
    def barred(self) -> set[int]:
        """The ids of those who may decide no further step."""
        authors = {each.author_id for each in self.drafts}
        return authors | {each.user_id for each in self.approvals}


def _route(draft: Draft) -> ReviewRoute:
    author, record = Author(draft.author), draft.record
    deeds = {Deed.on(record, content.guide, Reason.TYPED) for _, content in editions(draft)}
    if draft.wordings:
        before = content_of(record, draft.base_version) if record else None
        worded = deeds_of(record, before, draft.content, draft.typed_wordings)
        deeds.update(each for each in worded if each.reason != Reason.TYPED)
    ordered = sorted(deeds, key=lambda deed: (deed.reason != Reason.TYPED, deed.after))
    routes = [found for deed in ordered if (found := route_of(author, deed))]
    route = ReviewRoute.joining(routes)
    # What its author could publish needs no step of its own while it waits for another record.
    only_waits = not routes and draft.needs.exclude(state=Draft.State.PUBLISHED).exists()
    if route.workflows or only_waits:
        return route
    return route._replace(types=route.types | {draft.type})


def as_it_leaves(draft: Draft, content: Record) -> Record:
    """The content, validated if the workflow that it has met says so."""
    route = route_of(Author(draft.author), Deed.on(draft.record, content.guide, Reason.TYPED))
    if route and content.is_authority and any(each.validates for each in route.workflows):
        return with_status_validated(content)
    return content
