"""The box of a new record, unresolved links, the picker, and comparing with the server."""

import pytest
from django.urls import reverse
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.models import StoredRecord
from catalog.models.exchange import SruServer
from tests.catalog.helpers import book, foreign, heading, receive, state
from tests.desk import (
    EAN,
    HUGO,
    HUGO_ARK,
    ISBN,
    ISBN_10,
    NOVEL,
    SAND,
    SERIES,
    SHARED_ISBN,
    UNKNOWN_ISBN,
    novel,
    queries,
)
from tests.factories import edit, lines, member, stored
from tests.sru_server import DIAGNOSTIC


def scan(client, text, **more):
    return client.get(reverse("choose-type"), {"q": text, **more}, follow=True)


def headings(response):
    return [hit["record"]["heading"] for hit in response.context["hits"]]


def typed(response, tag, code):
    path = f'//*[@data-tag="{tag}"]//*[@data-code="{code}"]//textarea'
    return [field.value.strip() for field in html.fromstring(response.text).xpath(path)]


def numbers():
    return set(StoredRecord.objects.values_list("number", flat=True))


@pytest.mark.parametrize("text", [ISBN, ISBN_10, NOVEL, "FRBNF366671850000009"])
def test_our_record_is_shown_and_the_server_is_not_asked(client, server, text):
    receive(novel())
    assert [record.number for record, _ in scan(client, text).context["held"]] == [NOVEL]
    assert server.requests == []


@pytest.mark.parametrize(
    ("text", "query", "found"),
    [
        (ISBN, f'bib.fuzzyISBN all "{ISBN}"', ["Les misérables"]),
        (SHARED_ISBN, "bib.fuzzyISBN", ["Tome un", "Tome deux"]),
        (EAN, f'bib.ean all "{EAN}"', ["Nocturnes"]),
        (HUGO_ARK, f'aut.persistentid any "{HUGO_ARK}"', ["Hugo, Victor"]),
        (NOVEL, f'bib.recordid any "{NOVEL}"', ["Les misérables"]),
    ],
)
def test_else_the_servers_records_are_shown(client, server, text, query, found):
    receive(foreign(HUGO, "PEP", heading("PEP", "Same number, other source")))
    assert headings(scan(client, text)) == found
    assert [query in each for each in queries(server)] == [True]


def test_plain_isbn_index_is_asked_in_both_lengths_after_a_diagnostic(client, server):
    server.behave = lambda h: h.send(DIAGNOSTIC) if "fuzzy" in h.asked["query"] else h.respond()
    assert headings(scan(client, ISBN)) == ["Les misérables"]
    assert queries(server)[1:] == [f'bib.isbn all "{ISBN}" or bib.isbn all "{ISBN_10}"']


def test_star_truncates(client, server):
    asked = {"index": "aut.accesspoint", "q": "hu*"}
    assert headings(client.get(reverse("remote-search"), asked)) == ["Hugo, Victor"]


@pytest.mark.parametrize("case", ["unknown", "no server", "contributor", "impatient"])
def test_else_the_form_has_the_isbn(client, server, case):
    if case == "no server":
        SruServer.objects.all().delete()
    if case == "contributor":
        client.force_login(member("contributor"))
    response = scan(client, UNKNOWN_ISBN, **({"local": 1} if case == "impatient" else {}))
    assert typed(response, "020", "a") == ["978-2-00-000001-3"]
    assert len(server.requests) == (case == "unknown")


def test_unknown_ean_goes_into_the_form_of_the_type_chosen(client, server):
    address = "/records/new/MON/?document=SON&amp;identifier=036000291452"
    assert address in scan(client, "036000291452").text
    assert typed(client.get(address.replace("&amp;", "&")), "038", "a") == ["036000291452"]


def test_server_that_fails_is_not_taken_for_one_without_the_record(client, server):
    server.behave = lambda handler: handler.send(status=503)
    response = scan(client, ISBN)
    assert "503" in response.context["refusal"]
    assert ISBN in response.context["empty_form"]


def test_misprinted_isbn_is_not_asked_for_and_may_be_kept_as_wrong(client, server):
    response = scan(client, "9782070360025")
    assert ("check digit" in response.context["refusal"], server.requests) == (True, [])
    form = client.get(response.context["empty_form"])
    assert typed(form, "020", "z") == ["9782070360025"]


def test_unresolved_links_are_fetched_one_or_all(client, server):
    receive(novel("701 ## $3 19999999 $a Absent"))
    assert client.get(f"/records/{NOVEL}/").context["fetchable"].keys() > {HUGO, SAND, SERIES}
    address = reverse("remote-links", args=[NOVEL])
    client.post(address, {"number": [SAND, "38493463"]})
    assert numbers() == {NOVEL, SAND}
    assert "so their links wait: 19999999" in client.post(address, follow=True).text
    assert numbers() == {NOVEL, SAND, HUGO, SERIES}
    client.force_login(member("contributor"))
    assert "Fetch from" not in client.get(f"/records/{NOVEL}/").text


def test_fetching_passes_the_gate_and_brings_back_no_deleted_record(client, server):
    hugo, sand = server.records[:2]
    server.records[0] = hugo._replace(guide=f"{hugo.guide[:6]}0{hugo.guide[7:]}")
    receive(sand)
    delete_record(None, SAND, 1)
    answer = client.post(reverse("editor-remote-fetch"), {"number": [HUGO, SAND]}).json()
    assert (numbers(), stored(HUGO).guide[6]) == ({HUGO}, "1")
    assert f"were deleted here: {SAND}" in answer["message"]


def test_picker_asks_the_server_apart_and_copies_what_is_picked(client, server):
    asked = {"guide": stored(book()).guide, "tag": "700", "q": "sand"}
    assert "Looking in BnF" in client.get(reverse("editor-candidates"), asked).text
    assert server.requests == []
    (offered,) = client.get(reverse("editor-remote-candidates"), asked).context["candidates"]
    answer = client.post(reverse("editor-remote-copy"), {"record": offered["signed"]}).json()
    assert answer["records"] == [{"asked": SAND, "number": SAND, "label": "Sand, George"}]
    client.force_login(member("contributor"))
    assert "BnF" not in client.get(reverse("editor-candidates"), asked).text


def test_comparison_lets_a_reviewer_take_the_version_that_was_compared(client, server):
    receive(novel())
    address = reverse("remote-compare", args=[NOVEL])
    assert address in client.get(f"/records/{NOVEL}/").text
    assert "The two versions are the same" in client.get(address).text
    server.records = [novel("300 ## $a Newer")]
    page = client.get(address).text
    assert ("<ins>" in page, 'name="replace"' in page) == (True, False)

    client.force_login(member("reviewer"))
    fields = {"record": client.get(address).context["signed"], "replace": 1, "version": 1}
    edit(NOVEL, "300 ## $a Ours")
    before = state()
    assert "changed the record meanwhile" in client.post(reverse("remote-copy"), fields).text
    assert state() == before
    client.post(reverse("remote-copy"), fields | {"version": 2})
    assert lines(NOVEL, "300") == ["300 ## $a Newer"]
    server.records = []
    assert "BnF has no record" in client.get(address).text
