"""Applying a cure changes what it says, and nothing else."""

from playwright.sync_api import expect

from tests.browser.editing import findings, opened, position, save, subfield, zone
from tests.catalog.helpers import book, row
from tests.factories import lines, person


def cursor(field):
    return field.evaluate("field => field.selectionStart")


def test_in_the_form_typing_goes_on_while_the_cure_comes(page):
    number = person("Hugo")
    page.goto(f"/records/{number}/edit/")
    raw = opened(zone(page, "008")).locator("header input.code")
    value = raw.input_value()
    raw.fill(value[:17] + "M" + value[18:60] + "c" + value[61:])
    expect(findings(page).locator(".cure")).to_have_count(2)
    name = subfield(zone(page, "100"), "a")
    name.click()
    name.press("Home")
    held = []
    page.route("**/editor/cure/", lambda route: held.append(route), times=1)
    with page.expect_request("**/editor/cure/"):
        page.keyboard.press("Alt+c")
    page.keyboard.type("V. ")
    held[0].continue_()
    expect(position(zone(page, "008"), 17)).to_have_value("m")
    expect(name).to_be_focused()
    assert (name.input_value(), cursor(name), row(number).version) == ("V. Hugo", 3, 1)

    findings(page).get_by_role("button", name="Add 045 $c to fill in").click()
    expect(subfield(zone(page, "045"), "c")).to_be_focused()
    expect(findings(page).locator(".cure")).to_have_count(0)


def test_in_text_mode_the_key_cures_the_line_of_the_cursor(page):
    number = book()
    page.goto(f"/records/{number}/edit/")
    page.keyboard.press("F9")
    text = page.locator("#text")
    typed = text.input_value().replace("$a Essais", "$a Essais $a Essais")
    typed += "// à revoir\n300 ## $a Index\n300 ## $a Index\n300 ##   $a Note"
    text.fill(typed)
    expect(findings(page).locator(".cure")).to_have_count(2)
    before = text.input_value()
    page.keyboard.press("ArrowUp")
    page.keyboard.press("Alt+c")
    once = before.replace("300 ## $a Index\n", "", 1)
    expect(text).to_have_value(once)
    page.keyboard.press("Control+z")
    expect(text).to_have_value(before)
    text.fill(once)
    findings(page).get_by_role("button", name="Remove the second 245 $a").click()
    expect(text).to_have_value(once.replace(" $a Essais", "", 1))
    assert cursor(text) == len(text.input_value())
    assert lines(save(page), "245") == ["245 1# $a Essais"]


def test_a_split_and_a_removal_leave_the_other_fields_as_typed(page):
    number = person("Hugo", "400 ## $w ....b..... $a Olympio", "400 ## $w ....b..... $a Gavroche")
    page.goto(f"/records/{number}/edit/")
    subfield(zone(page, "400", 0), "a").fill("Hugo")
    name = subfield(zone(page, "400", 1), "a")
    name.fill("Auverney $m Victor d'")
    expect(findings(page).locator(".cure")).to_have_count(2)
    page.keyboard.press("Alt+c")
    expect(subfield(zone(page, "400", 1), "m")).to_have_value("Victor d'")
    expect(findings(page).locator(".cure")).to_have_count(1)
    zone(page, "400", 0).locator(".cure").click()
    expect(page.locator('.zone[data-tag="400"]')).to_have_count(1)
    expect(subfield(zone(page, "400"), "a")).to_be_focused()
    assert lines(save(page), "400") == ["400 ## $w ....b..... $a Auverney $m Victor d'"]
