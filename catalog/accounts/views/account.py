"""One's own account: password, language and mail."""

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views import i18n
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST

from catalog.accounts.actions.manage_users import change_own_password, choose_language, choose_mail
from catalog.accounts.forms import LanguageForm, MailForm, OwnPasswordForm
from catalog.core.permissions import review_types, role_of
from catalog.models import Profile
from catalog.models.tokens import Token
from catalog.web.access import ANYONE, USERS, UserRequest, access


def language_of(user: User) -> str:
    return Profile.objects.filter(user=user).values_list("language", flat=True).first() or ""


def remember_language(response: HttpResponseBase, language: str) -> None:
    """Keep the language in a cookie, which spares each page a query. Empty is the browser's."""
    response.set_cookie(
        settings.LANGUAGE_COOKIE_NAME,
        language,
        max_age=settings.LANGUAGE_COOKIE_AGE if language else 0,
        secure=settings.LANGUAGE_COOKIE_SECURE,
        samesite="Lax",
    )


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
@access(USERS)
def account(request: UserRequest) -> HttpResponse:
    user = request.user
    form = OwnPasswordForm(request.POST or None, account=user)
    if not form.is_valid():
        return _page(request, password_form=form)
    keep_tokens = "keep_tokens" in request.POST
    loses_tokens = not keep_tokens and Token.objects.filter(user=user).exists()
    change_own_password(user, form.cleaned_data["password"], keep_tokens=keep_tokens)
    update_session_auth_hash(request, user)
    messages.success(request, _("Your password is changed. Your other logins have ended."))
    if loses_tokens:
        messages.info(request, _("Your API tokens have been revoked."))
    return redirect("account")


def _page(request: UserRequest, **shown: OwnPasswordForm | MailForm) -> HttpResponse:
    user = request.user
    profile = Profile.objects.filter(user=user).first() or Profile()
    context = {
        "password_form": OwnPasswordForm(),
        "has_tokens": Token.objects.filter(user=user).exists(),
        "keep_tokens": "keep_tokens" in request.POST,
        "language_form": LanguageForm(initial={"language": profile.language}),
        "mail_form": MailForm(initial={"email": user.email, "wants_mail": profile.wants_mail}),
        "role": role_of(user),
        "review_types": review_types(user),
    }
    return render(request, "accounts/account.html", context | shown)


@require_POST
@access(USERS)
def set_mail(request: UserRequest) -> HttpResponse:
    form = MailForm(request.POST)
    if not form.is_valid():
        return _page(request, mail_form=form)
    choose_mail(request.user, **form.cleaned_data)
    messages.success(request, _("Saved."))
    return redirect("account")


@require_POST
@access(ANYONE)
def set_language(request: HttpRequest) -> HttpResponse:
    form = LanguageForm(request.POST)
    if not form.is_valid():
        raise BadRequest("There is no such language")
    language = form.cleaned_data["language"]
    if isinstance(request.user, User):
        choose_language(request.user, language)
    response = i18n.set_language(request)
    remember_language(response, language)
    return response
