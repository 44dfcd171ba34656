"""Issues, recognises and revokes the tokens of programs."""

import secrets

from django.contrib.auth.models import User
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.small_writes import write_soon
from catalog.models.tokens import Token, digest_of

MOST_TOKENS = 50


def issue_token(user: User, name: str, scope: str = Token.Scope.READ) -> str:
    """Issue a token and return its secret, which cannot be had again."""
    secret = Token.PREFIX + secrets.token_hex(32)
    with writing(exclusive=False):
        own = Token.objects.filter(user=user)
        if own.filter(name=name).exists():
            raise RefusedError(_("You already have a token of this name."))
        if own.count() >= MOST_TOKENS:
            raise RefusedError(_("You have as many tokens as are allowed. Revoke one first."))
        own.create(user=user, name=name, scope=scope, digest=digest_of(secret), ending=secret[-4:])
    return secret


def use_token(secret: str) -> Token | None:
    tokens = Token.objects.filter(digest=digest_of(secret))
    token = tokens.filter(user__is_active=True).select_related("user").first()
    if token and token.last_used_on != (today := timezone.localdate()):
        write_soon(("token", token.pk), lambda: tokens.update(last_used_on=today))
    return token


def revoke_token(user: User, token_id: int, owner: User | None = None) -> bool:
    """Revoke one of the user's own tokens or, as an administrator, one of `owner`'s."""
    if owner:
        permissions.require(user, permissions.ADMINISTER)
    with writing(exclusive=False):
        return Token.objects.filter(user=owner or user, pk=token_id).delete()[0] > 0


def revoke_all_tokens(owner: User) -> int:
    """Revoke an account's tokens, which whoever had its password may have made. Count them."""
    with writing(exclusive=False):
        return Token.objects.filter(user=owner).delete()[0]
