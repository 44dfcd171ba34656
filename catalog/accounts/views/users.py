"""The administrator's pages."""

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.models import User
from django.core.paginator import Paginator
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from catalog.accounts.actions import manage_users
from catalog.accounts.forms import NewUserForm, PasswordForm, UserForm
from catalog.accounts.throttling import locked_names
from catalog.accounts.views.passwords import require_mail
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.core.permissions import Role, role_of
from catalog.mail.trouble import mail_trouble
from catalog.models.tokens import Token
from catalog.web.access import UserRequest, access


@require_safe
@access(permissions.ADMINISTER)
def user_list(request: UserRequest) -> HttpResponse:
    users = User.objects.select_related("profile").prefetch_related("groups")
    ordered = users.order_by("-is_active", Lower("username"))
    page = Paginator(ordered, 100).get_page(request.GET.get("page"))
    context = {
        "page": page,
        "rows": [(each, role_of(each), permissions.review_types(each)) for each in page],
        "locked": locked_names(),
        "trouble": mail_trouble(),
    }
    return render(request, "accounts/users.html", context)


@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.ADMINISTER)
def create(request: UserRequest) -> HttpResponse:
    form = NewUserForm(request.POST or None)
    if form.is_valid():
        fields = {name: value for name, value in form.cleaned_data.items() if name != "again"}
        try:
            account = manage_users.create_user(request.user, **fields)
        except RefusedError as error:
            form.add_error("username", str(error))
        else:
            if account.has_usable_password():
                messages.success(
                    request, _("%(name)s can now log in.") % {"name": account.username}
                )
            else:
                _say_invited(request, account)
            return redirect("users")
    return render(request, "accounts/new_user.html", {"form": form})


def _say_invited(request: UserRequest, account: User) -> None:
    text = _("An invitation is on its way to %(address)s.")
    messages.success(request, text % {"address": account.email})


@require_POST
@access(permissions.ADMINISTER)
def invite(request: UserRequest, pk: int) -> HttpResponse:
    require_mail()
    account = get_object_or_404(User, pk=pk)
    try:
        manage_users.invite_again(request.user, account)
    except RefusedError as error:
        messages.error(request, str(error))
    else:
        _say_invited(request, account)
    return redirect("user", pk)


def _page(request: UserRequest, account: User, **shown: UserForm | PasswordForm) -> HttpResponse:
    initial = {
        "first_name": account.first_name,
        "last_name": account.last_name,
        "email": account.email,
        "role": role_of(account).value,
        "review_types": permissions.review_types(account),
    }
    context = {
        "account": account,
        "form": UserForm(initial=initial),
        "password_form": PasswordForm(),
        "locked": account.username in locked_names(),
        "invited": manage_users.is_invited(account),
        "tokens": Token.objects.filter(user=account).order_by("-pk"),
    }
    return render(request, "accounts/user.html", context | shown)


@require_http_methods(["GET", "HEAD", "POST"])
@access(permissions.ADMINISTER)
def change(request: UserRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    if request.method != "POST":
        return _page(request, account)
    form = UserForm(request.POST)
    if form.is_valid():
        try:
            manage_users.change_user(request.user, account, **form.cleaned_data)
        except RefusedError as error:
            form.add_error("role", str(error))
        else:
            messages.success(request, _("Saved."))
            resigned = account == request.user and form.cleaned_data["role"] != Role.ADMINISTRATOR
            return redirect("home" if resigned else "users")
    return _page(request, account, form=form)


@sensitive_post_parameters()
@require_POST
@access(permissions.ADMINISTER)
def reset_password(request: UserRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    form = PasswordForm(request.POST, account=account)
    if not form.is_valid():
        return _page(request, account, password_form=form)
    manage_users.reset_password(request.user, account, form.cleaned_data["password"])
    if account == request.user:
        update_session_auth_hash(request, account)
    messages.success(request, _("The password has been reset."))
    return redirect("user", pk)


@require_POST
@access(permissions.ADMINISTER)
def set_active(request: UserRequest, pk: int, *, active: bool) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    try:
        manage_users.set_active(request.user, account, active=active)
    except RefusedError as error:
        messages.error(request, str(error))
        return redirect("user", pk)
    return redirect("login") if account == request.user and not active else redirect("user", pk)


@require_POST
@access(permissions.ADMINISTER)
def unlock(request: UserRequest, pk: int) -> HttpResponse:
    manage_users.unlock(request.user, get_object_or_404(User, pk=pk))
    messages.success(request, _("The account has been unlocked."))
    return redirect("user", pk)
