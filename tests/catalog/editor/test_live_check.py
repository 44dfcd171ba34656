"""The live check and other small writes wait for nobody, and arrive in any order."""

import pytest
from django.db import transaction

from catalog.accounts.actions.keep_token import issue_token
from catalog.core.database import writing
from catalog.exchange.views import exports
from catalog.models import Draft, Presence
from catalog.models.exchange import ExportReport
from catalog.models.tokens import Token
from tests.catalog.busy import busy_database
from tests.catalog.protocols.programs import bearer
from tests.catalog.workflow.teamwork import form_in
from tests.factories import edit, member, person

pytestmark = pytest.mark.django_db


@pytest.fixture
def user(client):
    user = member("cataloguer")
    client.force_login(user)
    return user


@pytest.fixture
def number():
    return person("Hugo")


@pytest.fixture
def send(client, user, number):
    form = form_in(client.get(f"/records/{number}/edit/"))
    (name,) = (name for name, value in form.items() if value == "Hugo")

    def send(typed, at, url="/editor/check/", **more):
        return client.post(url, form | {name: typed, "typed_at": at, **more})

    return send


def drafts():
    return list(Draft.objects.values_list("state", "heading"))


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("hold", [writing, transaction.atomic], ids=["our lock", "any writer"])
def test_check_answers_while_the_database_is_busy_and_the_last_typing_is_kept(user, send, hold):
    with busy_database(user, hold):
        for typed, at in (("Hug", 1), ("Hugues", 3), ("Hugu", 2)):
            text = send(typed, at).text
            assert (typed in text, "not kept yet" in text, "kept at" in text) == (True, True, False)
        assert drafts() == []
    assert drafts() == [("open", "Hugues")]
    assert "Draft kept at" in send("Hugues", 3).text


@pytest.mark.django_db(transaction=True)
def test_reading_waits_for_none_of_its_small_writes(client, user, number, monkeypatch):
    monkeypatch.setattr(exports, "TRIED_FIRST", 0)
    secret = issue_token(user, "portal")
    with busy_database(user):
        assert client.post(f"/records/{number}/presence/").status_code == 200
        assert "Hugo" in client.get("/api/records", headers=bearer(secret)).text
    with busy_database(user):
        assert b"Hugo" in client.get("/export/?format=text").getvalue()
    assert Presence.objects.get().user == user
    assert Token.objects.get().last_used_on
    assert ExportReport.objects.values_list("written", "finished").get() == (1, True)


@pytest.mark.parametrize("late", ["Hugu", "Hugo"], ids=["half typed", "untouched"])
def test_late_check_neither_overwrites_nor_drops_a_newer_draft(send, late):
    send("Hugues", 2)
    assert "kept at" not in send(late, 1).text
    assert drafts() == [("open", "Hugues")]


@pytest.mark.parametrize(("button", "state"), [("confirmed", "published"), ("review", "submitted")])
def test_late_check_reopens_nothing_but_later_typing_is_kept(send, number, button, state):
    edit(number, "600 ## $a meanwhile")
    for _ in range(2):
        assert send("Hugues", 2, f"/records/{number}/edit/", **{button: "1"}).status_code == 302
    send("Hugu", 1)
    send("Hugues", 2)
    assert drafts() == [(state, "Hugues")]
    send("Huguette", 3)
    assert sorted(drafts()) == [("open", "Huguette"), (state, "Hugues")]


def test_late_check_does_not_bring_back_a_discarded_draft(send):
    send("Hug", 1)
    send("Hugues", 2, Draft.objects.get().get_absolute_url() + "discard/")
    send("Hugues", 2)
    assert drafts() == [("discarded", "Hug")]
