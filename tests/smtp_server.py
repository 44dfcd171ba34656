"""A real SMTP server on loopback, and Vedette set up to send to it.

with mail_server() as server:
    ...
    (mail,) = server.send_now()
    assert mail.to == "lea@example.org" and mail.link.endswith("/drafts/1/")
"""

import asyncio
import re
import threading
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.smtp import SMTP, AuthResult
from django.test import override_settings
from django.utils import timezone

from catalog.mail import configuration
from catalog.mail.delivery import send_due
from catalog.models import Notice

SITE = "https://catalogue.example.org"


class Mail:
    def __init__(self, envelope, encrypted):
        self.raw, self.encrypted = envelope.content, encrypted
        (self.to,) = envelope.rcpt_tos
        self.headers = message_from_bytes(self.raw, policy=policy.default)
        self.subject = str(self.headers["Subject"])
        self.body = self.headers.get_content().replace("\r\n", "\n")
        self.link = re.search(r"^https?://\S+$", self.body, re.MULTILINE)[0]

    def __repr__(self):
        return f"<{self.to}: {self.subject}>"


class SmtpServer:
    """`mails` is all that it has received. `refusals` gives its answer to some addresses, and
    `on_mail` is called on its own thread before it accepts each mail."""

    def __init__(self):
        self.mails, self.refusals, self.on_mail, self.port = [], {}, lambda: None, 0

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.on_mail()
        self.mails.append(Mail(envelope, bool(server.transport.get_extra_info("ssl_object"))))
        return "250 OK"

    def send_due(self):
        """Do what the worker would do now, and return the mails that this brought."""
        before = len(self.mails)
        send_due()
        return self.mails[before:]

    def send_now(self):
        """The same, as if the time had come for every unsent notice."""
        Notice.objects.filter(state=Notice.State.UNSENT).update(due_at=timezone.now())
        return self.send_due()


@contextmanager
def listening(*, implicit=None, starttls=None, login=None):
    """The server alone. The first two are TLS contexts; `login` is a user and a password."""
    server, loop = SmtpServer(), asyncio.new_event_loop()

    def authenticate(smtp, session, envelope, mechanism, given):
        right = (given.login.decode(), given.password.decode()) == login
        return AuthResult(success=right, handled=False)

    def session():
        return SMTP(
            server,
            hostname="localhost",
            loop=loop,
            tls_context=starttls,
            authenticator=authenticate,
            auth_required=bool(login),
            auth_require_tls=bool(starttls),
        )

    # The loop has a thread of its own, as Playwright runs another in that of the tests.
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    opening = loop.create_server(session, "127.0.0.1", 0, ssl=implicit)
    listener = asyncio.run_coroutine_threadsafe(opening, loop).result()
    server.port = listener.sockets[0].getsockname()[1]

    async def close():
        listener.close()
        sessions = asyncio.all_tasks() - {asyncio.current_task()}
        for each in sessions:
            each.cancel()
        await asyncio.gather(*sessions, return_exceptions=True)

    try:
        yield server
    finally:
        asyncio.run_coroutine_threadsafe(close(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def sending_to(url, site=SITE):
    """The settings that `EMAIL_URL` and `VEDETTE_URL` would give."""
    return override_settings(MAIL_SERVER=configuration.mail_server(url), MAIL_LINKS_URL=site)


@contextmanager
def mail_server(site=SITE):
    """A plain server, to which Vedette sends. Links start with `site`, such as a live server's."""
    with listening() as server, sending_to(f"smtp://127.0.0.1:{server.port}", site):
        yield server
