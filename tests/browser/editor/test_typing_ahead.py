"""The keyboard on a slow line. No test waits between its keys."""

import re

from playwright.sync_api import expect

from tests.browser.editing import paste, position, saved_number, subfield, zone
from tests.factories import W, create, lines, person, stored

BOOK = "/records/new/MON/?document=IMP"


def strike(page, keys):
    """Types text, and presses the keys that are named in braces."""
    for rank, part in enumerate(re.split(r"[{}]", keys)):
        (page.keyboard.press if rank % 2 else page.keyboard.type)(part)


def start_book(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto(BOOK)
    subfield(zone(page, "245"), "a").focus()


def test_a_book_is_typed_and_saved_without_a_pause(slow_page):
    author = person("Sand $m George")
    start_book(slow_page)
    strike(slow_page, "Indianx{Backspace}a$fGeorge Sand")
    subfield(zone(slow_page, "245"), "a").click()
    strike(slow_page, "{End}$eroman{Alt+Enter}suite")
    strike(slow_page, "{F2}300{Enter}Bibliogr. 12 $US, $$a, 3 ${F2}note{Enter}ndex{Home}I")
    strike(slow_page, "{F2}éditeur{Enter}Paris$cGosselin$aLyon{Shift+F2}c{Enter}Perrin$d1832")
    strike(slow_page, "{F2}100{Enter}sand$40070{Tab}{Control+s}")
    number = saved_number(slow_page)
    assert lines(number, "245")[0].endswith("$e roman $e suite $f George Sand")
    assert lines(number, "300") == [r"300 ## $a Bibliogr. 12 \$US, \$a, 3 \$", "300 ## $a Index"]
    assert lines(number, "260")[0][7:] == "$a Paris $c Gosselin $a Lyon $c Perrin $d 1832"
    assert re.fullmatch(rf"100 ## \$3 {author} .* George \$4 0070", lines(number, "100")[0])


def test_accents_pastes_and_the_palette_wait_their_turn(slow_page):
    start_book(slow_page)
    strike(slow_page, "Titre{F2}300{Enter}F")
    ime = slow_page.context.new_cdp_session(slow_page)
    ime.send("Input.imeSetComposition", {"text": "^", "selectionStart": 1, "selectionEnd": 1})
    # The zone arrives in the middle of the composition.
    slow_page.wait_for_timeout(700)
    ime.send("Input.insertText", {"text": "ê"})
    strike(slow_page, "te {F3}s caron{Enter}")
    paste(slow_page, " à 5 $z")
    paste(slow_page, "001 FRBNF1\n250 ## $a 2e éd.\n280 ## $a 300 p.")
    paste(slow_page, "$c ill. $d 18 cm")
    strike(slow_page, "!")
    expect(slow_page.locator("#unplaced textarea")).to_have_value("001 FRBNF1")
    strike(slow_page, "{Control+s}")
    number = saved_number(slow_page)
    assert lines(number, "300") == [r"300 ## $a Fête š à 5 \$z"]
    assert lines(number, "250") == ["250 ## $a 2e éd."]
    assert lines(number, "280") == ["280 ## $a 300 p. $c ill. $d 18 cm!"]


def test_keys_follow_a_subdivision_and_a_cure(slow_page):
    topic = create("RAM", f"166 ## {W} $a Phares", positions={61: "211"})
    place = create("RAM", f"167 ## {W} $a Belgique", positions={61: "200"})
    start_book(slow_page)
    strike(slow_page, "Le phare")
    expect(slow_page.locator("#feedback [data-cure]")).to_have_count(1)
    strike(slow_page, "{Alt+c} ouest{F2}sujet{Enter}phares{Enter}")
    zone(slow_page, "606").get_by_role("button", name="Subdivision").click()
    strike(slow_page, "belg{Tab}{Control+s}")
    number = saved_number(slow_page)
    assert "$a Le |phare ouest" in lines(number, "245")[0]
    assert lines(number, "606") == [f"606 ## $3 {topic} $a Phares $3 {place} $y Belgique"]


def test_keys_follow_the_cursor_into_a_new_authority_and_back(slow_page):
    start_book(slow_page)
    strike(slow_page, "Trio{F2}700Farrenc, Louise{ArrowDown}{Enter}{F2}600Compositrice{Control+s}")
    strike(slow_page, "$40220{F2}676843.7$v23{Control+s}")
    number = saved_number(slow_page)
    link = stored(number).first("700")
    assert (link.first("m"), link.first("4")) == ("Louise", "0220")
    assert lines(link.first("3"), "600") == ["600 ## $a Compositrice"]
    assert lines(number, "676") == ["676 ## $i 843.7 $v 23"]


def test_coded_data_goes_first_in_its_zone(slow_page):
    start_book(slow_page)
    strike(slow_page, "Kogo$w")
    expect(zone(slow_page, "245").locator(".row").first).to_have_attribute("data-code", "w")


def test_a_code_is_typed_over_when_a_key_leads_to_it(slow_page):
    start_book(slow_page)
    strike(slow_page, "Titre{F7}0009{Tab}{Control+s}")
    assert stored(saved_number(slow_page)).guide[6] == "9"


def test_words_that_name_no_code_are_shown_apart(page):
    start_book(page)
    position(zone(page, "008"), 31).fill("langue inventée")
    strike(page, "{Tab}")
    expect(page.locator("#unplaced textarea")).to_have_value("langue inventée")


def test_keys_follow_a_change_of_mode(slow_page):
    start_book(slow_page)
    strike(slow_page, "Titre{F9}{Control+End}{Enter}300 ## $a Un {F3}flat{Enter} ici{F9}")
    strike(slow_page, "{F2}300{Enter}Note{Control+s}")
    assert lines(saved_number(slow_page), "300") == ["300 ## $a Un ♭ ici", "300 ## $a Note"]


def test_keys_are_shown_apart_when_their_field_never_comes(slow_page):
    held, line = [], {"is_cut": False}
    slow_page.route("**/editor/zone/*", lambda r: r.abort() if line["is_cut"] else held.append(r))
    start_book(slow_page)
    with slow_page.expect_request("**/editor/zone/*"):
        strike(slow_page, "Titre{F2}300{Enter}Bibliogr.{Tab}Index{Control+s}")
    line["is_cut"] = True
    for route in held:
        route.abort()
    expect(slow_page.locator("#unplaced textarea")).to_have_value("Bibliogr.\nIndex")
    expect(subfield(zone(slow_page, "245"), "a")).to_have_value("Titre")


def test_the_best_match_comes_first(page):
    start_book(page)
    first = page.locator("#listbox [role=option]").first
    for word, tag in (("sujet", "606"), ("collection", "295"), ("publisher", "260"), ("700",) * 2):
        page.locator("#add-zone").fill(word)
        expect(first).to_have_attribute("data-value", tag)
    best = page.evaluate(
        """async () => {
          const { optionsFrom } = await import("/static/editor/combobox.js");
          const labels = ["poème symphonique", "symphonie concertante", "symphonie"];
          const choices = labels.map((label) => ({ value: "x", label }));
          return optionsFrom(choices, "symph")[0].dataset.label;
        }"""
    )
    assert best == "symphonie"
