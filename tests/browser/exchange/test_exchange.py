"""Importing, exporting and copy cataloguing, as a user does them."""

import pytest
from playwright.sync_api import expect

from catalog.exchange.actions import preview_upload, receive_upload
from catalog.exchange.views import exports
from catalog.models import StoredRecord
from catalog.models.exchange import SruServer, Upload
from catalog.site.worker import run_pending_jobs
from rules.formats import read_records, write_records
from tests.browser.accessibility import assert_accessible
from tests.catalog.helpers import foreign, heading, receive
from tests.factories import member, person
from tests.sru_server import HUGO, NOVEL, hit, serving


def author(number, name):
    return foreign(number, "PEP", heading("PEP", name))


def headings():
    return sorted(StoredRecord.objects.values_list("heading", flat=True))


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "delivery.mrc"
    with path.open("wb") as stream:
        write_records([author("10000001", "Hugot"), author("10000002", "Sand")], stream, "iso2709")
    return path


def test_an_import_is_previewed_run_and_undone(open_page, path, monkeypatch):
    monkeypatch.setattr(preview_upload, "_INLINE_SIZE", 0)
    receive(author("10000001", "Hugo"))
    page = open_page(member("reviewer"))
    page.goto("/exchange/")
    page.get_by_label("File of records").set_input_files(path)
    assert_accessible(page)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_label("Reading the file")).to_be_visible()
    run_pending_jobs()

    page.get_by_role("link", name="Changed · 1").click()
    expect(page.locator(".staged summary")).to_have_count(1)
    page.locator(".staged summary").press("Enter")
    expect(page.locator(".differences ins")).to_have_text("$a Hugot")
    assert_accessible(page)
    assert headings() == ["Hugo"]

    page.get_by_role("button", name="Import", exact=True).click()
    expect(page.locator("progress")).to_have_attribute("value", "0")
    run_pending_jobs()
    expect(page.get_by_role("link", name="Sand")).to_be_visible()
    assert (headings(), Upload.objects.count()) == (["Hugot", "Sand"], 0)

    page.locator("summary", has_text="Undo").click()
    page.get_by_role("button", name="Undo all of it").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Undoing")
    run_pending_jobs()
    expect(page.locator(".chips")).to_contain_text("undone · 2")
    assert headings() == ["Hugo"]


def test_a_file_over_the_limit_is_not_even_sent(page, path, monkeypatch):
    monkeypatch.setattr(receive_upload, "LARGEST_UPLOAD", 100)
    page.goto("/exchange/")
    page.get_by_label("File of records").set_input_files(path)
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#upload-refusal")).to_contain_text("larger than the limit")
    assert page.url.endswith("/exchange/")


def test_a_long_export_names_what_it_left_out(page, monkeypatch):
    monkeypatch.setattr(exports, "TRIED_FIRST", 1)
    person("Hugo", "600 ## $a " + "x" * 10_000), person("Sand")
    page.goto("/export/")
    page.get_by_label("ISO 2709 For systems").check()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    (entry,) = read_records(download.value.path())
    assert entry.record.first("100").first("a") == "Sand"
    expect(page.locator(".left-out")).to_contain_text("Hugo")
    assert_accessible(page)


def test_unimarc_is_seen_downloaded_and_counted_by_keyboard(page):
    page.goto(f"/records/{person('Hugo', '888 ## $a Inconnu')}/")
    page.get_by_role("link", name="UNIMARC", exact=True).press("Enter")
    expect(page.locator("#unimarc")).to_contain_text("$a Hugo")
    with page.expect_download() as download:
        page.locator(".downloads").get_by_role("link", name="XML").press("Enter")
    assert download.value.suggested_filename.endswith(".unimarc.xml")
    page.emulate_media(media="print")
    expect(page.locator("#dropped").get_by_role("rowheader", name="888")).to_be_visible()
    expect(page.locator(".downloads")).to_be_hidden()
    page.emulate_media(media="screen")

    page.goto("/export/")
    page.get_by_label("UNIMARC (ISO 2709)").press("Space")
    with page.expect_download():
        page.get_by_role("button", name="Download").press("Enter")
    report = page.locator(".notice.success", has_text="UNIMARC (ISO 2709)")
    report.locator("summary").first.press("Enter")
    expect(report.get_by_role("rowheader", name="888")).to_be_visible()
    assert_accessible(page)


def test_a_record_is_found_previewed_and_copied_with_its_author(open_page, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    page = open_page(member("cataloguer"))
    with serving() as server:
        server.hits = [hit(NOVEL), hit("90000058")]
        SruServer.objects.create(name="BnF", address=server.address)
        page.goto("/exchange/")
        page.get_by_label("Words to find").fill("victor hugo")
        page.keyboard.press("Enter")
        page.get_by_role("radio").nth(1).check()
        expect(page.locator("#remote")).to_contain_text("DEMO90000058")
        page.keyboard.press("ArrowUp")
        expect(page.locator("#remote")).to_contain_text(f"DEMO{NOVEL}")
        assert_accessible(page)
        page.get_by_role("button", name="Tick none").click()
        page.get_by_label(HUGO).check()
        page.get_by_role("button", name="Copy into the catalogue").click()
        page.wait_for_url(f"**/records/{NOVEL}/")
    expect(page.locator("main")).to_contain_text("1 linked authority was added")
    expect(page.locator("main")).not_to_contain_text("did not send")
    expect(page.locator(f'main a[href="/records/{HUGO}/"]').first).to_be_visible()
