"""Hiding versions from readers and visitors."""

from itertools import product

import pytest
from django.core.exceptions import PermissionDenied
from django.test import Client

from catalog.browse.actions.hide_versions import hide_versions
from catalog.models import Hiding
from tests.catalog.helpers import book, heading, row
from tests.factories import edit, member, person

pytestmark = pytest.mark.django_db
SECRET = "Témoin protégé"


@pytest.fixture
def hugo():
    """A record that shows the secret in versions 2 and 3, and has it in its 601 in version 4."""
    number = person("Hugo")
    edit(number, f"600 ## $a {SECRET}")
    edit(number, "610 ## $a Source")
    edit(number, f"601 ## $a {SECRET}", without=["600"])
    return number


def hide(client, number, versions, reason="Vie privée"):
    fields = {"versions": versions, "reason": reason}
    return client.post(f"/records/{number}/history/hide/", fields, follow=True)


def pages(client, number):
    pairs = product(range(5), repeat=2)
    ends = ["", "history/", *(f"history/compare/?from={a}&to={b}" for a, b in pairs)]
    return "".join(client.get(f"/records/{number}/{end}").text for end in ends)


@pytest.mark.parametrize("who", ["visitor", "reader", "contributor"])
def test_hidden_text_and_the_reason_reach_the_team_only(cataloguer, hugo, settings, who):
    settings.VEDETTE_PUBLIC = True
    client = Client()
    if who != "visitor":
        client.force_login(member(who))
    assert "2 versions hidden" in hide(cataloguer, hugo, "2-3").text
    seen = pages(client, hugo)
    assert [text in seen for text in (SECRET, "Vie privée")] == [who == "contributor"] * 2
    assert "Source" in client.get(f"/records/{hugo}/history/").text


def test_hidden_version_does_not_leak_across_pages_of_the_list(cataloguer):
    number = person("Hugo", f"600 ## $a {SECRET}")
    for note in range(20):
        edit(number, f"600 ## $a Note {note}", without=["600"])
    hide(cataloguer, number, "1")
    cataloguer.force_login(member("reader"))
    for page in (1, 2):
        assert SECRET not in cataloguer.get(f"/records/{number}/history/", {"page": page}).text


def test_hiding_is_lifted_and_both_decisions_stay_on_file(cataloguer, hugo):
    hide(cataloguer, hugo, "3 – 2"), hide(cataloguer, hugo, "1, 2;3", "Autre motif")
    page = cataloguer.post(f"/records/{hugo}/history/show/", {"versions": "2-3"}, follow=True)
    assert "Vie privée" in page.text and "Shown again by" in page.text
    assert [each.reason for each in Hiding.objects.filter(lifted_at=None)] == ["Autre motif"]
    cataloguer.force_login(member("reader"))
    assert SECRET in cataloguer.get(f"/records/{hugo}/history/").text


def test_versions_that_show_a_text_are_found(cataloguer, hugo):
    page = cataloguer.get(f"/records/{hugo}/history/hide/", {"text": "temoin  PROTEGE"})
    assert page.context["form"]["versions"].value() == "2-3"


def test_records_that_copied_the_text_are_listed(cataloguer):
    number = person(SECRET)
    essay = book(f"100 ## $3 {number} $4 0070")
    edit(number, heading("PEP", "Hugo"), without=["100"])
    url = f"/records/{number}/history/hide/"
    assert cataloguer.get(url, {"text": SECRET}).context["others"] == [row(essay)]
    hide(cataloguer, essay, "1")
    assert cataloguer.get(url, {"text": SECRET}).context["others"] == []


@pytest.mark.parametrize(
    ("versions", "reason", "refusal"),
    [
        ("2-4", "Motif", "Correct the record first"),
        ("2", " ", "required"),
        *((typed, "Motif", "is not a version") for typed in ("0", "2-999999999", "deux", ",")),
    ],
)
def test_faulty_request_hides_nothing(cataloguer, hugo, versions, reason, refusal):
    assert refusal in hide(cataloguer, hugo, versions, reason).text
    assert not Hiding.objects.exists()


def test_only_an_administrator_hides(hugo):
    with pytest.raises(PermissionDenied):
        hide_versions(member("reviewer"), row(hugo), [2], "Motif")


def test_bringing_hidden_text_back_is_warned_of(cataloguer, hugo):
    hide(cataloguer, hugo, "2-3")
    for end in ("2/restore", "4/undo"):
        assert "readers will see it again" in cataloguer.get(f"/records/{hugo}/history/{end}/").text
