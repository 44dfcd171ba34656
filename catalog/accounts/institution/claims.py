"""What a provider says of a person. Any claim may be missing, overlong or of the wrong type."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from catalog.accounts.institution.configuration import Institution
from catalog.core.errors import RefusedError
from catalog.core.permissions import Role
from rules.values.filing import fold

Claims = dict[str, Any]


class Claimant(NamedTuple):
    issuer: str
    subject: str
    username: str
    """The one that they would like, which may be taken."""
    first_name: str
    last_name: str
    email: str
    role: Role | None
    """None if the settings take no role from the provider."""


def values_at(claims: object, path: str) -> Iterator[object]:
    """The values of a claim. A dot leads into a nested claim, or is part of a name."""
    for name, value in claims.items() if isinstance(claims, dict) else ():
        if name == path:
            yield from value if isinstance(value, list) else [value]
        elif path.startswith(f"{name}."):
            yield from values_at(value, path[len(name) + 1 :])


def _text(claims: Claims, name: str, longest: int = 150) -> str:
    value = next(values_at(claims, name), None)
    words = value[: 4 * longest].split() if isinstance(value, str) else []
    printable = "".join(filter(str.isprintable, " ".join(words)))
    return unicodedata.normalize("NFC", printable)[:longest].strip()


def _username(*wishes: str) -> str:
    """In ASCII, so that no letter of another alphabet passes for one in a colleague's name."""
    for wish in wishes:
        signs = unicodedata.normalize("NFKC", wish).replace(" ", ".")
        folded = "".join(sign if sign in ".@+_-" else fold(sign) for sign in signs)
        if name := re.sub(r"[^a-z0-9.@+_-]", "", folded)[:100].strip(".@+_-"):
            return name
    return "user"


def _email(claims: Claims) -> str:
    address = _text(claims, "email", 255)
    try:
        validate_email(address)
    except ValidationError:
        return ""
    is_doubted = claims.get("email_verified") in (False, "false")
    return "" if is_doubted or len(address) > 254 else address


def _role(institution: Institution, claims: Claims) -> Role | None:
    if not institution.role_claim:
        return None
    values = values_at(claims, institution.role_claim)
    named = (str(value) for value in values if isinstance(value, str | int))
    roles = (institution.roles.get(name, Role.READER) for name in named)
    return max(roles, key=Role.values.index, default=Role.READER)


def claimant_of(institution: Institution, claims: Claims) -> Claimant:
    subject = claims["sub"]
    # Cut or cleaned, it could become someone else's. The standard allows 255 characters.
    if not (isinstance(subject, str) and 0 < len(subject) <= 255 and subject.isprintable()):
        raise RefusedError(_("Your institution gave no usable identifier for you."))
    first, last = _text(claims, "given_name"), _text(claims, "family_name")
    if not (first or last):
        last = _text(claims, "name")
    mailbox = _text(claims, "email").partition("@")[0]
    return Claimant(
        issuer=institution.issuer,
        subject=subject,
        username=_username(_text(claims, "preferred_username"), mailbox, f"{first} {last}"),
        first_name=first,
        last_name=last,
        email=_email(claims),
        role=_role(institution, claims),
    )
