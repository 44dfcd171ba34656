import io
import subprocess

import hypothesis
import pytest
import sruthi
from django.db.models import Q
from django.db.models.expressions import RawSQL
from hypothesis import HealthCheck, given
from hypothesis import strategies as st
from lxml import etree

from catalog.actions.delete_record import delete_record
from catalog.models import StoredRecord
from catalog.protocols.sru import service
from catalog.protocols.sru.indexes import INDEXES
from rules import Record, Zone, read_records
from tests.catalog.helpers import authority, book, foreign, heading, merge, receive
from tests.catalog.protocols.programs import session_with, texts, token_for
from tests.factories import W, load, person, stored
from tests.samples import DEMO_FILES, has_shared, program, sru_responses

pytestmark = pytest.mark.django_db


@pytest.fixture
def ask(client, settings):
    settings.VEDETTE_PUBLIC = True

    def ask(query=None, **more):
        asked = {"version": "1.2", "operation": "searchRetrieve"} | more
        response = client.get("/sru", asked | ({} if query is None else {"query": query}))
        assert response.status_code == 200
        return etree.fromstring(response.content)

    return ask


def numbers(tree):
    assert texts(tree, "srw:diagnostics//diag:uri") == []
    return texts(tree, "//srw:recordIdentifier")


def fault(tree):
    [uri] = texts(tree, "//diag:uri")
    return int(uri.removeprefix("info:srw/diagnostic/1/"))


def test_each_index_and_relation(ask):
    hugo = person("Hugo $m Victor", f"400 ## {W} $a Olympio", "031 ## $a 0000000121200982")
    sand, twin = person("Sand $m George"), person("Dupin $m Aurore")
    paris = authority("RAM", "Paris dans la littérature")
    notre_dame = book(
        f"100 ## $3 {hugo} $4 0070", "020 ## $a 2-07-036822-X", title="Notre-Dame de Paris"
    )
    letters = book(
        "038 ## $a 724384960650",
        f"700 ## $3 {twin} $4 0070",
        f"600 ## $3 {hugo}",
        title="Lettres sur Hugo",
    )
    merge(sand, twin)
    ark = "ark:/12148/cb11907966z"
    unlinked = foreign("30000001", "MON", "100 ## $3 10000009 $a Zola $m Émile", "245 1# $a Paris")
    receive(unlinked.with_zone_added(Zone.control("003", f"http://catalogue.bnf.fr/{ark}")))
    zola = "30000001"
    delete_record(None, book(title="Paris supprimé"), 1)
    expected = {
        "paris": [paris, notre_dame, zola],
        'aut.anywhere all "victor olympio"': [hugo],
        'aut.accesspoint all "victor olympio"': [],
        'aut.accesspoint any "OLYMPIO litterature"': [hugo, paris],
        'aut.accesspoint = "victor hugo"': [hugo],
        'aut.accesspoint adj "victor hugo"': [],
        'aut.accesspoint adj "hugo vic*"': [hugo],
        "aut.accesspoint = hug": [],
        'aut.accesspoint all "vic* hug*"': [hugo],
        f"aut.recordid = {hugo}": [hugo],
        f"aut.recordid = {stored(hugo).identifier}": [hugo],
        f'aut.recordid any "{twin} {notre_dame}"': [sand],
        'aut.type any "ram tum"': [paris],
        'aut.isni = "0000 0001 2120 0982"': [hugo],
        "bib.title = paris": [notre_dame, zola],
        "bib.title == paris": [zola],
        r'bib.title = "paris\? ?"': [notre_dame, zola],
        "title = hugo": [letters],
        "bib.title = zola": [],
        "bib.author = hugo": [notre_dame],
        "bib.author = olympio": [notre_dame],
        "dc.creator = sand": [letters],
        'bib.author all "emile zol*"': [zola],
        'bib.author adj "emile zola"': [],
        'bib.author == "Zola, Émile"': [zola],
        "bib.author == zola": [],
        "bib.author = paris": [],
        'bib.anywhere all "hugo paris"': [notre_dame],
        'bib.anywhere adj "dame de paris"': [notre_dame],
        "bib.anywhere = sand": [letters],
        "bib.isbn = 207036822x": [notre_dame],
        "bib.isbn = 978-2-07-036822-8": [notre_dame],
        "bib.fuzzyISBN all 9782070368228": [notre_dame],
        'bib.fuzzyisbn any "2070368221 9782070368220"': [notre_dame],
        "bib.isbn = 2070368221": [],
        "bib.ean = 9782070368228": [notre_dame],
        "bib.ean = 0724384960650 and bib.ean = 724384960650": [letters],
        'bib.title == "paris ?"': [zola],
        "bib.issn = 0035-1288": [],
        f"bib.recordid = {zola}": [zola],
        f'bib.persistentid = "{ark}"': [zola],
        'bib.persistentid = "ark:/99999/cb11907966z"': [],
        "bib.recordtype = MON and bib.doctype = a not paris": [letters],
        "bib.doctype = son": [],
        "(aut.type = pep and hugo) OR bib.author = zola": [hugo, zola],
        "hugo or sand and aut.type = pep": [hugo, sand],
        "cql.allRecords = 1 not (paris or hugo)": [sand],
        '> x = "info:srw/cql-context-set/1/dc-v1.1" x.title cql.all "dame notre"': [notre_dame],
    }
    assert {query: numbers(ask(query)) for query in expected} == expected


def test_diagnostics(ask):
    queries = {
        **{None: 7, "a and": 10, "(a": 10, "a b": 10, " ": 10, "x" * 2001: 12, 'a = "b': 14},
        **{"zz.title = a": 15, '> x = "urn:y" x.title = a': 15, "bib.nothing = a": 16},
        **{"title < a": 19, "title =/stem a": 20, 'title = ""': 27, 'title = "!"': 27},
        **{"wom?n": 28, "bib.isbn = 978*": 28, "a*": 29, "^a": 31, "aut.type = xyz": 36},
        **{
            "hug?": 28,
            "?ugo": 28,
            '"e\u0301?"': 28,
            'title adj "a ? b"': 28,
            "bib.recordid = ?": 28,
        },
        **{"aut.status = x": 36, "bib.ean = 12": 36, "bib.fuzzyISBN = x": 36},
        **{"bib.isbn = 12": 36, " or ".join("a" * 22): 38, "a prox b": 39, "a and/x b": 46},
        **{f'"{"a " * 41}"': 48, "ab*cd": 49, 'title adj "ab* cd"': 49, "a sortBy colour": 88},
        "a or (b not (c or (d not (e or (f not g)))))": 13,
    }
    assert {query: fault(ask(query)) for query in queries} == queries
    for name, value, number in [
        *[("operation", "scan", 4), ("operation", "x", 4), ("version", "2.0", 5)],
        *[("startRecord", "0", 6), ("maximumRecords", "-1", 6), ("startRecord", "9" * 99, 6)],
        *[("colour", "red", 8), ("startRecord", "2", 61), ("recordSchema", "mods", 66)],
        *[("recordPacking", "zip", 71), ("sortKeys", "colour", 88), ("stylesheet", "a.xsl", 110)],
    ]:
        assert fault(ask("hugo", **{name: value})) == number
    assert texts(ask('"<b>&\x0b" = a'), "//diag:details") == ["<b>& "]


def test_a_syntax_error_says_where(ask):
    causes = {
        "(hugo": "The query ends too soon.",
        "hugo ) a": '")" is not expected at character 6.',
    }
    for query, cause in causes.items():
        assert texts(ask(query), "//diag:details")[0].startswith(cause)


def test_elementary_authorities_are_sparse(ask):
    full, bare = (foreign(n, "PEP", heading("PEP", f"Hugo {n}")) for n in ("10000001", "10000002"))
    receive(full, Record(f"{bare.guide[:6]}3{bare.guide[7:]}", bare.zones))
    assert numbers(ask("aut.status = validated")) == ["10000001"]
    assert numbers(ask("aut.status = sparse")) == ["10000002"]
    assert len(numbers(ask('(hugo) and (aut.status any "validated sparse")'))) == 2


def test_the_largest_queries_that_are_allowed_run(ask):
    essay = book(f"100 ## $3 {person('Hugo')} $4 0070")
    leaf = 'bib.anywhere any "hugo sand"'
    flat = " or ".join([leaf] * 20)
    deep = f"{leaf} or ({leaf} and (" * 4 + f"{leaf} or {leaf}" + "))" * 4
    negated = f"{leaf} not (" * 4 + f"{leaf} or {leaf}" + ")" * 4
    for query in (flat, deep, negated, deep.replace('any "hugo sand"', "adj hugo")):
        assert numbers(ask(query)) == [essay]


_PIECES = [
    *INDEXES,
    *'()"*?^\\/=<>\0',
    "==",
    "and",
    "or",
    "not",
    "any",
    "adj",
    "hugo",
    "漢字",
    "%_",
]


@hypothesis.settings(
    max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
@given(
    st.lists(st.sampled_from(_PIECES), max_size=7).map(" ".join)
    | st.builds(
        '{} {} "{}"'.format,
        st.sampled_from(list(INDEXES)),
        st.sampled_from(["=", "==", "any", "adj"]),
        st.text(max_size=12),
    )
)
def test_any_query_gets_a_response(ask, query):
    assert texts(ask(query), "srw:numberOfRecords") == ["0"]


def test_paging_is_bounded(ask, monkeypatch, django_assert_max_num_queries):
    all_ = [str(10_000_000 + n) for n in range(30)]
    receive(*(foreign(n, "PEP", heading("PEP", f"Name {n}")) for n in all_))
    with django_assert_max_num_queries(7):
        first = ask("name", **{"x-ignored": "1"})
    assert (numbers(first), texts(first, "srw:nextRecordPosition")) == (all_[:20], ["21"])
    last = ask("name", startRecord=21)
    assert (numbers(last), texts(last, "srw:nextRecordPosition")) == (all_[20:], [])
    assert texts(last, "//srw:recordPosition")[0] == "21"
    count = ask("name", maximumRecords=0)
    assert (numbers(count), texts(count, "srw:numberOfRecords")) == ([], ["30"])
    monkeypatch.setattr(service, "LARGEST_RESULT", 25)
    monkeypatch.setattr(service, "MOST_RECORDS", 10)
    assert numbers(ask("name", maximumRecords=99)) == all_[:10]
    cut = ask("name", startRecord=21)
    assert (numbers(cut), texts(cut, "srw:numberOfRecords")) == (all_[20:25], ["25"])
    assert "More than 25" in texts(cut, "srw:extraResponseData/*")[0]
    assert fault(ask("name", startRecord=26)) == 61


def test_a_search_that_runs_too_long_is_stopped(ask, monkeypatch):
    hugo = person("Hugo")
    endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    with monkeypatch.context() as patch:
        patch.setattr(service, "LONGEST_SEARCH", 0.05)
        patch.setattr(service, "read_query", lambda query: (Q(pk__in=RawSQL(endless, [])), []))
        assert fault(ask("hugo")) == 60
    assert numbers(ask("hugo")) == [hugo]


def test_records_come_back_whole_or_are_named(ask, client):
    typed = person("Hugo", "600 ## $a <b> & ]]> Prix 12 {dollar}US")
    odd = foreign("10000001", "PEP", heading("PEP", "Hugo bis"))
    receive(odd.with_zone_added(Zone("600", "  ", (("a", "a\x0bb"),))))
    tree = ask("hugo", recordSchema="intermarcXchange")
    assert next(read_records(io.BytesIO(etree.tostring(tree)))).record == stored(typed)
    assert (fault(tree), numbers(tree)) == (67, [typed, "10000001"])
    packed = texts(ask("hugo", recordPacking="string", recordSchema="dc"), "//srw:recordData")
    assert texts(etree.fromstring(packed[1]), "dc:description") == ["a b"]
    posted = client.post("/sru", {"query": "hugo", "version": "1.1"})
    assert texts(etree.fromstring(posted.content), "srw:version|srw:numberOfRecords") == [
        "1.1",
        "2",
    ]


@pytest.mark.bnf
def test_real_clients_on_a_private_catalogue(live_server, transactional_db, tmp_path):
    asked = (b'aut.type any "tum"', b'bib.author all "victor hugo"')
    real = sru_responses() if has_shared() else []
    load(*DEMO_FILES, *(path for path in real if any(q in path.read_bytes() for q in asked)))
    secret, url = token_for("reader"), f"{live_server.url}/sru"
    music = list(StoredRecord.objects.filter(type="TUM").order_by("pk"))
    assert len(music) > (20 if real else 6)

    client = sruthi.Client(url, maximum_records=3, record_schema="dc", session=session_with(secret))
    assert {"anywhere", "accesspoint", "recordid", "type"} <= client.explain().index["aut"].keys()
    found = client.searchretrieve('aut.type any "tum"')
    pages = [f"{live_server.url}{record.get_absolute_url()}" for record in music]
    # sruthi gives a list only where there are several identifiers.
    identifiers = [each["identifier"] for each in found]
    firsts = [each if isinstance(each, str) else each[0] for each in identifiers]
    assert (found.count, firsts) == (len(music), pages)
    with pytest.raises(sruthi.SruError, match="Unsupported index"):
        client.searchretrieve("aut.colour = red")
    with pytest.raises(sruthi.SruthiError, match="401"):
        sruthi.Client(url, session=session_with("vdt_wrong")).explain()

    for method in ("get", "post", "soap"):
        commands = [f"sru {method} 1.2", f"auth anyone {secret}", f"open {url}", "querytype cql"]
        commands += ["explain", 'find aut.type any "tum"', "show 2", "schema dc", "show 3"]
        commands += ['find bib.author all "victor hugo"', "find aut.colour = red", "quit"]
        said = subprocess.run(
            [program("yaz-client")],
            input="\n".join(commands),
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            env={"HOME": str(tmp_path)},
            timeout=60,
        ).stdout
        assert "Headings and rejected forms" in said
        assert f"Number of hits: {len(music)}" in said
        assert f'tag="001">{music[1].identifier}<' in said
        assert f"<dc:identifier>{pages[2]}<" in said
        assert said.count("Number of hits: 0") == 1
        assert "info:srw/diagnostic/1/16" in said


def test_the_fields_of_the_search_page_are_indexes(ask):
    gorky = person("Gorʹkij $m Maksim", "600 ## $a Romancier", "601 ## $a Secret")
    walls = authority("RAM", "Fortifications romaines")
    old = book(
        "020 ## $z 2-85021-138-2",
        "260 ## $c Arthème Fayard $d 1985",
        "295 1# $a Que sais-je",
        f"606 ## $3 {walls}",
    )
    new = book(
        "028 ## $a LFX 112",
        "260 ## $c Fayard $d 2001",
        "300 ## $a Avec des fortifications",
        f"100 ## $3 {gorky} $4 0070",
        title="Enfance",
    )
    expected = {
        "aut.accesspoint = gorkij": [gorky],
        'aut.accesspoint all "maksim gor\'kij"': [gorky],
        "bib.author = gorkij": [new],
        "aut.note = romancier": [gorky],
        "secret": [],
        "bib.subject = fortifications and dc.subject = roma*": [old],
        "bib.anywhere = fortifications": [old, new],
        "dc.description = fortifications": [new],
        "bib.publisher = fayard": [old, new],
        "dc.publisher == fayard": [new],
        'bib.publisher adj "fayard artheme"': [],
        'bib.serialtitle adj "que sais je"': [old],
        'bib.date any "1985 1986"': [old],
        "dc.date > 1985": [new],
        "bib.date <= 1985": [old],
        'bib.publicationdate within "1980 2001"': [old, new],
        "bib.comref = lfx112": [new],
        "bib.isbn = 2850211382": [old],
    }
    assert {query: numbers(ask(query)) for query in expected} == expected
    assert [fault(ask(q)) for q in ("bib.date = x", "dc.date within 1985")] == [36, 36]
    for leaf in ("bib.anywhere any \"gor'kij l'a\"", 'bib.serialtitle == "l\'a"'):
        deep = f"{leaf} not (" * 4 + f"{leaf} or {leaf}" + ")" * 4
        assert numbers(ask(deep)) == numbers(ask(leaf))


def test_sorting(ask):
    ten = book("260 ## $d 1985", title="Tome 10")
    undated = book(title="Tome 3")
    two = book("260 ## $d 2001", title="Tome 2")
    nine = book("260 ## $d 1985", title="Tome 9")
    expected = {
        "title": [two, undated, nine, ten],
        "dc.title,,0": [ten, nine, undated, two],
        "bib.date,,0 title": [two, nine, ten, undated],
        "date,,1,0,lowValue": [undated, ten, nine, two],
        "rec.lastModificationDate,,0": [nine, two, undated, ten],
    }
    assert {keys: numbers(ask("tome", sortKeys=keys)) for keys in expected} == expected
    by_cql = ask("tome sortBy dc.date/sort.descending title", startRecord=2, maximumRecords=2)
    assert numbers(by_cql) == [nine, ten]
    refused = {"title,,x": 90, "title,,1,1": 91, "title,,,,omit": 92, "title " * 5: 84}
    assert {keys: fault(ask("tome", sortKeys=keys)) for keys in refused} == refused
    assert fault(ask("tome sortBy title", sortKeys="title")) == 96
    sortable = "//*[local-name()='index'][@sort='true']//*[local-name()='name']"
    assert {"title", "date", "lastModificationDate"} <= set(
        texts(ask(operation="explain"), sortable)
    )
