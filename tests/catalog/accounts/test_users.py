"""Accounts, as administrators and their owners manage them."""

import pytest
from django.contrib.auth.models import User
from django.test import Client

from catalog.core import permissions
from catalog.core.permissions import Role, role_of
from tests.factories import PASSWORD, UserFactory, edit, member, person

pytestmark = pytest.mark.django_db
NEW = {"password": "un tout autre secret", "again": "un tout autre secret"}


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def logs_in(username, password):
    return Client().post("/login/", {"username": username, "password": password}).status_code == 302


def is_in(client):
    return client.get("/account/").status_code == 200


def fresh(user):
    return User.objects.get(pk=user.pk)


@pytest.fixture
def admin():
    return client_of(member("administrator", username="chief"))


def test_created_user_logs_in_with_a_role_and_a_limit(admin):
    fields = {"username": "léa", "last_name": "<b>", "role": "reviewer", "review_types": ["TUM"]}
    page = admin.post("/users/new/", fields | NEW, follow=True).text
    assert "&lt;b&gt;" in page
    user = User.objects.get(username="léa")
    assert logs_in("léa", NEW["password"])
    assert [permissions.may(user, permissions.REVIEW, t) for t in ("TUM", "PEP")] == [True, False]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"username": "CHIEF"}, "Another account has this username"),
        ({"username": "two words"}, "valid username"),
        ({"first_name": "a\0"}, "Null characters"),
        ({"role": "emperor"}, "valid choice"),
        ({"review_types": ["XYZ"]}, "valid choice"),
        ({"again": "something else"}, "passwords differ"),
        ({"password": "password", "again": "password"}, "too common"),
        ({"password": "newcomer1", "again": "newcomer1"}, "too similar"),
    ],
)
def test_faulty_new_user_is_refused_and_the_form_kept(admin, fault, message):
    fields = {"username": "newcomer", "last_name": "Kept", "role": "reader"} | NEW | fault
    page = admin.post("/users/new/", fields).text
    assert message in page
    assert 'value="Kept"' in page
    assert User.objects.count() == 1


def test_new_role_holds_at_once_and_drops_the_limit(admin):
    user = member("reviewer", ["PEP"])
    client = client_of(user)
    admin.post(f"/users/{user.pk}/", {"role": "administrator", "review_types": ["PEP"]})
    assert client.get("/users/").status_code == 200
    assert permissions.review_types(fresh(user)) == []
    admin.post(f"/users/{user.pk}/", {"role": "reader"})
    assert client.get("/records/new/").status_code == 403


def test_first_account_can_be_given_a_lesser_role(admin):
    first = UserFactory(is_superuser=True)
    admin.post(f"/users/{first.pk}/", {"role": "cataloguer"})
    assert role_of(fresh(first)) == Role.CATALOGUER
    assert not fresh(first).has_perm(permissions.ADMINISTER)


def test_deactivated_user_is_logged_out_for_good_and_stays_in_history(admin):
    user, number = member("cataloguer", username="leaver"), person("Hugo")
    edit(number, "600 ## $a note", user=user)
    active, dormant = client_of(user), client_of(user)
    admin.post(f"/users/{user.pk}/deactivate/")
    assert not is_in(active)
    assert not logs_in("leaver", PASSWORD)
    assert "leaver" in admin.get(f"/records/{number}/history/").text
    admin.post(f"/users/{user.pk}/activate/")
    assert not is_in(dormant)
    assert logs_in("leaver", PASSWORD)


def test_last_administrator_stays_until_there_is_another(admin):
    chief = User.objects.get()
    member("administrator", is_active=False)
    url, fields = f"/users/{chief.pk}/", {"role": "reviewer", "last_name": "Changed"}
    assert "last administrator" in admin.post(url, fields).text
    assert "last administrator" in admin.post(url + "deactivate/", follow=True).text
    assert (role_of(fresh(chief)), fresh(chief).last_name) == (Role.ADMINISTRATOR, "")
    member("administrator")
    assert admin.post(url, fields, follow=True).status_code == 200
    assert role_of(fresh(chief)) == Role.REVIEWER


def test_reset_password_ends_the_logins_of_that_user_only(admin):
    user = member("reader")
    client = client_of(user)
    assert "differ" in admin.post(f"/users/{user.pk}/password/", NEW | {"again": "x"}).text
    assert is_in(client)
    admin.post(f"/users/{user.pk}/password/", NEW)
    assert not is_in(client)
    assert [logs_in(user.username, each) for each in (PASSWORD, NEW["password"])] == [False, True]
    admin.post(f"/users/{User.objects.get(username='chief').pk}/password/", NEW)
    assert is_in(admin)


def test_own_password_needs_the_current_one():
    user = member("reader")
    here, elsewhere = client_of(user), client_of(user)
    assert "not your current password" in here.post("/account/", NEW | {"current": "no"}).text
    assert logs_in(user.username, PASSWORD)
    here.post("/account/", NEW | {"current": PASSWORD})
    assert (is_in(here), is_in(elsewhere)) == (True, False)
    assert logs_in(user.username, NEW["password"])


def test_language_follows_the_user_and_not_the_computer():
    user, elsewhere = member("reader"), Client()

    def language(client):
        return client.get("/login/", headers={"Accept-Language": "en"})["Content-Language"]

    here = client_of(user)
    here.post("/language/", {"language": "fr"})
    elsewhere.post("/login/", {"username": user.username, "password": PASSWORD})
    assert (language(here), language(elsewhere)) == ("fr", "fr")
    elsewhere.post("/logout/")
    assert language(elsewhere) == "en"
    assert here.post("/language/", {"language": "tlh"}).status_code == 400
    here.post("/language/", {"language": ""})
    assert (language(here), fresh(user).profile.language) == ("en", "")
