"""Reads the settings of mail. This runs before Django's applications are loaded.

dj-email-url and django-environ each know only some of the usual forms of `EMAIL_URL`, and both
pass over an option that they do not know, so that a slip would turn TLS off.
"""

import re
from dataclasses import dataclass, field
from email.utils import formataddr, parseaddr
from enum import Enum
from urllib.parse import parse_qsl, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured


class Encryption(Enum):
    NONE = "none"
    STARTTLS = "STARTTLS"
    IMPLICIT = "TLS from the start"
    # Programs disagree on which of the two `smtps` means.
    EITHER = "either"


_SCHEMES = {
    "smtp": Encryption.NONE,
    "smtp+tls": Encryption.STARTTLS,
    "smtp+starttls": Encryption.STARTTLS,
    "submission": Encryption.STARTTLS,
    "submit": Encryption.STARTTLS,
    "smtp+ssl": Encryption.IMPLICIT,
    "smtps": Encryption.EITHER,
}
_OPTIONS = {"tls": Encryption.STARTTLS, "starttls": Encryption.STARTTLS, "ssl": Encryption.IMPLICIT}
_PORTS = {Encryption.NONE: 25, Encryption.STARTTLS: 587}
_YES, _NO = {"1", "true", "t", "yes", "y", "on"}, {"0", "false", "f", "no", "n", "off"}
_HOST = re.compile(r"([\w-]{1,63}\.)*[\w-]{1,63}\.?|[0-9a-f.]*:[0-9a-f:.]+")
_MAILBOX = re.compile(r"[\w.+=-]+@[\w.-]+", re.ASCII)
_USUAL_TIMEOUT, _LONGEST_TIMEOUT = 30, 300


@dataclass(frozen=True)
class MailServer:
    host: str
    port: int
    encryption: Encryption
    timeout: int
    username: str
    password: str = field(repr=False)


def _faulty(advice: str) -> ImproperlyConfigured:
    # No part of the URL is quoted: a password that is not encoded can spill into any of them.
    return ImproperlyConfigured(f"EMAIL_URL {advice}")


def mail_server(url: str) -> MailServer | None:
    if not (url := url.strip()):
        return None
    if url.partition("://")[0].lower() not in _SCHEMES:
        raise _faulty(f"must start with one of {', '.join(f'{name}://' for name in _SCHEMES)}")
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        if port == 0 or parts.path.strip("/") or parts.fragment or not _HOST.fullmatch(host):
            raise ValueError
    except ValueError:
        raise _faulty(
            "must read smtp://HOST:PORT or smtp://USER:PASSWORD@HOST:PORT, with a port from 1 to "
            "65535. Percent-encode the user and the password: %2F for /, %23 for #, %3F for ?"
        ) from None
    username, password = unquote(parts.username or ""), unquote(parts.password or "")
    if bool(username) != bool(password):
        raise _faulty("must give both a user and a password, or neither")
    if not (username + password).isascii():
        raise _faulty("must have a user and a password in ASCII, without accents")
    encryption, timeout = _read_options(parts.query, _SCHEMES[parts.scheme])
    port = port or _PORTS.get(encryption, 465)
    if encryption == Encryption.EITHER and port in _PORTS.values():
        encryption = Encryption.STARTTLS
    return MailServer(host, port, encryption, timeout, username, password)


def _read_options(query: str, of_scheme: Encryption) -> tuple[Encryption, int]:
    asked, timeout = set(), _USUAL_TIMEOUT
    for name, value in parse_qsl(query.lower(), keep_blank_values=True):
        name = name.removeprefix("email_").removeprefix("use_")
        if name == "timeout" and value.isdecimal() and 0 < int(value) <= _LONGEST_TIMEOUT:
            timeout = int(value)
        elif name not in _OPTIONS or value not in _YES | _NO:
            raise _faulty(
                "has an option that is not understood. The options are tls=true, ssl=true and "
                f"timeout=SECONDS, up to {_LONGEST_TIMEOUT}"
            )
        elif value in _YES:
            asked.add(_OPTIONS[name])
    if len(asked) > 1:
        raise _faulty("asks for both tls (STARTTLS) and ssl (TLS from the start): choose one")
    return asked.pop() if asked else of_scheme, timeout


def public_url(url: str) -> str:
    """Check `VEDETTE_URL`, and drop its last slash."""
    if url and not re.fullmatch(r"https?://([\w.-]+|\[[0-9a-fA-F:]+\])(:\d{1,5})?[\w/.~-]*", url):
        raise ImproperlyConfigured(
            "VEDETTE_URL must be the address at which users open Vedette, "
            "such as https://catalogue.example.org"
        )
    return url.rstrip("/")


def sender(text: str, usual_name: str) -> str:
    """The From header for `VEDETTE_MAIL_FROM`, which is an address with or without a name."""
    name, address = parseaddr(text)
    if not _MAILBOX.fullmatch(address) or not text.isprintable():
        raise ImproperlyConfigured(
            f'VEDETTE_MAIL_FROM is "{text}": write an address, such as vedette@example.org '
            "or Catalogue <vedette@example.org>"
        )
    return formataddr((" ".join((name or usual_name).split()), address))
