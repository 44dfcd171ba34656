from playwright.sync_api import expect

from tests.catalog.protocols.programs import bearer
from tests.factories import member


def test_a_token_is_made_used_and_revoked(open_page):
    page, program = open_page(member("reader")), open_page().request
    page.goto("/tokens/")
    page.get_by_label("Name").fill("Portal")
    page.keyboard.press("Enter")
    headers = bearer(page.get_by_label("Copy it now").input_value())
    assert program.get("/api/records", headers=headers).status == 200
    page.get_by_role("link", name="I have copied it").click()
    page.get_by_role("button", name="Revoke").click()
    expect(page.get_by_text("You have no token.")).to_be_visible()
    assert program.get("/api/records", headers=headers).status == 401

    page.get_by_role("link", name="How to use a token").click()
    update = page.locator("section", has_text="PUT /api/records/{number}")
    expect(update).to_contain_text("If-Match")
    update.get_by_role("link", name="Content").click()
    expect(page.locator(":target")).to_contain_text("Zone[]")
