"""Undoing one change from a record's history, keeping the later ones."""

import pytest
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.actions.save_record import save_record
from catalog.actions.undo_change import undo_change
from catalog.core.errors import RefusedError
from catalog.models import Draft
from catalog.quality.integrity import problems
from rules.links.reciprocals import Wording
from tests.catalog.helpers import authority, book, heading, links, replaced, row, state
from tests.factories import edit, lines, member, person, stored

pytestmark = pytest.mark.django_db


def address(number, version):
    return f"/records/{number}/history/{version}/undo/"


def undo(number, version):
    undo_change(None, number, version, row(number).version)


def retype(number, line, **options):
    save_record(None, number, replaced(stored(number), line), row(number).version, **options)


def filled(client, url, side=None):
    """The fields that the page would post, with this side chosen in each conflict."""
    page = html.fromstring(client.get(url).text)
    fields = page.xpath(f"//main//input[@type='hidden' or @value='{side}']")
    return {field.name: field.get("value") for field in fields}


def test_later_changes_are_kept(cataloguer):
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    retype(hugo, heading("PEP", "Faute"))
    edit(hugo, "600 ## $a Poète")
    history = cataloguer.get(f"/records/{hugo}/history/").text
    assert address(hugo, 2) in history and address(hugo, 1) not in history
    cataloguer.post(address(hugo, 2), filled(cataloguer, address(hugo, 2)))
    assert (row(hugo).heading, lines(hugo, "600")) == ("Hugo", ["600 ## $a Poète"])
    assert "$a Hugo" in lines(essay, "100")[0]
    assert "Undoing of version 2" in cataloguer.get(f"/records/{hugo}/history/").text
    with pytest.raises(RefusedError, match="Nothing is left"):
        undo(hugo, 2)
    undo(hugo, 4)
    assert row(hugo).heading == "Faute"


@pytest.mark.parametrize(
    ("side", "notes"),
    [("mine", ["Poète"]), ("theirs", ["Poète et pair"]), ("both", ["Poète et pair", "Poète"])],
)
def test_conflict_is_asked_side_by_side(cataloguer, side, notes):
    hugo = person("Hugo", "600 ## $a Poète")
    edit(hugo, "600 ## $a Poète et peintre", "610 ## $a Source", without=["600"])
    retype(hugo, "600 ## $a Poète et pair")
    url, before = address(hugo, 2), state()
    assert "Now in the catalogue" in cataloguer.post(url, filled(cataloguer, url)).text
    assert state() == before
    cataloguer.post(url, filled(cataloguer, url, side))
    assert [zone.first("a") for zone in stored(hugo).all("600")] == notes
    assert lines(hugo, "610") == []


def test_answer_given_before_another_change_is_asked_again(cataloguer):
    hugo = person("Hugo")
    retype(hugo, heading("PEP", "Hugot")), retype(hugo, heading("PEP", "Hugues"))
    answer = filled(cataloguer, address(hugo, 2), "mine")
    retype(hugo, heading("PEP", "Olympio"))
    assert "changed by someone else" in cataloguer.post(address(hugo, 2), answer).text
    assert row(hugo).heading == "Olympio"


@pytest.fixture
def linked():
    review, jules = authority("TUT", "Magasin"), person("Jules")
    link = ("321", " ", review)
    edit(jules, f"321 ## $r Dirige $3 {review}", wordings={link: Wording("Dirigé par")})
    return jules, review, link


@pytest.mark.parametrize("end", [0, 1])
def test_link_comes_back_and_goes_at_both_ends_with_its_wordings(linked, end):
    jules, review, _ = linked
    before = lines(jules, "321"), lines(review, "321")
    edit(jules, without=["321"])
    edit(linked[end], "600 ## $a Note")
    undo(linked[end], 3)
    assert (lines(jules, "321"), lines(review, "321")) == before
    undo(linked[end], 2)
    assert (links(jules), links(review), list(problems())) == ([], [], [])


@pytest.mark.parametrize(
    ("side", "wording"), [(None, "Dirigé par"), ("mine", "Dirigé par"), ("theirs", "Lancé par")]
)
def test_wording_typed_with_the_change_goes_with_it(cataloguer, linked, side, wording):
    jules, review, link = linked
    retype(jules, f"321 ## $r Fonde $3 {review}", wordings={link: Wording("Fondé par")})
    if side:
        retype(review, f"321 ## $r Lancé par $3 {jules}")
    cataloguer.post(address(jules, 3), filled(cataloguer, address(jules, 3), side))
    assert [stored(n).first("321").first("r") for n in (jules, review)] == ["Dirige", wording]


@pytest.mark.parametrize("role", ["contributor", "cataloguer"])
def test_whoever_may_not_publish_it_gets_a_draft(client, linked, role):
    jules, review, link = linked
    validated = stored(review)
    validated = validated._replace(guide=f"{validated.guide[:6]}0{validated.guide[7:]}")
    save_record(None, review, validated, row(review).version)
    retype(jules, f"321 ## $r Fonde $3 {review}", wordings={link: Wording("Fondé par")})
    client.force_login(member(role))
    before = state()
    response = client.post(address(jules, 3), {"version": 3})
    draft = Draft.objects.get()
    assert state() == before and draft.content.first("321").first("r") == "Dirige"
    assert "Dirigé par" in client.get(response.url).text


def test_what_cannot_be_undone_alone_is_refused(cataloguer):
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    retype(hugo, heading("PEP", "Hugues"))
    for version in (1, 2):
        assert "on its own" in cataloguer.get(address(essay, version), follow=True).text
    delete_record(None, essay, 2)
    before = state()
    assert cataloguer.post(address(essay, 3), {"version": 3}).status_code == 302
    assert state() == before
