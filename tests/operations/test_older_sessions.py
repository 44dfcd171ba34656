from django.contrib.auth import BACKEND_SESSION_KEY, get_user
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore


def test_login_made_before_the_upgrade_still_holds(client, db):
    user = User.objects.create_user("camille")
    client.force_login(user)
    stored = SessionStore(client.session.session_key)
    stored[BACKEND_SESSION_KEY] = "catalog.backends.Backend"
    stored.save()
    assert get_user(client.get("/").wsgi_request) == user
