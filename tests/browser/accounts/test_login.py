"""A login that expires in the middle of work, and the content security policy."""

import pytest
from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from catalog.models import Comment
from tests.browser.editing import saved_number, subfield, zone
from tests.factories import PASSWORD, lines, member, person


def expire_login(page):
    """Once the page has its code lists: a request on its way would open the dialog at once."""
    page.wait_for_load_state("networkidle")
    Session.objects.all().delete()


def log_in_again(page, password=PASSWORD):
    page.get_by_role("dialog").get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


@pytest.mark.parametrize("cookies", ["kept", "dropped"])
def test_save_after_the_login_expired_goes_on_from_a_dialog(open_page, cookies):
    page, number = open_page(member("cataloguer")), person("Hugo")
    with page.expect_response("**/presence/"):
        page.goto(f"/records/{number}/edit/")
    expire_login(page)
    if cookies == "dropped":
        page.context.clear_cookies()
    name = subfield(zone(page, "100"), "a")
    name.fill("Hugo tardif")
    expect(page.get_by_role("button", name="Log in again")).to_be_visible()
    expect(name).to_be_focused()

    page.keyboard.press("Control+s")
    log_in_again(page, "wrong")
    expect(page.get_by_role("dialog")).to_contain_text("correct username and password")
    log_in_again(page)
    saved_number(page)
    assert "Hugo tardif" in lines(number, "100")[0]


def test_draft_is_kept_and_the_forms_of_the_page_work_after_a_new_login(open_page):
    page = open_page(member("contributor"))
    page.goto("/records/new/PEP/")
    expire_login(page)
    name = subfield(zone(page, "100"), "a")
    name.fill("Sand")
    page.keyboard.press("F1")
    page.get_by_role("button", name="Back to the form").click()
    expect(name).to_have_value("Sand")
    page.get_by_role("button", name="Log in again").click()
    log_in_again(page)
    expect(page.locator("#kept")).to_contain_text("Draft kept")
    expect(page.locator("#trouble")).to_be_hidden()
    page.get_by_role("button", name="Log out").click()
    expect(page.get_by_role("heading", name="Log in")).to_be_visible()


def test_comment_outlives_the_login(open_page):
    page = open_page(member("contributor"))
    page.goto(f"/records/{person('Hugo')}/")
    page.get_by_label("Comment or note").fill("Dates à vérifier")
    expire_login(page)
    page.get_by_role("button", name="Add", exact=True).click()
    log_in_again(page)
    expect(page.locator(".comment")).to_contain_text("Dates à vérifier")
    assert Comment.objects.count() == 1


def test_inline_script_does_not_run_and_would_fail_any_test(open_page):
    page = open_page()
    page.goto("/login/")
    with page.expect_console_message(lambda message: "Security Policy" in message.text):
        page.evaluate(
            "document.body.append(Object.assign("
            "document.createElement('script'), {textContent: 'window.ran = true'}))"
        )
    assert page.evaluate("window.ran") is None
    assert "script" in open_page.faults.pop()
