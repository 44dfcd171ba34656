from playwright.sync_api import expect

from tests.browser.editing import findings, paste, save, subfield, zone
from tests.catalog.editor.pasted import PAGE
from tests.factories import lines


def test_a_web_page_pasted_into_the_form_says_what_was_guessed(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto("/records/new/PEP/")
    subfield(zone(page, "100"), "a").focus()
    paste(page, PAGE)
    expect(page.locator("#paste-notices")).to_contain_text("put back as #0##b#####")
    expect(page.locator("#unplaced-text")).to_have_value("000 00746c0 ap2200027 45\n© BnF")


def test_a_web_page_pasted_into_text_mode_is_saved_in_place(page):
    page.goto("/records/new/PEP/")
    page.get_by_role("button", name="Text mode").click()
    page.locator("#text").fill(PAGE)
    expect(findings(page)).to_contain_text("left out as a heading or footer")
    assert lines(save(page), "100")[0].startswith("100 ## $w #0##b##### $a Exemple")
