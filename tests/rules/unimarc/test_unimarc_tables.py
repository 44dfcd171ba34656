"""A library's own rows, and what must hold for any record."""

import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rules import Record, TableError, Zone, load_rules
from rules.formats import iso2709
from rules.loading.rows import Row
from rules.loading.unimarc import add_unimarc_row
from rules.unimarc import conversion, to_unimarc
from tests import samples
from tests.rules.building import RULES, TYPES, authority, document, records_in
from tests.rules.unimarc.converting import LIBRARY, fields, left_out, one_zone_of_each

PAGE = (samples.CHECKOUT / "docs" / "unimarc.md").read_text("utf-8")
EXAMPLE = re.search(r"## The table.*?```\n(.*?)```", PAGE, re.DOTALL)[1]
MORE = """
214 #0 | 260 | @address | ind2 is 1
606 ## | 750 | $a "local"=$2
801 #0 | 000 | @issuer "local"=$g
100 $a/17 | 000 | | | "k"
@function $4 | | $4 | | 0070=330
330 ## | 989 | $b=$a
[bibliographic zones]
989    | R | A | | Résumé local
989 $b | R | A | | Texte
350    |   |   | |       | confidential
"""


def loaded(folder, text):
    (folder / "local.txt").write_text(text, "utf-8")
    return load_rules.__wrapped__(folder)


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    return loaded(tmp_path_factory.mktemp("rules"), EXAMPLE + MORE)


def test_the_documented_example(local):
    lines = ["260 ## $a Gap $b 3 rue Haute", "619 ## $a Phares", "690 ## $a Un $a Deux"]
    lines += ["700 ## $a Roux $4 0310 $4 0440", "930 ## $c BM $a X 12"]
    record = document(*lines, title="245 1# $a Titre $t 3 min")
    assert fields(record, "2", "300", "6", "7", "9", rules=local) == [
        "200 1# $aTitre$e3 min",
        "210 ## $aGap",
        "300 ## $aProjet : Un",
        "300 ## $aProjet : Deux",
        "702 #| $aRoux$4040$4440",
        "995 ## $bBM$kX 12",
    ]
    assert left_out(record, local) == ["260 $b", "619"]


def test_a_local_row_replaces_ours(local):
    record = document(
        "350 ## $a Secret", "700 ## $a Roux $4 0070", "750 #3 $a Écho", "989 ## $b Bref"
    )
    assert fields(record, "3", "5", "6", "7", "8", rules=local) == [
        "330 ## $aBref",
        "606 ## $aÉcho$2local",
        "702 #| $aRoux$4330",
        "801 #0 $aBE$bBE-Liège$c20200115$glocal",
    ]
    assert fields(record, "100", rules=local)[0].removeprefix("100 ## $a")[17] == "k"
    assert left_out(record, local) == ["350"]
    assert fields(document("260 #1 $a Gap"), "21", rules=local) == ["214 #0 $aGap"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("300 | 690 | $a", '"300" is not a field with its indicators'),
        ("300 ## | | $a", "the zones are missing"),
        ("300 ## | 699 | $a", '"699" is not a known zone'),
        ("300 ## | 690 | $q", '"q" is not a known subfield of 690'),
        ("300 ## | 690", "the value is missing"),
        ("300 ## | 690 | a", '"a" is not a value such as $a'),
        ("300 ## | 690 | @nobody", '"@nobody" is not a known layout'),
        ("300 ## | 690 | $a | $a presnt", '"$a presnt" is not a place followed by'),
        ("300 ## | 690 | $a | 009 03 is f", "name one zone in place of 009"),
        ("300 ## | 690 | $a | no 300 written", "only the zone 000 can"),
        ("300 ## | 690 | $a | | | twin", '"twin" is not a standing'),
        ("300 $a | 690 | $a", "no row makes a 300 from 690"),
        ("200 $e | 245 | $t | | capitals", '"capitals" is not a known method'),
        ("200 $e | 245 | $t | | a=b c", '"c" is not a pair'),
        ("200 $e | 245", "a row with no value needs a fixed text"),
        ("none | 245 | text", "none takes subfields"),
        ("100 $a/17 | 000 | 008 06 | | s=ab", '"ab" does not fit 17'),
    ],
)
def test_a_faulty_row_is_named(row, cause):
    # Loading all the tables again for each row would be slow, and a faulty row adds nothing.
    cells = [cell.strip() for cell in row.split("|")]
    with pytest.raises(ValueError, match=re.escape(cause)):
        add_unimarc_row(RULES, Row(Path(), 1, "unimarc", "bibliographic", cells, local=True))


def test_a_faulty_table_names_its_line(tmp_path):
    with pytest.raises(TableError, match=r"local\.txt, line 2: "):
        loaded(tmp_path, "[authority unimarc]\n300 | 690 | $a")


@pytest.mark.parametrize(
    "guide", [document().guide, authority("RAM").guide, authority("TUM").guide]
)
def test_no_text_is_dropped_in_silence(guide):
    for record in one_zone_of_each(RULES.kind_of(Record(guide)).format, guide):
        zone, lost = record.zones[1], left_out(record)
        written = "".join(fields(record, "")).lower()
        for code, word in () if zone.tag in lost else zone.subfields:
            # $w is read by its positions, and the instruments of 048 too.
            if code != "w" and zone.tag != "048":
                assert (word in written) != (f"{zone.tag} ${code}" in lost), (zone.tag, code)


@pytest.fixture(scope="module")
def uncached():
    """Converts as `to_unimarc` does, but applies the rows afresh to every zone."""

    class Forgetful(dict):
        def get(self, _key):
            return None

    converters = {name: conversion._Converter(RULES, name) for name in RULES.formats}
    for each in converters.values():
        each.cuts = Forgetful()
    return lambda record: converters[RULES.kind_of(record).format].convert(record, LIBRARY)


def test_shared_stencils_change_nothing_in_the_demo(uncached):
    for record in records_in(samples.DEMO_FILES):
        converted = to_unimarc(RULES, record, LIBRARY)
        assert (converted.record, converted.left_out) == uncached(record)


GUIDES = [authority(code).guide for code in TYPES] + ["", "é" * 30, "00000n0 az", " " * 24]
GUIDES += [document(type_=code).guide for code in ("MON", "PER", "ANL")] * 3
TAGS = "000 001 003 008 009 017 020 041 048 051 100 110 144 145 166 222 245 260 270 301 314 321"
TAGS += " 400 470 600 606 610 645 700 750 856 909 919 ZZZ"
VALUES = ["", " ", "|", "a", "txt", "145", "0070", "4010", "FRBNF1", "Le |%s {0}", "+:|", "é" * 65]
VALUES += ["....b.fre.", "+a+::", "ark:/12148", "CNEPS", "200115s 1999" + " " * 17 + "frfre1pq 7b"]
tags, values = st.sampled_from(TAGS.split()), st.sampled_from(VALUES)
subfields = st.lists(st.tuples(st.sampled_from("aaabdegmortuvw349"), values), max_size=4).map(tuple)
zones = st.builds(Zone, tags, st.sampled_from(["", "  ", "  ", "15", " 3"]), subfields)
zones |= st.builds(Zone.control, st.sampled_from(["001", "003", "008", "009", "245"]), values)
records = st.builds(Record, st.sampled_from(GUIDES), st.lists(zones, max_size=7).map(tuple))


@settings(max_examples=100, derandomize=True, database=None, deadline=None)
@given(records)
def test_any_record_converts(uncached, record):
    converted, is_authority, lost = to_unimarc(RULES, record, LIBRARY)
    assert (converted, lost) == uncached(record)
    assert iso2709.encode(converted)
    tags = [field.tag for field in converted.zones]
    assert tags == sorted(tags) and "801" in tags
    assert len(converted.first("100").first("a")) == (24 if is_authority else 36)
    assert sum(tag[0] == "2" if is_authority else tag == "200" for tag in tags) == 1
    for field in converted.zones:
        assert field.is_control == field.tag.startswith("00")
        assert field.value or (field.subfields and all(text for _, text in field.subfields))
    assert {place[:3] for place in lost} <= {zone.tag for zone in record.zones}
