"""Comments and assignments, on a record or on a submission."""

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.mail.outbox import notify, withdraw
from catalog.models import Assignment, Comment, Draft, Notice, StoredRecord
from rules.editing.managed import clean_text


def plain_text(text: str) -> str:
    return "\n".join(map(clean_text, text.strip().splitlines()))


def _subject(about: StoredRecord | Draft) -> dict[str, StoredRecord | Draft]:
    return {"record" if isinstance(about, StoredRecord) else "draft": about}


def add_comment(user: User, about: StoredRecord | Draft, text: str) -> Comment:
    permissions.require(user, permissions.DRAFT)
    if not text.strip():
        raise RefusedError(_("The comment is empty."))
    with writing(exclusive=False):
        return Comment.objects.create(author=user, text=plain_text(text), **_subject(about))


def assign(user: User, about: StoredRecord | Draft, assignee: User, note: str) -> Assignment:
    permissions.require(user, permissions.DRAFT)
    if not permissions.may(assignee, permissions.DRAFT):
        raise RefusedError(_("Work can be assigned only to someone who can edit."))
    with writing(exclusive=False):
        if isinstance(about, Draft):
            # Read again and locked, as its author may be taking it back.
            waiting = Draft.objects.select_for_update().filter(state=Draft.State.SUBMITTED)
            if not waiting.filter(pk=about.pk).exists():
                raise RefusedError(_("A draft can be assigned once it has been submitted."))
        notify([assignee], Notice.Event.ASSIGNED, about.heading, about.get_absolute_url(), by=user)
        return Assignment.objects.create(
            author=user, assignee=assignee, text=plain_text(note), **_subject(about)
        )


def may_close(user: User, assignment: Assignment) -> bool:
    concerned = user.pk in (assignment.assignee_id, assignment.author_id)
    return permissions.may(user, permissions.DRAFT if concerned else permissions.REVIEW)


def close_assignment(user: User, assignment: Assignment) -> None:
    if not may_close(user, assignment):
        raise PermissionDenied
    with writing(exclusive=False):
        assignment.done = True
        assignment.save()
        about, assignee = assignment.record or assignment.draft, assignment.assignee
        if about and not Assignment.objects.filter(
            assignee=assignee, done=False, **_subject(about)
        ):
            withdraw(Notice.Event.ASSIGNED, about.get_absolute_url(), assignee)
