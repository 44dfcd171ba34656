"""Bibliographic records, written here, as UNIMARC."""

from datetime import date

import pytest

from rules import Record, Zone
from tests.rules.building import document, with_008, with_guide
from tests.rules.unimarc.converting import BNF, fields, leader, left_out, of_the_bnf

RAMEAU = "$2rameau"


def book(*lines, **options):
    return document(*lines, column="IMP", **options)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["015 ## $a 0123 $d 20200101"], ["020 ## $aFR$b0123"]),
        (["020 ## $b br. $d 60 F $d 9 EUR"], ["010 ## $bbr.$dPrix : 60 F : 9 EUR"]),
        (["020 ## $a 1 $b br. $a 2 $b rel."], ["010 ## $a1$bbr.", "010 ## $a2$brel."]),
        (["022 ## $a 1 $c 2", "022 1# $a 3"], ["011 0# $a1$f2", "011 1# $a3"]),
        (
            ["028 ## $e Erato $a 1 $a 2 $e Decca $a 3 $c coffret"],
            ["071 51 $bErato$a1", "071 51 $bErato$a2", "071 51 $bDecca$a3$ccoffret"],
        ),
        (["041 1# $a fre $c grp $e eng"], ["101 1# $afre$cgre$jeng"]),
        (["048 0# $b vz01 $a oa01"], ["128 ## $cvn01$boa01"]),
        (["042 0# $a a $b 25000 $d W0050500"], ["123 1# $aa$b25000$dw0050500"]),
        (["255 ## $a N° 1 $b n° 9", "255 ## $a N.s. 1"], ["207 #0 $aN° 1-n° 9$aN.s. 1-"]),
        (["260 ## $a Lyon", "270 ## $a Gap $c Jean"], ["210 ## $aLyon$eGap$gJean"]),
        (
            ["260 #1 $a Lyon $d 2020 $i 2019", "270 ## $a Gap $c Jean"],
            ["210 ## $aLyon$d2020, copyright 2019$eGap$gJean"],
        ),
        (["295 1# $a Les |Essais $v 3"], ["225 1# $a{Les }Essais$v3"]),
        (
            ["295 1# $a Essais", "297 1# $w ....b.eng. $a Essays", "410 ## $3 90000007 $v 3"],
            ["225 |# $aEssais$dEssays$zeng", "410 #0 $090000007$v3"],
        ),
        (["300 ## $a Un $a A|B + C"], ["300 ## $aUn", "300 ## $aA|B + C"]),
        (
            ["470 ## $3 90000007 $t La |Revue $x 1234-5679 $v 4 $d 1905"],
            [
                "305 ## $aNuméro de : La Revue = ISSN 1234-5679, 4 (1905)",
                "461 #0 $090000007$t{La }Revue$x1234-5679$v(1905)4",
            ],
        ),
        (["780 #5 $t Un", "785 #0 $t Deux"], ["434 #1 $tUn", "440 #1 $tDeux"]),
        (["222 0# $a Revue $b Gap"], ["540 1# $aRevue (Gap)"]),
        (["022 ## $a 1", "222 0# $a Revue $b Gap"], ["530 0# $aRevue$bGap"]),
        (["750 #0 $a Cent $b Gap"], ["532 13 $aCent (Gap)"]),
        (["750 #3 $a L'|Écho"], ["312 ## $aAutre forme de titre : L'Écho", "517 1# $a{L'}Écho"]),
        (["750 #3 $a Écho $b Gap"], ["517 1# $aÉcho", "517 1# $aÉcho (Gap)"]),
        (
            ["144 0# $3 90000007 $a Sonates $b Piano $p Op. 2 $t Do majeur $l Extrait"],
            ["500 10 $390000007$aSonates$rPiano$sOp. 2$uDo majeur$lExtrait"],
        ),
        (
            ["606 ## $3 1 $a Bois $o Travail du $3 2 $y Gap $g Alpes $3 3 $z +* 1900+:20e siècle:"],
            [f"606 ## $31$aBois, Travail du$32$yGap (Alpes)$33$z20e siècle{RAMEAU}"],
        ),
        (["600 #5 $a Roux $e famille"], [f"602 ## $aRoux (famille){RAMEAU}"]),
        (["604 ## $a Roux $m Léa $t [La |nuit]"], [f"604 ## $aRoux$bLéa$t{{La }}nuit{RAMEAU}"]),
        (["608 ## $3 1 $a Contes $3 2 $y Gap"], [f"608 ## $aContes -- Gap{RAMEAU}"]),
        (["619 ## $a Phares $z HC"], ["610 0# $aPhares (HC)"]),
        (["676 ## $3 1 $v 23 $i 843.7 $g critique $a Roman"], ["676 ## $a843.7 (critique)$v23"]),
        (["833 ## $l JnRoman"], ["608 ## $aRomans$2CNLJ"]),
        (
            ["856 ## $q URL $u http://a.example/x|y $d 20200101 $m a1"],
            ["371 ## $alibre et intégral", "856 4# $2URL$uhttp://a.example/x|y$e20200101"],
        ),
        (["919 ## $o CNEPS $a 12", "919 ## $o BGF $a 13"], ["035 ## $a(CNEPS) 12"]),
        (["700 ## $3 90000007"], ["702 #| $390000007"]),
        (["700 ## $a Roux $m Léa $4 4010"], ["703 #1 $aRoux$bLéa$4390"]),
        (
            ["110 ## $a Colloque $i 3 $d 1986 $k 06 $l Gap $4 0070"],
            ["710 || $aColloque$d3$f1986-06$eGap$4070"],
        ),
        (["723 ## $a Pathé $d 1906-1931"], ["716 ## $aPathé$f1906-1931"]),
        (
            ["314 2# $p fr $a Gap"],
            ["306 ## $aEnregistrement : (France) Gap", "620 3# $aFrance$dGap"],
        ),
    ],
)
def test_zones(lines, expected):
    assert fields(book(*lines), *{each[:3] for each in expected}) == expected


def test_the_title_is_one_field_whatever_the_record_holds():
    title = "245 1# $a La |nuit $d Texte imprimé $r et le jour $b Aube $f Léa Roux"
    assert fields(book("245 1# $a Ночь", title=title), "200", "517") == [
        "200 1# $a{La }nuit et le jour$bTexte imprimé$aAube$fLéa Roux",
        "517 1# $aНочь",
    ]
    assert fields(book(title="245 1# $f Léa Roux"), "200") == ["200 1# $a[Sans titre]$fLéa Roux"]
    assert fields(book(title="144 0# $a Sonates"), "200") == ["200 1# $aSonates"]


def test_coded_data_of_a_book_for_children():
    record = book("009 a##f###j###a##x####", "051 ## $a txt $a sti $b n")
    record = with_008(record, {6: "m 1998 200?", 29: "chger1", 39: "c a"})
    assert fields(record, "1") == [
        "100 ## $a20200115g1998200?a  h0frea50      ca",
        "101 0# $ager",
        "102 ## $aCH",
        "105 ## $aa   z   000a|",
        "106 ## $ar",
        "181 #0 $601$ai $bxxxe  $ab $bxb2e  ",
        "181 ## $602$ctxt$csti$2rdacontent",
        "182 #0 $601$an",
        "182 ## $602$cn$2rdamedia",
    ]


def test_coded_data_of_a_serial():
    record = book("009 s" + "#" * 19, "009 a#############x####", type_="PER")
    assert fields(with_008(record, {35: "pq 7"}), "105", "106", "110", "802") == [
        "106 ## $as$ar",
        "110 ## $aah|z|||||z|",
        "802 ## $a07",
    ]


@pytest.mark.parametrize(
    ("column", "lines", "letter"),
    [
        *[("IMP", [], "a"), ("MSM", [], "b"), ("MUS", [], "c"), ("CP", [], "e"), ("IA", [], "g")],
        *[("SON", [], "j"), ("IF", [], "k"), ("INF", [], "l"), ("MM", [], "m"), ("OBJ", [], "r")],
        ("SON", ["051 ## $a spw $b s"], "i"),
        ("MUS", ["009 cd" + "#" * 18], "d"),
    ],
)
def test_the_leader_gives_the_type_of_document(column, lines, letter):
    record = with_guide(document(*lines, column=column), {17: "1h"})
    assert leader(record) == f"00000n{letter}m  22000003n 450 "


def test_an_analytic_is_linked_to_its_parent():
    record = document("082 ## $v 002", type_="ANL", number="90000100-002")
    assert leader(record)[7:9] == "a2"
    assert fields(record, "101", "463") == ["101 0# $aund", "463 #0 $090000100$v002"]
    assert fields(record, "100")[0].startswith(f"100 ## $a{date.today():%Y%m%d}u")


def test_only_the_bnfs_records_speak_of_the_bnf():
    ark = "003 http://catalogue.bnf.fr/ark:/12148/cb90000100x"
    record = book(ark, "680 0# $a 800", "917 ## $o OPL $a 1")
    tags = "003", "039", "686", "801"
    assert fields(record, *tags) == [
        "686 ## $a800$2Cadre de classement",
        f"801 #0 $aBE$bBE-Liège$c20200115$gAFNOR$h{record.identifier}$2intermrc",
    ]
    assert left_out(record) == ["003", "917"]
    record = of_the_bnf(record)
    made = f"801 #0 $aFR$bFR-751131015$c20200115$gAFNOR$h{record.identifier}$2intermrc"
    assert fields(record, *tags) == [
        ark,
        "039 ## $oOPL$a1",
        "686 ## $a800$2Cadre de classement de la Bibliographie nationale française",
        "801 #3 $aBE$bBE-Liège$c20200115",
        made,
    ]
    assert fields(record, "801", agency=BNF) == [made]


def test_what_is_left_out_is_named():
    record = book("690 ## $a Projet", "701 ## $a Roux $4 1120 $4 1010", "909 ## $a Secret")
    record = record.with_zone_added(Zone("200", "  ", (("a", "Local"),)))
    assert sorted(left_out(record)) == ["200", "690", "701 $4", "909"]
    assert fields(record, "2", "7", "9") == ["200 1# $aTitre", "702 #| $aRoux$4005"]


def test_an_empty_record_has_the_mandatory_fields():
    assert [each[:3] for each in fields(Record(""), "")] == ["100", "101", "200", "801"]
