import re
from base64 import b64encode

import pytest
from django.core.management import call_command
from django.test import Client

from catalog.accounts.actions import keep_token
from catalog.accounts.actions.keep_token import issue_token
from catalog.accounts.roles import give_role
from catalog.core.permissions import Role
from catalog.models.tokens import Token
from rules.formats import to_json
from tests.catalog.helpers import heading
from tests.catalog.protocols.programs import bearer, token_for
from tests.factories import PASSWORD, content, member, person

pytestmark = pytest.mark.django_db


def doors(number):
    oai = "/oai?verb=ListRecords&metadataPrefix="
    sru = "/sru?query=hugo&recordSchema="
    whole = [f"/api/records/{number}", f"{sru}marcxchange", f"{oai}marcxchange"]
    return whole, [f"{sru}dc", f"{oai}oai_dc", "/api/skos", "/api/records?q=hugo"]


def basic(name, password):
    return {"Authorization": f"Basic {b64encode(f'{name}:{password}'.encode()).decode()}"}


def statuses(headers):
    return {Client().get(url, headers=headers).status_code for url in ("/sru", "/oai", "/api/skos")}


def test_a_token_is_shown_once_and_only_its_owner_revokes_it(client, monkeypatch):
    client.force_login(member("cataloguer"))
    page = client.post("/tokens/", {"name": "<b>Portal", "scope": "full"})
    [secret] = re.findall(r"vdt_\w+", page.text)
    assert "no-store" in page["Cache-Control"]
    assert secret[4:24] not in str(Token.objects.values().get()) + client.get("/tokens/").text
    assert "&lt;b&gt;Portal" in page.text
    again = client.post("/tokens/", {"name": "<b>Portal", "scope": "full"})
    assert "already have a token" in again.text
    monkeypatch.setattr(keep_token, "MOST_TOKENS", 1)
    assert "Revoke one first" in client.post("/tokens/", {"name": "b", "scope": "read"}).text
    assert statuses(bearer(secret)) == statuses(basic("x", secret)) == {200}
    token = Token.objects.get()
    assert token.last_used_on

    other = Client()
    other.force_login(member("administrator"))
    assert "Portal" not in other.get("/tokens/").text
    assert other.post(f"/tokens/{token.pk}/revoke/").status_code == 404
    assert Client().get("/tokens/", headers=bearer(secret)).status_code == 302
    client.post(f"/tokens/{token.pk}/revoke/")
    assert statuses(bearer(secret)) == {401}


@pytest.mark.parametrize("public", [False, True])
def test_who_gets_in(settings, public):
    settings.VEDETTE_PUBLIC = public
    user = member("reader")
    secret = issue_token(user, "portal")
    visitors = [{}, basic(user.username, PASSWORD), {"Authorization": "Basic é"}]
    assert set().union(*map(statuses, visitors)) == {200 if public else 401}
    assert statuses(bearer("wrong")) == statuses(bearer(Token.objects.get().digest)) == {401}
    assert statuses(bearer(secret)) == statuses(basic(secret, "")) == {200}
    user.is_active = False
    user.save()
    assert statuses(bearer(secret)) == statuses(basic("x", secret)) == {401}
    assert Client().get("/sru", headers=bearer(secret))["WWW-Authenticate"].startswith("Basic")


def test_confidential_zones_need_the_role_and_a_full_token(client, settings):
    settings.VEDETTE_PUBLIC = True
    whole, summaries = doors(person("Hugo", "601 ## $a Zzconfidentiel"))
    for headers, shown in [
        ({}, []),
        (bearer(token_for("reader")), []),
        (bearer(token_for("administrator", "read")), []),
        (bearer(token_for("contributor")), whole),
    ]:
        responses = {url: client.get(url, headers=headers) for url in whole + summaries}
        assert all("Hugo" in a.text and "private" in a["Cache-Control"] for a in responses.values())
        assert [url for url, response in responses.items() if "Zzconf" in response.text] == shown
        assert responses[whole[0]]["ETag"] == ('"1"' if shown else '"1-public"')


def test_writing_needs_a_full_bearer_token_and_the_role_of_today(settings):
    settings.VEDETTE_PUBLIC = True
    user, client = member("cataloguer"), Client(enforce_csrf_checks=True)
    secret, body = issue_token(user, "script", "full"), to_json(content("PEP", heading("PEP", "A")))

    def create(headers):
        return client.post("/api/records", body, "application/json", headers=headers).status_code

    assert create({}) == 401
    assert create(bearer(issue_token(user, "portal"))) == create(basic("x", secret)) == 403
    client.force_login(user)
    assert (create({}), create(bearer(secret))) == (403, 201)
    give_role(user, Role.READER)
    assert create(bearer(secret)) == 403


@pytest.mark.parametrize("way", ["reset", "command", "own", "deactivation", "revocation"])
def test_a_token_ends_with_the_password_or_at_an_administrators_word(client, monkeypatch, way):
    user, new = member("cataloguer"), "un tout autre secret"
    secret, others = issue_token(user, "Portail"), token_for("reader")
    typed, page = {"current": PASSWORD, "password": new, "again": new}, f"/users/{user.pk}/"
    client.force_login(user if way == "own" else member("administrator"))
    if way == "reset":
        client.post(page + "password/", typed)
    elif way == "command":
        monkeypatch.setattr("getpass.getpass", lambda prompt: new)
        assert "Tokens revoked: 1" in call_command("changepassword", user.username)
    elif way == "own":
        assert "have been revoked" in client.post("/account/", typed, follow=True).text
    elif way == "deactivation":
        client.post(page + "deactivate/")
        client.post(page + "activate/")
    else:
        shown = client.get(page).text
        assert ("Portail" in shown, secret in shown) == (True, False)
        client.post(re.search(rf"{page}tokens/\d+/revoke/", shown)[0])
    assert (statuses(bearer(secret)), statuses(bearer(others))) == ({401}, {200})


def test_a_user_can_keep_their_tokens_through_their_own_change_of_password(client):
    user, new = member("reader"), "un tout autre secret"
    secret = issue_token(user, "portal")
    client.force_login(user)
    typed = {"current": PASSWORD, "password": new, "again": new, "keep_tokens": "on"}
    assert client.post("/account/", typed).status_code == 302
    assert statuses(bearer(secret)) == {200}
