"""Text mode, as a cataloguer uses it. The `page` fixture fails on any breach of the policy."""

import re

from django.contrib.sessions.models import Session
from playwright.sync_api import expect

from tests.browser.accessibility import violations
from tests.browser.editing import save
from tests.catalog.helpers import book
from tests.factories import W, lines, person

END = "Control+End"


def open_text(page, number):
    page.goto(f"/records/{number}/edit/")
    page.keyboard.press("F9")
    expect(page.locator(".cm-content")).to_be_focused()
    page.keyboard.press(END)
    return page.locator("#text")


def take(page, typed, option):
    page.keyboard.type(typed)
    listed = page.locator(".cm-tooltip:not(.cm-tooltip-autocomplete-disabled) [aria-selected]")
    expect(listed).to_contain_text(option)
    # CodeMirror leaves Enter alone for 75 ms after a list opens.
    page.wait_for_timeout(100)
    page.keyboard.press("Enter")


def cursor(text):
    return text.evaluate("field => field.selectionStart")


def test_tags_codes_and_links_are_completed_within_the_policy(page, open_page):
    author = person("Varda")
    text = open_text(page, book())
    take(page, "700", "700")
    expect(text).to_have_value(re.compile(r"700 ## \$3 $"))
    take(page, "vard", "Varda")
    expect(page.locator(".cm-heading")).to_have_text("Varda")
    page.keyboard.type(" $")
    expect(page.locator(".cm-tooltip")).to_contain_text("$4")
    assert violations(page, "text mode with a list") == []
    page.keyboard.type("4 0070\n041 0# $a ")
    take(page, "finnois", "fin")
    page.keyboard.press("F1")
    expect(page.locator("#help")).to_contain_text("041")
    page.keyboard.press("Tab")
    expect(page.locator(".cm-content")).not_to_be_focused()
    number = save(page)
    assert lines(number, "041") == ["041 0# $a fin"]
    assert re.fullmatch(rf"700 ## \$3 {author} .*Varda \$4 0070", lines(number, "700")[0])
    policy = page.request.get(f"/records/{number}/edit/").headers["content-security-policy"]
    assert ("unsafe" in policy, open_page.faults) == (False, [])


def test_a_finding_is_underlined_reached_and_cured(page):
    text = open_text(page, book())
    before = text.input_value()
    text.fill(before.replace("$a Essais", "$a Essais $a Essais"))
    line = page.locator(".cm-line", has_text="245")
    expect(line.locator(".cm-finding")).to_have_text("Essais")
    expect(page.locator(".cm-message .cure")).to_contain_text("Remove the second 245 $a")
    page.keyboard.press("ArrowUp")
    page.keyboard.press("F8")
    assert cursor(text) == text.input_value().rindex("Essais") + len("Essais")
    page.keyboard.press("Alt+c")
    expect(text).to_have_value(before)


def test_typing_before_codemirror_has_come_carries_over(page):
    held = []
    page.route("**/codemirror.js", lambda route: held.append(route))
    page.goto(f"/records/{book()}/edit/")
    assert held == []
    with page.expect_request("**/codemirror.js"):
        page.keyboard.press("F9")
    text = page.locator("#text")
    expect(text).to_be_focused()
    before = text.input_value()
    page.keyboard.press(END)
    page.keyboard.type("300 ## $a Inex")
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowLeft")
    held[0].continue_()
    expect(page.locator(".cm-content")).to_be_focused()
    page.keyboard.type("d")
    expect(text).to_have_value(f"{before}300 ## $a Index")

    text.evaluate("""field => {
        field.value = `// a\n${field.value}\n// b`;
        field.dispatchEvent(new Event("input", { bubbles: true }));
    }""")
    assert text.input_value()[cursor(text) :] == "ex\n// b"
    for expected in ("300 ## $a Index", "300 ## $a Inex", ""):
        page.keyboard.press("Control+z")
        expect(text).to_have_value(before + expected)


def test_a_right_to_left_value_leaves_its_neighbours_in_order(page):
    zone = f"400 ## {W} $a هوجو $m فيكتور $d 1802-1885"
    text = open_text(page, person("Hugo", zone))
    codes = page.locator(".cm-line", has_text="هوجو").locator(".cm-code")
    lefts = [code.bounding_box()["x"] for code in codes.all()]
    assert (len(lefts), lefts) == (4, sorted(lefts))
    start = text.input_value().index("400 ##")
    page.keyboard.press("ArrowUp")
    visited = [cursor(text)]
    while visited[-1] < start + len(zone) and len(visited) < 2 * len(zone):
        page.keyboard.press("ArrowRight")
        visited.append(cursor(text))
    assert (visited[0], visited[-1]) == (start, start + len(zone))
    assert len(visited) <= len(zone) + 5


def test_keys_typed_right_after_f9_land_in_the_text(page):
    number = book()
    open_text(page, number)
    page.keyboard.press("F9")
    expect(page.locator("#zones")).to_be_visible()
    held = []
    page.route("**/editor/mode/", lambda route: held.append(route), times=1)
    with page.expect_request("**/editor/mode/"):
        page.keyboard.press("F9")
    page.keyboard.press(END)
    page.keyboard.type("300 ## $a Un\n300 ## $a De")
    held[0].continue_()
    page.keyboard.type("ux")
    expect(page.locator("#text")).to_have_value(re.compile(r"\$a Un\n300 ## \$a Deux$"))
    assert lines(save(page), "300") == ["300 ## $a Un", "300 ## $a Deux"]


def test_positions_the_palette_and_the_login_dialog(page):
    text = open_text(page, person("Hugo"))
    page.keyboard.type("400 ## $w ....b..... $a ")
    page.keyboard.press("F3")
    page.keyboard.type("oe")
    page.keyboard.press("Enter")
    page.keyboard.type("il")
    expect(text).to_have_value(re.compile(r"400 ## \$w \.{4}b\.{5} \$a [^\x00-\x7f]il$"))
    for _ in "b..... $a œil":
        page.keyboard.press("ArrowLeft")
    expect(page.locator(".cm-place")).to_contain_text("/04")
    page.keyboard.press("Control+Space")
    page.locator(".cm-tooltip li", has_text="cyrillique").click()
    expect(text).to_have_value(re.compile(r"400 ## \$w \.{4}c\.{5} "))

    typed, at = text.input_value(), cursor(text)
    Session.objects.all().delete()
    page.keyboard.press("Control+s")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator(".cm-content")).to_be_focused()
    page.keyboard.type("x")
    expect(text).to_have_value(f"{typed[:at]}x{typed[at:]}")
