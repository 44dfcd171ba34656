"""Throttling, headers and error pages. HTTPS is in test_commands.py, with a real server."""

from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.management import call_command
from django.db.models import F
from django.test import Client

from catalog.accounts.throttling import client_address
from tests.factories import PASSWORD, member, person

pytestmark = pytest.mark.django_db
HTMX = {"HX-Request": "true"}


def log_in(username, password=PASSWORD, forwarded="192.0.2.1"):
    fields = {"username": username, "password": password}
    return Client().post("/login/", fields, headers={"X-Forwarded-For": forwarded})


@pytest.fixture
def locked(settings):
    settings.VEDETTE_PROXIES = 1
    user = member("reader", username="locked")
    assert [log_in("locked", "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
    return user


def test_five_failures_lock_one_name_at_one_address(locked):
    refusal = log_in("locked")
    assert (refusal.status_code, refusal["Retry-After"]) == (429, "900")
    assert "Try again in 15 minutes" in refusal.text
    assert log_in("locked", forwarded="192.0.2.9, 192.0.2.1").status_code == 429
    assert log_in(member("reader").username).status_code == 302
    assert log_in("locked", forwarded="192.0.2.2").status_code == 302
    assert "wrong" not in AccessAttempt.objects.get().post_data


@pytest.mark.parametrize("way", ["waiting", "administrator", "command"])
def test_lock_is_lifted(locked, client, way):
    client.force_login(member("administrator"))
    assert "locked out" in client.get("/users/").text
    if way == "waiting":
        AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    elif way == "administrator":
        client.post(f"/users/{locked.pk}/unlock/")
    else:
        call_command("axes_reset_username", "locked")
    assert "locked out" not in client.get("/users/").text
    assert log_in("locked").status_code == 302


def test_success_clears_earlier_failures():
    name = member("reader").username
    for _ in range(2):
        assert {log_in(name, "wrong").status_code for _ in range(4)} == {200}
        assert log_in(name).status_code == 302


@pytest.mark.parametrize("username", ["", "a\0b", "x" * 5000])
def test_odd_username_only_fails(username):
    assert log_in(username).status_code == 200


@pytest.mark.parametrize(
    ("proxies", "header", "address"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1:4711", "192.0.2.1"),
        (1, "[2001:db8::1]:4711", "2001:db8::1"),
        (2, "192.0.2.9, 2001:db8::1, 192.0.2.1", "2001:db8::1"),
        (2, "192.0.2.1", "127.0.0.1"),
    ],
)
def test_only_the_proxies_are_believed(rf, settings, proxies, header, address):
    settings.VEDETTE_PROXIES = proxies
    assert client_address(rf.get("/", headers={"X-Forwarded-For": header})) == address


def test_policy_allows_nothing_inline_and_only_the_editor_is_framed(cataloguer):
    page = cataloguer.get("/")
    assert "default-src 'self'" in page["Content-Security-Policy"]
    assert "unsafe" not in page["Content-Security-Policy"]
    assert page["X-Frame-Options"] == "DENY"
    assert cataloguer.get("/records/new/PEP/")["X-Frame-Options"] == "SAMEORIGIN"


@pytest.mark.parametrize(
    ("referer", "back"), [("http://testserver/format/", "/format/"), ("http://other.test/", "/")]
)
def test_form_sent_after_the_login_expired_leads_back_to_its_page(client, referer, back):
    login = client.post(f"/records/{person('Hugo')}/discuss/", headers={"Referer": referer}).url
    done = client.post(login, {"username": member("reader").username, "password": PASSWORD})
    assert done.url.removeprefix("http://testserver") == back


def test_missing_token_gets_a_page_or_the_login():
    client = Client(enforce_csrf_checks=True)
    assert client.post("/editor/check/", headers=HTMX).status_code == 401
    refusal = client.post("/login/")
    assert (refusal.status_code, "csrftoken" in refusal.cookies) == (403, True)
    assert "The form has expired" in refusal.text


def test_error_pages_are_the_products_own_in_the_readers_language(cataloguer, monkeypatch):
    french = {"Accept-Language": "fr"}
    cataloguer.raise_request_exception = False
    monkeypatch.setattr("catalog.workflow.views.work_list.waiting_for", lambda user: 1 / 0)
    pages = [
        cataloguer.get("/editor/zone/?tag=toolong", headers=french),
        cataloguer.get("/", headers=french | {"Host": "unlisted.test"}),
        cataloguer.get("/", headers=french),
    ]
    assert [page.status_code for page in pages] == [400, 400, 500]
    for page in pages:
        assert '<html lang="fr">' in page.text
        assert "ZeroDivision" not in page.text
