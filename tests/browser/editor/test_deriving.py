"""Derived values on the page: marked, following, and never in the way of typing."""

from playwright.sync_api import expect

from tests.browser.editing import add_zone, position, save, subfield, zone
from tests.catalog.helpers import music
from tests.factories import create, lines, person, stored


def mark(holder):
    return holder.locator(".derived-mark")


def new_person(page, dates):
    page.goto("/records/new/PEP/")
    subfield(zone(page, "100"), "a").fill("Farrenc")
    subfield(zone(page, "100"), "d").fill(dates)


def test_a_save_before_any_answer_stores_the_derived_values(page):
    page.route("**/editor/check/", lambda route: route.abort())
    new_person(page, "1804-1875")
    subfield(zone(page, "400"), "a").fill("Фарранк")
    number = save(page)
    coded = stored(number).control("008")
    assert (coded[28:32], coded[38:42], coded[59]) == ("1804", "1875", "a")
    assert lines(number, "400") == ["400 ## $w ....c..... $a Фарранк $d 1804-1875"]


def test_marks_and_what_was_typed_over_survive_the_draft_and_text_mode(page):
    new_person(page, "1804-1875")
    coded = zone(page, "008")
    expect(mark(coded)).to_contain_text("28-31, 38-41 from 100 $d")
    expect(position(coded, 28)).to_have_accessible_description("from 100 $d")
    with page.expect_response("**/editor/check/"):
        position(coded, 38).fill("1876")
    page.wait_for_url("**/drafts/**")
    page.reload()
    expect(mark(coded)).to_contain_text("28-31 from 100 $d")
    page.keyboard.press("F9")
    expect(page.locator("#zones")).to_have_count(0)
    page.keyboard.press("F9")
    expect(mark(coded)).to_contain_text("28-31 from 100 $d")
    subfield(zone(page, "100"), "d").fill("1805-1877")
    expect(position(coded, 28)).to_have_value("1805")
    expect(position(coded, 38)).to_have_value("1876")


def test_a_late_answer_leaves_the_typing_and_the_cursor_alone(page):
    new_person(page, "1804-1875")
    expect(mark(zone(page, "008"))).to_contain_text("from 100 $d")
    held = []
    page.route("**/editor/check/", lambda route: held.append(route), times=1)
    rejected = zone(page, "400")
    with page.expect_request("**/editor/check/"):
        subfield(rejected, "a").fill("Dumont")
    subfield(rejected, "d").focus()
    held[0].continue_()
    expect(mark(rejected)).to_have_text("1804-1875 from 100 $d")
    page.keyboard.type("18..")
    assert lines(save(page), "400") == ["400 ## $w ....b..... $a Dumont $d 18.."]


def test_a_series_is_linked_and_stays_away_once_removed(page):
    folio = create("COL", "245 1# $a Folio")
    page.goto("/records/new/MON/?document=IMP")
    subfield(zone(page, "245"), "a").fill("Titre")
    title = subfield(add_zone(page, "295"), "a")
    title.fill("Fol")
    expect(zone(page, "410").locator("[data-suggest=Fol]")).to_be_visible()
    title.fill("Folio")
    link = subfield(zone(page, "410"), "3")
    expect(link).to_have_attribute("data-number", folio)
    expect(title).to_be_focused()
    link.press("Alt+Shift+Delete")
    assert lines(save(page), "410") == []


def test_a_work_brings_its_composer(page):
    satie = person("Satie $m Erik")
    work = music("Parade", author=satie)
    page.goto("/records/new/MON/?document=SON")
    subfield(zone(page, "245"), "a").fill("Parade")
    subfield(zone(page, "144"), "3").fill(work)
    expect(subfield(zone(page, "100"), "3")).to_have_value("Satie, Erik")
    expect(mark(zone(page, "100"))).to_have_text(["from 144", "from 144"])
    (author,) = stored(save(page)).all("100")
    assert (author.first("3"), author.first("4")) == (satie, "0220")
