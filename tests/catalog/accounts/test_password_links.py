"""Addresses, invitations and forgotten passwords, through a real SMTP server."""

import logging
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from catalog.accounts.actions.keep_token import issue_token, use_token
from catalog.models import Notice, Profile
from tests.factories import PASSWORD, member
from tests.smtp_server import SITE, mail_server

pytestmark = pytest.mark.django_db
NEW = {"password": "un tout autre secret", "again": "un tout autre secret"}
LEA = {"username": "lea", "email": "lea@example.org"}


@pytest.fixture
def server():
    with mail_server() as server:
        yield server


def log_in(password):
    return Client().post("/login/", {"username": "lea", "password": password}).status_code


def forget(address="lea@example.org", **headers):
    return Client().post("/password/forgotten/", {"email": address}, headers=headers, follow=True)


def choose(mail, fields=NEW):
    client = Client()
    page = client.get(mail.link.removeprefix(SITE), follow=True)
    return client.post(page.request["PATH_INFO"], fields, follow=True).text


def test_invited_user_chooses_a_password_once(cataloguer, server):
    page = cataloguer.post("/users/new/", LEA | {"role": "reader"}, follow=True).text
    assert "An invitation is on its way to lea@example.org" in page
    (first,) = server.send_due()
    assert "“lea”" in first.body and log_in("") == 200
    again = f"/users/{User.objects.get(username='lea').pk}/invite/"
    cataloguer.post(again)
    (second,) = server.send_due()
    assert "too common" in choose(second, {"password": "password", "again": "password"})
    assert "Your password is set" in choose(second)
    assert "no longer works" in choose(first) and "no longer works" in choose(second)
    assert log_in(NEW["password"]) == 302
    assert "Only an active account" in cataloguer.post(again, follow=True).text
    assert server.send_now() == []


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"email": ""}, "Give a password, or an address"),
        ({"email": "lea@example.org\nBcc: a@example.org"}, "valid email address"),
        ({"password": NEW["password"]}, "passwords differ"),
        ({"again": NEW["password"]}, "passwords differ"),
    ],
)
def test_faulty_invitation_is_refused(cataloguer, server, fields, message):
    assert message in cataloguer.post("/users/new/", LEA | {"role": "reader"} | fields).text
    assert User.objects.count() == 1


def test_user_created_with_a_password_gets_no_mail(cataloguer, server):
    cataloguer.post("/users/new/", LEA | NEW | {"role": "reader"})
    assert (log_in(NEW["password"]), server.send_now()) == (302, [])


def test_reset_ends_logins_and_tokens_and_unlocks(client, server, caplog):
    caplog.set_level(logging.DEBUG, "catalog")
    lea = member("reader", **LEA)
    Profile.objects.update(wants_mail=False)
    client.force_login(lea)
    secret = issue_token(lea, "portal")
    assert [log_in("wrong") for _ in range(5)][-1] == 429
    forget("LEA@example.org", Host="localhost:81")
    (mail,) = server.send_due()
    assert mail.link.startswith(f"{SITE}/password/") and b"localhost:81" not in mail.raw
    choose(mail)
    assert (log_in(PASSWORD), log_in(NEW["password"])) == (200, 302)
    assert use_token(secret) is None and client.get("/account/").status_code == 302
    assert mail.link.partition("=")[2] not in caplog.text + str(list(Notice.objects.values()))


def test_answer_is_the_same_for_those_who_get_nothing(cataloguer, server):
    member("reader", **LEA)
    member("reader", email="gone@example.org", is_active=False)
    external = member("reader", email="external@example.org", last_login=timezone.now())
    external.set_unusable_password()
    external.save()
    for name in ("lea", "gone", "external", "nobody"):
        assert "a link is on its way" in forget(f"{name}@example.org").text
    cataloguer.post(f"/users/{external.pk}/invite/")
    assert [mail.to for mail in server.send_now()] == ["lea@example.org"]


def test_an_account_gets_three_links_an_hour(server):
    member("reader", **LEA)
    assert [len(forget() and server.send_due()) for _ in range(5)] == [1, 1, 1, 0, 0]
    Notice.objects.update(created_at=timezone.now() - timedelta(hours=1))
    forget()
    assert len(server.send_due()) == 1


@pytest.mark.parametrize("change", [{"is_active": False}, {"email": "other@example.org"}])
def test_link_stops_working_when_the_account_changes(server, change):
    member("reader", **LEA)
    forget()
    (mail,) = server.send_due()
    User.objects.update(**change)
    assert "no longer works" in choose(mail)
    assert User.objects.get().check_password(PASSWORD)


@pytest.mark.parametrize("end", ["MQ/", "MQ/?token=a-b", "é/?token=é", "OTk5" * 20 + "/", "AA/"])
def test_damaged_link_is_explained(client, server, end):
    assert "no longer works" in client.get(f"/password/choose/{end}").text


def test_pages_and_links_exist_only_with_mail(cataloguer):
    lea = member("reader", **LEA)
    for url in ("/password/forgotten/", "/password/choose/MQ/", f"/users/{lea.pk}/invite/"):
        assert cataloguer.post(url).status_code == 404
    fields = {"username": "max", "email": "max@example.org", "role": "reader"}
    assert "is required" in cataloguer.post("/users/new/", fields).text
    assert "/password/forgotten/" not in Client().get("/login/").text
    with mail_server():
        assert "/password/forgotten/" in Client().get("/login/").text


def test_address_is_set_by_its_owner_or_an_administrator(cataloguer):
    lea, own = member("reader"), Client()
    own.force_login(lea)
    assert 'value="lea@"' in own.post("/account/mail/", {"email": "lea@"}).text
    own.post("/account/mail/", {"email": "lea@example.org"})
    assert not Profile.objects.get(user=lea).wants_mail
    assert 'value="lea@example.org"' in cataloguer.get(f"/users/{lea.pk}/").text
    cataloguer.post(f"/users/{lea.pk}/", {"role": "reader", "email": "new@example.org"})
    assert 'value="new@example.org"' in own.get("/account/").text
    own.post("/account/mail/", {"email": "", "wants_mail": "on"})
    assert Profile.objects.get(user=lea).wants_mail and not User.objects.get(pk=lea.pk).email
