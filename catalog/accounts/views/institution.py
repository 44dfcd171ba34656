"""To the institution's provider, and back from it."""

import re
from contextlib import suppress
from typing import TypedDict
from urllib.parse import urlencode

from django.conf import settings
from django.contrib import auth
from django.core import signing
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from catalog.accounts.actions.admit_claimant import admit_claimant
from catalog.accounts.backend import BACKEND
from catalog.accounts.institution import provider
from catalog.accounts.institution.claims import claimant_of
from catalog.accounts.institution.configuration import Institution, configured_institution
from catalog.accounts.views.account import language_of, remember_language
from catalog.core.errors import RefusedError
from catalog.web.access import ANYONE, access

INSTITUTIONAL = "institutional"
"""The key that marks a session as opened through the provider."""
_ASK_WHO = "institution-ask-who"
_ATTEMPT_SECONDS = 30 * 60
# The address must fit in a cookie.
_LONGEST_NEXT = 2000


class Errand(TypedDict, total=False):
    """What a login is for."""

    next: str
    again: str
    """Present if a page waits in another window: the username of the person whose work it holds."""


def _institution() -> Institution:
    if institution := configured_institution():
        return institution
    raise Http404


def _callback_address(request: HttpRequest) -> str:
    path = reverse("institution-callback")
    return request.build_absolute_uri(settings.VEDETTE_URL + path)


def _set_cookie(response: HttpResponseBase, name: str, value: str, seconds: int) -> None:
    """A cookie for these two views alone. With no `seconds`, it is deleted."""
    response.set_cookie(
        name,
        value,
        max_age=seconds,
        path=reverse("institution-login"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def ask_who_next_time(response: HttpResponseBase) -> None:
    """The provider remembers its last user, and would let the next person in under that name."""
    _set_cookie(response, _ASK_WHO, "1", settings.SESSION_COOKIE_AGE)


def _errand(request: HttpRequest) -> Errand:
    if "again" in request.GET:
        return {"again": request.GET["again"][:150]}
    target = request.GET.get("next", "")
    is_ours = url_has_allowed_host_and_scheme(target, request.get_host(), request.is_secure())
    # Anything else that is relative would be taken for the name of a route.
    is_address = target.startswith(("/", "http://", "https://"))
    fits = len(signing.dumps(target)) <= _LONGEST_NEXT
    return {"next": target} if is_ours and is_address and fits else {}


def _failure(request: HttpRequest, cause: str, errand: Errand, status: int) -> HttpResponse:
    context = {"cause": cause, "errand": urlencode(errand), "in_window": "again" in errand}
    return render(request, "accounts/institution_failed.html", context, status=status)


@never_cache
@require_safe
@access(ANYONE)
def start(request: HttpRequest) -> HttpResponse:
    """Reached by a link: the content security policy lets no form lead to another site."""
    institution, errand = _institution(), _errand(request)
    try:
        attempt = provider.begin(
            institution, _callback_address(request), ask_who=bool(request.COOKIES.get(_ASK_WHO))
        )
    except provider.ProviderError as error:
        return _failure(request, str(error), errand, 502)
    response, name = redirect(attempt.pop("url")), f"institution-{attempt.pop('state')}"
    # Not in the session, whose cookie a late answer to a page with an expired login may delete.
    _set_cookie(response, name, signing.dumps([attempt, errand], salt=name), _ATTEMPT_SECONDS)
    return response


@never_cache
@require_safe
@access(ANYONE)
def callback(request: HttpRequest) -> HttpResponse:
    institution, name = _institution(), f"institution-{request.GET.get('state', '')}"
    attempt, errand = {}, Errand()
    # The state is right if this browser was given a cookie of that name.
    with suppress(KeyError, signing.BadSignature):
        attempt, errand = signing.loads(request.COOKIES[name], salt=name, max_age=_ATTEMPT_SECONDS)
    response = _conclude(request, institution, attempt, errand)
    if attempt:
        _set_cookie(response, name, "", 0)
    return response


def _refusal(code: str) -> str:
    if code == "access_denied":
        return _("The login was cancelled, or your institution refused it.")
    # Anyone can write this address, so no sentence of it is shown.
    shown = code if re.fullmatch(r"[a-z_]{1,40}", code) else "?"
    return _("Your institution’s login service reported an error: %(code)s.") % {"code": shown}


def _conclude(
    request: HttpRequest, institution: Institution, attempt: dict[str, str], errand: Errand
) -> HttpResponse:
    if "error" in request.GET:
        return _failure(request, _refusal(request.GET["error"]), errand, 403)
    if not (attempt and (code := request.GET.get("code"))):
        cause = _("This login has expired, was already used, or was begun in another browser.")
        return _failure(request, cause, errand, 400)
    try:
        claims = provider.verified_claims(institution, _callback_address(request), code, **attempt)
        user = admit_claimant(claimant_of(institution, claims), only=errand.get("again", ""))
    except provider.ProviderError as error:
        return _failure(request, str(error), errand, 502)
    except RefusedError as error:
        response = _failure(request, str(error), errand, 403)
        ask_who_next_time(response)
        return response
    auth.login(request, user, backend=BACKEND)
    request.session[INSTITUTIONAL] = True
    if "again" in errand:
        response = render(request, "accounts/institution_done.html")
    else:
        response = redirect(errand.get("next", settings.LOGIN_REDIRECT_URL))
    _set_cookie(response, _ASK_WHO, "", 0)
    if language := language_of(user):
        remember_language(response, language)
    return response
