"""A user's own tokens, and their revocation by an administrator."""

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from catalog.accounts.actions.keep_token import issue_token, revoke_token
from catalog.core import permissions
from catalog.core.errors import RefusedError
from catalog.models.tokens import Token
from catalog.web.access import USERS, UserRequest, access


class TokenForm(forms.Form):
    name = forms.CharField(
        label=gettext_lazy("Name"),
        max_length=100,
        help_text=gettext_lazy("What will use it, such as the library's portal."),
    )
    scope = forms.ChoiceField(
        label=gettext_lazy("Rights"),
        choices=Token.Scope.choices,
        initial=Token.Scope.READ,
        widget=forms.RadioSelect,
    )


@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
@access(USERS)
def tokens_page(request: UserRequest) -> HttpResponse:
    form, secret = TokenForm(request.POST if request.method == "POST" else None), ""
    if not request.user.has_perm(permissions.DRAFT):
        del form.fields["scope"]
    if form.is_valid():
        try:
            secret = issue_token(request.user, **form.cleaned_data)
        except RefusedError as error:
            form.add_error("name", str(error))
    context = {
        "form": form,
        "secret": secret,
        "tokens": Token.objects.filter(user=request.user).order_by("-pk"),
    }
    # No redirect: the secret would have to wait in the session, which is stored.
    return render(request, "accounts/tokens.html", context, status=422 if form.errors else 200)


@require_POST
@access(USERS)
def revoke(request: UserRequest, pk: int) -> HttpResponse:
    _revoke(request, pk)
    return redirect("tokens")


@require_POST
@access(permissions.ADMINISTER)
def revoke_for_user(request: UserRequest, pk: int, token_id: int) -> HttpResponse:
    _revoke(request, token_id, get_object_or_404(User, pk=pk))
    return redirect("user", pk)


def _revoke(request: UserRequest, token_id: int, owner: User | None = None) -> None:
    if not revoke_token(request.user, token_id, owner):
        raise Http404
    messages.success(request, _("The token has been revoked."))
