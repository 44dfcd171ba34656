import pytest
from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.models import AnonymousUser, Permission, User

from catalog.accounts.backend import AccountBackend
from catalog.accounts.roles import give_role
from catalog.core.permissions import MERGE, Role


@pytest.mark.parametrize("state", [{}, {"is_active": False}, {"is_superuser": True}], ids=str)
def test_permissions_are_those_that_django_finds(db, state):
    for role in Role:
        give_role(user := User.objects.create_user(role.value), role)
        if role == Role.CONTRIBUTOR:
            user.user_permissions.add(Permission.objects.get(codename="merge_record"))
    User.objects.update(**state)
    for role in Role:
        ours, theirs = (
            backend.get_all_permissions(User.objects.get(username=role.value))
            for backend in (AccountBackend(), ModelBackend())
        )
        assert ours == theirs
        if not state:
            assert (MERGE in ours) == (role not in (Role.READER, Role.CATALOGUER))
    assert not AccountBackend().get_all_permissions(AnonymousUser())
