"""Django's views for choosing a password from a link, which the outbox sends."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.forms import PasswordResetForm
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from catalog.accounts.actions import manage_users
from catalog.accounts.forms import PasswordForm
from catalog.mail import outbox
from catalog.web.access import ANYONE, access


def require_mail() -> None:
    if not outbox.is_on():
        raise Http404


class _Forgotten(auth.PasswordResetView):
    template_name = "accounts/forgotten_password.html"

    def form_valid(self, form: PasswordResetForm) -> HttpResponse:
        manage_users.ask_for_reset(form.get_users(form.cleaned_data["email"]))
        # The answer is the same for every address, so that it gives no account away.
        messages.info(
            self.request,
            _("If an account with a password has this address, a link is on its way to it."),
        )
        return redirect("login")


class _Choose(auth.PasswordResetConfirmView):
    template_name = "accounts/choose_password.html"

    def get_user(self, uidb64: str) -> User | None:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def get_form(self, form_class: Any = None) -> Any:
        """The form of the other password pages, in place of Django's."""
        posted = self.request.POST if self.request.method == "POST" else None
        return PasswordForm(posted, account=self.user)

    def form_valid(self, form: Any) -> HttpResponse:
        manage_users.choose_password(form.account, form.cleaned_data["password"])
        del self.request.session[auth.INTERNAL_RESET_SESSION_TOKEN]
        done = _("Your password is set. You can log in as “%(name)s”.")
        messages.success(self.request, done % {"name": form.account.username})
        return redirect("login")


@require_http_methods(["GET", "HEAD", "POST"])
@access(ANYONE)
def forgotten(request: HttpRequest) -> HttpResponseBase:
    require_mail()
    return _Forgotten.as_view()(request)


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
@access(ANYONE)
def choose(request: HttpRequest, uidb64: str) -> HttpResponseBase:
    require_mail()
    # Django moves the token to the session, and comes back here without it.
    token = request.GET.get("token") or _Choose.reset_url_token
    return _Choose.as_view()(request, uidb64=uidb64, token=token)
