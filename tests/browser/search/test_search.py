import re

from playwright.sync_api import expect

from tests.factories import load_demo


def test_results_follow_the_typing_and_can_be_shared(page):
    load_demo()
    page.goto("/records/")
    page.keyboard.type("victor hu")
    expect(page).to_have_url(re.compile(r"/search/\?q=victor%20hu$"))
    expect(page.locator("[data-hit]").first).to_have_text("Hugo, Victor (1802-1885)")
    page.get_by_role("link", name="Titre conventionnel").click()
    page.get_by_label("Heading, title or identifier").fill("notre dame")
    expect(page).to_have_url(re.compile(r"q=notre%20dame&type=TIC$"))
    page.reload()
    page.get_by_label("Heading, title or identifier").press("ArrowDown")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_contain_text("Notre-Dame de Paris")


def test_structure_filter_grows_a_line_at_a_time(page):
    load_demo()
    page.goto("/records/")
    page.get_by_text("Filter by structure").click()
    expect(page.get_by_label("Zone, subfield or position 2")).to_be_hidden()
    page.get_by_label("Zone, subfield or position 1").fill("603")
    page.get_by_label("Zone, subfield or position 2").fill("600 $a")
    page.get_by_label("Test 2").select_option("contains")
    page.get_by_label("Value 2").fill("academie francaise (elu en 1841")
    page.keyboard.press("Enter")
    expect(page.locator("[data-hit]")).to_have_text(["Hugo, Victor (1802-1885)"])


def test_index_starts_where_one_types(page):
    load_demo()
    page.goto("/index/")
    page.keyboard.type("hugo")
    expect(page.locator("[data-hit]").first).to_have_text("Hugo, Victor (1802-1885)")
