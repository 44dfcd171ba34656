"""axe finds nothing serious or critical on the main pages. A new page is one line of `PAGES`."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from catalog.actions.delete_record import delete_record
from catalog.models import Job
from catalog.workflow.actions.discuss import assign
from catalog.workflow.actions.keep_template import save_template
from tests.browser.accessibility import violations
from tests.browser.editing import subfield, zone
from tests.catalog.helpers import book, row
from tests.catalog.workflow.teamwork import submitted, team, with_line, workflow
from tests.factories import W, edit, member, person, work

# The names in braces are those that the `things` fixture returns.
PAGES = """
/
/login/
/account/
/users/
/users/new/
/users/{user}/
/records/
/search/?q=hugo
/index/
/records/new/
/records/new/TUM/
/records/deleted/
/records/{person}/
/records/{person}/?view=tagged
/records/{person}/?view=unimarc
/records/{person}/graph/
/records/{person}/history/
/records/{person}/history/compare/?from=1
/records/{person}/history/1/restore/
/records/{person}/delete/
/records/{person}/merge/
/records/{person}/merge/{namesake}/
/records/{book}/
/records/{book}/edit/
/drafts/{draft}/
/workflows/
/workflows/new/
/workflows/teams/new/
/quality/
/quality/duplicates/
/batch/?q=hugo
/campaigns/
/exchange/
/exchange/server/
/exchange/copy/
/export/?q=hugo
/tokens/
/api/
/jobs/
/jobs/{job}/
/quality/
/quality/duplicates/
/batch/?change-action=replace&change-place=100$a&change-value=Hugues
/activity/
/help/
/format/authority/
/format/authority/100/
/format/codes/scripts/
/nowhere/
"""


@pytest.fixture
def things(transactional_db):
    colleague = member("reviewer", ["PEP"])
    hugo = person("Hugo $m Victor", f"400 ## {W} $a Olympio", "601 ## $a À vérifier")
    edit(hugo, "600 ## $a Écrivain", "888 ## $a inconnu", without=["400"], user=colleague)
    work("Les misérables", author=hugo)
    delete_record(None, person("Personne"), 1)
    save_template(colleague, row(hugo), "Écrivains")
    assign(colleague, row(hugo), colleague, "Les dates")
    workflow(team("Music", colleague), team("Nobody"), types=["TUM"])
    namesake = person("Hugo $m V.")
    return {
        "user": colleague.pk,
        "person": hugo,
        "namesake": namesake,
        "book": book(f"100 ## $3 {hugo} $4 0070"),
        "draft": submitted(colleague, with_line(hugo, f"301 ## $3 {namesake}"), hugo).pk,
        "job": Job.objects.create(kind="import", state="done").pk,
    }


def test_pages(page, things):
    found = []
    for url in PAGES.format(**things).split():
        assert page.goto(url).status == (404 if url == "/nowhere/" else 200), url
        found += violations(page, url)
    assert found == []


def test_states_of_the_editor(page, things):
    page.goto(f"/records/{things['person']}/edit/")
    subfield(zone(page, "100"), "a").fill("")
    expect(page.locator("[aria-invalid]")).to_be_visible()
    page.keyboard.press("F1")
    expect(page.locator("#help")).not_to_be_empty()
    page.keyboard.press("F2")
    expect(page.locator("#listbox")).to_be_visible()
    found = violations(page, "an error, help and a list")
    page.keyboard.press("Escape")
    page.keyboard.press("F9")
    expect(page.locator("#text")).to_be_visible()
    found += violations(page, "text mode")
    Session.objects.all().delete()
    page.keyboard.press("Control+s")
    expect(page.get_by_role("dialog")).to_be_visible()
    assert found + violations(page, "login dialog") == []
