"""An institutional login that expires in the middle of work."""

from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from catalog.models import Revision
from tests.browser.accessibility import assert_accessible
from tests.browser.editing import saved_number, subfield, zone
from tests.factories import lines, person
from tests.oidc_provider import running_provider


def authorize(window, subject):
    window.get_by_placeholder("sub").fill(subject)
    window.get_by_role("button", name="Authorize").click(no_wait_after=True)


def test_save_goes_on_after_a_login_in_another_window(open_page, live_server, settings):
    with running_provider() as provider:
        roles = {"ROLE_CLAIM": "groups", "ROLES": "staff=cataloguer", "NAME": "Campus"}
        settings.VEDETTE_OIDC = provider.register(live_server.url) | roles
        provider.describe("s1", preferred_username="zoe", groups=["staff"])
        page, number = open_page(), person("Hugo")
        page.goto(f"/records/{number}/edit/")
        assert_accessible(page)
        page.get_by_role("link", name="Log in with Campus").click()
        with page.expect_response("**/presence/"):
            authorize(page, "s1")
        page.wait_for_load_state("networkidle")
        Session.objects.all().delete()

        subfield(zone(page, "100"), "a").fill("Hugo tardif")
        page.keyboard.press("Control+s")
        dialog = page.get_by_role("dialog")
        expect(dialog.get_by_role("link", name="Log in with Campus")).to_be_focused()
        expect(dialog.get_by_label("Password")).to_be_hidden()
        with page.context.expect_page() as opened:
            page.keyboard.press("Enter")
        window = opened.value
        authorize(window, "a colleague")
        expect(window.get_by_role("main")).to_contain_text("holds the work of zoe")
        assert_accessible(window)
        expect(dialog).to_be_visible()

        window.get_by_role("link", name="Try again").click()
        with window.expect_event("close"):
            authorize(window, "s1")
        saved_number(page)
    assert "Hugo tardif" in lines(number, "100")[0]
    assert Revision.objects.latest("pk").user.username == "zoe"
