"""Institutional login, against a provider on loopback."""

import json
import os
import socket
import subprocess
import sys
from base64 import urlsafe_b64encode
from html import unescape
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.core.exceptions import ImproperlyConfigured
from django.test import Client
from joserfc import jws, jwt
from joserfc.jwk import ECKey

from catalog.accounts.actions.manage_users import change_user, set_active
from catalog.accounts.institution import provider as exchange
from catalog.accounts.institution.configuration import configured_institution
from catalog.core.permissions import Role, role_of
from tests.factories import PASSWORD, member
from tests.oidc_provider import running_provider

pytestmark = pytest.mark.django_db

START, CALLBACK = "/login/institution/", "/login/institution/callback/"
DISCOVERY = "/.well-known/openid-configuration"
ROLES = (
    "staff=contributor; cn=cat,ou=groups=cataloguer; heads=reviewer; it=administrator;7=reviewer"
)
GIVEN = {"ISSUER": "https://id.example.org", "CLIENT_ID": "vedette", "CLIENT_SECRET": "secret"}


@pytest.fixture(scope="module")
def running():
    with running_provider() as provider:
        yield provider


@pytest.fixture
def provider(running, settings):
    running.faults.clear()
    settings.VEDETTE_OIDC = running.register("http://testserver")
    return running


@pytest.fixture
def mapped(provider, settings):
    settings.VEDETTE_OIDC |= {"ROLE_CLAIM": "groups", "ROLES": ROLES}
    return provider


def way_back(client, subject="s1", **query):
    """The address to which the provider sends the browser."""
    address = client.get(START, query)["Location"]
    return requests.post(address, {"sub": subject}, allow_redirects=False).headers["Location"]


def log_in(provider, subject="s1", **claims):
    provider.describe(subject, **claims)
    client = Client()
    assert client.get(way_back(client, subject))["Location"] == "/"
    return get_user(client)


def assert_refused(client, response, status, saying):
    assert response.status_code == status
    assert saying in unescape(response.text)
    assert not get_user(client).is_authenticated


def assert_password_works(client):
    user = member("reader")
    client.post("/login/", {"username": user.username, "password": PASSWORD})
    assert get_user(client) == user


def test_first_login_makes_a_reader_whom_only_the_subject_finds_again(provider, settings):
    names = {"given_name": "Zoé", "family_name": "Le Bœuf", "email": "zoe@example.org"}
    user = log_in(provider, groups=["it"], preferred_username="Zoé Le Bœuf", **names)
    assert (user.username, user.get_full_name()) == ("zoe.le.boeuf", "Zoé Le Bœuf")
    assert (user.email, role_of(user)) == ("zoe@example.org", Role.READER)
    assert not user.has_usable_password()
    settings.VEDETTE_OIDC["ISSUER"] += "/"
    assert log_in(provider, preferred_username="married") == user
    assert log_in(provider, "S1", **names) != user
    with running_provider() as other:
        settings.VEDETTE_OIDC = other.register("http://testserver")
        assert log_in(other, **names) != user


@pytest.mark.parametrize(
    ("local", "claimed", "given"),
    [
        ("admin", "admin", "admin-2"),
        ("Admin", "aDMIN", "admin-2"),
        ("admin", "ａｄｍｉｎ", "admin-2"),
        ("admin", "ad\u200bmin", "admin-2"),
        ("admin", "\u0430dmin", "dmin"),
        ("Émile", "E\u0301mile", "emile-2"),
        ("chief", None, "chief-2"),
    ],
)
def test_local_account_is_never_taken_over(provider, local, claimed, given):
    owner = member("administrator", username=local, email="chief@example.org")
    user = log_in(
        provider, local, preferred_username=claimed, email="Chief@example.org", email_verified=True
    )
    assert (user.username, user.email, role_of(user)) == (given, "", Role.READER)
    assert User.objects.get(pk=owner.pk).check_password(PASSWORD)


@pytest.mark.parametrize(
    "odd",
    [None, 3.5, [], [[{}]], {"a": 1}, "", "x" * 5000, "\0\r\n<b>\u202e", "李", "ﷺ" * 200],
    ids=lambda odd: ascii(odd)[:12],
)
def test_odd_claims_give_a_sound_account(mapped, odd):
    names = ("preferred_username", "given_name", "family_name", "name", "email", "groups")
    user = log_in(mapped, **dict.fromkeys(names, odd))
    user.full_clean()
    assert user.get_full_name().isprintable()
    assert (user.email, role_of(user)) == ("", Role.READER)


def test_unverified_address_is_not_kept(provider):
    assert log_in(provider, email="zoe@example.org", email_verified=False).email == ""


@pytest.mark.parametrize("subject", ["x" * 256, "a\0b"], ids=["long", "null"])
def test_unusable_subject_is_refused(provider, client, subject):
    assert_refused(client, client.get(way_back(client, subject)), 403, "no usable identifier")


@pytest.mark.parametrize(
    ("claim", "claims", "role"),
    [
        ("groups", {"groups": "staff"}, "contributor"),
        ("groups", {"groups": ["staff", "heads", "cn=cat,ou=groups", "x"]}, "reviewer"),
        ("groups", {"groups": ["administrator", "IT", "it staff"]}, "reader"),
        ("groups", {"groups": 7}, "reviewer"),
        ("access.a.b.roles", {"access": {"a.b": {"roles": ["cn=cat,ou=groups"]}}}, "cataloguer"),
        ("access.roles", {"access": "it"}, "reader"),
        ("https://example.org/roles", {"https://example.org/roles": ["it"]}, "administrator"),
    ],
)
def test_role_comes_from_the_claim(mapped, settings, claim, claims, role):
    settings.VEDETTE_OIDC["ROLE_CLAIM"] = claim
    assert role_of(log_in(mapped, **claims)) == role


def test_role_follows_the_claim_and_a_chosen_one_yields_only_to_a_loss(mapped):
    user = log_in(mapped, groups="staff")
    assert role_of(log_in(mapped, groups="heads")) == Role.REVIEWER
    change_user(None, member("administrator"), Role.ADMINISTRATOR)
    change_user(None, user, Role.READER)
    for groups in ("heads", "it", "staff"):
        assert role_of(log_in(mapped, groups=groups)) == Role.READER
    change_user(None, user, Role.REVIEWER, ["TUM"])
    again = log_in(mapped, groups="staff")
    assert (role_of(again), again.profile.review_types) == (Role.REVIEWER, ["TUM"])
    assert role_of(log_in(mapped)) == Role.READER


def test_without_a_mapping_logins_leave_roles_alone(mapped, settings):
    log_in(mapped, groups="heads")
    del settings.VEDETTE_OIDC["ROLE_CLAIM"], settings.VEDETTE_OIDC["ROLES"]
    assert role_of(log_in(mapped)) == Role.REVIEWER


def test_last_administrator_keeps_the_role_until_there_is_another(mapped):
    log_in(mapped, groups="it")
    member("administrator", is_active=False)
    assert role_of(log_in(mapped, groups="staff")) == Role.ADMINISTRATOR
    member("administrator")
    assert role_of(log_in(mapped, groups="staff")) == Role.CONTRIBUTOR


def test_deactivated_user_stays_out(provider, client):
    member("administrator")
    set_active(None, log_in(provider), active=False)
    assert_refused(client, client.get(way_back(client)), 403, "deactivated")
    assert User.objects.count() == 2


@pytest.mark.parametrize(
    ("target", "reached"),
    [
        ("/search/?q=a&type=PEP", "/search/?q=a&type=PEP"),
        ("http://testserver/account/", "http://testserver/account/"),
        *[(each, "/") for each in ("//example.org", "https://example.org/", "/\\example.org")],
        *[(each, "/") for each in ("javascript:1", "logout", "http://[")],
        pytest.param("/" + "é" * 1500, "/", id="long"),
    ],
)
def test_next_leads_only_to_our_pages(provider, client, target, reached):
    assert client.get(way_back(client, next=target))["Location"] == reached


def test_answer_serves_once_and_only_in_the_browser_that_asked(provider, client):
    first, second, stranger = way_back(client), way_back(client), Client()
    way_back(stranger)
    assert_refused(stranger, stranger.get(first), 400, "another browser")
    assert_refused(stranger, stranger.get(CALLBACK), 400, "another browser")
    assert [client.get(each).status_code for each in (first, second, first)] == [302, 302, 400]


@pytest.mark.parametrize(
    ("error", "saying"),
    [("access_denied", "refused it"), ("server_error", "server_error"), ("Call us", "error: ?")],
)
def test_providers_refusal_gets_a_page_that_keeps_the_errand(provider, client, error, saying):
    state = parse_qs(urlsplit(way_back(client, next="/tokens/")).query)["state"]
    response = client.get(CALLBACK, {"error": error, "state": state})
    assert_refused(client, response, 403, saying)
    assert f"{START}?next=%2Ftokens%2F" in response.text


def resign(provider, changes, *, published=True, algorithm="ES256"):
    """Have the provider sign its ID tokens with a new key, and change their claims."""
    key, other = (ECKey.generate_key(parameters={"kid": "new"}) for _ in range(2))
    provider.faults["/jwks"] = lambda _: {"keys": [(key if published else other).as_dict()]}

    def altered(token):
        claims = json.loads(jws.extract_compact(token["id_token"].encode()).payload) | changes
        claims = {name: value for name, value in claims.items() if value is not None}
        signed = jwt.encode({"alg": "ES256", "kid": "new"}, claims, key)
        if algorithm == "none":
            header = urlsafe_b64encode(b'{"alg":"none","kid": "new"}').decode()
            signed = f"{header}.{signed.split('.')[1]}."
        return token | {"id_token": signed}

    provider.faults["/oauth2/token"] = altered


def test_provider_may_change_its_key_and_keep_claims_for_userinfo(mapped):
    user = log_in(mapped)
    resign(mapped, {"groups": None, "email": None})
    assert log_in(mapped, groups=["heads"]) == user
    assert role_of(user) == Role.REVIEWER


@pytest.mark.parametrize(
    ("changes", "options", "logged"),
    [
        ({}, {"published": False}, "BadSignature"),
        ({}, {"algorithm": "none"}, "Algorithm"),
        ({"iss": "https://example.org"}, {}, "iss"),
        ({"aud": "another"}, {}, "aud"),
        ({"exp": 1000}, {}, "Expired"),
        ({"nonce": "another"}, {}, "nonce"),
        ({"nonce": None}, {}, "nonce"),
        ({"sub": "another"}, {}, "someone else"),
    ],
)
def test_faulty_id_token_is_refused(provider, client, caplog, changes, options, logged):
    signatures = {"id_token_signing_alg_values_supported": ["ES256", "none"]}
    provider.faults[DISCOVERY] = lambda right: right | signatures
    resign(provider, changes, **options)
    assert_refused(client, client.get(way_back(client)), 502, "could not be accepted")
    assert logged in next(each for each in caplog.messages if "login failed" in each)
    assert not User.objects.exists()


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        (DISCOVERY, lambda right: []),
        (DISCOVERY, lambda right: right | {"issuer": "https://example.org"}),
        (DISCOVERY, lambda right: right | {"token_endpoint": "ftp://127.0.0.1/"}),
        ("/oauth2/token", lambda right: {"access_token": "a", "token_type": "Bearer"}),
        ("/jwks", lambda right: {"keys": 3}),
        ("/userinfo", lambda right: None),
    ],
)
def test_faulty_answer_is_refused(provider, client, path, fault):
    address = way_back(client)
    provider.faults[path] = fault
    assert_refused(client, client.get(address), 502, "could not be accepted")


def test_wrong_secret_is_named_in_the_log(provider, client, settings, caplog):
    settings.VEDETTE_OIDC["CLIENT_SECRET"] = "mistyped"
    assert_refused(client, client.get(way_back(client)), 502, "could not be accepted")
    assert "invalid_client" in caplog.text
    assert "mistyped" not in caplog.text


def test_secret_is_posted_to_a_provider_that_takes_it_no_other_way(provider, settings):
    settings.VEDETTE_OIDC = provider.register("http://testserver", "client_secret_post")
    methods = {"token_endpoint_auth_methods_supported": ["client_secret_post"]}
    provider.faults[DISCOVERY] = lambda right: right | methods
    assert log_in(provider).is_authenticated


@pytest.mark.parametrize("state", ["down", "silent"])
def test_local_login_outlives_the_provider(client, settings, monkeypatch, state):
    monkeypatch.setattr(exchange, "TIMEOUT_SECONDS", 0.1)
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        if state == "silent":
            listener.listen()
        issuer = f"http://127.0.0.1:{listener.getsockname()[1]}"
        settings.VEDETTE_OIDC = GIVEN | {"ISSUER": issuer, "NAME": "Campus <ID>"}
        assert "Log in with Campus &lt;ID&gt;" in client.get("/login/").text
        assert_refused(client, client.get(START), 502, "cannot be reached")
        assert_password_works(client)


def test_guessing_passwords_locks_the_password_form_and_not_the_institution(provider, client):
    user = log_in(provider)
    for _ in range(5):
        response = client.post("/login/", {"username": user.username, "password": "guess"})
    assert_refused(client, response, 429, START)
    client.get(way_back(client))
    assert get_user(client) == user


def test_callback_is_at_the_public_address(provider, client, settings):
    settings.VEDETTE_URL = "https://catalogue.example.org"
    settings.VEDETTE_OIDC["SCOPES"] = "groups, email"
    asked = parse_qs(urlsplit(client.get(START)["Location"]).query)
    assert asked["redirect_uri"] == [f"https://catalogue.example.org{CALLBACK}"]
    assert asked["scope"] == ["openid groups email"]


def test_provider_asks_who_is_there_after_a_logout(provider, client):
    client.get(way_back(client))
    assert "prompt" not in client.get(START)["Location"]
    client.post("/logout/")
    assert "prompt=login" in client.get(START)["Location"]


def test_waiting_page_admits_only_its_own_user(provider, client):
    user = log_in(provider)
    log_in(provider, "colleague")
    for other in ("colleague", "newcomer"):
        response = client.get(way_back(client, other, again=user.username))
        assert_refused(client, response, 403, "someone else")
    assert User.objects.count() == 2
    assert "prompt=login" in client.get(START)["Location"]
    assert "logged in again" in client.get(way_back(client, again=user.username)).text


def test_account_page_asks_for_no_password_and_sets_none(provider, client):
    client.get(way_back(client))
    assert 'type="password"' not in client.get("/account/").text
    client.post("/account/", {"current": "", "password": PASSWORD, "again": PASSWORD})
    assert not get_user(client).has_usable_password()


@pytest.mark.parametrize(
    ("given", "saying"),
    [
        ({"ISSUER": "https://id.example.org"}, "CLIENT_ID and VEDETTE_OIDC_CLIENT_SECRET"),
        ({"NAME": "Campus"}, "needs VEDETTE_OIDC_ISSUER"),
        (GIVEN | {"SCOPE": "groups"}, "VEDETTE_OIDC_SCOPE is not a setting"),
        (GIVEN | {"ISSUER": "http://id.example.org"}, "https://"),
        (GIVEN | {"ISSUER": "https://["}, "https://"),
        (GIVEN | {"ROLES": "a=reader"}, "needs VEDETTE_OIDC_ROLE_CLAIM"),
        (GIVEN | {"ROLE_CLAIM": "groups"}, "needs VEDETTE_OIDC_ROLES"),
        (GIVEN | {"ROLE_CLAIM": "groups", "ROLES": "a=chief"}, '"a=chief".*cataloguer'),
        (GIVEN | {"ROLE_CLAIM": "groups", "ROLES": "reader"}, "VALUE=ROLE"),
        (GIVEN | {"ROLE_CLAIM": "groups", "ROLES": "a=reader,b=reviewer"}, "semicolons"),
        (GIVEN | {"ROLE_CLAIM": "groups", "ROLES": "a=reader;a=reviewer"}, "two roles"),
    ],
)
def test_faulty_settings_are_named(settings, given, saying):
    settings.VEDETTE_OIDC = given
    with pytest.raises(ImproperlyConfigured, match=saying):
        configured_institution()


def test_without_the_settings_nothing_is_offered(client):
    assert START not in client.get("/login/").text
    assert [client.get(each).status_code for each in (START, CALLBACK)] == [404, 404]


def test_without_the_extra_vedette_starts_unless_the_settings_need_it(tmp_path):
    hidden = ["authlib", "joserfc", "requests", "cryptography"]
    script = f"import sys; sys.modules.update(dict.fromkeys({hidden}))"
    script += "; import catalog.cli; catalog.cli.main()"

    def check(given):
        """This command loads every route, and so every view."""
        own = {"VEDETTE_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "catalog.settings"}
        environment = os.environ | own | {f"VEDETTE_OIDC_{k}": v for k, v in given.items()}
        command, root = [sys.executable, "-c", script, "check"], Path(__file__).parents[3]
        return subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)

    plain, configured = check({}), check(GIVEN)
    assert (plain.returncode, plain.stderr) == (0, "")
    assert configured.returncode == 2
    assert configured.stderr.endswith("needs the extra: pip install '.[oidc]'\n")
