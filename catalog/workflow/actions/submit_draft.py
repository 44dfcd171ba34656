"""Submits a draft, with the returned drafts of its author's that it links to."""

from collections.abc import Mapping

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.numbers import free_numbers
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.models import Comment, Draft, PendingRecord
from catalog.queries.changes import changes_between
from catalog.queries.proposals import InvalidRecordError, Proposal
from catalog.storage.pending import pending_records
from catalog.storage.reading import linked_numbers
from catalog.storage.terms import spaced
from catalog.workflow.actions.keep_draft import set_content
from catalog.workflow.actions.reroute import reroute_around
from catalog.workflow.submissions import MOST_TOGETHER, as_written, proposal_of, together
from rules.display.headings import designations
from rules.links.reciprocals import Wordings
from rules.record import Record
from rules.values.filing import fold


def submit_draft(
    user: User, draft_id: int, choices: Mapping[int, str] | None = None, choices_version: int = 0
) -> Draft:
    permissions.require(user, permissions.DRAFT)
    with writing():
        draft = Draft.objects.select_for_update().filter(pk=draft_id, author=user).first()
        if not draft or draft.state not in Draft.EDITABLE or draft.corrects:
            raise RefusedError(_("This is not a draft of yours."))
        formerly_needed = together(draft)
        _submit(draft, choices, choices_version)
        submitted = [draft]
        for needed in together(draft):
            if needed.author_id == user.pk and needed.state in Draft.EDITABLE:
                _submit_again(needed)
                submitted.append(needed)
        reroute_around(submitted, user, formerly_needed)
        draft.refresh_from_db()
        return draft


def _submit(
    draft: Draft, choices: Mapping[int, str] | None = None, choices_version: int = 0
) -> None:
    proposal, wordings = proposal_of(draft, choices, choices_version)
    if proposal.changes_nothing and not wordings and not proposal.blocking:
        raise RefusedError(_("Nothing had changed."))
    version = proposal.record.version if proposal.record else 0
    if version != draft.base_version or wordings != draft.typed_wordings:
        draft.fields = ""  # The posted fields lack what the other person changed.
    draft.state = Draft.State.SUBMITTED
    put_forward(draft, version, proposal, wordings)
    Comment.objects.create(draft=draft, author=draft.author, event=Comment.Event.SUBMITTED)


def _submit_again(draft: Draft) -> None:
    """Submit a linked draft as it was before. Later typing may be unfinished, so it is not sent."""
    names = {"heading": draft}
    if draft.snapshot != draft.pending.snapshot:
        message = _("You have changed “%(heading)s”, to which this links. Submit it first.")
        raise RefusedError(message % names)
    try:
        _submit(draft)
    except InvalidRecordError as error:
        message = _("“%(heading)s”, to which this links, has to be mended first.")
        raise RefusedError(f"{message % names} {error}") from None


def put_forward(draft: Draft, version: int, proposal: Proposal, wordings: Wordings) -> None:
    """Make a proposal what the team sees of a submission, and what their drafts can link to."""
    if proposal.blocking:
        raise InvalidRecordError(proposal.blocking, proposal)
    set_content(draft, version, _unnumbered(draft, proposal), wordings)
    draft.save()
    draft.needs.set(pending_records(proposal.pending).values_list("draft", flat=True))
    if len(together(draft)) > MOST_TOGETHER:
        message = _(
            "No more than %(most)s records can be reviewed together. "
            "Wait until some of those that this one links to are published."
        )
        raise RefusedError(message % {"most": MOST_TOGETHER})
    if not draft.record and not draft.parent:
        _offer_as_target(draft)


def _offer_as_target(draft: Draft) -> None:
    content = draft.content
    pending = PendingRecord.objects.filter(draft=draft).first()
    has_changed = pending and pending.snapshot != draft.snapshot
    if not pending:
        pending = PendingRecord(draft=draft, number=next(free_numbers(linked_numbers(content))))
    elif has_changed:
        pending.earlier_snapshots.append(pending.snapshot)
    pending.type, pending.heading, pending.snapshot = draft.type, draft.heading, draft.snapshot
    pending.words = " | ".join(spaced(fold(each.text)) for each in designations(tables(), content))
    pending.save()
    if has_changed:
        _refresh_copies_of(draft)


def _refresh_copies_of(draft: Draft) -> None:
    """Have the submissions that link to a pending record show its heading as it is now."""
    for linking in draft.needed_by.filter(state=Draft.State.SUBMITTED).order_by("pk"):
        proposal = as_written(linking, linking.content)
        if not proposal.blocking and changes_between(
            linking.content, _unnumbered(linking, proposal)
        ):
            linking.fields = ""
            put_forward(linking, linking.base_version, proposal, linking.typed_wordings)


def _unnumbered(draft: Draft, proposal: Proposal) -> Record:
    zones = (zone for zone in proposal.content.zones if draft.record or zone.tag != "001")
    return proposal.content.with_zones(zones)
