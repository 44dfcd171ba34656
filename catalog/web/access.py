"""The `access` decorator, by which every view states who may reach it, and gets a deadline."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import wraps
from typing import Any, TypeVar, cast

from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render

from catalog.core.deadline import DeadlineError, deadline

Refusal = Callable[[HttpRequest, str], HttpResponse]
View = TypeVar("View", bound=Callable[..., HttpResponseBase])

ANYONE = "anyone"
READERS = "readers"
"""Whoever is logged in, and visitors too when the catalogue is public."""
USERS = "users"


class UserRequest(HttpRequest):
    """A request that has passed a rule that needs a login."""

    user: User


def is_htmx(request: HttpRequest) -> bool:
    return bool(getattr(request, "htmx", False))


def ask_for_login(request: HttpRequest) -> HttpResponse:
    # A redirect would put the login page inside a fragment; on 401 the page opens it in a dialog.
    if is_htmx(request):
        return HttpResponse(status=401)
    if request.method in ("GET", "HEAD"):
        return redirect_to_login(request.get_full_path())
    # The address of a form may not be a page. The login view ignores a foreign Referer.
    return redirect_to_login(request.headers.get("Referer", "/"))


def stopped_page(request: HttpRequest, cause: str) -> HttpResponse:
    response = render(request, "web/stopped.html", {"cause": cause}, status=422)
    if is_htmx(request):
        # The notice goes above the page, and takes the place of nothing.
        response["HX-Reselect"], response["HX-Retarget"] = "#stopped", "#main"
        response["HX-Reswap"] = "afterbegin"
    return response


def access(
    rule: str, stopped: Refusal = stopped_page, *, any_method: bool = False
) -> Callable[[View], View]:
    """Guard a view. `rule` is `ANYONE`, `READERS`, `USERS` or the name of a permission.

    A GET or a HEAD runs under the deadline, as do the others with `any_method`. `stopped` responds
    when any deadline is passed.
    """

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if rule != ANYONE and not (rule == READERS and settings.VEDETTE_PUBLIC):
                if not request.user.is_authenticated:
                    return ask_for_login(request)
                if rule not in (READERS, USERS) and not request.user.has_perm(rule):
                    raise PermissionDenied
            timed = any_method or request.method in ("GET", "HEAD")
            try:
                with deadline() if timed else nullcontext():
                    return view(request, *args, **kwargs)
            except DeadlineError as error:
                return stopped(request, str(error))

        guarded.access_rule = rule  # type: ignore[attr-defined]
        return cast(View, guarded)

    return decorate
