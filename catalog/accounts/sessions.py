"""Django's sessions in the database, read at each keystroke with a plain query."""

from typing import Any

from django.contrib.sessions.backends import db
from django.db import connection
from django.utils import timezone

from catalog.storage.bulk import select

_LIVE = "SELECT session_data FROM django_session WHERE session_key = %s AND expire_date > %s"


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        key, now = self.session_key or "", connection.ops.adapt_datetimefield_value(timezone.now())
        found = select(_LIVE, [key, now]) if key.isalnum() else []
        return self.decode(found[0][0]) if found else super().load()
