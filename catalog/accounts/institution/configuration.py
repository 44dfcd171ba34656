"""The `VEDETTE_OIDC_` settings, checked. Nothing here needs the extra or calls the provider."""

from dataclasses import dataclass, field
from importlib.util import find_spec
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from catalog.core.permissions import Role

_REQUIRED = ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")
_OPTIONAL = ("NAME", "SCOPES", "ROLE_CLAIM", "ROLES")


@dataclass(frozen=True)
class Institution:
    issuer: str
    """Without a final slash, so that accounts do not depend on how the setting was typed."""
    client_id: str
    client_secret: str = field(repr=False)
    name: str
    scopes: str
    role_claim: str
    roles: dict[str, Role]


def is_secure(address: str) -> bool:
    """Whether a secret may be sent there: by HTTPS, or within this machine."""
    try:
        parts = urlsplit(address)
    except ValueError:
        return False
    is_local = parts.hostname in ("localhost", "127.0.0.1", "::1")
    return bool(parts.hostname) and (
        parts.scheme == "https" or (is_local and parts.scheme == "http")
    )


def _roles(text: str) -> dict[str, Role]:
    roles: dict[str, Role] = {}
    # A group's name in a directory holds commas and equals signs.
    for pair in filter(None, map(str.strip, text.split(";"))):
        value, _sign, role = map(str.strip, pair.rpartition("="))
        holds_two = any(f"={each}," in value or f"={each} " in value for each in Role.values)
        if not value or holds_two or role not in Role.values:
            raise ImproperlyConfigured(
                f'VEDETTE_OIDC_ROLES holds "{pair}": write VALUE=ROLE, with semicolons between '
                f"pairs, and one of these roles: {', '.join(Role.values)}"
            )
        if roles.setdefault(value, Role(role)) != role:
            raise ImproperlyConfigured(f'VEDETTE_OIDC_ROLES gives "{value}" two roles')
    return roles


def configured_institution() -> Institution | None:
    """The institution that the settings name, if they name one."""
    given: dict[str, str] = settings.VEDETTE_OIDC
    if not given:
        return None
    if unknown := sorted(given.keys() - {*_REQUIRED, *_OPTIONAL}):
        raise ImproperlyConfigured(f"VEDETTE_OIDC_{unknown[0]} is not a setting")
    paired = ("ROLE_CLAIM", "ROLES") if given.keys() & {"ROLE_CLAIM", "ROLES"} else ()
    if missing := [f"VEDETTE_OIDC_{name}" for name in _REQUIRED + paired if name not in given]:
        raise ImproperlyConfigured(f"Institutional login also needs {' and '.join(missing)}")
    issuer = given["ISSUER"].rstrip("/")
    if not is_secure(issuer) or "/.well-known/" in issuer:
        raise ImproperlyConfigured(
            f'VEDETTE_OIDC_ISSUER is "{issuer}": give the provider\'s https:// address, '
            "without /.well-known/openid-configuration"
        )
    if not (find_spec("authlib") and find_spec("requests")):
        raise ImproperlyConfigured("VEDETTE_OIDC_ISSUER needs the extra: pip install '.[oidc]'")
    scopes = given.get("SCOPES", "profile email").replace(",", " ").split()
    return Institution(
        issuer=issuer,
        client_id=given["CLIENT_ID"],
        client_secret=given["CLIENT_SECRET"],
        name=given.get("NAME", ""),
        scopes=" ".join(dict.fromkeys(["openid", *scopes])),
        role_claim=given.get("ROLE_CLAIM", ""),
        roles=_roles(given.get("ROLES", "")),
    )
