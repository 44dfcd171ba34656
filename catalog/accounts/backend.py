"""Django's accounts and permissions, read more quickly."""

from typing import Any

from django.contrib.auth.backends import ModelBackend

from catalog.storage.bulk import look_up

_HELD = """
    SELECT app_label, codename FROM auth_permission
    JOIN django_content_type ON django_content_type.id = content_type_id
    WHERE auth_permission.id IN (
        SELECT permission_id FROM auth_user_user_permissions WHERE user_id = %s
        UNION ALL
        SELECT permission_id FROM auth_group_permissions JOIN auth_user_groups USING (group_id)
        WHERE user_id = %s
    )
"""


class AccountBackend(ModelBackend):
    def get_all_permissions(self, user_obj: Any, obj: Any = None) -> set[str]:
        """Every page asks, and Django's own two queries take as long as its template."""
        is_usual = user_obj.is_active and not user_obj.is_superuser and obj is None
        if is_usual and not hasattr(user_obj, "_perm_cache"):
            user_obj._perm_cache = set(map(".".join, look_up(_HELD, [user_obj.pk] * 2)))
        return super().get_all_permissions(user_obj, obj)


BACKEND = f"{__name__}.{AccountBackend.__name__}"
