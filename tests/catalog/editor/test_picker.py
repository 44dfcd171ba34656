import pytest

from catalog.actions.delete_record import delete_record
from catalog.core.tables import tables
from catalog.editor.picker import offer
from catalog.models import Draft
from catalog.storage.completions import completions
from tests.catalog.helpers import book, heading, row
from tests.catalog.quality.reports import settle
from tests.catalog.workflow.teamwork import form_in
from tests.factories import create, edit, lines, member, person, stored

pytestmark = pytest.mark.django_db


def offered(query):
    kind = tables().kind_of(stored(book()))
    return offer(kind, tables().links(kind)["700"], " ", query, [], "")


def test_usable_records_come_before_better_matches_that_are_not():
    for letter in "ABCDEFGHIJKLM":
        create("PEP", heading("PEP", f"Hugo {letter}"), positions={59: " "})
    usable = person("Hugo Z")
    first, *rest = offered("hugo").candidates
    assert (first.hit.record.number, first.usable) == (usable, True)
    assert [(each.usable, bool(each.objection)) for each in rest] == [(False, True)] * 11


def test_number_is_offered_as_unknown_only_if_no_record_has_it():
    assert offered("12345678").unknown_number == "12345678"
    assert offered(book()).unknown_number == ""


def test_exact_name_comes_first_then_the_most_used_with_public_notes():
    rare = person("Dumas $m Adolphe", "600 ## $a Poète", "601 ## $a Secret")
    common, exact = person("Dumas $m Alexandre", "601 ## $a Secret"), person("Dumas")
    book(f"100 ## $3 {common} $4 0070", f"700 ## $3 {common} $4 0440")
    found = [(c.hit.record.number, c.uses, c.note) for c in offered("dumas").candidates]
    assert found == [(exact, 0, ""), (common, 1, ""), (rare, 0, "Poète")]


@pytest.fixture
def user(client):
    user = member("cataloguer")
    client.force_login(user)
    return user


def typed_in(client, number, old, text):
    form = form_in(client.get(f"/records/{number}/edit/"))
    (name,) = (name for name, value in form.items() if name.endswith(".3") and value == old)
    return form | {name: text}


@pytest.mark.parametrize("more", [{}, {"review": "1"}])
@pytest.mark.parametrize("rank", [0, 1])
def test_unpicked_text_stops_the_save_and_survives_the_draft_and_both_modes(
    client, user, more, rank
):
    topics = [create("RAM", heading("RAM", name), positions={61: "201"}) for name in "AB"]
    number = book("606 ## $3 {} $3 {}".format(*topics))
    form = typed_in(client, number, topics[rank], "Prix 12 $US")
    assert client.post(f"/records/{number}/edit/", form | more).status_code == 422
    assert (row(number).version, Draft.objects.get().state) == (1, Draft.State.OPEN)
    form = form_in(client.get(f"/records/{number}/edit/"))
    for _ in range(2):
        form = form_in(client.post("/editor/mode/", form))
        assert "“Prix 12 $US” in 606 is not linked" in client.post("/editor/check/", form).text
    assert {"Prix 12 $US", topics[1 - rank]} <= set(form.values())


@pytest.mark.parametrize("pattern", ["FRBNF{}0", "https://catalogue.bnf.fr/ark:/12148/cb{}z"])
def test_identifier_stands_for_its_record(client, user, pattern):
    old, new = person("Hugo"), person("Sand")
    number = book(f"700 ## $3 {old} $4 0070")
    text = pattern.format(new)
    assert client.get("/editor/identify/", {"q": text}).json() == {"number": new, "label": "Sand"}
    client.post(f"/records/{number}/edit/", typed_in(client, number, old, text))
    assert stored(number).first("700").first("a") == "Sand"


def test_dewey_number_needs_no_link_but_words_do(client, user):
    number = book("676 ## $3 12345678")
    url = f"/records/{number}/edit/"
    assert client.post(url, typed_in(client, number, "12345678", "roman")).status_code == 422
    client.post(url, typed_in(client, number, "roman", "843.7"))
    assert lines(number, "676") == ["676 ## $i 843.7"]


@pytest.mark.parametrize(("role", "usable"), [("cataloguer", True), ("contributor", False)])
def test_refused_authority_is_mended_by_an_ordinary_save_or_submission(client, role, usable):
    client.force_login(member(role))
    number = create("PEP", "045 ## $a a", heading("PEP", "Hugo"), positions={59: "a", 61: "210"})
    assert [(each.usable, each.mendable) for each in offered("hugo").candidates] == [(False, True)]
    asked = {"number": number, "guide": stored(book()).guide, "tag": "700"}
    client.post(f"/records/{number}/edit/", form_in(client.get("/editor/mend/", asked)))
    assert offered("hugo").candidates[0].usable == usable
    assert Draft.objects.filter(state=Draft.State.SUBMITTED).exists() != usable


def test_publishers_complete_by_use_and_follow_changes():
    first, *_ = (book(f"260 #1 $c {name}") for name in ("Édisud", "Éd. du Seuil", "Éd. du Seuil"))
    settle()
    assert completions("publishers", "ED") == ["Éd. du Seuil", "Édisud"]
    assert completions("publishers", "seu") == ["Éd. du Seuil"]
    assert completions("places", "ed") == completions("publishers", "%") == []
    edit(first, "260 #1 $c Actes Sud", without=["260"])
    settle()
    assert completions("publishers", "ed") == ["Éd. du Seuil"]
    assert completions("publishers", "a") == ["Actes Sud"]
    delete_record(None, first, row(first).version)
    settle()
    assert completions("publishers", "a") == []


def test_mending_opens_the_fields_that_the_new_position_calls_for(client, user):
    number = create("PEP", heading("PEP", "Hugo"), positions={59: " "})
    asked = {"number": number, "guide": stored(book()).guide, "tag": "700"}
    form = form_in(client.get("/editor/mend/", asked))
    (zone,) = (name for name, value in form.items() if value.startswith('["045"'))
    client.post(f"/records/{number}/edit/", form | {f"{zone}.s0.a": "c"})
    assert (stored(number).control("008")[59], lines(number, "045")) == ("a", ["045 ## $a c"])
