"""Sends the notices that are due. No transaction is open while the mail server is waited for."""

import logging
import smtplib
import ssl
from contextlib import suppress
from datetime import datetime, timedelta

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.db.models import F, QuerySet
from django.utils import timezone

from catalog.core.database import writing
from catalog.mail.configuration import Encryption, MailServer
from catalog.mail.letters import letter_for
from catalog.mail.outbox import is_on, recipients
from catalog.models import Notice

logger = logging.getLogger(__name__)

FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=5), timedelta(minutes=15)
GIVEN_UP_AFTER, KEPT_FOR = timedelta(days=3), timedelta(days=7)
_MOST_A_CONNECTION = 20
# One mail takes at most six answers from the server, and each may take the whole timeout.
_TIMEOUTS_A_CLAIM = 7
# This refusal is about Vedette's settings, which can be mended, and not about the mail.
_LOGIN_REQUIRED = 530


def _due(at: datetime | None = None) -> QuerySet[Notice]:
    return Notice.objects.filter(state=Notice.State.UNSENT, due_at__lte=at or timezone.now())


def send_due() -> None:
    """Try, once each, the notices that are due now."""
    now = timezone.now()
    while send_step(now):
        pass


def send_step(due_at: datetime | None = None) -> bool:
    """Try some of the notices that are due, on one connection. False when there is none."""
    if not is_on():
        return False
    notices = list(_due(due_at).order_by("due_at", "pk")[:_MOST_A_CONNECTION])
    if not notices:
        return False
    with writing(exclusive=False):
        over = Notice.objects.filter(state__in=[Notice.State.SENT, Notice.State.FAILED])
        over.filter(due_at__lt=timezone.now() - KEPT_FOR).delete()
    server = settings.MAIL_SERVER
    assert server
    try:
        backend = _connect(server, server.encryption)
    except OSError as error:
        for notice in notices:
            if _claim(notice, server):
                _note_failure(notice, error, final=False)
        return True
    try:
        for notice in notices:
            if _claim(notice, server) and not _send(notice, backend):
                break  # The connection may be lost. The next step opens another.
    finally:
        _close(backend)
    return True


def _connect(server: MailServer, encryption: Encryption) -> EmailBackend:
    backend = EmailBackend(
        server.host,
        server.port,
        server.username,
        server.password,
        use_tls=encryption == Encryption.STARTTLS,
        use_ssl=encryption in (Encryption.IMPLICIT, Encryption.EITHER),
        timeout=server.timeout,
    )
    try:
        backend.open()
    except OSError as error:
        _close(backend)
        greets_in_clear = type(error) is ssl.SSLError
        if encryption == Encryption.EITHER and greets_in_clear:
            return _connect(server, Encryption.STARTTLS)
        raise
    return backend


def _close(backend: EmailBackend) -> None:
    with suppress(OSError):
        backend.close()


def _claim(notice: Notice, server: MailServer) -> bool:
    """Keep a notice from other workers. If this one dies, the notice falls due again."""
    until = timezone.now() + timedelta(seconds=server.timeout * _TIMEOUTS_A_CLAIM)
    row = _due().filter(pk=notice.pk)
    with writing(exclusive=False):
        if user := recipients(notice.event).filter(pk=notice.user_id).first():
            notice.user = user
            return bool(row.update(due_at=until, address=user.email))
        row.delete()
        return False


def _send(notice: Notice, backend: EmailBackend) -> bool:
    try:
        backend.send_messages([letter_for(notice)])
    except (OSError, ValueError) as error:
        _note_failure(notice, error, final=_is_final(error))
        return False
    own = Notice.objects.filter(user=notice.user)
    with writing(exclusive=False):
        own.filter(pk=notice.pk).update(state=Notice.State.SENT, heading="", error="")
        own.filter(state=Notice.State.FAILED).update(error="")
    logger.info("Mail %s (%s) was sent", notice.pk, notice)
    return True


def _answer(error: Exception) -> tuple[int, str]:
    """The code of the server's refusal, or 0 if it gave none, and the cause in words."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*next(iter(error.recipients.values())))
    if not isinstance(error, smtplib.SMTPResponseException):
        return 0, str(error) or type(error).__name__
    text = error.smtp_error
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return error.smtp_code, f"{error.smtp_code} {words}"


def _is_final(error: Exception) -> bool:
    if isinstance(error, smtplib.SMTPRecipientsRefused | smtplib.SMTPDataError):
        code = _answer(error)[0]
        return code >= 500 and code != _LOGIN_REQUIRED
    return not isinstance(error, OSError)  # The address cannot be written in a mail.


def _note_failure(notice: Notice, error: Exception, *, final: bool) -> None:
    now = timezone.now()
    final = final or now - notice.created_at > GIVEN_UP_AFTER
    wait = min(FIRST_WAIT * 2 ** min(notice.failures, 20), LONGEST_WAIT)
    cause = " ".join(_answer(error)[1].replace("\0", "").split())[:300]
    with writing(exclusive=False):
        Notice.objects.filter(pk=notice.pk).update(
            state=Notice.State.FAILED if final else Notice.State.UNSENT,
            due_at=now if final else now + wait,
            failures=F("failures") + 1,
            error=cause,
        )
    fate = "was given up" if final else "will be tried again"
    logger.warning("Mail %s (%s) %s: %s", notice.pk, notice, fate, cause)
