"""The five roles, as Django groups. Each can do all that the one before it can."""

from typing import Any

from django.apps import AppConfig
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission, User
from django.db import connection
from django.db.models import Q, QuerySet

from catalog.core import permissions
from catalog.core.permissions import Role

_GAINS = {
    Role.READER: [],
    Role.CONTRIBUTOR: [permissions.DRAFT],
    Role.CATALOGUER: [permissions.ADD, permissions.CHANGE],
    Role.REVIEWER: [permissions.REVIEW, permissions.MERGE, permissions.DELETE, permissions.IMPORT],
    Role.ADMINISTRATOR: [permissions.ADMINISTER],
}


def create_groups(app_config: AppConfig, **signal: Any) -> None:
    """Set up the roles after each migration, so that a release can add a permission to one."""
    if "auth_permission" not in connection.introspection.table_names():
        return
    create_permissions(app_config, verbosity=0)
    names: list[str] = []
    for role, gains in _GAINS.items():
        names += [gain.partition(".")[2] for gain in gains]
        group, _created = Group.objects.get_or_create(name=role.value)
        held = Permission.objects.filter(content_type__app_label="catalog", codename__in=names)
        group.permissions.add(*held)


def give_role(user: User, role: Role) -> None:
    if user.is_superuser and role != Role.ADMINISTRATOR:
        user.is_superuser = False
        user.save(update_fields=["is_superuser"])
    user.groups.remove(*Group.objects.filter(name__in=Role.values))
    user.groups.add(Group.objects.get(name=role.value))


def users_who_may(permission: str) -> QuerySet[User]:
    codename = permission.partition(".")[2]
    holds = Q(groups__permissions__codename=codename) | Q(user_permissions__codename=codename)
    return User.objects.filter(holds | Q(is_superuser=True), is_active=True).distinct()
