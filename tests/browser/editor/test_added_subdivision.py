from playwright.sync_api import expect

from tests.browser.editing import findings, save, subfield, zone
from tests.catalog.helpers import authority, book
from tests.factories import lines


def test_a_subdivision_without_a_link_is_kept_flagged_and_editable(page, live_server):
    air = authority("RAM", "Air")
    essay = book(f"606 ## $3 {air} $a Air $x Mesure")
    page.goto(f"{live_server.url}/records/{essay}/edit/")
    subject = zone(page, "606")
    expect(findings(page)).to_contain_text("“Mesure” does not come from")
    subfield(subject, "x").fill("Pollution")
    expect(findings(page)).to_contain_text("“Pollution” does not come from")
    save(page)
    assert lines(essay, "606") == [f"606 ## $3 {air} $a Air $x Pollution"]
    expect(page.locator("main")).to_contain_text("Air -- Pollution")
