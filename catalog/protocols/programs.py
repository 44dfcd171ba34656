"""Who a program speaks for. A token takes the place of a login; the access rules stay the same."""

from base64 import b64decode
from collections.abc import Callable
from functools import wraps
from typing import Any, cast

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.cache import patch_cache_control, patch_vary_headers
from django.utils.translation import gettext as _

from catalog.accounts.actions.keep_token import use_token
from catalog.core.permissions import sees_confidential
from catalog.models.tokens import Token
from catalog.protocols.metadata import Client
from catalog.web.access import READERS, Refusal, View, access


def token_of(request: HttpRequest) -> Token | None:
    return getattr(request, "token", None)


def client_of(request: HttpRequest) -> Client:
    token = token_of(request)
    limited = token is not None and token.scope != Token.Scope.FULL
    origin = f"{request.scheme}://{request.get_host()}"
    return Client(origin, not limited and sees_confidential(request.user))


def for_programs(
    refuse: Refusal, scheme: str, refuse_scan: Refusal | None = None
) -> Callable[[View], View]:
    """Guard a view as `access(READERS)` does, with the protocol's own 401 for a login page.

    `refuse_scan` words the 503 for a passed deadline, if `refuse` would not do.
    """

    def stopped(request: HttpRequest, cause: str) -> HttpResponse:
        response = (refuse_scan or refuse)(request, cause)
        response.status_code, response["Retry-After"] = 503, "60"
        return response

    def decorate(view: View) -> View:
        guarded = access(READERS, stopped, any_method=True)(view)

        @wraps(guarded)
        def admit(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if cause := _sign_in(request):
                response: HttpResponseBase = refuse(request, cause)
                response.status_code = 401
                response["WWW-Authenticate"] = f'{scheme} realm="Vedette"'
            else:
                response = guarded(request, *args, **kwargs)
            patch_vary_headers(response, ["Authorization", "Cookie"])
            patch_cache_control(response, private=True, no_cache=True)
            return response

        return cast(View, admit)

    return decorate


def _sign_in(request: HttpRequest) -> str:
    """Set the request's user from its token. Return why it is refused, or an empty string."""
    secret = _secret(request.headers.get("Authorization", ""))
    if secret is not None:
        token = use_token(secret)
        request.token = token  # type: ignore[attr-defined]
        request.user = token.user if token else AnonymousUser()
        return "" if token else _("This token is unknown or revoked, or its user is deactivated.")
    if request.user.is_authenticated or settings.VEDETTE_PUBLIC:
        return ""
    return _("This catalogue is private. Send a token, as a bearer token or as the password.")


def _secret(header: str) -> str | None:
    """The token in an Authorization header. SRU and OAI clients know only Basic authentication,
    which a proxy may use too: there, only what looks like a token is taken for one."""
    scheme, _space, value = header.partition(" ")
    if scheme.lower() == "bearer":
        return value.strip()
    try:
        pair = b64decode(value).decode().split(":") if scheme.lower() == "basic" else []
    except ValueError:
        return None
    return next((part for part in pair if part.startswith(Token.PREFIX)), None)
