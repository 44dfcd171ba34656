"""Copy cataloguing at the desk, from the keyboard."""

import pytest
from playwright.sync_api import expect

from catalog.site.worker import run_pending_jobs
from tests.browser.accessibility import assert_accessible
from tests.browser.editing import add_zone, save, subfield, zone
from tests.catalog.helpers import book, links, receive
from tests.desk import HUGO, ISBN, NOVEL, SAND, SHARED_ISBN, UNKNOWN_ISBN, bnf, novel, queries
from tests.factories import person


@pytest.fixture
def server(transactional_db, monkeypatch):
    with bnf(monkeypatch) as loopback:
        yield loopback


def scan(page, text):
    expect(page.locator("#scanned")).to_be_focused()
    page.keyboard.type(f"{text}\n")


def test_scanned_book_is_copied_then_found_here_and_an_unknown_one_gets_a_form(page, server):
    page.goto("/records/new/")
    scan(page, ISBN)
    copy = page.get_by_role("button", name="Copy into the catalogue")
    expect(copy).to_be_visible()
    assert_accessible(page)
    copy.click()
    page.wait_for_url(f"**/records/{NOVEL}/")
    page.goto(f"/records/new/?q={ISBN}")
    expect(page.locator("#held")).to_contain_text("Les misérables")
    scan(page, UNKNOWN_ISBN)
    expect(subfield(zone(page, "020"), "a")).to_have_value("978-2-00-000001-3")


def test_picker_asks_once_after_a_pause_and_links_the_copy(page, server):
    person("Hugo $m Adèle")
    page.goto(f"/records/{book()}/edit/")
    field = subfield(add_zone(page, "700"), "3")
    field.press_sequentially("george sand", delay=20)
    expect(page.get_by_role("option", name="Sand, George")).to_be_visible()
    assert len(queries(server)) == 1
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    expect(field).to_have_value("Sand, George")

    field.fill("hugo")
    page.get_by_role("option", name="Search in BnF").click()
    page.get_by_role("option", name="Hugo, Victor").click()
    expect(field).to_have_value("Hugo, Victor")
    subfield(zone(page, "700"), "4").fill("0070")
    assert links(save(page), "700") == [("700", "#", HUGO)]


def test_unresolved_links_are_fetched_without_leaving_the_form(page, server):
    receive(novel())
    page.goto(f"/records/{NOVEL}/edit/")
    title = subfield(zone(page, "245"), "a")
    title.fill("Typed meanwhile")
    zone(page, "700").get_by_role("button", name="Fetch from BnF").click()
    expect(subfield(zone(page, "700"), "3")).to_have_value("Sand, George")
    assert [SAND in query and HUGO not in query for query in queries(server)] == [True]
    page.get_by_role("button", name="Fetch all").click()
    expect(subfield(zone(page, "100"), "3")).to_have_value("Hugo, Victor")
    expect(page.locator("[data-fetch]")).to_have_count(0)
    expect(title).to_have_value("Typed meanwhile")


def test_pasted_list_leads_to_the_preview(page, server):
    page.goto("/exchange/lists/")
    page.get_by_label("Paste ISBNs").fill(f"{ISBN}\n{SHARED_ISBN}\n{UNKNOWN_ISBN}")
    page.get_by_role("button", name="Fetch the records").click()
    expect(page.get_by_role("link", name="Waiting · 3")).to_be_visible()
    assert_accessible(page)
    run_pending_jobs()
    expect(page.get_by_role("link", name="New · 3")).to_be_visible()
    expect(page.get_by_role("row", name=SHARED_ISBN)).to_contain_text("Ambiguous")
    assert_accessible(page)
