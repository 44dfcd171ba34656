"""Authorities, written here, as UNIMARC."""

import pytest

from tests.rules.building import authority, with_guide
from tests.rules.unimarc.converting import fields, leader, left_out, of_the_bnf


@pytest.mark.parametrize(
    ("type_", "heading", "entity", "expected"),
    [
        (
            "PEP",
            "100 ## $a Roux $m Léa $d 1950-.... $e poète",
            "a",
            "200 #| $aRoux$bLéa$f1950-....$cpoète",
        ),
        ("PEP", "100 #5 $a Roux $e famille", "e", "220 ## $aRoux (famille)"),
        ("ORG", "110 ## $a Gap $b Musée $q 1900-", "b", "210 || $aGap$bMusée$c1900-"),
        ("MAR", "123 ## $a Lyre $q disques", "d", "216 ## $aLyre$cdisques"),
        ("TUT", "141 ## $a Bible $i A.T.", "f", "230 ## $aBible$iA.T."),
        ("TUM", "144 0# $a Messes $b Voix $t Do majeur", "f", "230 ## $aMesses$rVoix$uDo majeur"),
        ("TIC", "145 03 $a La |nuit $e film", "f", "230 ## $a{La }nuit$nfilm"),
        ("RAM", "166 ## $a Bois $o Travail du $y Alpes", "j", "250 ## $aBois, Travail du$yAlpes"),
        ("RAM", "167 ## $a Gap $g Alpes", "c", "215 ## $aGap (Alpes)"),
        ("GEO", "170 ## $a Gap $c Alpes $c France", "c", "215 ## $aGap (Alpes ; France)"),
    ],
)
def test_headings(type_, heading, entity, expected):
    record = authority(type_, heading=heading)
    assert (fields(record, "2"), leader(record)[6:10]) == ([expected], f"x  {entity}")


def test_every_form_of_a_work_opens_with_its_author():
    lines = ["100 ## $3 90000002 $a Roux $m Léa", "145 16 $w .0..c.rus. $a Ночь", "445 16 $a Nuit"]
    record = authority("TIC", *lines, heading="145 16 $w .1..bafre. $a La |nuit")
    assert leader(record)[9] == "h"
    assert fields(record, "2", "4", "5", "7") == [
        "240 ## $7ba0yba0a$8frefre$9 1 $aRoux$bLéa$t{La }nuit",
        "440 ## $aRoux$bLéa$tNuit",
        "500 #| $5z$0Auteur :$390000002$aRoux$bLéa",
        "740 ## $7ba0yca0y$8frerus$9 0 $aRoux$bLéa$tНочь",
    ]


@pytest.mark.parametrize(
    ("type_", "line", "expected"),
    [
        ("PEP", "400 ## $w ....b....0 $a Rous", "400 #| $5z0$7ba0yba0y$8fre   $aRous"),
        ("TIC", "321 3# $3 1 $9 100 $a Roux", "500 #| $5z$0Réalisé par :$31$aRoux"),
        ("TIC", "321 ## $r Dicté à $3 1 $9 110 $a Gap", "510 || $5z$0Dicté à$31$aGap"),
        ("PEP", "321 4# $3 1 $9 145 $t La |nuit", "530 ## $5z$0Réalisateur de :$31$a{La }nuit"),
        ("PEP", "321 2# $3 1", "530 ## $5z$0On lui attribue :$31"),
        ("PEP", "322 1# $3 1 $a Roux $t [Léa]", "540 ## $5z$0Librettiste de :$31$aRoux$tLéa"),
        ("ORG", "301 1# $r Avant 1994 $3 1 $a Gap", "510 || $5a$0Avant 1994$31$aGap"),
        ("ORG", "313 ## $r Édite $3 1 $a Lyre $s 1950-", "516 ## $5z$0Édite (1950-)$31$aLyre"),
        ("RAM", "302 ## $3 1 $a Phares $y Gap", "550 ## $5h$31$aPhares$yGap"),
        ("ORG", "510 ## $3 1 $9 167 $a Gap", "515 ## $5g$31$aGap"),
        ("PEP", "600 ## $a Poète. $a Fille de $b Roux", "300 0# $aPoète. - Fille de Roux"),
        ("PEP", "603 ## $a Gap $b Lyon", "301 ## $aGap$bLyon"),
        (
            "PEP",
            "610 ## $a Site $u http://a.example $d 2020",
            "810 ## $aSite - http://a.example (2020)",
        ),
        ("PEP", "610 ## $a Site $u http://a.example $d 2020", "856 ## $uhttp://a.example$e2020"),
        ("PEP", "031 ## $a 0000 $2 ISNI", "010 ## $a0000$2ISNI"),
    ],
)
def test_forms_links_and_notes(type_, line, expected):
    assert fields(authority(type_, line), expected[:3]) == [expected]


def test_coded_data():
    at = {12: "zzfref", 27: " 19500102  2020     ", 61: "010"}
    record = with_guide(authority("PEP", "040 ## $a be", "041 ## $t eng", at=at), {5: "c0"})
    assert fields(record, "005", "10", "120", "8") == [
        "005 20200115",
        "100 ## $a20200115afrey50      ba0",
        "101 ## $afre$teng",
        "102 ## $aZZ$aBE",
        "103 ## $a 19500102  2020     ",
        "106 ## $a010",
        "120 ## $aa",
        "801 #0 $aBE$bBE-Liège$c20200115",
    ]
    assert fields(of_the_bnf(record), "801") == [
        "801 #3 $aBE$bBE-Liège$c20200115",
        "801 #0 $aFR$bFR-751131015$c20200115",
    ]


def test_a_confidential_note_is_left_out():
    record = authority("PEP", "601 ## $a Secret")
    assert left_out(record) == ["601"]
    assert "Secret" not in "".join(fields(record, ""))
