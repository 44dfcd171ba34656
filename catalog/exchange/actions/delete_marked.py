"""Deletes, on request, a record that an imported file marks as deleted.

Imports do it last, since the rest of the file may add or remove links to the record. They then go
over the records that are left until none goes, since one of them may have needed another.
"""

from django.contrib.auth.models import User

from catalog.actions.commit import commit
from catalog.actions.import_records import Outcome, Replace
from catalog.actions.policy import Deed, refusal
from catalog.models import Reason, StoredRecord
from catalog.queries.updates import is_needed
from catalog.queries.workflows import Author
from catalog.storage.reading import content_of
from catalog.storage.writing import Change


def deletion_outcome(user: User | None, record: StoredRecord, replace: Replace) -> Outcome:
    """What a request to delete this record would lead to."""
    if record.deleted:
        return Outcome.IDENTICAL
    if user and refusal(Author(user), Deed.on(record, record.guide, Reason.DELETE, deleted=True)):
        return Outcome.NOT_ALLOWED
    if is_needed(record):
        return Outcome.STILL_LINKED
    protected = record.edited_here and replace is not Replace.ALL
    return Outcome.EDITED_HERE if protected else Outcome.DELETED


def delete_marked(user: User | None, record: StoredRecord, replace: Replace) -> Outcome:
    """Delete the record if it may go. It keeps its content. Call inside `writing()`."""
    outcome = deletion_outcome(user, record, replace)
    if outcome is Outcome.DELETED:
        content = content_of(record)
        record.deleted = True
        commit([Change(record, content, content, Reason.DELETE)], user)
    return outcome
