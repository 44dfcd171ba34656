"""Keeps what is being typed, and who has what open."""

import json
import secrets
from datetime import timedelta
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.small_writes import write_soon
from catalog.core.tables import tables
from catalog.models import Assignment, Comment, Draft, Presence, StoredRecord
from catalog.models.packing import pack
from catalog.workflow.actions.reroute import restart_review
from rules.display.headings import heading
from rules.links.reciprocals import Wordings, listed_wordings
from rules.record import Record


class EditorTab(NamedTuple):
    """One opening of the editor, and the draft that it resumed, as it was then."""

    key: str
    draft: int = 0
    serial: int = 0
    typed_at: int = 0
    """When the posted form was last typed in: see `Draft.typed_at`."""


def keep_draft(
    user: User,
    tab: EditorTab,
    record: StoredRecord | None,
    version: int,
    typed: Record,
    wordings: Wordings,
    *,
    parent: str = "",
    corrects: str = "",
    fields: list[tuple[str, str]] | None = None,
    saving: bool = True,
) -> Draft:
    """Keep what is typed as a draft, or as a new one if another tab has written to it since.

    Unless it is `saving`, a form that is older than the tab's draft leaves that draft as it is.
    """
    permissions.require(user, permissions.DRAFT)
    encoded = json.dumps(dict(fields), ensure_ascii=False) if fields else ""
    with writing(exclusive=False):
        # The user's row is locked, because a draft that does not exist yet cannot be.
        User.objects.select_for_update(no_key=True).filter(pk=user.pk).values("pk").first()
        draft = Draft.objects.select_for_update().filter(author=user, page=tab.key).first()
        if draft and not saving and _is_late(tab, draft, encoded):
            return draft
        if draft and draft.state not in Draft.EDITABLE:
            # The same form must not reopen what has been saved; later typing must not be lost.
            if draft.fields == encoded or (not draft.fields and tab.typed_at == draft.typed_at):
                return draft
            Draft.objects.filter(pk=draft.pk).update(page=f"{draft.pk}")
            draft = None
        if not draft:
            resumed = Draft.objects.select_for_update().filter(
                author=user, pk=tab.draft, serial=tab.serial, record=record
            )
            draft = resumed.filter(state__in=Draft.EDITABLE).first() or Draft(author=user)
        draft.page, draft.record, draft.parent, draft.fields = tab.key, record, parent, encoded
        draft.typed_at, draft.corrects = tab.typed_at, corrects
        set_content(draft, version, typed, wordings)
        draft.save()
        return draft


def _is_late(tab: EditorTab, draft: Draft, encoded: str) -> bool:
    if tab.typed_at == draft.typed_at:
        return draft.state != Draft.State.OPEN or draft.fields == encoded
    return tab.typed_at < draft.typed_at


def set_content(draft: Draft, version: int, typed: Record, wordings: Wordings) -> None:
    draft.base_version, draft.snapshot = version, pack(typed)
    draft.wordings = listed_wordings(wordings)
    draft.type, draft.heading = tables().kind_of(typed).type, heading(tables(), typed)
    draft.serial += 1


def forget_draft(user: User, draft: Draft) -> None:
    """Drop a draft once everything typed has been taken back, unless it has changed since."""
    with writing(exclusive=False):
        same = Draft.objects.filter(pk=draft.pk, serial=draft.serial, state=Draft.State.OPEN)
        if same.select_for_update().first():
            _never_shown(user).filter(pk=draft.pk).delete()


def close_draft(draft: Draft, record: StoredRecord) -> None:
    """Mark a draft as published. Call inside `writing()`, in the transaction that stored it."""
    draft.state, draft.record = Draft.State.PUBLISHED, record
    draft.save()
    Presence.objects.filter(record=record, user=draft.author).delete()
    # Published drafts are in the history. They stay for a day, for checks that arrive late.
    old = timezone.now() - timedelta(days=1)
    _never_shown(draft.author).filter(state=Draft.State.PUBLISHED, updated_at__lt=old).delete()


def set_aside(user: User, draft_id: int, *, discard: bool, tab: EditorTab | None = None) -> Draft:
    """Discard a draft, or take a discarded or submitted one back to work on it.

    `tab` is the editor that asks, whose checks still under way must not bring the draft back.
    """
    permissions.require(user, permissions.DRAFT)
    with writing():
        draft = Draft.objects.select_for_update().filter(pk=draft_id, author=user).first()
        if not draft or draft.state == Draft.State.PUBLISHED:
            raise RefusedError(_("This is not a draft of yours."))
        if was_submitted := draft.state == Draft.State.SUBMITTED:
            Comment.objects.create(draft=draft, author=user, event=Comment.Event.WITHDRAWN)
            Assignment.objects.filter(draft=draft).update(done=True)
        if tab and not Draft.objects.filter(author=user, page=tab.key).exclude(pk=draft.pk):
            draft.page, draft.typed_at = tab.key, tab.typed_at
        draft.state = Draft.State.DISCARDED if discard else Draft.State.OPEN
        draft.serial += 1
        draft.save()
        if was_submitted:
            restart_review([draft], user)
        return draft


def mark_present(user: User, record: StoredRecord, *, present: bool = True) -> None:
    now = timezone.now()

    def note() -> None:
        if present:
            Presence.objects.update_or_create(record=record, user=user, defaults={"seen_at": now})
        else:
            Presence.objects.filter(record=record, user=user).delete()

    write_soon(("presence", user.pk, record.pk), note)


def _never_shown(user: User) -> QuerySet[Draft]:
    discussed = Comment.objects.filter(draft__isnull=False).values("draft")
    return Draft.objects.filter(author=user).exclude(pk__in=discussed)


def new_tab() -> EditorTab:
    return EditorTab(secrets.token_hex(16))
