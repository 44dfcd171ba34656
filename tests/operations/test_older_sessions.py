import pytest
from django.contrib.auth import BACKEND_SESSION_KEY, get_user
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore


@pytest.mark.parametrize(
    "backend", ["catalog.backends.Backend", "django.contrib.auth.backends.ModelBackend"]
)
def test_login_made_before_the_upgrade_still_holds(client, db, backend):
    user = User.objects.create_user("camille")
    client.force_login(user)
    stored = SessionStore(client.session.session_key)
    stored[BACKEND_SESSION_KEY] = backend
    stored.save()
    assert get_user(client.get("/").wsgi_request) == user
