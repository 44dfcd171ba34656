"""From a figure of the dashboard, through a batch fix, to its undoing."""

from playwright.sync_api import expect

from catalog.models import StoredRecord
from catalog.storage.reading import with_contents
from tests.browser.accessibility import violations
from tests.catalog.helpers import heading, receive
from tests.catalog.quality.reports import settle
from tests.factories import edit, member
from tests.rules.building import authority


def test_figure_leads_to_a_batch_fix_and_its_undoing(open_page):
    # The 008 of these bodies announces roles that their 045 lacks. The last one lacks two.
    for n, (name, roles) in enumerate([("Erato", "a"), ("Pathé", "a"), ("Gaumont", "ac")]):
        body = heading("ORG", name)
        receive(authority("ORG", "045 ## $d a", number=f"1000000{n}", heading=body, at={59: roles}))
    receive(authority("PEP", "045 ## $d a", number="10000009", at={59: "a"}))
    settle()
    before = dict(with_contents(StoredRecord.objects.all()))
    page = open_page(member("reviewer"))

    page.goto("/")
    page.get_by_role("link", name="Quality").click()
    page.get_by_role("link", name="Required subfield missing").click()
    page.locator("#by-type").get_by_role("link", name="ORG").click()
    page.wait_for_url("**type=ORG")
    narrowed = page.url

    def figure():
        page.goto(narrowed)
        return page.locator("#by-tag tr", has_text="045").locator(".figure.error")

    expect(figure()).to_have_text("3")
    assert violations(page, "dashboard") == []
    figure().click()
    expect(page.locator("a[href*='edit/?finding=subfield-required&tag=045']")).to_have_count(3)

    page.get_by_role("link", name="Batch change").click()
    expect(page.get_by_label("Add a subfield")).to_be_checked()
    expect(page.get_by_label("Text to replace")).to_be_hidden()
    page.get_by_label("Place", exact=True).fill("045 $a")
    page.get_by_label("New value").fill("?")
    page.keyboard.press("Enter")
    expect(page.locator("#preview")).to_contain_text("refused · 3")
    expect(page.locator("#preview .findings .error").first).to_contain_text("cannot be “?”")
    assert violations(page, "preview") == []
    page.get_by_label("New value").fill("a")
    page.keyboard.press("Enter")
    expect(page.locator("#preview ins")).to_have_text(["$a a"] * 3)

    page.get_by_role("button", name="Apply this change").click()
    expect(page.locator("main")).to_contain_text("0 / 3")
    report = page.url
    settle()
    expect(page.get_by_role("link", name="changed · 3")).to_be_visible()
    expect(figure()).to_have_text("1")  # It also lacks $c.
    mended = list(StoredRecord.objects.filter(revisions__reason="batch", error_count=0))
    assert len(mended) == 2

    edit(mended[0].number, "600 ## $a Vérifié")
    page.goto(report)
    page.get_by_text("Undo", exact=True).click()
    page.get_by_role("button", name="Undo all of it").click()
    expect(page.get_by_role("heading", name="Undoing")).to_be_visible()
    settle()
    page.get_by_role("link", name="skipped: edited since · 1").click()
    expect(page.locator(".work li")).to_contain_text([mended[0].heading])
    after = dict(with_contents(StoredRecord.objects.all()))
    assert [record for record in before if before[record] != after[record]] == mended[:1]
    expect(figure()).to_have_text("2")
