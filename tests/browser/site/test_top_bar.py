from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.catalog.workflow.teamwork import new_person, submitted
from tests.factories import member


def test_an_administrators_bar_is_one_line_in_french_and_its_menu_works_by_keyboard(open_page):
    submitted(member("contributor"), new_person("Sand"))
    user = member("administrator", first_name="Marie-Christine", last_name="de La Rochefoucauld")
    page = open_page(user, locale="fr-FR")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto("/")
    expect(page.locator("#work-count")).to_be_visible()
    assert page.locator(".topbar").bounding_box()["height"] < 50

    menu, activity = page.locator(".topbar summary"), page.get_by_role("link", name="Activité")
    menu.press("Enter")
    assert violations(page, "the open menu") == []
    page.keyboard.press("Tab")
    page.keyboard.press("Escape")
    expect(activity).to_be_hidden()
    for key in ("Enter", "Tab", "Enter"):
        page.keyboard.press(key)
    expect(page.get_by_role("heading", level=1)).to_have_text("Activité")
    expect(menu).to_have_css("text-decoration-line", "underline")
    menu.click()
    expect(activity).to_have_attribute("aria-current", "page")
    page.get_by_role("heading", level=1).click()
    expect(activity).to_be_hidden()
