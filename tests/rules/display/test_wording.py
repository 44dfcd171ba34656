"""The words and the punctuation of the public view."""

import pytest

from rules.display import zones
from rules.display.decoding import decode
from rules.display.isbd import description, further_paragraphs
from rules.schema.punctuation import scheme
from tests.rules.building import RULES, authority, document, zone


def read(record, line):
    """A zone as its reader sees it, with its phrase and captions."""
    kind = RULES.kind_of(record)
    parts = zones.parts(RULES, kind, zone(line))
    text = "".join(f" {p.caption} : {p.text}" if p.caption else p.text for p in parts).strip()
    return f"{zones.phrase(RULES, kind, zone(line))} {text}".strip()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("051 ## $a txt $b n", "texte ; sans médiation"),
        ("051 ## $a mm9 $b n", "sans médiation"),
        ("044 ## $g b20071012 $e a198603080000", ""),
        ("050 ## $a z99 $n 0001", ""),
        ("072 ## $a cxambb", "Europe > France > Aquitaine > Gironde"),
        ("072 ## $a zzzzzz", ""),
        ("048 0# $a qq01 $a ka01", "piano (1)"),
        ("285 ## $f procédé nouveau", "procédé nouveau"),
        (
            "316 ## $p fr $a FR3 $d 19860308 $h 203547",
            "Première diffusion : (France) FR3, 8 mars 1986",
        ),
        ("343 ## $z x1", ""),
        ("700 ## $3 90000002 $a Satie $4 0442", "Satie"),
        ("730 ## $3 90000002", "Notice 90000002"),
        ("410 ## $3 90000002 $t Études de Rome. $x 0223-5099", "Études de Rome, ISSN 0223-5099"),
        ("410 ## $3 90000002 $t Travaux, 2e sér. $v 3", "Travaux, 2e sér. ; 3"),
        ("410 ## $3 90000002 $t Cahiers du C.N.R.S. $v 3", "Cahiers du C.N.R.S. ; 3"),
        ("410 ## $3 90000002 $t Et pourtant... $v 3", "Et pourtant... ; 3"),
        (
            "600 ## $3 90000002 $a Napoléon $d 1769-1821 $7 Campagnes $7 1798 $g Égypte",
            "Napoléon (1769-1821) -- Campagnes -- 1798 (Égypte)",
        ),
        ("245 1# $a Air, $f Lully ; $g Quinault", "Air / Lully ; Quinault"),
        ("245 1# $a Air $d [Musique] $r : [chanson]", "Air [Musique] : [chanson]"),
        ("245 1# $a Air $r . Tragédie", "Air. Tragédie"),
        ("243 1# $a Lettres $d Texte manuscrit", "[Lettres] [Texte manuscrit]"),
        ("280 ## $a 20 p. $c ill., couv. ill. $d 20 cm", "20 p. : ill., couv. ill. ; 20 cm"),
        ("300 ## $a Contient : $a Un air. $a Un duo", "Contient : Un air. - Un duo"),
        ("300 ## $a http://example.org/ $a Un duo", "http://example.org/. - Un duo"),
    ],
)
def test_zones_of_a_document(line, words):
    assert read(document(), line) == words


@pytest.mark.parametrize(
    ("type_", "line", "words"),
    [
        ("RAM", "624 ## $a 620", ""),
        ("RAM", "624 ## $a 780", "Musique"),
        ("PEP", "603 ## $a Paris", "Lieu de naissance : Paris"),
        (
            "TUM",
            "608 ## $b Adèle (soprano) $b Ory (ténor)",
            "Rôles : Adèle (soprano) ; Ory (ténor)",
        ),
        ("TUM", "301 6# $3 90000002 $t Souvenir", "A pour adaptation : Souvenir"),
        ("TUM", "609 ## $r com0 $d 1776", "Composition : 1776"),
        ("GEO", "042 ## $d W0050500 $e E0093300", "5° 5′ ouest - 9° 33′ est"),
        ("ORG", "606 ## $u http://a.org $d 2002-04-16", "http://a.org (consulté le 16 avril 2002)"),
    ],
)
def test_zones_of_an_authority(type_, line, words):
    assert read(authority(type_), line) == words


@pytest.mark.parametrize(
    ("parallel", "words"),
    [
        ("$a The horn", "Le cor [Texte imprimé] = The horn : poème / Vigny"),
        ("$a The horn $e poem", "Le cor [Texte imprimé] : poème = The horn : poem / Vigny"),
        ("$e poem", "Le cor [Texte imprimé] : poème = poem / Vigny"),
        ("$a The horn $f by Vigny", "Le cor [Texte imprimé] : poème / Vigny = The horn / by Vigny"),
    ],
)
def test_a_parallel_title_follows_what_it_translates(parallel, words):
    title = "245 1# $a Le |cor $d Texte imprimé $e poème $f Vigny"
    assert description(RULES, document(f"247 1# {parallel}", title=title)) == words


def test_a_parallel_series_stays_in_its_brackets_and_an_address_meets_its_other_script():
    record = document(
        "260 ## $w ....barus. $a Moskva",
        "260 ## $w ....c.rus. $a Москва",
        "295 1# $a Points. $v 2",
        "295 1# $w ....b.fre. $a Asie $v 16",
        "297 1# $w ....b.eng. $a Asia",
        title="245 1# $a Airs",
    )
    assert (
        description(RULES, record) == "Airs. - Moskva = Москва. - (Points ; 2) (Asie = Asia ; 16)"
    )


def test_notes_then_numbers_follow_the_description():
    record = document(
        "020 ## $a 2-903539-43-X $b br. $d 100 F",
        "038 ## $a 3298490651841",
        "300 ## $a Index",
        "352 #4 $a Paris : Syrinx",
    )
    assert further_paragraphs(RULES, record) == [
        "Index",
        "Production phonographique : Paris : Syrinx",
        "ISBN 2-903539-43-X (br.) : 100 F. - EAN 3298490651841",
    ]


def test_a_title_that_links_copy_keeps_the_marks_that_were_typed():
    marks = scheme(RULES, "bibliographic", "245")
    assert marks.join([("a", "Airs,"), ("i", "Duos")], raw=True) == "Airs,. Duos"


@pytest.mark.parametrize(
    ("at", "words"), [({0: "741227"}, "27 décembre 1974"), ({28: "1530?"}, "1530 ?")]
)
def test_coded_dates(at, words):
    record = authority("PEP", at=at)
    kind = RULES.kind_of(record)
    rows = decode(RULES, kind, RULES.zone(kind, "008"), record.control("008"))
    assert words in [row.meaning for row in rows]
