"""Words a notice, in its reader's language."""

from email.header import Header
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import EmailMessage
from django.http import HttpRequest
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from catalog.core.small_writes import write_soon
from catalog.mail.outbox import is_on
from catalog.models import Notice, Profile

# The quotation marks are not ASCII, so a subject is always encoded whole: a heading that looks
# like an encoded word stays as it was typed.
_SUBJECTS = {
    Notice.Event.WAITING: gettext_lazy("Waiting for your review: “%(heading)s”"),
    Notice.Event.RETURNED: gettext_lazy("Returned to you: “%(heading)s”"),
    Notice.Event.PUBLISHED: gettext_lazy("Published: “%(heading)s”"),
    Notice.Event.ASSIGNED: gettext_lazy("Assigned to you: “%(heading)s”"),
}


def note_browser_language(request: HttpRequest | None, user: User, **signal: Any) -> None:
    """At each login, keep the language for the mail of a user who has chosen none."""
    language = getattr(request, "LANGUAGE_CODE", "")
    own = Profile.objects.filter(user=user)
    if is_on() and language and not own.filter(browser_language=language).exists():
        known = {"browser_language": language}
        write_soon(("language", user.pk), lambda: own.update_or_create(known, user=user))


def letter_for(notice: Notice) -> EmailMessage:
    profile = Profile.objects.filter(user=notice.user).first() or Profile()
    site = settings.MAIL_LINKS_URL or notice.served_at
    with translation.override(profile.language or profile.browser_language or notice.language):
        subject, *paragraphs = (_news if notice.event in _SUBJECTS else _password)(notice, site)
    if not subject.isascii():
        # Django would leave no room for the header's name, and some readers then show a space.
        subject = " ".join(Header(subject, "utf-8", header_name="Subject").encode().split())
    return EmailMessage(
        subject,
        "\n\n".join(paragraphs) + "\n",
        to=[notice.user.email],
        headers={"Auto-Submitted": "auto-generated"},
    )


def _news(notice: Notice, site: str) -> list[str]:
    heading = notice.heading or _("Record without a heading")
    subject = _SUBJECTS[Notice.Event(notice.event)] % {"heading": heading}
    footer = _("You can turn these mails off on the page “My account”.")
    return [subject, subject, site + notice.path, f"-- \n{footer}"]


def _password(notice: Notice, site: str) -> list[str]:
    user = notice.user
    path = reverse("password-choose", args=[urlsafe_base64_encode(str(user.pk).encode())])
    # The token is in the query string, which the log leaves out.
    link = f"{site}{path}?token={default_token_generator.make_token(user)}"
    facts = {"catalogue": " ".join(settings.VEDETTE_NAME.split()), "username": user.username}
    if notice.event == Notice.Event.INVITED:
        return [
            _("Your account in %(catalogue)s") % facts,
            _("An account has been created for you in %(catalogue)s.") % facts,
            _("Your username is “%(username)s”. Choose your password here:") % facts,
            link,
            _("The link works once, for three days. After that, ask an administrator for another."),
        ]
    return [
        _("A new password for %(catalogue)s") % facts,
        _("Your username is “%(username)s”. Choose your password here:") % facts,
        link,
        _("The link works once, for three days. If you did not ask for it, ignore this mail."),
    ]
