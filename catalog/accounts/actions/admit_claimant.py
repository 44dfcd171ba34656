"""Finds or creates the account of someone for whom the institution's provider vouches."""

import logging
import unicodedata
from itertools import chain, count

from django.contrib.auth.models import User
from django.utils.translation import gettext as _

from catalog.accounts.actions.manage_users import set_role
from catalog.accounts.institution.claims import Claimant
from catalog.accounts.roles import users_who_may
from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.errors import RefusedError
from catalog.core.permissions import Role, role_of
from catalog.models import InstitutionalIdentity
from rules.values.filing import fold

logger = logging.getLogger(__name__)


def admit_claimant(claimant: Claimant, *, only: str = "") -> User:
    """The account to log in. With `only`, anyone but the user of that name is refused."""
    with writing():
        known = InstitutionalIdentity.objects.filter(
            issuer=claimant.issuer, subject=claimant.subject
        ).first()
        if only and not (known and known.user.username == only):
            message = _(
                "The page that is waiting holds the work of %(name)s, and you logged in at your "
                "institution as someone else."
            )
            raise RefusedError(message % {"name": only})
        if not known:
            return _create_account(claimant)
        account: User = known.user
        if not account.is_active:
            raise RefusedError(
                _("Your account in this catalogue is deactivated. Ask an administrator about it.")
            )
        if claimant.role and claimant.role != known.claimed_role:
            _follow_role(known, claimant.role)
        return account


def _likeness(username: str) -> str:
    return fold(unicodedata.normalize("NFKC", username))


def _free_username(wish: str) -> str:
    taken = set(map(_likeness, User.objects.values_list("username", flat=True)))
    names = chain([wish], (f"{wish}-{rank}" for rank in count(2)))
    return next(name for name in names if _likeness(name) not in taken)


def _create_account(claimant: Claimant) -> User:
    address_is_taken = User.objects.filter(email__iexact=claimant.email).exists()
    account = User.objects.create_user(
        _free_username(claimant.username),
        email="" if address_is_taken else claimant.email,
        first_name=claimant.first_name,
        last_name=claimant.last_name,
    )
    role = claimant.role or Role.READER
    set_role(account, role)
    InstitutionalIdentity.objects.create(
        user=account, issuer=claimant.issuer, subject=claimant.subject, claimed_role=role
    )
    logger.info("Institutional login created the account %s, as %s", account, role)
    return account


def _follow_role(identity: InstitutionalIdentity, claimed: Role) -> None:
    """The claim has changed. A role that an administrator chose yields only to a loss of rights."""
    account, rank = identity.user, Role.values.index
    held, before = role_of(account), identity.claimed_role
    if held == before or rank(claimed) < min(rank(before), rank(held)):
        others = users_who_may(permissions.ADMINISTER).exclude(pk=account.pk)
        if held == Role.ADMINISTRATOR and not others.exists():
            # The claim is not noted, so that it applies once there is another.
            logger.warning("%s stays an administrator, being the last one", account)
            return
        set_role(account, claimed)
        logger.info("Institutional login changed the role of %s to %s", account, claimed)
    identity.claimed_role = claimed
    identity.save(update_fields=["claimed_role"])
