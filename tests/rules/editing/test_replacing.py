import pytest

from rules.editing.copying import starting_copy
from rules.editing.operations import Action, Operation, applied
from rules.values.places import Place
from tests.rules.building import RULES, authority, document


@pytest.mark.parametrize(
    ("value", "old", "new", "expected"),
    [
        ("L'|école des femmes", "L'école", "L'École", "L'|École des femmes"),
        ("L' |école", "L'école", "L'étude", "L' |étude"),
        ("L'|école des femmes", "L'école", "La maison", "La |maison des femmes"),
        ("L'|école des femmes", "L'école", "Collège", "Collège des femmes"),
        ("Les |écoles", "Les écoles", "Des écoles", "Des |écoles"),
        ("L'|école, L'école", "L'école", "Un |lycée", "Un |lycée, Un |lycée"),
        ("L'|école", "école", "étude", "L'|étude"),
        ("L'|école", "L'|école", "École", "École"),
        ("L'|école", "L'école", "L'école", "L'|école"),
    ],
)
def test_a_replacement_reads_through_the_filing_bar(value, old, new, expected):
    change = Operation(Action.REPLACE, Place.parse("245 $a"), new, old, containing=old)
    changed = applied(RULES, change, document(title=f"245 1# $a {value}"))
    assert changed.first("245").first("a") == expected


def test_a_copy_has_none_of_the_identifiers_of_its_original():
    tags = ["016", "018", "020", "021", "023", "025", "026", "027", "028", "029", "038", "930"]
    book = document(*(f"{tag} ## $a 12" for tag in tags), "295 1# $a Folio $x 0768-0732")
    assert [zone.tag for zone in starting_copy(RULES, book).zones if zone.subfields] == [
        "245",
        "295",
    ]
    person = authority("PEP", "017 ## $a Q535 $o Wikidata", "031 ## $a 0000000121200982")
    assert [zone.tag for zone in starting_copy(RULES, person).zones if zone.subfields] == ["100"]
