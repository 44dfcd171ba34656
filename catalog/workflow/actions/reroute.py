"""Notes who each submission waits for, and tells them."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db.models import F

from catalog.core.database import writing
from catalog.mail import outbox
from catalog.models import Approval, Draft, Notice
from catalog.workflow.reviews import deciders
from catalog.workflow.submissions import Progress, dependants, together


def reroute(draft: Draft, by: User | None = None, *, is_new: bool = False) -> None:
    """Work out the step that a submission waits at, and tell its deciders if that step `is_new`
    or has changed. Call inside `writing()`."""
    progress = Progress(draft)
    while not progress.steps:
        # Its workflow has lost the steps that were left, so the last one is decided again.
        last = progress.approvals_of(draft)[-1]
        Approval.objects.filter(draft__in=progress.drafts, user=last.user).delete()
        progress = Progress(draft)
    step = progress.steps[0]
    # Of drafts that link to each other, the last leads.
    follows = any(
        each.author_id == draft.author_id and (each not in progress.drafts or each.pk > draft.pk)
        for each in dependants(draft)
    )
    awaited = {"awaited_team": step.team, "awaited_type": step.type, "follows": follows}
    if step.type == draft.type:
        awaited["awaited_type"] = ""
    has_moved = any(getattr(draft, name) != value for name, value in awaited.items())
    Draft.objects.filter(pk=draft.pk).update(**awaited, serial=F("serial") + int(has_moved))
    draft.barred.set(progress.barred)
    draft.refresh_from_db()
    if outbox.is_on() and (has_moved or is_new):
        stop_telling(draft)
        if not follows:
            path = draft.get_absolute_url()
            outbox.notify(deciders(draft), Notice.Event.WAITING, str(draft), path, by)


def stop_telling(draft: Draft) -> None:
    outbox.withdraw(Notice.Event.WAITING, draft.get_absolute_url())


def reroute_around(
    drafts: list[Draft], by: User, formerly_needed: Sequence[Draft] = (), *, is_new: bool = True
) -> None:
    """Once these drafts have changed, reroute all that is reviewed with them. Whoever has one of
    those open has to look again. Call inside `writing()`."""
    changed = {each.pk for draft in drafts for each in (draft, *dependants(draft))}
    needed = {each.pk for draft in drafts for each in (*together(draft), *formerly_needed)}
    waiting = Draft.objects.filter(state=Draft.State.SUBMITTED)
    waiting.filter(pk__in=changed).update(serial=F("serial") + 1)
    for draft in drafts:
        if draft.state != Draft.State.SUBMITTED:
            stop_telling(draft)
    for draft in waiting.filter(pk__in=changed | needed).order_by("pk"):
        reroute(draft, by, is_new=is_new and draft.pk in changed)


def restart_review(drafts: list[Draft], by: User) -> None:
    """Forget the approvals of drafts that have left review, and of those that need them."""
    concerned = [each for draft in drafts for each in (draft, *dependants(draft))]
    Approval.objects.filter(draft__in=concerned).delete()
    Draft.objects.filter(pk__in=[each.pk for each in drafts]).update(corrections=[], follows=False)
    reroute_around(drafts, by)


def reroute_all(by: User | None) -> None:
    """Follow a change of workflows or teams, one short transaction for each submission."""
    waiting = Draft.objects.filter(state=Draft.State.SUBMITTED)
    for pk in list(waiting.order_by("pk").values_list("pk", flat=True)):
        with writing():
            if draft := waiting.filter(pk=pk).first():
                reroute(draft, by)
