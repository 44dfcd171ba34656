"""Takes a record from a program: publishes it, or submits it for review, as the editor does."""

from contextlib import suppress
from uuid import uuid4

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.actions.save_record import create_record, live_record, rebased, save_record
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError, ReviewRequiredError, StaleVersionError
from catalog.core.tables import tables
from catalog.models import Draft, StoredRecord
from catalog.workflow.actions.keep_draft import EditorTab, keep_draft
from catalog.workflow.actions.submit_draft import submit_draft
from rules.editing.managed import clean_text
from rules.record import Record


def send_new(user: User, typed: Record, parent: str, *, review: bool) -> StoredRecord | Draft:
    permissions.require(user, permissions.DRAFT)
    found = tables().record_type(tables().kind_of(Record(clean_text(typed.guide))))
    if not (found and found.creatable):
        raise RefusedError(_("The Guide names no type of record that can be created here."))
    with writing():
        if not review:
            with suppress(ReviewRequiredError):
                return create_record(user, typed, parent=parent)
        return _submit(user, None, typed, parent)


def send_change(
    user: User, number: str, typed: Record, version: int, *, review: bool
) -> StoredRecord | Draft:
    """Publish or submit a change. A stale one is refused, since nobody could check a merge."""
    permissions.require(user, permissions.DRAFT)
    with writing():
        record = live_record(number)
        if version != record.version:
            raise StaleVersionError(record.version)
        if not review:
            with suppress(ReviewRequiredError):
                return save_record(user, number, typed, version)
        if rebased(record, typed, version).changes_nothing:
            return record
        return _submit(user, record, typed, "")


def _submit(user: User, record: StoredRecord | None, typed: Record, parent: str) -> Draft:
    version = record.version if record else 0
    draft = keep_draft(user, EditorTab(uuid4().hex), record, version, typed, {}, parent=parent)
    return submit_draft(user, draft.pk)
