"""What administrators are told of mail that does not leave."""

from typing import NamedTuple

from django.db.models import F
from django.utils import timezone

from catalog.mail.delivery import KEPT_FOR, LONGEST_WAIT
from catalog.mail.outbox import is_on
from catalog.models import Notice


class MailTrouble(NamedTuple):
    # The mails that will be tried again, and why the last try failed.
    delayed: int
    cause: str
    # Whether a mail has long been due, which means that no worker is sending.
    unattended: bool
    # The last mail given up for each user who has had none since, and has kept that address.
    given_up: list[Notice]


def mail_trouble() -> MailTrouble | None:
    if not is_on():
        return None
    now = timezone.now()
    unsent = Notice.objects.filter(state=Notice.State.UNSENT)
    delayed = unsent.exclude(error="").order_by("due_at")
    failed = Notice.objects.filter(
        state=Notice.State.FAILED,
        due_at__gt=now - KEPT_FOR,
        address=F("user__email"),
        user__is_active=True,
    )
    latest = failed.exclude(error="").select_related("user").order_by("-due_at")[:200]
    return MailTrouble(
        delayed.count(),
        delayed.values_list("error", flat=True).last() or "",
        unsent.filter(due_at__lt=now - LONGEST_WAIT).exists(),
        list({notice.user_id: notice for notice in reversed(latest)}.values()),
    )
