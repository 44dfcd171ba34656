"""Whole jobs, from a blank form to the published pages."""

from playwright.sync_api import expect

from catalog.models import StoredRecord
from tests.browser.editing import (
    add_subfield,
    add_zone,
    findings,
    pick,
    position,
    save,
    saved_number,
    subfield,
    zone,
)
from tests.factories import PASSWORD, UserFactory, W, create, lines, load_demo, person, stored, work


def test_a_film_is_linked_to_its_director_and_both_pages_say_so(open_page):
    load_demo()
    user = UserFactory(is_superuser=True)
    page = open_page()
    page.goto("/records/new/")
    page.get_by_label("Username").fill(user.username)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Log in").click()
    page.get_by_role("link", name="Titre conventionnel").click()
    subfield(zone(page, "145"), "a").fill("Film d'essai")

    month = position(zone(page, "008"), 32)
    month.fill("13")
    expect(zone(page, "008").locator(".note.error")).to_contain_text("is not a month")
    page.keyboard.press("Control+s")
    expect(page.get_by_role("alert").filter(has_text="Not saved")).to_be_visible()
    expect(month).to_be_focused()
    month.fill("3")
    expect(findings(page)).to_have_text("No mistake found.")

    link = add_zone(page, "321")
    link.get_by_label("First indicator").select_option("3")
    pick(page, subfield(link, "3"), "mallarme step", "Mallarmé, Stéphane (1842")
    expect(link.locator(".echo.copy")).to_contain_text("$3 90000003 $9 100")
    expect(page.locator(".preview")).to_contain_text("Réalisé par :")
    number = save(page)

    assert stored(number).control("008")[32:34] == "03"
    expect(page.locator(".entry", has_text="Réalisé par :")).to_contain_text("Mallarmé, Stéphane")
    page.get_by_role("link", name="Mallarmé, Stéphane (1842-1898)").click()
    reciprocal = page.locator(".entry", has_text="Réalisateur de :")
    expect(reciprocal.get_by_role("link")).to_have_attribute("href", f"/records/{number}/")


def test_a_sound_recording_with_composer_work_subject_and_note(page):
    franck = person("Franck $m César $d 1822-1890")
    sonata = create(
        "TUM", "048 ## $a sa01 $a ka01", f"100 ## $3 {franck}", f"144 1# {W} $a Sonates $k FWV 8"
    )
    topic = create("RAM", f"166 ## {W} $a Sonates $g violon et piano", positions={61: "211"})
    place = create("RAM", f"167 ## {W} $a Belgique", positions={61: "200"})
    create("RAM", f"167 ## {W} $a Belgrade", positions={61: "210"})

    page.goto("/records/new/MON/?document=SON")
    subfield(zone(page, "245"), "a").fill("Sonate pour violon et piano")
    pick(page, subfield(zone(page, "100"), "3"), "franck", "Franck, César")
    pick(page, subfield(zone(page, "100"), "4"), "compositeur", "0220")
    title = zone(page, "144")
    pick(page, title.get_by_label("First indicator"), "avec")
    pick(page, subfield(title, "3"), "sonates fwv", "FWV 8")
    expect(page.locator(".preview")).to_contain_text("violon (1), piano (1)")

    subject = add_zone(page, "606")
    pick(page, subfield(subject, "3"), "sonates violon", "Sonates (violon et piano)")
    subject.get_by_role("button", name="Subdivision").click()
    subfield(subject, "3", 1).fill("belg")
    expect(page.locator("#listbox [aria-disabled]")).to_contain_text("qu'en tête de vedette")
    page.locator("#listbox [data-value]", has_text="Belgique").click()

    note = zone(page, "314")
    pick(page, subfield(note, "p"), "belgique", "Belgique")
    subfield(note, "a").fill("Liège")
    subfield(note, "d").fill("1/9/1986")
    number = save(page)

    assert lines(number, "048") == ["048 1# $a sa01 $a ka01"]
    assert lines(number, "100") == [
        f"100 ## $3 {franck} {W} $a Franck $m César $d 1822-1890 $4 0220"
    ]
    assert lines(number, "144") == [f"144 1# $3 {sonata} {W} $a Sonates $k FWV 8"]
    assert lines(number, "606") == [
        f"606 ## $3 {topic} $a Sonates $g violon et piano $3 {place} $y Belgique"
    ]
    expect(page.locator(".entry", has_text="Enregistrement :").locator("dd")).to_have_text(
        "(Belgique) Liège, 1er septembre 1986"
    )

    page.get_by_role("link", name="Edit").click()
    expect(subfield(zone(page, "048"), "a")).not_to_be_editable()
    pick(page, zone(page, "144").get_by_label("First indicator"), "sans")
    save(page)
    assert lines(number, "048") == []


def test_the_whole_job_from_the_keyboard(slow_page):
    page = slow_page
    director = person("Varda $m Agnès")
    page.goto("/records/new/TIC/")
    keys = page.keyboard
    keys.press("F8")
    expect(subfield(zone(page, "145"), "a")).to_be_focused()
    keys.type("Cléo de 5 à 7")
    keys.press("Shift+F2")
    keys.type("qualif")
    keys.press("Enter")
    keys.type("film")
    keys.press("F2")
    keys.type("321")
    keys.press("Enter")
    keys.press("Shift+F4")
    keys.type("3")
    keys.press("Escape")
    keys.type("varda")
    keys.press("Enter")
    expect(subfield(zone(page, "321"), "3")).to_have_value("Varda, Agnès")
    keys.press("F1")
    expect(page.locator(".help")).to_contain_text("Réalisé par")
    expect(page.locator(".help")).not_to_contain_text("Réalisateur de")
    keys.press("Escape")
    number = save(page)
    assert lines(director, "321") == [f"321 4# $3 {number} $9 145 $t Cléo de 5 à 7 (film)"]


def test_a_missing_authority_is_created_without_leaving_the_record(page):
    page.goto("/records/new/MON/?document=IMP")
    subfield(zone(page, "245"), "a").fill("Indiana")
    subfield(zone(page, "100"), "3").fill("Sand, George")
    page.get_by_role("option", name="Create the authority").click()
    frame = page.frame_locator("#creator iframe")
    expect(subfield(zone(frame, "100"), "m")).to_have_value("George")
    subfield(zone(frame, "045"), "a").select_option("a")
    frame.get_by_role("button", name="Save", exact=True).click()
    expect(zone(page, "100").locator(".echo.copy")).to_contain_text("$a Sand $m George")
    pick(page, subfield(zone(page, "100"), "4"), "0070")
    assert "$a Sand $m George $4 0070" in lines(save(page), "100")[0]


def test_an_unspecified_link_asks_how_the_other_record_words_it(page):
    author, title = person("Lönnrot"), work("Kalevala")
    page.goto(f"/records/{title}/edit/")
    link = add_zone(page, "321")
    pick(page, subfield(link, "3"), "lonnrot", "Lönnrot")
    subfield(link, "r").focus()
    subfield(zone(page, "145"), "a").focus()
    expect(subfield(link, "r")).to_have_attribute("aria-invalid", "true")
    expect(link.locator(".note.error").first).to_be_visible()
    subfield(link, "r").fill("Recueilli par")
    link.get_by_label("Wording in the other record").fill("A recueilli :")
    save(page)
    assert lines(author, "321") == [f"321 ## $r A recueilli : $3 {title} $9 145 $t Kalevala"]


def test_a_new_heading_shows_what_it_reaches_before_it_is_saved(page):
    author = person("Poquelin")
    play = work("Tartuffe", author=author)
    opera = work("Tartuffe $e opéra", f"301 5# $3 {play}")
    page.goto(f"/records/{author}/edit/")
    subfield(zone(page, "100"), "a").fill("Molière")
    add_subfield(page, zone(page, "100"), "d").fill("1622-1673")
    page.keyboard.press("Control+s")
    expect(page.locator("dialog[open]")).to_contain_text("2 other records")
    assert "Poquelin" in lines(author, "100")[0]
    page.keyboard.press("Enter")
    saved_number(page)
    assert lines(opera, "301") == [f"301 5# $3 {play} $a Molière $d 1622-1673 $t Tartuffe"]


def test_two_authorities_are_merged_side_by_side(page):
    kept = person("Stendhal", "600 ## $a Écrivain")
    absorbed = person("Stendahl", "600 ## $a Consul", "600 ## $a Inutile")
    novel = work("Armance", author=absorbed)
    page.goto(f"/records/{kept}/merge/?q=stend")
    page.get_by_role("link", name="Stendahl").click()
    expect(page.locator("#preview")).to_contain_text("Inutile")
    page.get_by_label("Inutile").uncheck()
    expect(page.locator("#preview")).not_to_contain_text("Inutile")
    page.get_by_role("button", name="Merge").click()
    assert saved_number(page) == kept
    assert lines(kept, "400") == [f"400 ## {W} $a Stendahl"]
    assert lines(kept, "600") == ["600 ## $a Écrivain", "600 ## $a Consul"]
    assert StoredRecord.objects.get(number=novel).heading == "Stendhal. Armance"
    page.goto(f"/records/{absorbed}/")
    assert saved_number(page) == kept


def test_a_position_typed_before_the_scripts_come_is_kept(page):
    held = []
    page.route("**/editor/editor.js", lambda route: held.append(route))
    page.goto("/records/new/TUM/", wait_until="commit")
    count = zone(page, "048").locator('.position[data-start="2"] input').first
    count.fill("12")
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(zone(page, "048").locator('[name$=".a"]')).to_have_value("##12")
    expect(count).to_have_value("12")
