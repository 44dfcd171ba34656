"""The tables hold all of the BnF's lists, and every known fact of its manuals."""

import csv
import re
from unicodedata import normalize

import pytest

from rules.schema.definitions import Kind
from rules.values.filing import fold
from rules.values.places import Place, blanks
from tests import samples
from tests.rules.building import RULES

LISTS = ["body-types", "countries", "frequencies", "functions", "languages", "music-genres"]
LISTS += ["music-genres-before-2010", "official-bodies", "work-events"]
# The official tables label the first three; the list gives 009 the label of one of its forms.
RELABELLED = {("A", "321", "r"), ("B", "314", ""), ("B", "314", "p"), ("B", "009", "")}


def listed(name):
    with samples.shared(f"format/{name}.tsv").open(encoding="utf-8") as file:
        return list(
            csv.DictReader(
                (normalize("NFC", line) for line in file), delimiter="\t", quoting=csv.QUOTE_NONE
            )
        )


@pytest.mark.parametrize(
    ("letter", "name", "count"), [("A", "authority", 170), ("B", "bibliographic", 311)]
)
@pytest.mark.bnf
def test_every_zone_and_subfield(letter, name, count):
    rows = listed(f"zones-{letter}")
    assert len({row["tag"] for row in rows}) == count
    for row in rows:
        element = RULES.formats[name].zones[row["tag"]]
        if row["subfield"]:
            element = element.subfields[row["subfield"]]
        # "OK" is a checker's mark that strayed into the list.
        if row["label"] not in ("", "OK") and (letter, *list(row.values())[:2]) not in RELABELLED:
            assert fold(element.label) == fold(row["label"]), row
        # The manual of conventional titles makes the ISAN repeatable, against the list.
        if row.get("repeat") and (letter, row["tag"], row["subfield"]) != ("A", "032", "a"):
            assert element.repeatable == (row["repeat"] == "R"), row


@pytest.mark.bnf
@pytest.mark.parametrize("name", LISTS)
def test_every_code(name):
    codes = {row["code"].replace("#", " ") for row in listed(f"codes/{name}")}
    assert codes
    assert [code for code in codes if not RULES.codes[name][code].label] == []


def test_instruments_of_the_official_example():
    assert [RULES.codes["instruments"][code].label for code in ("sa", "ka")] == ["violon", "piano"]


def element_at(format_name, where):
    """The element at a place, which may be in a layout or in a kind of 009."""
    tables = RULES.formats[format_name]
    tag, letter = (where[:3], where[3:4].strip()) if where[0] != "@" else (where.split()[0], "")
    place = Place.parse(tag + where[len(tag + letter) :])
    zone = (tables.zones | tables.layouts)[tag]
    return (zone.variants[letter] if letter else zone).at(place)


def assert_list_is_used(element, note):
    if found := re.search(r"codes/(\S+)\.tsv", note):
        assert element.options["codes"] == found[1].replace("_", "-")
        assert "open" in element.options
    elif found := re.search(r"codes=(\S+)", note):
        assert found[1] in (element.options["codes"], element.options.get("former"))
    elif note != "the list itself was not found":
        assert element.options["codes"] == "functions"


def assert_fact_is_stated(format_name, row):
    element = element_at(format_name, row["place"])
    assert element
    if row["label"].startswith("list "):
        assert_list_is_used(element, row["note"])
    elif value := blanks(row["value"]):
        assert RULES.label_of(element, value) or (value == " " and value in element.values)
        element = element.values.get(value)
    # Where the manuals disagree on a zone, the laxer one holds.
    if row["repeat"]:
        lax = format_name == "bibliographic" and row["place"] in ("015", "100")
        assert element.repeatable == (lax or row["repeat"] == "R")
    if row["status"]:
        letter, *columns = row["status"].split()
        for column in columns or RULES.formats[format_name].columns:
            status, standing = element.statuses[column]
            # On a zone, "A" says only that the manual describes it.
            assert status == letter or (letter == "A" and status != "I")
            assert not (status == "O" and "BROKEN" in row["note"] and standing.severity == "error")


@pytest.mark.bnf
@pytest.mark.parametrize(
    ("letter", "name", "count"), [("A", "authority", 343), ("B", "bibliographic", 282)]
)
def test_every_fact_of_the_manuals(letter, name, count):
    rows = listed(f"facts/facts-{letter}")
    assert len(rows) == count
    for row in rows:
        if "Position réservée" not in row["label"]:
            assert_fact_is_stated(name, row)


@pytest.mark.bnf
def test_every_inferred_value():
    rows = listed("facts/inferred-B")
    assert len(rows) == 39
    for row in rows:
        value = element_at("bibliographic", row["place"]).values[row["value"]]
        assert (value.label, value.standings.label) == (row["label"], "inferred")
        if " ind" in row["place"]:
            assert value.option("phrase", Kind("", "", "")) == f"{row['label']} :"


@pytest.mark.bnf
def test_every_code_of_the_lists_named_after_a_place():
    paths = sorted(samples.shared("format/facts/codes").glob("*.tsv"))
    assert len(paths) == 55
    for path in paths:
        codes = RULES.codes[path.stem.replace("_", "-")]
        other_names = {name for code in codes.values() for name in code.synonyms}
        for row in listed(f"facts/codes/{path.stem}"):
            term, see, _ = row["code"].strip().partition(". Voir")
            if see:
                assert term in other_names
                assert row["code"] not in codes
            else:
                code = codes[blanks(term)]
                assert row["label"].strip() in " ".join((code.label, *code.synonyms))
