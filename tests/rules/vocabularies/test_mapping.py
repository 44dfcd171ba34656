import pytest

from rules import Record, TableError, Zone, load_rules
from rules.formats.text import parse_zone
from rules.vocabularies.mapping import dublin_core, skos
from tests.rules.building import records_in
from tests.samples import BIBLIOGRAPHIC, demo_and_real

GUIDE = "00000n0 m 2200000   45a "


def book(date_type, *lines):
    fixed = f"260101{date_type} 1862".ljust(31) + "fre".ljust(15)
    return Record(GUIDE, (Zone.control("008", fixed), *map(parse_zone, lines)))


def test_a_book_in_dublin_core():
    lines = [
        "020 ## $a 2-07-036822-X $b br.",
        "041 0# $a fre $a lat",
        "100 ## $3 10000001 $w .0..b..... $a Hugo $m Victor $d 1802-1885 $4 0070",
        "245 1# $a Les |misérables $e roman $f Victor Hugo",
        "260 #1 $a Paris $c Pagnerre $d [entre 1862 et 1865]",
        "410 ## $3 10000003 $t Folio $v 12",
        "606 ## $3 10000002 $a Bagnes $3 10000004 $y France",
        "700 ## $3 10000005 $a Bayard $m Émile $4 0440",
    ]
    assert dublin_core(load_rules(), book("s", *lines)) == {
        "title": ["Les misérables : roman"],
        "creator": ["Hugo, Victor (1802-1885)"],
        "contributor": ["Bayard, Émile"],
        "subject": ["Bagnes -- France"],
        "publisher": ["Pagnerre"],
        "date": ["1862"],
        "type": ["Monographie", "Texte imprimé"],
        "identifier": ["ISBN 2-07-036822-X"],
        "language": ["fre", "lat"],
        "relation": ["Folio"],
    }
    assert dublin_core(load_rules(), book("q", *lines))["date"] == ["[entre 1862 et 1865]"]


@pytest.mark.bnf
def test_documents_have_a_title_and_no_filing_mark():
    documents = [r for r in records_in(demo_and_real(BIBLIOGRAPHIC)) if not r.is_authority]
    mapped = [dublin_core(load_rules(), record) for record in documents]
    assert sum("title" in terms for terms in mapped) > 0.98 * len(mapped)
    assert [terms for terms in mapped if "|" in str(terms)] == []


def local(folder, *rows):
    (folder / "dc.txt").write_text("\n".join(["[bibliographic dublin core]", *rows]))
    return load_rules(folder)


def test_a_local_table_adds_rows_but_cannot_publish_a_confidential_zone(tmp_path):
    rules = local(tmp_path, "rights | 310 909 | text", "source | | heading | 000 22 is g")
    terms = dublin_core(rules, book("s", "245 1# $a A", "310 ## $a Libre", "909 ## $a Secret"))
    assert (terms["rights"], "source" in terms) == (["Libre"], False)


def test_a_concept_has_one_preferred_label_a_language(tmp_path):
    (tmp_path / "skos.txt").write_text("[authority skos]\nprefLabel | | parallel")
    forms = [("fre", "Londres"), ("eng", "London"), ("eng", "Greater London")]
    zones = tuple(parse_zone(f"170 ## $w .1..b.{code}. $a {name}") for code, name in forms)
    terms = skos(load_rules(tmp_path), Record("00000n1 al2200000   45  ", zones), str)
    assert terms["prefLabel"] == [("Londres", "fr"), ("London", "en")]
    assert terms["altLabel"] == [("Greater London", "en")]


@pytest.mark.parametrize(
    ("identifier", "matches"),
    [("FRBNF119079664", ["http://data.bnf.fr/ark:/12148/cb11907966z"]), ("LOCAL119079664", [])],
)
def test_a_bnf_authority_without_its_ark_still_has_its_match(identifier, matches):
    record = Record("00000n1 ap2200000   45  ", (Zone.control("001", identifier),))
    assert [each.text for each in skos(load_rules(), record, str).get("exactMatch", [])] == matches


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("author | 100 | name", '"author" is not a known term'),
        ("title | 246 | text", '"246" is not a known zone'),
        ("title | 245 | $z", "subfield of 245"),
        ("title | 245 | all", '"all" is not a known value'),
        ("title | | text", "text needs zones"),
        ("title | 245 | heading", "heading takes no zones"),
        ('title | 245 | $a | | "x"', "holds % once"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, cause):
    with pytest.raises(TableError, match=f"line 2: .*{cause}"):
        local(tmp_path, row)
