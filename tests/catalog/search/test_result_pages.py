import csv
from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from lxml import html

from catalog.models import StoredRecord
from catalog.search import results, rows
from catalog.search.selection import Selection
from tests.catalog.helpers import authority, book, foreign, receive
from tests.catalog.helpers import row as row_of
from tests.factories import W, person

pytestmark = pytest.mark.django_db


def page_of(client, url, **query):
    return html.fromstring(client.get(url, query).text)


def listed(client, **query):
    return texts(page_of(client, "/search/", **query), "//tbody//td[@class='number']")


def texts(page, path):
    return [" ".join(each.text_content().split()) for each in page.xpath(path)]


def about(client, query):
    return texts(page_of(client, "/search/", q=query), "//p[contains(@class, 'about')]")


def test_a_result_tells_itself_apart(cataloguer, monkeypatch):
    hugo = person("Hugo", "601 ## $a Secret", "600 ## $a Écrivain <b>")
    for title in ("Odes", "Ballades"):
        imprint = "260 ## $a Paris $c Fayard $d 1985"
        book(f"100 ## $3 {hugo} $4 0070", f"600 ## $3 {hugo}", imprint, title=title)
    assert about(cataloguer, "hugo")[0] == "2 documents Écrivain <b>"
    imprint, matched = about(cataloguer, "odes fayard")
    assert imprint.endswith("Fayard, 1985")
    assert matched == "Publisher 260 Paris Fayard"
    assert texts(page_of(cataloguer, "/search/", q="odes fayard"), "//mark") == ["Fayard"]
    assert about(cataloguer, "secret") == []
    monkeypatch.setattr(rows, "MOST_DOCUMENTS", 2)
    assert about(cataloguer, "hugo")[0].startswith("2 documents or more ")


def test_every_text_of_a_result_stays_text(cataloguer):
    def hostile(name):
        return f'{name} <x-{name} a="&amp;">'

    author = person(
        hostile("nom"), f"400 ## {W} $a {hostile('autre')}", f"600 ## $a {hostile('note')}"
    )
    lines = f"260 ## $c {hostile('editeur')}", f"300 ## $a {hostile('note')}"
    book(f"100 ## $3 {author} $4 0070", *lines, title=hostile("titre"))
    for query, names in (("autre", ["autre", "nom", "note"]), ("titre note", ["titre", "nom"])):
        (row,) = page_of(cataloguer, "/search/", q=query).xpath("//tbody/tr")
        assert not row.xpath(".//*[starts-with(name(), 'x-')]")
        assert all(hostile(name) in row.text_content() for name in names)
    assert hostile("editeur") in row.text_content()
    assert hostile("note") in row.text_content()


@pytest.mark.parametrize(("books", "links_each", "said"), [(3, 4, 3), (7, 1, 5), (7, 4, 5)])
def test_a_document_counts_once_however_often_it_links(monkeypatch, books, links_each, said):
    monkeypatch.setattr(rows, "MOST_DOCUMENTS", 5)
    hugo = person("Hugo")
    lines = ["245 1# $a Odes", *[f"700 ## $3 {hugo} $4 0070"] * links_each]
    receive(*(foreign(30_000_000 + n, "MON", *lines) for n in range(books)))
    (found,) = rows.result_rows(Selection({}, None), [row_of(hugo).pk])
    assert found.documents == said


def test_details_cost_the_same_queries_for_any_number_of_rows(cataloguer):
    counts = []
    for batch in range(2):
        for n in range(2 + 3 * batch):
            author = person(f"Nom {batch}{n}", "600 ## $a Marin breton")
            book(f"100 ## $3 {author} $4 0070", "300 ## $a Conte breton", title=f"T {batch}{n}")
        with CaptureQueriesContext(connection) as queries:
            assert about(cataloguer, "breton")
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.parametrize(
    "typed", ["baudelere", "charles baudelere", "charles abudelaire", "auteur:bauledaire"]
)
def test_a_query_that_finds_nothing_proposes_the_nearest_heading(cataloguer, typed):
    for name in ("Balzac $m Honoré de", "Baudelaire $m Charles", "Beckett $m Samuel"):
        person(name)
    page = page_of(cataloguer, "/search/", q=typed)
    assert texts(page, "//a[@data-nearest]") == ["Baudelaire, Charles"]
    assert not page_of(cataloguer, "/search/", q="xyzzy").xpath("//a[@data-nearest]")


def test_the_advanced_form_writes_a_query_and_reads_it_back(cataloguer):
    odes = book("260 ## $a Paris $c Le Livre de poche $d 1985", title="Odes et ballades")
    book("260 ## $a Paris $c Fayard $d 1985", title="Odes")
    boxes = {"anywhere": "", "title": "ballades odes", "publisher": '"de poche"', "years": "1980-"}
    address = cataloguer.get("/search/advanced/", boxes | {"sort": "year"}).url
    asked = dict(parse_qsl(urlsplit(address).query))
    query = 'title:ballades title:odes publisher:"de poche" year:1980-'
    assert asked == {"q": query, "sort": "year"}
    assert listed(cataloguer, **asked) == [odes]
    form = page_of(cataloguer, "/search/advanced/", **asked).xpath("//main//form")[0]
    assert {name: form.fields[name] or "" for name in boxes} == boxes
    refused = cataloguer.get("/search/advanced/", boxes | {"years": "85"})
    assert refused.status_code == 400
    assert "four figures" in refused.text


def test_the_csv_follows_the_sort_and_the_page_states_its_limit(cataloguer, monkeypatch):
    years = ["1990", "2001", "1985"]
    made = [book(f"260 ## $a Paris $c Fayard $d {year}", title="Odes") for year in years]
    asked = {"q": "editeur:fayard", "sort": "year"}
    text = b"".join(cataloguer.get("/search/csv/", asked).streaming_content).decode("utf-8-sig")
    lines = list(csv.reader(text.splitlines(), delimiter=";"))[1:]
    assert [line[-1] for line in lines] == ["2001", "1990", "1985"]
    assert [line[0] for line in lines] == listed(cataloguer, **asked) == [made[1], *made[::2]]
    monkeypatch.setattr(results, "SORT_LIMIT", 2)
    assert "sorted 2 at a time" in cataloguer.get("/search/", asked).text


def test_a_wide_sort_is_offered_past_the_limit_and_holds_on_every_page(cataloguer, monkeypatch):
    for name, value in (("SORT_LIMIT", 2), ("PAGE_SIZE", 3), ("WIDE_SORT_LIMIT", 5)):
        monkeypatch.setattr(results, name, value)
    made = [book(f"260 ## $a Paris $c Fayard $d {1990 + n}", title="Odes") for n in range(5)]

    def follow(page, text):
        (address,) = page.xpath(f"//a[contains(., '{text}')]/@href")
        return html.fromstring(cataloguer.get(f"/search/{address}").text)

    first = page_of(cataloguer, "/search/", q="odes", sort="year")
    wide = follow(follow(first, "Go on to the next 2"), "Sort up to 5 together")
    pages = (first, wide, follow(wide, "Next"))
    numbers = [texts(page, "//tbody//td[@class='number']") for page in pages]
    assert numbers == [made[1::-1], made[:1:-1], made[1::-1]]
    assert not wide.find_class("sort-limit")
    book(title="Odes")
    (notice,) = page_of(cataloguer, "/search/", q="odes", sort="year", wide=1).find_class(
        "sort-limit"
    )
    assert "sorted 5 at a time" in notice.text_content()
    assert not notice.xpath("a")


def test_the_day_of_a_change_is_the_local_one_in_words(cataloguer):
    book(title="Odes")
    StoredRecord.objects.update(updated_at=datetime(2026, 3, 4, 23, 30, tzinfo=UTC))
    assert texts(page_of(cataloguer, "/search/", sort="changed"), "//time") == ["5 Mar 2026"]


def test_facets_link_to_the_narrowed_list_and_back_and_stay_text(cataloguer):
    book("260 ## $a Paris $c Fayard $d 1985", title="Odes")
    page = page_of(cataloguer, "/search/", q='odes "<x-q>', language='"><x-a>')
    assert not page.xpath("//*[starts-with(name(), 'x-')]")
    (chosen,) = page.xpath("//nav[@class='facets']//a[@aria-current]")
    assert chosen.text_content() == '"><x-a>'
    assert dict(parse_qsl(chosen.get("href")[1:])) == {"q": 'odes "<x-q>'}
    (year,) = page_of(cataloguer, "/search/", q="odes").xpath("//nav//a[contains(., '1985')]")
    assert (year.get("href"), year.text_content()) == ("?q=odes&year=1985", "1985 1")


def test_the_index_files_numbers_by_value_and_a_period_under_its_words(cataloguer):
    for name in ("KV 1000", "KV 6", "KV 27", "+* 0500......- 1500......+:Moyen âge:"):
        authority("RAM", name)

    def entries(start):
        return texts(page_of(cataloguer, "/index/", **{"from": start}), "//tbody/tr/td[2]")

    assert entries("k") == ["KV 6", "KV 27", "KV 1000", "Moyen âge"]
    assert entries("kv 7") == ["KV 27", "KV 1000", "Moyen âge"]
    assert entries("500")[0] == "Moyen âge"
