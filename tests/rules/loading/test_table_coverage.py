"""Every zone, subfield and code of the BnF's lists is in the tables."""

import csv

import pytest

from rules.values.filing import fold
from tests import samples
from tests.rules.building import RULES

LISTS = ["body-types", "countries", "frequencies", "functions", "languages", "music-genres"]
LISTS += ["music-genres-before-2010", "official-bodies", "work-events"]
# The official tables label the first three; the list gives 009 the label of one of its forms.
RELABELLED = {("A", "321", "r"), ("B", "314", ""), ("B", "314", "p"), ("B", "009", "")}


def listed(name):
    with samples.shared(f"format/{name}.tsv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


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
        if row.get("repeat"):
            assert element.repeatable == (row["repeat"] == "R"), row


@pytest.mark.bnf
@pytest.mark.parametrize("name", LISTS)
def test_every_code(name):
    codes = {row["code"].replace("#", " ") for row in listed(f"codes/{name}")}
    assert codes
    assert [code for code in codes if not RULES.codes[name][code].label] == []


def test_instruments_of_the_official_example():
    assert [RULES.codes["instruments"][code].label for code in ("sa", "ka")] == ["violon", "piano"]
