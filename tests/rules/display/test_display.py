import pytest

from rules.display import zones
from rules.display.headings import designations, heading
from rules.display.isbd import description
from rules.display.records import display, public_part
from rules.values.filing import fold
from tests.rules.building import RULES, authority, document, zone


def shown(record, line):
    kind = RULES.kind_of(record)
    return zones.phrase(RULES, kind, zone(line)), zones.text(RULES, kind, zone(line))


@pytest.mark.parametrize(
    ("indicator", "phrase"),
    [
        ("#", "Voir aussi :"),
        ("1", "Attribué à :"),
        ("2", "On lui attribue :"),
        ("3", "Réalisé par :"),
        ("4", "Réalisateur de :"),
        ("5", "Signé par :"),
        ("6", "Signataire de :"),
        ("7", "Développé par :"),
        ("8", "Développeur de :"),
    ],
)
def test_the_phrase_of_321(indicator, phrase):
    line = f"321 {indicator}# $3 90000002 $9 100 $w .0..b..... $a Varda $m Agnès $d 1928-2019"
    assert shown(authority("TIC"), line) == (phrase, "Varda, Agnès (1928-2019)")


@pytest.mark.parametrize("wording", ["Écrit par", "Écrit par :", "Écrit par:", "Écrit par\xa0:"])
def test_a_wording_replaces_the_phrase_and_has_one_colon(wording):
    assert shown(authority("TIC"), f"321 3# $r {wording} $3 90000002")[0] == "Écrit par :"


def test_a_link_to_a_work_shows_author_and_title_as_one_hyperlink():
    link = zone("321 2# $3 90000002 $9 145 $a Hugo $m Victor $d 1802-1885 $t Les |misérables")
    assert zones.parts(RULES, RULES.kind_named("PEP"), link) == [
        zones.Part("Hugo, Victor (1802-1885). Les misérables", "90000002")
    ]


@pytest.mark.parametrize(
    ("line", "phrase", "text"),
    [
        (
            "314 2# $d 19110603 $a Paris $c Sorbonne $p fr",
            "Enregistrement :",
            "(France) Paris, Sorbonne, 3 juin 1911",
        ),
        ("314 3# $d 19690000 $d 19770501", "Tournage :", "1969 ; 1er mai 1977"),
        ("314 3# $d 199000", "Tournage :", "1990"),
        ("048 0# $a sa01 $a ka01", "", "violon (1), piano (1)"),
        ("700 ## $3 90000002 $a Satie $m Erik $4 0220", "", "Satie, Erik. Compositeur"),
        (
            "606 ## $3 90000002 $a Jazz $3 90000003 $z +* 1900......- 1999......+:20e siècle:",
            "",
            "Jazz -- 20e siècle",
        ),
    ],
)
def test_bibliographic_zones(line, phrase, text):
    assert shown(document(), line) == (phrase, text)


@pytest.mark.parametrize(
    ("type_", "text"),
    [
        ("PEP", "Varda, Agnès (1928-2019)"),
        ("ORG", "Ciné-Tamaris (Paris)"),
        ("TUM", "[Sonates. Violon, piano]"),
        ("TIC", "Le bonheur (film)"),
        ("GEO", "Sète (Hérault)"),
    ],
)
def test_headings(type_, text):
    assert heading(RULES, authority(type_)) == text


def test_isbd():
    record = document(
        "250 ## $a 2e éd.",
        "260 ## $a Paris $c Seuil $d 1980",
        "280 ## $a 285 p. $c ill. $d 21 cm",
        "295 1# $a Points $x 0182-2675 $v 16",
        title="245 1# $a Le |cor $d Texte imprimé $e poème $f Vigny $g préface de Gracq",
    )
    assert description(RULES, record) == (
        "Le cor [Texte imprimé] : poème / Vigny ; préface de Gracq. - 2e éd. - "
        "Paris : Seuil, 1980. - 285 p. : ill. ; 21 cm. - (Points, ISSN 0182-2675 ; 16)"
    )


def test_sort_keys_skip_articles_and_follow_numbers_and_periods():
    def key(type_, line=None):
        return designations(RULES, authority(type_, heading=line))[0].sort_key

    assert key("TIC") == "bonheur film"
    assert key("PEP", "100 ## $a Louis $u 9 $h IX") < key("PEP", "100 ## $a Louis $u 14 $h XIV")
    periods = [f"168 ## $a +*{year}......+:x:" for year in ("-0500", "-0030", " 0030", " 1789")]
    keys = [key("RAM", line) for line in periods]
    assert keys == sorted(set(keys))
    assert fold("L'Œuvre d’Émile") == "l oeuvre d emile"


def test_008_is_decoded():
    _, fixed = display(RULES, authority("PEP", at={12: "fr", 17: "f", 28: "19280530"})).fixed
    meanings = {row.positions: row.meaning for row in fixed.rows}
    assert [meanings[at] for at in ("12-13", "17", "27-36")] == ["France", "Féminin", "30 mai 1928"]


def test_the_public_does_not_see_confidential_notes():
    record = public_part(RULES, authority("PEP", "600 ## $a Cinéaste", "601 ## $a Interne"))
    assert [z.tag for z in record.zones] == ["001", "008", "100", "600"]


def test_link_takes_the_words_that_only_its_other_end_has():
    line = "322 1# $3 90000002 $9 144 $t Tosca"
    assert shown(authority("PEP"), line) == ("Librettiste de :", "Tosca")
