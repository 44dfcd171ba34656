"""Logging in, on a page or in a dialog, and out; and what stands in the way."""

from typing import Any

from django.conf import settings
from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.clickjacking import xframe_options_sameorigin
from django.views.decorators.http import require_http_methods, require_POST

from catalog.accounts.institution.configuration import configured_institution
from catalog.accounts.views.account import language_of, remember_language
from catalog.accounts.views.institution import INSTITUTIONAL, ask_who_next_time
from catalog.web.access import ANYONE, access, ask_for_login, is_htmx


def _template(request: HttpRequest) -> str:
    return "accounts/_login_form.html" if is_htmx(request) else "accounts/login.html"


class _Login(auth.LoginView):
    def get_template_names(self) -> list[str]:
        return [_template(self.request)]

    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(institution=configured_institution(), **context)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        response = super().form_valid(form)
        if is_htmx(self.request):
            response = HttpResponse(status=204)
        if language := language_of(form.get_user()):
            remember_language(response, language)
        return response


# The editor's frame leads here when the login has expired.
@xframe_options_sameorigin
@require_http_methods(["GET", "HEAD", "POST"])
@access(ANYONE)
def log_in(request: HttpRequest) -> HttpResponseBase:
    return _Login.as_view()(request)


@require_POST
@access(ANYONE)
def log_out(request: HttpRequest) -> HttpResponseBase:
    was_institutional = INSTITUTIONAL in request.session
    response = auth.LogoutView.as_view()(request)
    if was_institutional:
        ask_who_next_time(response)
    # The next person at this computer has a language of their own.
    remember_language(response, "")
    return response


@xframe_options_sameorigin
def locked_out(request: HttpRequest, *unused: Any) -> HttpResponse:
    wait = int(settings.AXES_COOLOFF_TIME.total_seconds())
    context = {
        "form": AuthenticationForm(request, initial={"username": request.POST.get("username")}),
        "next": request.POST.get("next", ""),
        "institution": configured_institution(),
        "locked_minutes": wait // 60,
    }
    response = render(request, _template(request), context, status=429)
    response["Retry-After"] = wait
    return response


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    # A browser that has dropped its cookies has lost the token along with the login.
    if is_htmx(request) and not request.user.is_authenticated:
        return ask_for_login(request)
    return render(request, "403_csrf.html", status=403)
