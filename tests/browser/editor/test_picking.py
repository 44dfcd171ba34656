"""Link fields and completed texts, from the keyboard."""

from playwright.sync_api import expect

from tests.browser.editing import add_zone, findings, save, subfield, zone
from tests.catalog.helpers import book, heading
from tests.catalog.quality.reports import settle
from tests.factories import create, lines, person, stored


def test_text_over_a_link_stays_until_a_record_is_named(page):
    hugo, sand = person("Hugo"), person("Sand")
    number = book(f"700 ## $3 {hugo} $4 0070")
    page.goto(f"/records/{number}/edit/")
    field = subfield(zone(page, "700"), "3")
    field.fill("Personne")
    expect(findings(page)).to_contain_text("“Personne” in 700 is not linked")
    expect(zone(page, "700").locator(".note")).to_have_count(0)
    subfield(zone(page, "245"), "a").focus()
    expect(field).to_have_attribute("aria-invalid", "true")
    page.keyboard.press("Control+s")
    expect(page.get_by_role("alert").filter(has_text="Not saved")).to_be_visible()
    expect(zone(page, "700")).to_contain_text("“Personne” in 700 is not linked")
    page.reload()
    expect(field).to_have_value("Personne")
    expect(findings(page)).to_contain_text("“Personne” in 700 is not linked")
    field.fill(f"ark:/12148/cb{sand}z")
    subfield(zone(page, "245"), "a").focus()
    expect(field).to_have_value("Sand")
    expect(zone(page, "700").locator(".echo.copy")).to_contain_text("Sand")
    page.reload()
    expect(field).to_have_value("Sand")
    assert stored(save(page)).first("700").first("3") == sand


def test_authority_is_mended_and_series_created_without_leaving_the_record(page):
    person("Hugo $m Adèle", "600 ## $a Fille de Victor Hugo")
    hugo = create("PEP", "045 ## $a a", heading("PEP", "Hugo"), positions={59: "a", 61: "210"})
    page.goto(f"/records/{book()}/edit/")
    field = subfield(add_zone(page, "700"), "3")
    field.fill("hugo")
    expect(page.locator("#listbox")).to_contain_text("Fille de Victor Hugo")
    page.keyboard.press("Enter")
    frame = page.frame_locator("#creator iframe")
    frame.locator(".toolbar .primary").click()
    expect(field).to_have_value("Hugo")
    assert stored(hugo).control("008")[61] == "0"

    series = subfield(add_zone(page, "410"), "3")
    series.fill("Folio junior")
    page.locator("#listbox .create").click()
    frame.locator(".toolbar .primary").click()
    expect(zone(page, "410").locator(".echo.copy")).to_contain_text("$t Folio junior")


def test_suggestion_and_completion_take_one_key_each(page):
    series = create("COL", "245 1# $a Folio junior")
    book("260 #1 $a Évreux $c Gallimard")
    settle()
    number = book("260 #1 $a Lyon $c Plon", "295 1# $a Folio")
    page.goto(f"/records/{number}/edit/")
    add_zone(page, "700")
    link = add_zone(page, "410")
    expect(page.locator("#listbox .suggested")).to_contain_text("Folio junior")
    subfield(zone(page, "260"), "a").fill("ev")
    expect(page.locator("#completions")).to_have_text("Évreux")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Tab")
    subfield(zone(page, "260"), "c").fill("Gal")
    expect(page.locator("#completions")).to_have_text("Gallimard")
    page.keyboard.press("Tab")
    subfield(link, "3").focus()
    page.keyboard.press("Enter")
    expect(subfield(link, "3")).to_have_value("Folio junior")
    expect(subfield(link, "3")).not_to_be_focused()
    save(page)
    assert lines(number, "260") == ["260 #1 $a Évreux $c Gal"]
    assert stored(number).first("410").first("3") == series


def test_person_is_created_in_parts_and_a_dewey_number_stands_alone(page):
    number = book()
    page.goto(f"/records/{number}/edit/")
    subfield(add_zone(page, "676"), "3").fill("843.7")
    expect(page.locator("#listbox")).to_contain_text("without a link")
    page.keyboard.press("Enter")
    field = subfield(add_zone(page, "700"), "3")
    field.fill("Farrenc, Louise (1804-1875)")
    page.locator("#listbox .create").click()
    frame = page.frame_locator("#creator iframe")
    for code, value in {"a": "Farrenc", "m": "Louise", "d": "1804-1875"}.items():
        expect(subfield(zone(frame, "100"), code)).to_have_value(value)
    frame.locator(".toolbar [data-do=abandon]").click()
    expect(field).to_have_value("Farrenc, Louise (1804-1875)")
    field.fill("")
    save(page)
    assert lines(number, "676") == ["676 ## $i 843.7"]
