"""The controls of a 009 follow its first character."""

from playwright.sync_api import expect

from tests.browser.editing import add_subfield, add_zone, pick, position, save
from tests.catalog.helpers import receive
from tests.factories import lines
from tests.rules.building import document


def test_a_009_starts_as_its_document_type_and_follows_another_choice(page):
    receive(document(column="SON"))
    page.goto("/records/90000100/edit/")
    coded = add_zone(page, "009")
    expect(position(coded, 0)).to_have_value("g")
    expect(position(coded, 14)).to_be_visible()
    position(coded, 0).focus()
    position(coded, 0).select_option("a")
    pick(page, position(coded, 4), "thèse", "Thèse")
    expect(position(coded, 14)).to_have_count(0)
    assert lines(save(page), "009") == ["009 " + "a###u".ljust(19, "#")]


def test_a_term_picked_from_a_list_keeps_its_spaces(page):
    receive(document("522 ## $a Air", column="MUS"))
    page.goto("/records/90000100/edit/")
    pick(page, add_subfield(page, page.locator('.zone[data-tag="522"]'), "g"), "Do majeur")
    assert "$g Do majeur" in lines(save(page), "522")[0]
