from itertools import combinations

import pytest
from playwright.sync_api import expect

from catalog.actions.import_records import import_records
from rules import read_records
from tests.browser.accessibility import assert_accessible
from tests.catalog.helpers import authority, foreign, heading, receive
from tests.factories import load_demo, member
from tests.samples import AUTHORITIES, shared

HUGO = "10000001"
BOXES = "nodes => nodes.map((node) => node.getBoundingClientRect().toJSON())"


def node(page, text):
    return page.locator(".graph-node:not(.repeat)", has_text=text)


def assert_nothing_overlaps(page):
    boxes = page.locator(".graph-node, .graph-label, .graph-note").evaluate_all(BOXES)
    assert len(boxes) > 3
    for a, b in combinations(boxes, 2):
        apart = a["right"] <= b["left"] or b["right"] <= a["left"]
        assert apart or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]


@pytest.fixture
def prolific(page):
    receive(
        foreign(HUGO, "PEP", heading("PEP", "Hugo")),
        foreign("10000002", "TIC", f"100 ## $3 {HUGO}", heading("TIC", "<b>Odes</b>")),
        *(
            foreign(20_000_000 + n, "MON", f"100 ## $3 {HUGO} $4 0070", f"245 1# $a Tome {n:02}")
            for n in range(50)
        ),
    )
    page.goto(f"/records/{HUGO}/graph/")
    return page


def test_a_reader_walks_from_a_work_to_its_author(open_page, live_server):
    load_demo()
    page = open_page(member("reader"))
    page.emulate_media(reduced_motion="reduce")
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto("/records/90000036/")
    page.get_by_role("link", name="Link graph").click()
    expect(page.locator(".graph-centre")).to_contain_text("Hiroshima mon amour")
    expect(page.locator(".graph-label", has_text="Réalisé par")).to_be_visible()

    director = node(page, "Resnais")
    director.locator(".graph-text").click()
    his = page.locator(".graph-node.expanded + .graph-children")
    expect(his).to_contain_text("Déclaration sur le droit")
    assert_nothing_overlaps(page)
    assert_accessible(page)

    director.locator(".graph-open").click()
    expect(page).to_have_url("/records/90000034/")
    assert all(url.startswith(live_server.url) for url in requested)


@pytest.mark.bnf
def test_graphs_of_real_records_do_not_overlap(open_page, live_server):
    entries = read_records(shared(AUTHORITIES))
    list(import_records(None, (entry.record for entry in entries)))
    page = open_page(member("reader"))
    page.emulate_media(reduced_motion="reduce")
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    page.goto("/records/14411638/")
    page.get_by_role("link", name="Link graph").click()
    expect(page.locator(".graph-centre")).to_contain_text("Tres crónicas")
    expect(page.locator(".graph-label", has_text="Attribué parfois à")).to_be_visible()

    author = node(page, "Sánchez de Tovar")
    author.locator(".graph-text").click()
    his = page.locator(".graph-node.expanded + .graph-children")
    expect(his.locator(".graph-label")).to_have_text("On lui a parfois attribué")
    expect(his.locator(".graph-node.repeat")).to_contain_text("Crónica de Alfonso X")
    assert_nothing_overlaps(page)

    author.locator(".graph-open").click()
    expect(page).to_have_url("/records/14410247/")
    expect(page.locator("h1")).to_contain_text("Sánchez de Tovar, Fernán")

    page.goto("/records/14407150/graph/")
    node(page, "TEST (éditeur").locator(".graph-text").click()
    expect(his).to_be_visible()
    assert_nothing_overlaps(page)
    assert all(url.startswith(live_server.url) for url in requested)
    assert_accessible(page)


def test_groups_are_paged_folded_and_filtered(prolific):
    page, volumes = prolific, node(prolific, "Tome")
    expect(volumes).to_have_count(8)
    expect(node(page, "<b>Odes</b>")).to_be_visible()
    page.locator(".graph-step", has_text="Last").click()
    expect(volumes.last).to_contain_text("Tome 49")
    expect(volumes).to_have_count(8)
    page.locator(".graph-label", has_text="Auteur du texte").click()
    expect(volumes).to_have_count(0)

    page.get_by_label("Authors and works").uncheck()
    expect(node(page, "Odes")).to_have_count(0)
    page.reload()
    expect(volumes).to_have_count(8)
    expect(page.get_by_role("link", name="Odes")).to_have_count(0)
    page.get_by_label("Authors and works").check()
    expect(node(page, "Odes")).to_be_visible()


def test_the_list_drives_the_graph_from_the_keyboard(prolific):
    page = prolific
    page.get_by_role("link", name="Next").press("Enter")
    expect(node(page, "Tome 08")).to_be_visible()
    expect(page.get_by_role("link", name="Next")).to_be_focused()
    page.get_by_label("Start at these letters").fill("tome 30")
    page.keyboard.press("Enter")
    expect(node(page, "Tome").first).to_contain_text("Tome 30")

    unfold = page.get_by_role("button", name="Links of Tome 30")
    page.context.set_offline(True)
    unfold.press("Enter")
    expect(page.get_by_text("The server cannot be reached")).to_be_visible()
    page.context.set_offline(False)
    unfold.press("Enter")
    expect(unfold).to_have_attribute("aria-expanded", "true")
    expect(page.locator(".graph-note", has_text="No other links")).to_be_visible()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Tome 30")


def test_the_graph_is_moved_and_zoomed(prolific):
    page, work = prolific, node(prolific, "Odes")
    page.emulate_media(reduced_motion="reduce")
    start = work.bounding_box()
    x, y = start["x"] + 20, start["y"] + 10
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y + 40, steps=4)
    page.mouse.up()
    assert work.bounding_box()["x"] == pytest.approx(start["x"] + 60, abs=1)
    expect(page.locator(".graph-node:is(.busy, .expanded)")).to_have_count(0)
    page.get_by_role("button", name="Zoom in").click()
    assert work.bounding_box()["width"] == pytest.approx(start["width"] * 1.25, abs=1)
    page.locator("#graph-view").press("0")
    assert work.bounding_box() == pytest.approx(start, abs=1)


def test_the_tree_on_the_record_page_unfolds(page):
    above = top = authority("RAM", "Arts")
    for name in ("Musique", "Opéra", "Opérette"):
        above = authority("RAM", name, f"502 ## $3 {above}")
    page.goto(f"/records/{top}/")
    for name in ("Musique", "Opéra"):
        page.get_by_role("button", name=f"Links of {name}").click()
    expect(page.get_by_role("link", name="Opérette")).to_be_visible()
    expect(page.get_by_role("button", name="Links of Opérette")).to_have_count(0)
    assert_accessible(page)
    page.get_by_role("button", name="Links of Musique").click()
    expect(page.get_by_role("link", name="Opérette")).to_be_hidden()
