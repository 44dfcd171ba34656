"""What actions call to have someone told. They write rows in their own transaction, so that a
change that is refused tells nobody, and none waits for the mail server."""

from collections.abc import Iterable
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import get_language

from catalog.models import Notice
from rules.editing.managed import clean_text

# A contributor submits a composer, a work and a recording in a row. Only the last needs telling.
WAITING_DELAY = timedelta(seconds=60)
MOST_RESETS_AN_HOUR = 3
_LONGEST_HEADING = 200


def is_on() -> bool:
    return settings.MAIL_SERVER is not None


def recipients(event: str) -> QuerySet[User]:
    """Those who may get this mail. It is asked when a notice is written, and when it is sent."""
    users = User.objects.filter(is_active=True).exclude(email="")
    if event == Notice.Event.INVITED:
        # An account that has logged in without a password belongs to institutional login.
        return users.filter(password__startswith="!", last_login=None)
    if event == Notice.Event.FORGOTTEN:
        return users.exclude(password__startswith="!")
    return users.exclude(profile__wants_mail=False)


def notify(
    users: Iterable[User], event: Notice.Event, heading: str, path: str, by: User | None = None
) -> None:
    """Have these users told of what `by` did to `heading`, with a link to `path`."""
    if not is_on():
        return
    told = recipients(event).filter(pk__in=[user.pk for user in users if user != by])
    delay = WAITING_DELAY if event == Notice.Event.WAITING else timedelta()
    notices = [
        Notice(
            user_id=user_id,
            event=event,
            heading=_one_line(heading),
            path=path,
            served_at=settings.SERVED_AT,
            language=get_language() or settings.LANGUAGE_CODE,
            due_at=timezone.now() + delay,
        )
        for user_id in told.order_by("pk").values_list("pk", flat=True)
    ]
    Notice.objects.bulk_create(notices, ignore_conflicts=True)


def withdraw(event: Notice.Event, path: str, user: User | None = None) -> None:
    """Drop the unsent notices that no longer hold: everyone's, or one user's."""
    if is_on():
        unsent = Notice.objects.filter(state=Notice.State.UNSENT, event=event, path=path)
        (unsent.filter(user=user) if user else unsent).delete()


def invite(account: User) -> None:
    """Have a link sent with which to choose a first password, now rather than at the next try."""
    withdraw(Notice.Event.INVITED, "", account)
    notify([account], Notice.Event.INVITED, "", "")


def offer_reset(account: User) -> None:
    """Have a link sent with which to replace a password. Anyone can ask, so few are sent."""
    since = timezone.now() - timedelta(hours=1)
    recent = Notice.objects.filter(user=account, event=Notice.Event.FORGOTTEN, created_at__gt=since)
    if recent.count() < MOST_RESETS_AN_HOUR:
        notify([account], Notice.Event.FORGOTTEN, "", "")


def _one_line(text: str) -> str:
    words = clean_text(text).split()
    return Truncator(" ".join(words)).chars(_LONGEST_HEADING)
