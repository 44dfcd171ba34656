from playwright.sync_api import expect

from tests.browser.accessibility import assert_accessible
from tests.catalog.helpers import foreign, heading, receive


def test_a_folded_record_fits_a_phone_and_prints_whole_without_its_tools(page):
    forms = [f"400 ## $a Forme {number}" for number in range(9)]
    address = f"606 ## $u https://example.org/{'long' * 40}"
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo"), address, *forms))
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto("/records/10000001/")
    last, edit = page.get_by_text("Forme 8"), page.get_by_text("Edit", exact=True)
    expect(last).to_be_hidden()
    expect(edit).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert_accessible(page)

    page.emulate_media(media="print")
    expect(edit).to_be_hidden()
    assert last.evaluate("line => line.checkVisibility()")
