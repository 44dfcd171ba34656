"""A record fits on the screen, and what is folded stays within reach of the keyboard."""

import pytest
from playwright.sync_api import expect

from catalog.actions.import_records import import_records
from rules import read_records
from tests.browser.accessibility import assert_accessible
from tests.browser.editing import add_zone, findings, opened, position, save, subfield, zone
from tests.catalog.helpers import foreign, heading, receive
from tests.factories import UserFactory, W, lines, person
from tests.rules.building import document
from tests.samples import sru_responses

# The labels, values and buttons of the sheet whose text is wider than their box.
CUT_OFF = """[...document.querySelectorAll(
  "#sheet :is(.zone-label, .row-label, .position > *, .choice > span, .summary, textarea)"
)].filter((each) => each.clientWidth && each.scrollWidth > each.clientWidth + 1)
  .map((each) => each.value ?? each.textContent)"""


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def words(holder):
    return holder.locator(".summary .echo")


@pytest.mark.bnf
def test_a_real_book_and_victor_hugo_fit_their_heights(open_page):
    heights = {"45498284": 1600, "11907966": 3600}
    records = (entry.record for path in sru_responses() for entry in read_records(path))
    wanted = {r.control("001")[5:13]: r for r in records if r.control("001")[5:13] in heights}
    list(import_records(None, wanted.values()))
    page = open_page(UserFactory(is_superuser=True), locale="fr")
    for number, most in heights.items():
        page.goto(f"/records/{number}/edit/")
        assert page.evaluate("document.documentElement.scrollHeight") <= most
        expect(page.locator(":focus")).to_be_in_viewport()
    expect(words(zone(page, "008"))).to_contain_text("France · français · 1802-1885")
    expect(findings(page).locator("summary")).to_have_text("Lien non résolu 24")


def test_a_new_record_starts_in_its_heading_and_is_not_red_until_it_is_left(page):
    for type_code in ("TUM", "MAR"):
        page.goto(f"/records/new/{type_code}/")
        expect(page.locator(".note")).to_have_count(0)
    page.goto("/records/new/PEP/")
    name = subfield(zone(page, "100"), "a")
    expect(name).to_be_focused()
    expect(page.locator(".note, [aria-invalid], .due")).to_have_count(0)
    press(page, "Tab")
    expect(name).to_have_attribute("aria-invalid", "true")

    page.goto("/records/new/ORG/")
    press(page, "Control+s")
    expect(subfield(zone(page, "110"), "a")).to_have_attribute("aria-invalid", "true")


def test_tab_goes_from_text_to_text_and_keys_reach_the_rest(page):
    number = person("Hugo", f"400 ## {W} $a Olympio", "600 ## $a Note")
    page.goto(f"/records/{number}/edit/")
    rejected = zone(page, "400")
    press(page, "Tab")
    expect(subfield(rejected, "a")).to_be_focused()
    press(page, "F4")
    expect(rejected.locator(".position :focus")).to_be_visible()
    position(rejected, 6).fill("rus")
    press(page, "Tab", "F4")
    expect(words(rejected)).to_contain_text("russe")
    expect(rejected.locator(".positions")).to_be_hidden()
    press(page, "Shift+F4")
    expect(rejected.locator(".indicator :focus")).to_be_attached()
    press(page, "Escape", "Tab")
    expect(subfield(zone(page, "600"), "a")).to_be_focused()
    press(page, "F4")
    expect(position(zone(page, "008"), 12)).to_be_focused()
    press(page, "Escape", "F7", "1", "0", "0")
    expect(subfield(zone(page, "100"), "a")).to_be_focused()


def test_positions_are_those_of_the_type_unless_they_hold_something(page):
    page.goto("/records/new/TUM/")
    expect(opened(zone(page, "008")).locator("legend:visible")).to_have_text(
        ["Date de début", "Date de fin"]
    )
    page.goto("/records/new/PER/?document=IMP")
    expect(position(zone(page, "008"), 36)).to_be_visible()
    page.goto("/records/new/MON/?document=IMP")
    frequency = position(zone(page, "008"), 36)
    expect(frequency).to_be_hidden()
    raw = zone(page, "008").locator("header input.code")
    raw.fill(raw.input_value()[:36] + "m" + raw.input_value()[37:])
    expect(frequency).to_be_visible()


def test_a_finding_opens_its_positions_and_its_folded_zone(page):
    links = [f"301 ## $3 2000000{n} $w .0..b..... $a Nom {n}" for n in range(8)]
    faulty = [heading("PEP", "Hugo"), *links, "400 ## $w .7..b..... $a Olympio"]
    receive(foreign("10000001", "PEP", *faulty))
    page.goto("/records/10000001/edit/")
    expect(zone(page, "400").locator('.position[data-start="1"]')).to_be_visible()
    expect(zone(page, "100").locator(".summary")).to_have_attribute("aria-expanded", "false")
    expect(page.locator('.zone[data-tag="301"]:visible')).to_have_count(3)
    position(zone(page, "400"), 1).select_option("1")
    expect(zone(page, "400").locator(".positions")).to_be_hidden()
    findings(page).locator("summary").click()
    findings(page).get_by_role("button", name="20000006").click()
    expect(subfield(zone(page, "301", 6), "3")).to_be_focused()
    assert len(lines(save(page), "301")) == 8


def test_a_date_is_typed_in_one_box_and_an_instrument_comes_from_its_list(page):
    receive(document("314 2# $p fr $d 19470000", column="SON"))
    page.goto("/records/90000100/edit/")
    date = subfield(zone(page, "314"), "d")
    expect(date).to_have_value("1947")
    for typed, kept in {
        "1998": "19980000",
        "3/1998": "19980300",
        "1998-03-12": "19980312",
        "12/3/1998": "19980312",
        "1er août 1998": "19980801",
        "March 12, 1998": "19980312",
        "vers 1998": "vers 1998",
        "19980312": "19980312",
    }.items():
        date.fill(typed)
        expect(zone(page, "314").locator('[name$=".d"]')).to_have_value(kept)
    expect(zone(page, "314").locator("[data-code=d] .echo")).to_have_text("12 mars 1998")
    add_zone(page, "048")
    expect(page.locator("#listbox")).to_contain_text("piano")
    page.keyboard.type("violoncelle")
    press(page, "Enter", "Tab", "2")
    number = save(page)
    assert lines(number, "048") + lines(number, "314") == [
        "048 0# $a sc02",
        "314 2# $p fr $d 19980312",
    ]


@pytest.mark.parametrize(("locale", "width", "height"), [("fr", 1024, 768), ("en", 720, 450)])
def test_a_small_window_cuts_nothing_off_and_keeps_the_preview(open_page, locale, width, height):
    number = person("Hugo", "400 ## $w ....f.ara. $a هوغو $m فيكتور", f"600 ## $a {'Note ' * 60}")
    page = open_page(UserFactory(is_superuser=True), locale=locale)
    page.set_viewport_size({"width": width, "height": height})
    page.goto(f"/records/{number}/edit/")
    for tag in ("000", "008", "400"):
        expect(opened(zone(page, tag)).locator(".positions")).to_be_visible()
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate("document.documentElement.scrollWidth") == width
    expect(subfield(zone(page, "400"), "a")).to_have_css("direction", "rtl")
    subfield(zone(page, "600"), "a").focus()
    expect(page.locator(".preview .heading")).to_be_in_viewport()
    assert_accessible(page)
