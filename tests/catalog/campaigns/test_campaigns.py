"""Campaigns, through their pages and the editor's form."""

import random
from collections import Counter

import pytest
from django.test import Client

from catalog.accounts.actions.manage_users import set_active
from catalog.actions.delete_record import delete_record
from catalog.campaigns.actions import start_campaign as starting
from catalog.campaigns.actions.manage_campaign import _moves
from catalog.campaigns.standing import items_of
from catalog.models import Campaign, Draft, Job
from catalog.quality.actions.recheck import check_again
from catalog.site.worker import run_pending_jobs
from catalog.workflow.actions.keep_draft import set_aside
from catalog.workflow.actions.review_draft import return_draft
from tests.catalog.helpers import merge, row
from tests.catalog.workflow.teamwork import (
    approved,
    drafted,
    form_in,
    section,
    submitted,
    team,
    text_form,
    with_line,
)
from tests.factories import edit, lines, member, person
from tests.smtp_server import mail_server

pytestmark = pytest.mark.django_db
UNKNOWN = "888 ## $a inconnu"
FINDING = "rule=zone-unknown&tag=888"


def client_of(user):
    client = Client()
    client.force_login(user)
    return client


def faulty(count):
    return [person(f"Auteur{'abcdefghij'[rank]}", UNKNOWN) for rank in range(count)]


def post_start(user, people, query=FINDING, **more):
    fields = {"name": "Zones 888", "instructions": "Ôter <b>888</b>", **more}
    fields["people"] = [each.pk for each in people]
    return client_of(user).post(f"/campaigns/new/?{query}", fields)


def start(*people, query=FINDING, **more):
    assert post_start(member("cataloguer"), people, query, **more).status_code == 302
    return Campaign.objects.latest("pk")


def standings(campaign):
    return list(items_of(campaign).order_by("record").values_list("standing", flat=True))


def shares(campaign):
    return Counter(item.assignee for item in items_of(campaign, "left"))


def next_url(client, campaign):
    return client.get(f"/campaigns/{campaign.pk}/next/").url


def send(client, url, old=UNKNOWN, new="", **button):
    """Post the editor's text, with one replacement."""
    if "text" not in (fields := form_in(client.get(url))):
        fields = form_in(client.post("/editor/mode/", fields))
    fields["text"] = fields["text"].replace(old, new)
    return client.post(f"/records/{fields['number']}/edit/", fields | button)


def test_each_record_goes_to_one_of_the_people_and_of_the_teams_members():
    faulty(7)
    person("Sain")
    anne, basile, chloe = member("cataloguer"), member("contributor"), member("reviewer")
    music = team("Music", basile, chloe, member("reader"), member("cataloguer", is_active=False))
    campaign = start(anne, basile, teams=[music.pk])
    assert shares(campaign) == {anne: 3, basile: 2, chloe: 2}
    home = section(client_of(basile).get("/"), "campaigns")
    assert "Zones 888 0 of 7 done · 2 records left for you" in home


def test_each_person_who_gets_records_is_told_once():
    faulty(5)
    anne, basile, chloe = (member("cataloguer", email=f"{name}@example.org") for name in "abc")
    with mail_server() as server:
        campaign = start(anne, basile)
        page, mails = campaign.get_absolute_url(), server.send_now()
        assert [mail.to for mail in mails] == [anne.email, basile.email]
        assert "Zones 888" in mails[0].subject and mails[0].link.endswith(page)
        chosen = {"name": "Zones 888", "people": [anne.pk, basile.pk, chloe.pk]}
        client_of(campaign.starter).post(f"{page}edit/", chosen)
        assert [mail.to for mail in server.send_now()] == [chloe.email]


def test_a_large_list_is_dealt_by_a_job_and_one_too_large_is_refused(monkeypatch):
    faulty(5)
    people = [member("cataloguer"), member("cataloguer")]
    monkeypatch.setattr(starting, "MOST_RECORDS", 4)
    refused = post_start(people[0], people)
    assert "takes 4 records at most" in refused.text and "Ôter &lt;b&gt;" in refused.text
    monkeypatch.setattr(starting, "MOST_RECORDS", 5)
    monkeypatch.setattr(starting, "PART", 3)
    monkeypatch.setattr("catalog.jobs.actions.work_through.PART", 3)
    campaign = start(*people)
    assert "0 / 5" in client_of(people[0]).get(campaign.get_absolute_url()).text
    run_pending_jobs(Job.Kind.CAMPAIGN)
    assert shares(campaign) == {people[0]: 3, people[1]: 2}


@pytest.mark.parametrize(
    ("query", "fields", "cause"),
    [
        ("q=personne", {}, "holds no record"),
        ("place1=nulle+part", {}, "is not a place"),
        (FINDING, {"name": " "}, "required"),
        (FINDING, {"name": "zones 888"}, "already in use"),
        (FINDING, {"name": "Autre", "instructions": "x" * 5001}, "at most 5000"),
    ],
)
def test_a_start_that_is_refused_says_why(query, fields, cause):
    faulty(1)
    start(user := member("cataloguer"))
    response = post_start(user, [user], query, **fields)
    assert response.status_code == 422 and cause in response.text
    assert "at least one person" in post_start(user, []).text
    assert Campaign.objects.count() == 1


def test_save_and_next_goes_through_a_persons_records_and_opens_each_at_its_finding():
    first, _other, third, _ = faulty(4)
    campaign = start(user := member("cataloguer"), member("cataloguer"))
    url = next_url(client := client_of(user), campaign)
    assert url == f"/records/{first}/edit/?campaign={campaign.pk}&finding=zone-unknown&tag=888"
    assert "2 records left for you Ôter <b>888</b>" in section(client.get(url), "campaign")
    url = send(client, url, onward="1").url
    assert third in url and lines(first, "888") == []
    fields = form_in(client.get(url)) | {"onward": "1"}
    for _again in range(2):
        page = client.post(url, fields, follow=True)
        assert "no record left" in page.text and "still has the finding" in page.text
    assert standings(campaign) == ["done", "left", "done", "left"]


def test_a_plain_save_counts_once_the_record_is_mended():
    (number,) = faulty(1)
    campaign = start(user := member("cataloguer"))
    url = next_url(client := client_of(user), campaign)
    assert send(client, url, "inconnu", "autre").url == f"/records/{number}/"
    assert standings(campaign) == ["left"]
    send(client, url, "888 ## $a autre")
    assert standings(campaign) == ["done"]


def test_a_contributors_record_follows_its_submission():
    faulty(2)
    campaign, reviewer = start(user := member("contributor")), member("reviewer")
    url = next_url(client := client_of(user), campaign)
    assert send(client, url, onward="1").url == next_url(client, campaign) != url
    assert standings(campaign) == ["waiting", "left"]
    draft = Draft.objects.get()
    return_draft(reviewer, draft.pk, draft.serial, "Et la source ?")
    assert next_url(client, campaign) == url
    send(client, f"/drafts/{draft.pk}/edit/", onward="1")
    assert standings(campaign) == ["waiting", "left"]
    set_aside(user, draft.pk, discard=False)
    assert standings(campaign) == ["left", "left"]
    send(client, url)
    approved(reviewer, draft)
    assert standings(campaign) == ["done", "left"]


def test_a_contributor_can_finish_a_record_that_needs_no_change():
    _one, other = faulty(2)
    campaign = start(user := member("contributor"), query="type=PEP")
    submitted(user, with_line(other, "600 ## $a Poète"), other)
    client = client_of(user)
    send(client, next_url(client, campaign), "", "", onward="1")
    assert standings(campaign) == ["done", "waiting"]


def test_skipping_keeps_even_unreadable_typing_and_can_be_taken_back():
    first, second = faulty(2)
    campaign = start(user := member("cataloguer"))
    url = next_url(client := client_of(user), campaign)
    for reason in (" ", "x" * 501):
        assert "Give a reason" in send(client, url, "", "", skip="1", reason=reason).text
    following = send(client, url, new="à revoir", skip="1", reason="Source <i>perdue</i>").url
    assert second in following and lines(first, "888") == [UNKNOWN]
    send(client, following, "", "", skip="1", reason="Plus tard")
    assert standings(campaign) == ["skipped", "skipped"]
    resumed = client.get(f"/drafts/{Draft.objects.get().pk}/edit/")
    assert "à revoir" in resumed.text and "Zones 888" in section(resumed, "campaign")
    listed = section(client.get(campaign.get_absolute_url()), "items")
    assert "Source <i>perdue</i>" in listed and listed.count("Put back") == 2

    back = f"/campaigns/items/{campaign.items.get(record=row(first)).pk}/put-back/"
    assert client_of(member("cataloguer")).post(back).status_code == 403
    assert client.post(back, {"assignee": campaign.starter_id}).status_code == 403
    client.post(back)
    assert standings(campaign) == ["left", "skipped"]
    assert "in the meantime" in client.post(back, follow=True).text


@pytest.mark.parametrize("query", [FINDING, "findings=warning", "place1=888&test1=has"])
def test_a_record_that_is_mended_deleted_or_merged_drops_out(query):
    mended, deleted, absorbed, kept = faulty(4)
    campaign = start(user := member("cataloguer"), query=query)
    fields = form_in((client := client_of(user)).get(url := next_url(client, campaign)))
    edit(mended, without=["888"])
    delete_record(None, deleted, 1)
    merge(kept, absorbed)
    assert kept in client.post(url, fields | {"onward": "1"}).url
    assert standings(campaign) == ["dropped", "dropped", "dropped", "left"]
    edit(mended, UNKNOWN)
    assert standings(campaign)[0] == "left"


def test_a_figure_of_duplicates_becomes_a_campaign():
    one, other = person("Hugo $m Victor"), person("Hugo $m Victor")
    check_again(None)
    run_pending_jobs()
    client = client_of(user := member("reviewer"))
    assert "/campaigns/new/?duplicates=1" in client.get("/quality/duplicates/").text
    campaign = start(user, query="duplicates=1&rule=heading-duplicate")
    assert f"/records/{one}/merge/{other}/" in client.get(next_url(client, campaign)).text
    merge(other, one)
    assert standings(campaign) == ["dropped"]


def test_the_work_of_someone_who_has_gone_is_shared_out_again():
    numbers = faulty(6)
    campaign = start(*(people := [member("cataloguer") for _ in range(3)]))
    anne, basile, chloe = people
    page, manager = campaign.get_absolute_url(), client_of(campaign.starter)
    set_active(member("administrator"), chloe, active=False)
    assert "2 records are left to people" in section(manager.get("/"), "campaigns")
    assert client_of(anne).post(f"{page}share/").status_code == 403
    manager.post(f"{page}share/")
    assert shares(campaign) == {anne: 3, basile: 3}
    assert basile.username in section(manager.get(page), "shares")
    assert basile.username not in client_of(anne).get(page).text

    drafted(anne, with_line(numbers[3], "600 ## $a Poète"), numbers[3])
    newcomers = [member("contributor") for _ in range(5)]
    chosen = [each.pk for each in (anne, *newcomers)]
    manager.post(f"{page}edit/", {"name": "Zones 888", "people": chosen})
    assert shares(campaign) == dict.fromkeys([anne, *newcomers], 1)
    assert campaign.items.get(assignee=anne).record == row(numbers[3])


def test_sharing_again_is_even_and_moves_no_more_than_it_must():
    chance = random.Random(16)
    for _ in range(200):
        workers = chance.sample(range(6), chance.randint(1, 5))
        held = {id_: chance.randrange(6) for id_ in range(chance.randrange(30))}
        moves = _moves([(id_, who, False) for id_, who in held.items()], workers)
        moved = {id_: who for who, ids in moves.items() for id_ in ids}
        counts = Counter((held | moved).values())
        assert counts.keys() <= set(workers) and not moves.keys() & {held[id_] for id_ in moved}
        assert max(counts[each] for each in workers) - min(counts[each] for each in workers) <= 1


def test_a_closed_campaign_leaves_the_home_page_and_an_open_editor_still_saves():
    first, _second = faulty(2)
    campaign = start(user := member("cataloguer"))
    page, url = campaign.get_absolute_url(), next_url(client := client_of(user), campaign)
    fields = text_form(client, url)
    assert client.post(f"{page}close/").status_code == 403
    client_of(member("reviewer")).post(f"{page}close/")
    assert "Zones 888" not in client.get("/").text + client.get(url).text
    assert "Zones 888" in client.get("/campaigns/?closed").text
    fields |= {"text": fields["text"].replace(UNKNOWN, ""), "onward": "1"}
    assert client.post(url, fields).url == page and lines(first, "888") == []
    client_of(campaign.starter).post(f"{page}close/", {"reopen": "1"})
    assert "1 of 2 done" in section(client.get("/"), "campaigns")
