"""A campaign from the dashboard to its last record, by keyboard."""

from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from catalog.models import Draft
from tests.browser.accessibility import violations
from tests.browser.editing import subfield, zone
from tests.factories import PASSWORD, edit, lines, member, person, work


def test_through_dialogs_text_mode_and_an_expired_login(open_page):
    hugo, sand, zola = (person(name, "888 ## $a inconnu") for name in ("Hugo", "Sand", "Zola"))
    work("Les misérables", author=hugo)
    page = open_page(member("reviewer", username="anne"))

    def arrive(number, left):
        page.wait_for_url(f"**/records/{number}/edit/*")
        expect(page.locator("#campaign")).to_contain_text(left)
        expect(subfield(zone(page, "888"), "a")).to_be_focused()

    page.goto("/quality/?rule=zone-unknown")
    page.locator("a.total.warning").click()
    page.get_by_role("link", name="Start a campaign").click()
    page.get_by_label("Instructions").fill("Vérifier la zone 888")
    page.get_by_label("anne").check()
    found = violations(page, "the form")
    page.get_by_role("button", name="Start the campaign").click()
    page.get_by_role("link", name="Next record").click()

    arrive(hugo, "3 records left")
    subfield(zone(page, "100"), "a").fill("Hugues")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("dialog")).to_contain_text("reaches other records")
    page.keyboard.press("Enter")

    arrive(sand, "2 records left")
    expect(page.locator("aside > .notice")).to_contain_text("still has the finding")
    assert "Hugues" in lines(hugo, "100")[0]
    page.keyboard.press("Control+Shift+Enter")
    found += violations(page, "the editor")
    page.keyboard.press("Escape")
    page.keyboard.type("à revoir ")
    Session.objects.all().delete()
    page.keyboard.press("Control+Shift+Enter")
    page.keyboard.type("Source perdue\n")
    page.get_by_role("dialog").get_by_label("Password").fill(PASSWORD)
    page.keyboard.press("Enter")

    arrive(zola, "1 record left")
    assert "à revoir" in Draft.objects.get(state="open", record__number=sand).fields
    subfield(zone(page, "888"), "a").fill("le mien")
    page.keyboard.press("F9")
    expect(page.locator(".cm-content")).to_be_focused()
    edit(zola, "888 ## $a le sien", without=["888"])
    page.keyboard.press("Control+Enter")
    page.get_by_role("dialog").get_by_label("le mien").check()
    page.get_by_role("dialog").get_by_role("button", name="Save").click()

    expect(page.locator("#items")).to_contain_text("Source perdue")
    expect(page.locator("#shares")).to_contain_text("2 of 3 done")
    assert lines(zola, "888") == ["888 ## $a le mien"]
    assert found + violations(page, "the campaign") == []
    page.get_by_role("button", name="Put back").click()
    page.get_by_role("link", name="Next record").click()
    expect(page.locator("#sheet")).to_contain_text("à revoir")
