"""The form itself: its controls, and that nothing typed is lost."""

from playwright.sync_api import expect

from catalog.actions.import_records import import_records
from catalog.models import Draft, StoredRecord
from rules import Zone
from tests.browser.editing import (
    add_zone,
    findings,
    opened,
    pick,
    position,
    save,
    saved_number,
    subfield,
    zone,
)
from tests.catalog.busy import busy_database
from tests.catalog.helpers import foreign, heading, receive
from tests.factories import UserFactory, W, content, edit, lines, member, person, stored, work


def test_labelled_controls_and_the_raw_string_follow_each_other(page):
    page.goto(f"/records/{person('Hugo')}/edit/")
    fixed = zone(page, "008")
    raw = opened(fixed).locator("header input.code")
    pick(page, position(fixed, 12), "suisse", "Suisse")
    position(fixed, 28).fill("802")
    assert raw.input_value()[12:32] == "ch" + "#" * 14 + "0802"
    raw.fill(raw.input_value()[:12] + "frfref" + raw.input_value()[18:])
    expect(position(fixed, 14)).to_have_value("fre · français")
    expect(position(fixed, 17)).to_have_value("f")
    expect(position(fixed, 18)).to_be_hidden()

    rejected = add_zone(page, "400")
    subfield(rejected, "a").fill("Гюго")
    rejected.get_by_role("button", name="Codes").click()
    pick(page, position(rejected, 4), "cyril")
    position(rejected, 6).fill("rus")
    assert lines(save(page), "400") == ["400 ## $w ....c.rus. $a Гюго"]


def test_typing_replaces_a_code_whose_label_came_after_the_cursor(page):
    held = []
    page.route("**/editor/codes/scripts/*", lambda route: held.append(route))
    page.goto(f"/records/{person('Hugo')}/edit/")
    script = position(zone(page, "100"), 4)
    script.focus()
    while not held:
        page.wait_for_timeout(20)
    held[0].continue_()
    expect(script).to_have_value("b · latin")
    page.keyboard.type("cyril")
    expect(script).to_have_value("cyril")


def test_a_rule_between_two_zones_shows_and_clears_at_both_ends(page):
    page.goto(f"/records/{person('Hugo')}/edit/")
    position(zone(page, "008"), 60).select_option("c")
    for tag in ("008", "045"):
        expect(zone(page, tag).locator(".note.error")).to_contain_text("045 $c is required")
    findings(page).get_by_role("button", name="045 $c is required").click()
    expect(subfield(zone(page, "045"), "a")).to_be_focused()
    position(zone(page, "008"), 60).select_option("#")
    expect(page.locator(".note")).to_have_count(0)

    pick(page, position(zone(page, "008"), 14), "mul", "multilingue")
    findings(page).get_by_role("button", name="Add a zone 041 to fill in").click()
    pick(page, subfield(zone(page, "041"), "a"), "latin", "lat")
    expect(findings(page)).to_have_text("No mistake found.")


def test_only_what_is_allowed_is_offered_usual_zones_first(page):
    page.goto("/records/new/TUM/")
    page.keyboard.press("F2")
    options = page.locator("#listbox [data-value]")
    expect(options.first).to_have_attribute("data-value", "100")
    offered = options.evaluate_all("all => all.map(option => option.dataset.value)")
    assert {"048", "322"} <= set(offered)
    assert not {"321", "045", "008", "001", "917", "145"} & set(offered)


def test_zones_and_subfields_are_repeated_moved_removed_and_put_back(page):
    number = person("Hugo", "600 ## $a un $a deux", "610 ## $a source")
    page.goto(f"/records/{number}/edit/")
    subfield(zone(page, "600"), "a").focus()
    page.keyboard.press("Alt+ArrowDown")
    page.keyboard.press("Alt+Enter")
    expect(subfield(zone(page, "600"), "a", 2)).to_be_focused()
    page.keyboard.type("Prix 12 $US")
    page.keyboard.press("Alt+Shift+Enter")
    expect(subfield(zone(page, "600", 1), "a")).to_be_focused()
    page.keyboard.type("avant")
    page.keyboard.press("Alt+Shift+ArrowUp")
    zone(page, "610").hover()
    page.get_by_role("button", name="Remove the zone").click()
    expect(zone(page, "610")).to_have_count(0)
    page.get_by_role("button", name="Put it back").click()
    save(page)
    assert [z.all("a") for z in stored(number).zones if z.tag >= "600"] == [
        ["avant"],
        ["deux", "un", "Prix 12 $US"],
        ["source"],
    ]


def test_an_untouched_save_keeps_what_a_browser_cannot_show(page):
    odd = content("PEP", f"100 ## {W} $a Hugo")
    odd = odd.with_zones(
        (
            Zone.control("001", "FRBNF111111114"),
            *odd.zones,
            Zone("400", "9#", (("w", "#. .b  "), ("a", " E\u0301mile "), ("a", ""))),
            Zone("600", "  ", (("a", "\ntwo\r\nlines\t<b>&amp;\x0b"), ("?", "x"))),
            Zone("888", "ab", ()),
        )
    )
    list(import_records(None, [odd]))
    page.goto("/records/11111111/edit/")
    save(page)
    assert (stored("11111111"), StoredRecord.objects.get().version) == (odd, 1)


def test_a_slow_response_overwrites_nothing_and_moves_no_cursor(page):
    page.goto(f"/records/{person('Hugo')}/edit/")
    held = []
    page.route("**/editor/check/", lambda route: held.append(route))
    name = subfield(zone(page, "100"), "a")
    with page.expect_request("**/editor/check/"):
        name.fill("Hu")
    page.keyboard.type("gues")
    page.keyboard.press("ArrowLeft")
    held[0].continue_()
    expect(page.locator(".preview .heading")).to_have_text("Hu")
    expect(name).to_be_focused()
    assert name.evaluate("field => [field.value, field.selectionStart]") == ["Hugues", 5]


def test_a_save_passes_a_stalled_check_which_then_leaves_no_draft(page):
    page.goto(f"/records/{person('Hugo')}/edit/", wait_until="networkidle")
    held = []
    page.route("**/editor/check/", lambda route: held.append(route), times=1)
    with page.expect_request("**/editor/check/"):
        subfield(zone(page, "100"), "a").fill("Hu")
    page.keyboard.type("gues")
    late = {"data": held[0].request.post_data, "headers": held[0].request.headers}
    assert stored(save(page)).first("100").first("a") == "Hugues"
    assert page.request.post("/editor/check/", **late).ok
    assert list(Draft.objects.values_list("state", "heading")) == [("published", "Hugues")]


def test_findings_come_while_the_database_is_busy_and_the_draft_follows(open_page):
    user = member("cataloguer")
    page = open_page(user)
    page.goto(f"/records/{person('Hugo')}/edit/", wait_until="networkidle")
    with busy_database(user):
        subfield(zone(page, "100"), "a").fill("Hugues")
        expect(page.locator(".preview .heading")).to_have_text("Hugues")
        expect(page.locator("#kept")).to_contain_text("not kept yet")
    expect(page.locator("#kept")).to_contain_text("Draft kept at")
    assert Draft.objects.get().heading == "Hugues"


def test_a_dropped_network_loses_nothing(page):
    page.goto(f"/records/{person('Hugo')}/edit/", wait_until="networkidle")
    page.context.set_offline(True)
    subfield(zone(page, "100"), "a").fill("Hugo hors ligne")
    page.keyboard.press("Control+s")
    expect(page.get_by_text("cannot be reached")).to_be_visible()
    page.context.set_offline(False)
    assert "Hugo hors ligne" in lines(save(page), "100")[0]


def test_two_people_edit_one_record_and_both_edits_are_kept(open_page):
    number = person("Hugo", "600 ## $a note", "610 ## $a source")
    first, second = (open_page(UserFactory(is_superuser=True)) for _ in range(2))
    for page in (first, second):
        page.goto(f"/records/{number}/edit/")
    subfield(zone(first, "600"), "a").fill("first note")
    subfield(zone(first, "610"), "a").fill("first source")
    subfield(zone(second, "600"), "a").fill("second note")
    subfield(zone(second, "100"), "a").fill("Hugo II")
    save(first)

    second.keyboard.press("Control+s")
    dialog = second.locator("dialog[open]")
    expect(dialog.locator("tbody th")).to_have_text(["600"])
    expect(dialog.get_by_label("Keep both")).to_be_visible()
    assert lines(number, "600") == ["600 ## $a first note"]
    dialog.get_by_label("second note").check()
    dialog.get_by_role("button", name="Save").click()
    saved_number(second)
    assert [stored(number).first(tag).first("a") for tag in ("100", "600", "610")] == [
        "Hugo II",
        "second note",
        "first source",
    ]


def test_errors_that_come_from_joining_two_edits_are_put_on_screen(page):
    number = person("Hugo")
    page.goto(f"/records/{number}/edit/")
    subfield(add_zone(page, "321"), "r").fill("A signé")
    title = work("Manifeste")
    pick(page, subfield(zone(page, "321"), "3"), "manif", "Manifeste")
    position(zone(page, "008"), 47).fill("1820")
    without_activity = stored(number).control("008")
    edit(number, f"008 {without_activity[:59]}#{without_activity[60:]}", without=("008", "045"))
    page.keyboard.press("Control+s")
    page.locator("dialog[open] [value=mine]").check()
    page.locator("dialog[open]").get_by_role("button", name="Save").click()
    expect(page.get_by_text("their changes and yours")).to_be_visible()
    subfield(add_zone(page, "045"), "a").select_option("a")
    save(page)
    assert stored(number).first("321").first("3") == title


def test_a_heading_renamed_while_a_linked_record_is_open_survives(page):
    author = person("Poquelin")
    play = work("Tartuffe", f"321 1# $3 {author}", "600 ## $a note")
    page.goto(f"/records/{play}/edit/")
    subfield(zone(page, "600"), "a").fill("Comédie")
    edit(author, f"100 ## {W} $a Molière", without=("100",))
    save(page)
    assert lines(play, "600") == ["600 ## $a Comédie"]
    assert stored(play).first("321").first("a") == "Molière"


def test_a_very_long_record_is_checked_and_saved(page):
    count = 2000
    number = person("Hugo", *(f"400 ## {W} $a Forme {n} $m Prénom" for n in range(count)))
    page.set_default_timeout(90_000)
    page.goto(f"/records/{number}/edit/")
    subfield(zone(page, "400", count - 1), "a").fill("Dernière")
    expect(page.locator(".preview")).to_contain_text("Dernière, Prénom", timeout=90_000)
    save(page)
    names = [z.first("a") for z in stored(number).all("400")]
    assert names == [f"Forme {n}" for n in range(count - 1)] + ["Dernière"]


def test_the_address_names_the_finding_or_the_zone_to_open_on(page):
    faulty = ["045 ## $a a", heading("PEP", "Hugo"), "600 ## $a note", "610 ## $a un $z inconnu"]
    receive(foreign("10000001", "PEP", *faulty))
    url = "/records/10000001/edit/"
    page.goto(url)
    rule = findings(page).locator('[data-tag="610"]').get_attribute("data-rule")
    for query, field in [
        (f"finding={rule}&tag=610", subfield(zone(page, "610"), "z")),
        (f"finding={rule}", subfield(zone(page, "610"), "z")),
        (f"finding={rule}&tag=600", subfield(zone(page, "600"), "a")),
        ("finding=gone&tag=001", zone(page, "001")),
        ('finding=gone&tag="]', page.locator("#add-zone")),
    ]:
        page.goto(f"{url}?{query}")
        expect(field).to_be_focused()


def test_the_toolbar_neither_scrolls_the_form_nor_hides_the_focus(page):
    number = person("Hugo", *(f"600 ## $a Note {n}" for n in range(30)))
    page.goto(f"/records/{number}/edit/")
    subfield(zone(page, "600", 29), "a").focus()
    scrolled = page.evaluate("scrollY")
    page.keyboard.press("F2")
    page.keyboard.type("61")
    expect(page.locator("#listbox")).to_be_visible()
    assert page.evaluate("scrollY") == scrolled > 0

    page.keyboard.press("Escape")
    field = subfield(zone(page, "600", 10), "a")
    field.evaluate("field => scrollBy(0, field.getBoundingClientRect().top - 10)")
    field.focus()
    assert field.bounding_box()["y"] >= page.locator(".toolbar").bounding_box()["height"]
