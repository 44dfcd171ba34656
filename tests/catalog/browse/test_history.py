"""Listing, comparing and restoring revisions, and what readers may see of them."""

import pytest
from django.urls import reverse
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.actions.restore_record import restore_record
from catalog.actions.save_record import save_record
from catalog.core.errors import StaleVersionError
from catalog.core.tables import tables
from catalog.models import Draft, Job
from catalog.workflow.actions.discuss import add_comment
from rules.display.records import confidential_tags
from tests.catalog.helpers import book, foreign, heading, links, merge, receive, replaced, row
from tests.factories import W, edit, lines, member, person, stored

pytestmark = pytest.mark.django_db


def rename(number, name):
    typed = replaced(stored(number), heading("PEP", name))
    save_record(None, number, typed, row(number).version)


def test_history_says_who_and_why(cataloguer):
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo")))
    sand = person("Sand")
    edit(sand, "301 ## $3 10000001", user=member("cataloguer", username="colleague"))
    rename(sand, "Dupin")
    edit("10000001", "600 ## $a note")
    merge("10000001", person("Hugo V."))
    page = html.fromstring(cataloguer.get("/records/10000001/history/").text)
    heads = [each.text_content() for each in page.xpath("//*[@class='card revision']/header/p")]
    reasons = ["Merge", "Typed", "Copied heading updated", "Reciprocal link", "Import"]
    assert all(reason in head for reason, head in zip(reasons, heads, strict=True))
    assert "colleague" in heads[3]


def test_any_two_versions_are_compared_down_to_the_subfield(cataloguer):
    number = person("Hugo $m Victor")
    for name in ("Hugo $m Abel", "Hugo $m Adèle"):
        rename(number, name)
    page = cataloguer.get(f"/records/{number}/history/compare/", {"from": 3, "to": 1}).text
    marked = [
        html.fromstring(page).xpath(f"string(//tr[th=100]//{mark})") for mark in ("del", "ins")
    ]
    assert [text.split() for text in marked] == [["$m", "Victor"], ["$m", "Adèle"]]


def test_restored_links_come_back_at_both_ends_with_todays_headings():
    sand = person("Sand")
    hugo = person("Hugo", f"301 ## $3 {sand}")
    edit(hugo, without=["301"])
    rename(sand, "Dupin")
    with pytest.raises(StaleVersionError):
        restore_record(None, hugo, 1, 1)
    assert restore_record(None, hugo, 1, 2).version == 3
    assert "Dupin" in lines(hugo, "301")[0]
    assert links(sand) == [("301", "#", hugo)]


def test_restored_heading_reaches_its_copies():
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    rename(hugo, "Faute")
    restore_record(None, hugo, 1, 2)
    assert "$a Hugo" in lines(essay, "100")[0]


def test_deleted_record_is_restored_from_its_history(cataloguer):
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    delete_record(None, essay, 1)
    rename(hugo, "Olympio")
    assert f"/records/{essay}/history/" in cataloguer.get("/records/deleted/").text
    cataloguer.post(f"/records/{essay}/history/1/restore/", {"version": 2})
    assert "Olympio" in lines(essay, "100")[0]
    assert f"/records/{essay}/" in cataloguer.get("/search/?q=essais").text


def test_merged_record_comes_back_on_its_own():
    kept, absorbed = person("Hugo"), person("Homonyme")
    essay = book(f"100 ## $3 {absorbed} $4 0070")
    merge(kept, absorbed)
    assert restore_record(None, absorbed, 1, 2).merged_into is None
    assert links(essay) == [("100", "#", kept)]


def test_every_page_about_a_merge_leads_to_its_undoing(cataloguer):
    kept, absorbed = person("Hugo"), person("Homonyme")
    merge(kept, absorbed)
    undoing = reverse("merge-undo", args=[absorbed])
    pages = [f"/records/{n}/history/" for n in (kept, absorbed)]
    pages += ["/records/deleted/", f"/records/{absorbed}/history/1/restore/"]
    pages.append(Job.objects.get(kind="merge").get_absolute_url())
    assert [page for page in pages if undoing not in cataloguer.get(page).text] == []
    cataloguer.post(undoing)
    assert [page for page in pages if undoing in cataloguer.get(page).text] == []
    assert "Undo this change" not in cataloguer.get(pages[0]).text


def test_contributors_restore_becomes_a_draft(client):
    number = person("Hugo")
    rename(number, "Faute")
    client.force_login(member("contributor"))
    client.post(f"/records/{number}/history/1/restore/", {"version": 2})
    assert (row(number).heading, Draft.objects.get().heading) == ("Faute", "Hugo")


def test_tables_flag_the_confidential_zones():
    flagged = confidential_tags(tables(), "authority")
    assert flagged >= {"203", "601", "611", "613", "649", "701", "711", "909"}
    assert "909" in confidential_tags(tables(), "bibliographic")


@pytest.mark.parametrize("who", ["visitor", "reader", "contributor"])
@pytest.mark.parametrize(
    ("format_name", "type_code", "title"),
    [("authority", "PEP", f"100 ## {W} $a Hugo"), ("bibliographic", "MON", "245 1# $a Hugo")],
)
def test_confidential_zones_reach_the_team_only(
    client, settings, who, format_name, type_code, title
):
    settings.VEDETTE_PUBLIC = True
    tags = confidential_tags(tables(), format_name)
    for secret in ("Secretancien", "Secretrecent"):
        receive(foreign("10000001", type_code, title, *(f"{t} ## $a {secret}" for t in tags)))
    add_comment(member("contributor"), row("10000001"), "Secretcommente")
    if who != "visitor":
        client.force_login(member(who))
    ends = (
        "",
        "?view=tagged",
        "history/",
        "history/compare/?from=1",
        "history/compare/?from=1&to=1",
    )
    for end in ends:
        page = client.get(f"/records/10000001/{end}")
        assert (page.status_code, "Secret" in page.text) == (200, who == "contributor"), end
    if who != "contributor":
        for query, found in (("hugo", True), ("secretrecent", False), ("hugo secret", False)):
            page = client.get("/search/", {"q": query}).text
            assert ("/records/10000001/" in page, "Secret" in page) == (found, False)


def test_deleted_record_is_hidden_from_readers(client):
    number = person("Hugo")
    delete_record(None, number, 1)
    client.force_login(member("reader"))
    for end in ("", "history/", "history/compare/?from=1"):
        page = client.get(f"/records/{number}/{end}")
        assert (page.status_code, "Hugo" in page.text) == (404, False)
