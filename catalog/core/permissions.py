"""Who may do what. Actions check; pages only hide what would be refused."""

from django.contrib.auth.models import AnonymousUser, User
from django.core.exceptions import PermissionDenied
from django.db.models import TextChoices
from django.utils.translation import gettext_lazy as _

from catalog.models import Profile

DRAFT = "catalog.draft_record"
ADD = "catalog.add_record"
CHANGE = "catalog.change_record"
REVIEW = "catalog.review_record"
DELETE = "catalog.delete_record"
MERGE = "catalog.merge_record"
IMPORT = "catalog.import_record"
ADMINISTER = "catalog.administer"

# A reviewer who is limited to some types holds these for those types only.
_BY_TYPE = {REVIEW, DELETE, MERGE}


class Role(TextChoices):
    READER = "reader", _("Reader")
    CONTRIBUTOR = "contributor", _("Contributor")
    CATALOGUER = "cataloguer", _("Cataloguer")
    REVIEWER = "reviewer", _("Authority reviewer")
    ADMINISTRATOR = "administrator", _("Administrator")


def role_of(user: User) -> Role:
    names = {group.name for group in user.groups.all()}
    held = [role for role in Role if role.value in names]
    return Role.ADMINISTRATOR if user.is_superuser else held[-1] if held else Role.READER


def review_types(user: User | AnonymousUser) -> list[str]:
    """The types that a reviewer is limited to; empty if there is no limit."""
    try:
        return [] if isinstance(user, AnonymousUser) else list(user.profile.review_types)
    except Profile.DoesNotExist:
        return []


def may(user: User | AnonymousUser | None, permission: str, type_code: str | None = None) -> bool:
    """Whether the user has the permission. No user means a command, which may do anything."""
    if user is None:
        return True
    if not user.has_perm(permission):
        return False
    limit = review_types(user) if type_code is not None and permission in _BY_TYPE else []
    return not limit or type_code in limit


def require(user: User | None, permission: str, type_code: str | None = None) -> None:
    if not may(user, permission, type_code):
        raise PermissionDenied


def sees_confidential(user: User | AnonymousUser) -> bool:
    return user.has_perm(DRAFT)
