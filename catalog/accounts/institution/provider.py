"""The exchange with the provider, by Authlib: the code flow, with PKCE.

Nothing is cached. Logins are rare, and each then meets the provider's present addresses and keys.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.utils.translation import gettext as _

from catalog.accounts.institution.claims import Claims, values_at
from catalog.accounts.institution.configuration import Institution, is_secure
from catalog.core.errors import RefusedError

logger = logging.getLogger(__name__)

TIMEOUT_SECONDS = 5
# A provider that hangs must leave the server threads for everything else.
_callers = threading.BoundedSemaphore(4)
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint")
# Some providers also announce `none`, which is no signature at all.
_SIGNATURES = [f"{kind}{bits}" for kind in ("RS", "PS", "ES") for bits in (256, 384, 512)]


class ProviderError(RefusedError):
    """The provider gave no answer, or one that cannot be accepted. The log says which."""


@contextmanager
def _client(institution: Institution) -> Iterator[Any]:
    # The extra may not be installed.
    import requests
    from authlib.integrations.django_client import OAuth

    unreachable = ProviderError(_("Your institution’s login service cannot be reached."))
    if not _callers.acquire(timeout=1):
        raise unreachable
    try:
        client = OAuth().register(
            "institution",
            client_id=institution.client_id,
            client_secret=institution.client_secret,
            server_metadata_url=f"{institution.issuer}/.well-known/openid-configuration",
            client_kwargs={
                "scope": institution.scopes,
                "code_challenge_method": "S256",
                "default_timeout": TIMEOUT_SECONDS,
            },
        )
        _discover(client, institution.issuer)
        yield client
    # The library takes the provider's JSON to be well formed, and raises anything when it is not.
    except Exception as error:
        logger.warning("Institutional login failed: %.500r", f"{type(error).__name__}: {error}")
        if isinstance(error, requests.ConnectionError | requests.Timeout):
            raise unreachable from error
        raise ProviderError(
            _(
                "The answer of your institution’s login service could not be accepted. "
                "An administrator will find the cause in Vedette’s log."
            )
        ) from error
    finally:
        _callers.release()


def _discover(client: Any, issuer: str) -> None:
    metadata = client.load_server_metadata()
    if metadata["issuer"].rstrip("/") != issuer:
        raise ValueError(f"VEDETTE_OIDC_ISSUER is not the provider's issuer, {metadata['issuer']}")
    for name in _ENDPOINTS:
        if name in metadata and not is_secure(metadata[name]):
            raise ValueError(f"the provider's {name} is not an https:// address")
    metadata["id_token_signing_alg_values_supported"] = _SIGNATURES
    methods = metadata.get("token_endpoint_auth_methods_supported", ())
    if "client_secret_post" in methods and "client_secret_basic" not in methods:
        client.client_kwargs["token_endpoint_auth_method"] = "client_secret_post"


def begin(institution: Institution, callback: str, *, ask_who: bool) -> dict[str, str]:
    """The provider's `url`, with the `state`, `nonce` and `code_verifier` to keep until the
    browser is back. With `ask_who`, the provider is not to rely on a login that it remembers."""
    with _client(institution) as client:
        prompt = {"prompt": "login"} if ask_who else {}
        return dict(client.create_authorization_url(callback, **prompt))


def verified_claims(
    institution: Institution, callback: str, code: str, *, nonce: str, code_verifier: str
) -> Claims:
    """Trade the code for an ID token. Check its signature, issuer, audience, dates and nonce."""
    with _client(institution) as client:
        token = client.fetch_access_token(callback, code=code, code_verifier=code_verifier)
        if "id_token" not in token:
            raise ValueError("the provider sent no ID token")
        expected = {
            "iss": {"essential": True, "value": client.server_metadata["issuer"]},
            "aud": {"essential": True, "value": institution.client_id},
        }
        claims = dict(client.parse_id_token(token, nonce, claims_options=expected))
        wanted = filter(None, ("preferred_username", "email", institution.role_claim))
        is_whole = all(list(values_at(claims, name)) for name in wanted)
        if is_whole or "userinfo_endpoint" not in client.server_metadata:
            return claims
        # If this fails, so does the login: a missing claim would cost the user their role.
        more = dict(client.userinfo(token=token))
        if more["sub"] != claims["sub"]:
            raise ValueError("the provider's UserInfo is about someone else than its ID token")
        return more | claims
