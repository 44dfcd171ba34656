import pytest

from tests.catalog.helpers import authority, book
from tests.catalog.protocols import test_sru
from tests.catalog.protocols.programs import texts
from tests.catalog.protocols.test_sru import fault, numbers
from tests.factories import person

pytestmark = pytest.mark.django_db
ask = test_sru.ask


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
