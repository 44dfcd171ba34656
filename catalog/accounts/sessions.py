"""Django's database sessions, which stay valid across an upgrade."""

from typing import Any

from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.sessions.backends import db

from catalog.accounts.backend import BACKEND

_FORMER_BACKENDS = ("catalog.backends.Backend", "django.contrib.auth.backends.ModelBackend")


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        session = super().load()
        # Older sessions name a backend that is gone, for which Django would log their users out.
        if session.get(BACKEND_SESSION_KEY) in _FORMER_BACKENDS:
            session[BACKEND_SESSION_KEY] = BACKEND
        return session
