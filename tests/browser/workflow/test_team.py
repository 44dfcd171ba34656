"""Drafts, review, history and text mode, as a team uses them."""

import re

from playwright.sync_api import expect

from catalog.models import Draft, StoredRecord
from tests.browser.editing import add_zone, findings, pick, save, saved_number, subfield, zone
from tests.factories import W, lines, member, person, stored, work


def wait_until_kept(page, text):
    expect(page.locator(".preview")).to_contain_text(text)
    expect(page.locator("#kept")).to_contain_text("Draft kept")


def submit(page):
    page.get_by_role("button", name="Submit for review").click()
    page.wait_for_url(re.compile(r"/drafts/\d+/$"))


def test_from_a_draft_through_return_and_approval_to_a_restore(open_page):
    director, film = person("Varda"), work("Cléo")
    trainee = open_page(member("contributor", username="trainee"))
    reviewer = open_page(member("reviewer", username="specialist"))

    trainee.goto(f"/records/{film}/edit/")
    link = add_zone(trainee, "321")
    link.get_by_label("First indicator").select_option("5")
    pick(trainee, subfield(link, "3"), "varda", "Varda")
    submit(trainee)
    expect(trainee.get_by_role("button", name="Approve")).to_have_count(0)
    assert lines(film, "321") == lines(director, "321") == []

    reviewer.goto("/")
    reviewer.locator("#waiting").get_by_role("link", name="Cléo").click()
    expect(reviewer.locator("#effects")).to_contain_text("Varda")
    reviewer.get_by_label("Comment for the author").fill("Réalisé, pas signé")
    reviewer.get_by_role("button", name="Return to the author").click()
    expect(reviewer.locator("#waiting")).to_contain_text("Nothing here")

    trainee.goto("/")
    expect(trainee.locator("#returned")).to_contain_text("Réalisé, pas signé")
    trainee.locator("#returned").get_by_role("link").click()
    zone(trainee, "321").get_by_label("First indicator").select_option("3")
    submit(trainee)

    reviewer.reload()
    reviewer.locator("#waiting").get_by_role("link", name="Cléo").click()
    reviewer.get_by_role("button", name="Approve and publish").click()
    assert saved_number(reviewer) == film
    assert lines(director, "321") == [f"321 4# $3 {film} $9 145 $t Cléo"]

    reviewer.get_by_role("link", name="History").click()
    expect(reviewer.locator(".revision").first).to_contain_text("trainee")
    expect(reviewer.locator(".revision").first).to_contain_text("approved by specialist")
    reviewer.get_by_role("link", name="Restore").click()
    reviewer.get_by_role("button", name="Restore").click()
    saved_number(reviewer)
    assert lines(film, "321") == lines(director, "321") == []
    assert StoredRecord.objects.get(number=film).version == 3


def test_a_draft_with_errors_comes_back_after_a_closed_tab(open_page):
    user = member("cataloguer")
    page = open_page(user)
    page.goto("/records/new/PEP/")
    add_zone(page, "400")
    subfield(zone(page, "100"), "m").fill("Sans nom")
    wait_until_kept(page, "Sans nom")
    page.reload()
    expect(subfield(zone(page, "100"), "m")).to_have_value("Sans nom")
    page.close()

    page = open_page(user)
    page.goto("/")
    page.locator("#drafts").get_by_role("link", name="Sans nom").click()
    expect(zone(page, "400")).to_be_visible()
    assert not StoredRecord.objects.exists()
    subfield(zone(page, "100"), "a").fill("Personne")
    save(page)
    assert list(Draft.objects.values_list("state", flat=True)) == ["published"]


def test_two_tabs_on_one_draft_keep_both_texts(open_page):
    number, user = person("Hugo", "600 ## $a note"), member("cataloguer")
    first, second = open_page(user), open_page(user)
    first.goto(f"/records/{number}/edit/")
    subfield(zone(first, "600"), "a").fill("commencé")
    wait_until_kept(first, "commencé")
    second.goto(f"/records/{number}/edit/")
    for page, text in ((second, "second onglet"), (first, "premier onglet")):
        subfield(zone(page, "600"), "a").fill(text)
        wait_until_kept(page, text)
    notes = {draft.content.first("600").first("a") for draft in Draft.objects.all()}
    assert notes == {"second onglet", "premier onglet"}


def test_the_editor_says_who_else_has_the_record_open(open_page):
    number = person("Hugo")
    first = open_page(member("cataloguer", username="first"))
    with first.expect_response("**/presence/"):
        first.goto(f"/records/{number}/edit/")
    second = open_page(member("contributor"))
    second.goto(f"/records/{number}/edit/")
    expect(second.locator("#presence")).to_contain_text("first has this record open")


def test_text_mode_and_back_without_loss(page):
    author = person("Lönnrot")
    number = work("Kalevala", f"321 1# $3 {author}", r"600 ## $a Prix 12 \$US", "888 ab $z ?")
    before = stored(number)
    page.goto(f"/records/{number}/edit/")
    page.keyboard.press("F9")
    text = page.locator("#text")
    expect(text).to_have_value(re.compile(r"600 ## \$a Prix 12 \\\$US"))
    whole = text.input_value()

    text.fill(whole + "not a zone\n041 ## $afin\n041 ## $a fin \n")
    expect(findings(page)).to_contain_text("Line 8 cannot be read")
    expect(findings(page)).to_contain_text("Line 10, 9 · The same zone 041 is entered twice")
    expect(page.locator(".cm-finding.cm-error")).to_contain_text("not a zone")
    expect(page.locator(".cm-line:has(.cm-warning)")).to_contain_text(
        ["888", "041 ## $afin", "041 ## $a fin"]
    )
    page.keyboard.press("F9")
    expect(page.get_by_text("Mend them first")).to_be_visible()

    text.fill(whole)
    page.keyboard.press("F9")
    expect(subfield(zone(page, "600"), "a")).to_have_value("Prix 12 $US")
    save(page)
    assert stored(number) == before


def test_a_record_pasted_into_text_mode_is_saved_with_its_links(page):
    author = person("Varda")
    page.goto("/records/new/PEP/")
    page.get_by_role("button", name="Text mode").click()
    page.locator("#text").fill(
        "000 00000n1.as22000002..45..\n"
        "001 FRBNF111111114\n"
        f"008 {'#' * 61}1###\n"
        f"145 03 {W}$aCléo$efilm \n"
        f"321 3. $3{author}\n"
    )
    number = save(page)
    assert stored(number).identifier.startswith("LOCAL9")
    assert lines(author, "321") == [f"321 4# $3 {number} $9 145 $t Cléo (film)"]


def test_a_record_starts_a_copy_and_a_template(open_page):
    page = open_page(member("cataloguer"))
    original = person("Hugo", "600 ## $a Écrivain", f"400 ## {W} $a Gjugo")
    page.goto(f"/records/{original}/")
    page.get_by_text("Save as template").click()
    page.get_by_label("Name of the template").fill("Écrivains")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Copy").click()
    page.wait_for_url("**/copy/")
    expect(findings(page)).to_contain_text(f"Record {original} already has this form")
    subfield(zone(page, "100"), "a").fill("Vigny")
    assert lines(save(page), "600") == ["600 ## $a Écrivain"]

    page.goto("/records/new/")
    page.get_by_role("link", name="Écrivains").click()
    page.wait_for_url("**/templates/*/")
    expect(subfield(zone(page, "100"), "a")).to_have_value("")
    subfield(zone(page, "100"), "a").fill("Musset")
    assert [z.tag for z in stored(save(page)).zones] == ["001", "008", "045", "100", "600"]
