from typing import Any

from django.contrib.auth.backends import ModelBackend
from django.contrib.auth.models import User

from catalog.storage.bulk import select, select_one

_HELD = """
    SELECT app_label || '.' || codename
    FROM auth_permission JOIN django_content_type kind ON kind.id = content_type_id
    WHERE auth_permission.id IN (
        SELECT permission_id FROM auth_user_user_permissions WHERE user_id = %s
        UNION SELECT permission_id FROM auth_group_permissions
        JOIN auth_user_groups USING (group_id) WHERE user_id = %s)
"""


class Backend(ModelBackend):
    """Django's, with the user and the permissions that every request needs in plain queries."""

    def get_user(self, user_id: Any) -> User | None:
        user = select_one(User, "id = %s", [user_id])
        return user if user and self.user_can_authenticate(user) else None

    def get_all_permissions(self, user_obj: Any, obj: Any = None) -> set[str]:
        is_ordinary = user_obj.is_active and not user_obj.is_superuser
        if is_ordinary and not hasattr(user_obj, "_perm_cache"):
            user_obj._perm_cache = {name for (name,) in select(_HELD, [user_obj.pk] * 2)}
        return super().get_all_permissions(user_obj, obj)
