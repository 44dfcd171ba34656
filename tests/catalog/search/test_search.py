import re
import unicodedata
from urllib.parse import parse_qsl

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

from catalog.actions.delete_record import delete_record
from catalog.models import RecordTally, StoredRecord
from catalog.queries.matching import best_hits, matching_designations, search
from catalog.search import alphabetical, results
from catalog.search.selection import Selection
from catalog.storage import search_index
from rules import Zone
from tests import samples
from tests.catalog.helpers import authority, book, foreign, heading, merge, receive
from tests.factories import W, create, edit, load, member, person, work

pytestmark = pytest.mark.django_db


def page_of(client, url, **query):
    response = client.get(url, query)
    assert response.status_code == 200
    return html.fromstring(response.text)


def numbers(page):
    return [link.split("/")[2] for link in page.xpath("//a[@data-hit]/@href")]


def listed(client, url="/search/", **query):
    return numbers(page_of(client, url, **query))


def rows(page):
    return [" ".join(cell.text_content().split()) for cell in page.xpath("//tbody/tr/td[2]")]


def walk(client, url, rel="next", **query):
    """Each page's numbers, following the links."""
    pages = []
    while True:
        page = page_of(client, url, **query)
        pages.append(numbers(page))
        if not (links := page.xpath(f"//a[@rel='{rel}']/@href")):
            return pages
        query = dict(parse_qsl(links[0][1:]))


def people(count, name="Name {}", first=10_000_000):
    found = [str(first + n) for n in range(count)]
    receive(*(foreign(n, "PEP", heading("PEP", name.format(n))) for n in found))
    return found


@pytest.mark.parametrize(
    ("title", "queries"),
    [
        ("Économie", ["economie", "ÉCONOMIE", "e\u0301conomie", "écono"]),
        ("Œuvre complète", ["oeuvre", "complete œuvre", '"oeuvre" (complete', "oeuvre* -c"]),
        ("L'univers", ["univers", "l’univers", "l univers", "lunivers"]),
        ("Jean-Paul et les USA", ["jean paul", "jeanpaul", "U.S.A."]),
        ("To be OR NOT to be", ["OR", "NOT be", "not:or^"]),
        ("Война и мир", ["ВОЙНА", "мир вои"]),
        ("Ἰλιάς", ["ιλιας", "ΙΛΙΑΣ"]),
        ("紅樓夢", ["紅樓夢", "樓夢"]),
        ("أَلْف ليلة", ["الف", "ليلة"]),
        ("महाभारत", ["महाभारत", "महा"]),
        ("춘향전", ["춘향전", "춘향"]),
        ("x" * 3000, ["x" * 3000, "xxx"]),
    ],
    ids=lambda value: value[:12] if isinstance(value, str) else "",
)
def test_spelling_does_not_matter(cataloguer, title, queries):
    number = book(title=title)
    book(title="Autre")
    for query in queries:
        assert listed(cataloguer, q=query) == [number], query


def test_only_the_last_word_is_a_prefix(cataloguer):
    book(title="Économie politique")
    for query in ("eco politique", "nomie", "%", "_tmon", "\0", "'"):
        assert listed(cataloguer, q=query) == []
    assert matching_designations("politi").exists()
    assert not matching_designations("politi", prefix=False).exists()


@pytest.mark.parametrize("few", [2, 500], ids=["common word", "rare word"])
def test_short_prefix_after_a_whole_word(cataloguer, monkeypatch, few):
    monkeypatch.setattr(search_index, "_FEW_ROWS", few)
    titles = ("Histoire de Paris", "Histoire de Rome", "Histoire romaine", "Rome", "Histoirero")
    books = [book(title=title) for title in titles]
    assert sorted(listed(cataloguer, q="histoire ro")) == [books[1], books[2], books[4]]
    assert listed(
        cataloguer, q="histoire ro", beyond=StoredRecord.objects.get(number=books[2]).pk
    ) == [books[4]]
    assert listed(cataloguer, q="histoire ro", type="PEP") == []
    assert listed(cataloguer, q="nothing ro") == []


@pytest.mark.parametrize("completions", [3, 30])
def test_long_prefix_finds_every_word_that_it_begins(completions):
    people(completions, "Hugolin{}")
    people(1, "Hugoli", 20_000_000)
    people(1, "Hugolio", 30_000_000)
    assert search("hugolin").count() == completions
    assert search("hugoli").count() == completions + 2
    assert not search("zzzzzz").exists()


def test_any_text_is_a_query():
    person("Hugo")

    @settings(max_examples=100, derandomize=True, deadline=None, database=None)
    @given(st.text(), st.text("\"'*:()&|!^-+{}\\ aNEAROT", max_size=8))
    def check(text, operators):
        assert (
            search(text + operators).count() == len(best_hits(text + operators, [], 5))
            or not (text + operators).strip()
        )

    check()


def test_identifiers(cataloguer):
    record = foreign(
        "11907966", "PEP", heading("PEP", "Hugo"), "031 ## $a 0000000121200982", prefix="FRBNF"
    )
    elsewhere = foreign("", "PEP", heading("PEP", "Sand"), prefix="ppn-02692")
    receive(
        record,
        elsewhere.with_zone_added(Zone.control("003", "https://example.org/ark:/99999/fk4x7")),
    )
    ark = "http://catalogue.bnf.fr/ark:/12148/cb11907966z"
    for query in ("11907966", "FRBNF119079666", ark, ark[24:], ark[-11:], "0000 0001 2120 0982"):
        assert listed(cataloguer, q=query) == ["11907966"], query
    sand = listed(cataloguer, q="sand")
    for query in ("id:ppn-02692", "id:ark:/99999/fk4x7"):
        assert listed(cataloguer, q=query) == sand
    assert listed(cataloguer, q="ppn-02692") == listed(cataloguer, q="ark:/99999/fk4x7") == sand
    number = book("020 ## $a 2-07-036822-X")
    for query in ("2-07-036822-X", "207036822x", "978-2-07-036822-8"):
        assert listed(cataloguer, q=query) == [number], query


def test_exact_headings_come_first_and_rejected_forms_lead_to_theirs(cataloguer):
    holds = authority("RAM", "Amis de Hugo")
    begins = person("Hugonnet")
    rejected = person("Olympio", f"400 ## {W} $a Hugo")
    exact = person("Hugo")
    written = book(f"100 ## $3 {exact} $4 0070")
    page = page_of(cataloguer, "/search/", q="hugo")
    assert numbers(page) == [exact, rejected, begins, holds, written]
    assert rows(page)[1] == "Hugo → Olympio"
    assert rows(page)[4].startswith("Essais / Hugo Texte imprimé")
    assert listed(cataloguer, q="essais hugo") == [written]
    receive(foreign("10000001", "MON", "245 1# $a Contes", "700 ## $3 10000002 $a Doré $4 0440"))
    assert listed(cataloguer, q="dore") == ["10000001"]


def test_long_result_leads_with_exact_headings_and_reaches_every_record(cataloguer, monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 20)
    monkeypatch.setattr(results, "PAGE_SIZE", 8)
    crowd = people(45, "Amis de Victor Hugo et les misérables {}")
    hugo = person("Hugo $m Victor $d 1802-1885")
    novel = work("Les |misérables")
    for query, first in (("victor hugo", hugo), ("les miserables", novel)):
        found = [number for page in walk(cataloguer, "/search/", q=query) for number in page]
        assert found[0] == first
        assert sorted(found) == sorted([*crowd, first])
        assert best_hits(query, [], 2)[0].record.number == first


def test_index_and_counts_follow_every_change(cataloguer):
    hugo, twin, sand = person("Hugo"), person("Ugo"), person("Sand")
    edit(hugo, f"100 ## {W} $a Olympio", without=["100"])
    assert (listed(cataloguer, q="hugo"), listed(cataloguer, q="olympio")) == ([], [hugo])
    merge(hugo, twin)
    delete_record(None, sand, 1)
    assert listed(cataloguer, q="ugo") == listed(cataloguer, q=twin) == [hugo]
    assert listed(cataloguer, q="sand") == listed(cataloguer, q=sand) == []
    assert sum(RecordTally.objects.values_list("count", flat=True)) == 1
    assert not search_index.fault()


@pytest.mark.parametrize("query", ["", "commun"])
def test_facets_count_and_narrow(cataloguer, query):
    french = create("TIC", f"145 06 {W} $a Commun un", positions={14: "fre", 61: "010"})
    german = create("TIC", f"145 06 {W} $a Commun deux", positions={14: "ger", 61: "010"})
    receive(foreign("10000001", "PEP", heading("PEP", "Commun"), "045 ## $a g"))
    page = page_of(cataloguer, "/search/", q=query)
    choices = {
        " ".join(link.text_content().split()): dict(parse_qsl(link.get("href")[1:]))
        for link in page.xpath("//nav[@class='facets']//a")
    }
    for label, expected in {
        "TIC Titre conventionnel 2": [german, french],
        "allemand 1": [german],
        "With errors 1": ["10000001"],
        "Notice validée en catalogage courant 3": ["10000001", german, french],
    }.items():
        assert listed(cataloguer, **choices[label]) == expected
        assert Selection(choices[label], None).records().count() == len(expected)
    for name in ("type", "status", "language", "findings"):
        assert listed(cataloguer, q=query, **{name: "\"'tic"}) == []


def test_whole_list_pages_both_ways(cataloguer):
    everyone = people(120)
    pages = walk(cataloguer, "/records/")
    assert pages == [everyone[:50], everyone[50:100], everyone[100:]]
    assert walk(cataloguer, "/records/", "prev", last=1) == [
        everyone[70:],
        everyone[20:70],
        everyone[:20],
    ]


@pytest.mark.parametrize(
    ("place", "test", "value", "expected"),
    [
        ("400", "has", "", "h"),
        ("4xx", "lacks", "", "s"),
        ("100$d", "has", "", "h"),
        ("100 $d", "lacks", "", "s"),
        ("600 $a", "contains", "ecrivain", "h"),
        ("600 $a", "contains", "OEUVRE d'", "s"),
        ("600", "contains", "(1.", "s"),
        ("600 $a", "contains", ".*", ""),
        ("100 $a", "contains", "victor", ""),
        ("100 $a", "equals", "Sand", "s"),
        ("100 $a", "equals", "San", ""),
        ("008/59", "equals", "a", "hs"),
        ("008 61-63", "equals", "011", ""),
        ("400 $w/06-08", "equals", "ita", "h"),
        ("100 ind1", "equals", "#", "hs"),
        ("Guide/06", "equals", "1", "hs"),
        ("Guide/07", "has", "", ""),
    ],
)
def test_structure_filter(cataloguer, place, test, value, expected):
    found = {
        "h": person(
            "Hugo $m Victor $d 1802-1885", "400 ## $w ....b.ita. $a Ugo", "600 ## $a Écrivain"
        ),
        "s": person("Sand", "600 ## $a Œuvre d’art (1.)"),
    }
    asked = {"place1": place, "test1": test, "value1": value}
    assert listed(cataloguer, **asked) == [found[letter] for letter in expected]


@pytest.mark.parametrize(
    ("place", "test", "value", "cause"),
    [
        ("title", "has", "", "is not a place"),
        ("245 $a", "contains", "", "a value of 1 to 200"),
        ("008/14-16", "equals", "french", "too long"),
        ("245", "resembles", "x", "is not a test"),
    ],
)
def test_faulty_filter_names_its_cause_and_selects_nothing(cataloguer, place, test, value, cause):
    book()
    asked = {"place1": place, "test1": test, "value1": value}
    assert cause in cataloguer.get("/search/", asked).text
    assert not Selection(asked, None).records().exists()


def test_confidential_zones_cannot_be_probed(cataloguer):
    hugo = person("Hugo", "601 ## $a Secret")
    probes = [
        {"place1": "601", "test1": "has"},
        {"place1": "6XX", "test1": "contains", "value1": "secret"},
    ]
    assert [listed(cataloguer, **probe) for probe in probes] == [[hugo], [hugo]]
    cataloguer.force_login(member("reader"))
    assert [listed(cataloguer, **probe) for probe in [*probes, {"q": "secret"}]] == [[], [], []]
    assert listed(cataloguer, place1="601", test1="lacks") == [hugo]


def test_index_files_by_bar_number_and_sort_key(cataloguer):
    for name in ("Louis $u 14 $h XIV", "Louis $u 9 $h IX", "Zola", "+quatre+:4: saisons"):
        person(name)
    work("Les |misérables")
    hugo = person("Hugo", f"400 ## {W} $a Olympio", "031 ## $a 0000000121200982")
    book(f"100 ## $3 {hugo} $4 0070", f"600 ## $3 {hugo}")
    page = page_of(cataloguer, "/index/")
    filed = [
        "Hugo",
        "Louis IX",
        "Louis XIV",
        "Les misérables",
        "Olympio see Hugo",
        "4 saisons",
        "Zola",
    ]
    assert rows(page) == filed
    assert page.xpath("//tbody/tr[1]/td[3]/text()") == ["1"]
    assert rows(page_of(cataloguer, "/index/", **{"from": "MÎ"})) == filed[3:]
    assert rows(page_of(cataloguer, "/index/", type="TIC")) == ["Les misérables"]
    assert rows(page_of(cataloguer, "/index/", type="titles")) == ["Essais / Hugo"]


def test_index_pages_both_ways_from_any_letters(cataloguer, monkeypatch):
    monkeypatch.setattr(alphabetical, "PAGE_SIZE", 4)
    early, same = people(5, "Alpha {}"), people(6, "Same", 20_000_000)
    assert walk(cataloguer, "/index/", **{"from": "s"}) == [same[:4], same[4:]]
    assert walk(cataloguer, "/index/", "prev", **{"from": "s"}) == [same[:4], early[1:], early[:1]]
    assert walk(cataloguer, "/index/", "prev", **{"from": "a"}) == [early[:4]]


@pytest.mark.parametrize("url", ["/records/", "/search/?q=name", "/index/", "/search/?tag=045"])
def test_queries_do_not_grow_with_the_rows(cataloguer, url):
    counts = []
    for first, count in ((10_000_000, 2), (20_000_000, 30)):
        receive(
            *(
                foreign(first + n, "PEP", heading("PEP", f"Name {n}"), "045 ## $a g")
                for n in range(count)
            )
        )
        with CaptureQueriesContext(connection) as queries:
            assert len(numbers(html.fromstring(cataloguer.get(url).text))) >= count
        counts.append(len(queries))
    assert counts[0] == counts[1]


@pytest.mark.bnf
def test_every_record_is_found_by_its_heading_typed_plainly():
    load(*samples.every_file())
    headed = StoredRecord.objects.exclude(heading="").values_list("pk", "heading")
    assert len(headed) > (900 if samples.has_shared() else 50)
    for pk, text in headed:
        plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text)).lower()
        for typed in {re.sub(r"[!-/:-@\[-`{-~’«»]", mark, plain) for mark in (" ", "")}:
            assert search(typed).filter(pk=pk).exists(), typed


@pytest.mark.parametrize(
    "query",
    [
        *("ISNI 0000 0001 2120 0982", "ISNI0000000121200982"),
        *("https://isni.org/isni/0000000121200982", "ISBN 2-903539-43-X", "isbn-10: 290353943X"),
    ],
)
def test_identifier_may_come_with_its_label(query):
    made = person("Hugo", "031 ## $a 0000000121200982"), book("020 ## $a 2-903539-43-X")
    assert [record.number for record in search(query)] == [made["isbn" in query.lower()]]


def test_index_starts_at_a_year_however_it_files(cataloguer):
    for name in ("+* 0500- 1500+:500-1500:", "+* 1600- 1868+:1600-1868:", "1984", "Zoologie"):
        authority("RAM", name)
    for typed in ("500", "1600", "1600-1868", "1984"):
        assert rows(page_of(cataloguer, "/index/", **{"from": typed}))[0].startswith(typed)
