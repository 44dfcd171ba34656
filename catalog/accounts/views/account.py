"""One's own account: password and language."""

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

from catalog.accounts.actions.manage_users import change_own_password, choose_language
from catalog.accounts.forms import LanguageForm, OwnPasswordForm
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
    has_tokens, keep_tokens = (
        Token.objects.filter(user=user).exists(),
        "keep_tokens" in request.POST,
    )
    if form.is_valid():
        change_own_password(user, form.cleaned_data["password"], keep_tokens=keep_tokens)
        update_session_auth_hash(request, user)
        messages.success(request, _("Your password is changed. Your other logins have ended."))
        if has_tokens and not keep_tokens:
            messages.info(request, _("Your API tokens have been revoked."))
        return redirect("account")
    context = {
        "password_form": form,
        "has_tokens": has_tokens,
        "keep_tokens": keep_tokens,
        "language_form": LanguageForm(initial={"language": language_of(user)}),
        "role": role_of(user),
        "review_types": review_types(user),
    }
    return render(request, "accounts/account.html", context)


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
