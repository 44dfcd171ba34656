"""Creates and changes accounts. None is ever deleted, so that history keeps its names."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager

from axes.utils import reset
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.utils import timezone
from django.utils.translation import gettext as _

from catalog.accounts.actions.keep_token import revoke_all_tokens
from catalog.accounts.roles import give_role, users_who_may
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.permissions import Role
from catalog.mail import outbox
from catalog.models import Notice, Presence, Profile


@contextmanager
def _administering(user: User | None) -> Iterator[None]:
    """Check under the write lock, so that two administrators cannot each remove the other."""
    with writing():
        permissions.require(user and User.objects.get(pk=user.pk), permissions.ADMINISTER)
        yield


def _require_an_administrator_left() -> None:
    if not users_who_may(permissions.ADMINISTER).exists():
        raise RefusedError(_("This is the last administrator. Give someone else the role first."))


def set_role(account: User, role: Role, review_types: Collection[str] = ()) -> None:
    give_role(account, role)
    limit = list(review_types) if role == Role.REVIEWER else []
    Profile.objects.update_or_create(user=account, defaults={"review_types": limit})


def create_user(
    user: User | None,
    username: str,
    password: str,
    role: Role,
    review_types: Collection[str] = (),
    *,
    first_name: str = "",
    last_name: str = "",
    email: str = "",
) -> User:
    """Create an account. With no password, its owner is invited by mail to choose one."""
    account = User(username=username, first_name=first_name, last_name=last_name, email=email)
    account.set_password(password or None)  # Hashing is slow, so it is done outside the lock.
    with _administering(user):
        if User.objects.filter(username__iexact=username).exists():
            raise RefusedError(_("Another account has this username."))
        account.save()
        set_role(account, role, review_types)
        if not password:
            outbox.invite(account)
    return account


def is_invited(account: User) -> bool:
    """Whether an account has an address, and still waits for its first password."""
    return outbox.is_on() and outbox.recipients(Notice.Event.INVITED).filter(pk=account.pk).exists()


def invite_again(user: User | None, account: User) -> None:
    with _administering(user):
        if not is_invited(account):
            raise RefusedError(
                _("Only an active account that has an address and was never used can be invited.")
            )
        outbox.invite(account)


def change_user(
    user: User | None, account: User, role: Role, review_types: Collection[str] = (), **fields: str
) -> None:
    """Change an account. `fields` are its `first_name`, `last_name` and `email`."""
    with _administering(user):
        User.objects.filter(pk=account.pk).update(**fields)
        set_role(User.objects.get(pk=account.pk), role, review_types)
        _require_an_administrator_left()


def set_active(user: User | None, account: User, *, active: bool) -> None:
    with _administering(user):
        User.objects.filter(pk=account.pk).update(is_active=active)
        if not active:
            _require_an_administrator_left()
            Presence.objects.filter(user=account).delete()
            _end_sessions(account)
            revoke_all_tokens(account)


def _end_sessions(account: User) -> None:
    """End a user's sessions, which Django would revive along with an inactive account."""
    live = Session.objects.filter(expire_date__gt=timezone.now()).iterator()
    own = [each.pk for each in live if each.get_decoded().get(SESSION_KEY) == str(account.pk)]
    Session.objects.filter(pk__in=own).delete()


def reset_password(user: User | None, account: User, password: str) -> None:
    """Set an account's password, which also ends its sessions and tokens, and unlocks it."""
    account.set_password(password)
    with _administering(user):
        _store_reset(account)


def choose_password(account: User, password: str) -> None:
    """Reset a password for its owner, who has followed a link sent by mail."""
    account.set_password(password)
    with writing(exclusive=False):
        _store_reset(account)


def _store_reset(account: User) -> None:
    account.save(update_fields=["password"])
    revoke_all_tokens(account)
    reset(username=account.username)
    outbox.withdraw(Notice.Event.FORGOTTEN, "", account)


def ask_for_reset(accounts: Iterable[User]) -> None:
    with writing(exclusive=False):
        for account in accounts:
            outbox.offer_reset(account)


def unlock(user: User | None, account: User) -> None:
    with _administering(user):
        reset(username=account.username)


def change_own_password(user: User, password: str, *, keep_tokens: bool = False) -> None:
    user.set_password(password)
    with writing(exclusive=False):
        user.save(update_fields=["password"])
        if not keep_tokens:
            revoke_all_tokens(user)


def choose_language(user: User, language: str) -> None:
    """Store a user's language. An empty `language` means the browser's."""
    with writing(exclusive=False):
        Profile.objects.update_or_create(user=user, defaults={"language": language})


def choose_mail(user: User, email: str, wants_mail: bool) -> None:
    with writing(exclusive=False):
        User.objects.filter(pk=user.pk).update(email=email)
        Profile.objects.update_or_create(user=user, defaults={"wants_mail": wants_mail})
