"""Publishes an approved submission and the drafts that it needs: all of them, or none."""

from collections.abc import Mapping
from dataclasses import replace

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.catch_up import complete_links
from catalog.actions.numbers import next_part_number
from catalog.actions.save_record import publish
from catalog.core.errors import RefusedError
from catalog.core.tables import tables
from catalog.models import Draft, StoredRecord
from catalog.queries.proposals import InvalidRecordError, propose
from catalog.storage.reading import content_of, load_targets
from catalog.storage.writing import Approved
from catalog.workflow.actions.keep_draft import close_draft
from catalog.workflow.submissions import (
    Progress,
    as_it_leaves,
    editions,
    pending_number,
    proposal_of,
)
from rules.editing.reconciling import reconcile
from rules.links.reciprocals import Wordings
from rules.record import Record


def publish_together(
    progress: Progress, approver: User, choices: Mapping[int, str] | None, choices_version: int
) -> None:
    """Call inside `writing()`, once no step is left."""
    numbers = frozenset(map(pending_number, progress.drafts))
    published = []
    for draft in progress.drafts:
        approved = Approved(draft.author, progress.approvals_of(draft), numbers)
        try:
            published.append(_publish(draft, approved, approver, choices, choices_version))
        except InvalidRecordError as error:
            if draft == progress.lead:
                raise
            message = _("“%(heading)s” cannot be published.") % {"heading": draft}
            raise RefusedError(f"{message} {error}") from None
    if len(published) > 1:
        # A link to a record that was stored after it still lacks its reciprocal, and its wording.
        complete_links([record for record, *_rest in published], approver)
        for record, wordings, approved in published:
            if wordings:
                record.refresh_from_db()
                content = content_of(record)
                unchanged = propose(record, content, content)
                publish(approved.author, record, unchanged, wordings, approved=approved)


def _publish(
    draft: Draft,
    approved: Approved,
    approver: User,
    choices: Mapping[int, str] | None,
    choices_version: int,
) -> tuple[StoredRecord, Wordings, Approved]:
    """Store the author's version, then each reviewer's under their own name."""
    final, wordings = proposal_of(draft, choices, choices_version)
    if final.blocking:
        raise InvalidRecordError(final.blocking, final)
    *earlier, (last_writer, _content) = editions(draft)
    versions = [(writer, _on_todays_record(draft, content)) for writer, content in earlier]
    if (leaving := as_it_leaves(draft, final.content)) == final.content or last_writer == approver:
        versions.append((last_writer, leaving))
    else:
        versions += [(last_writer, final.content), (approver, leaving)]

    record = final.record or StoredRecord(
        number=next_part_number(draft.parent) if draft.parent else pending_number(draft)
    )
    before, first_version = final.before, record.version + 1 if record.pk else 1
    approved = approved._replace(number=record.number, first_guide=before and before.guide)
    for writer, content in versions:
        proposal = propose(record if before else None, before, content, record.number)
        # The errors of the last version were looked for above, and those of the others are mended.
        publish(writer, record, replace(proposal, blocking=[]), wordings, approved=approved)
        before = content_of(record)
    draft.published_version = first_version if record.version >= first_version else 0
    draft.reviewer = approver
    close_draft(draft, record)
    return record, wordings, approved


def _on_todays_record(draft: Draft, content: Record) -> Record:
    if not draft.record or draft.record.version == draft.base_version:
        return content
    base, today = content_of(draft.record, draft.base_version), content_of(draft.record)
    return reconcile(tables(), base, content, today, {}, load_targets)[0]
