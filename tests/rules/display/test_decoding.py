"""A coded value in one line of words, and under the labels of its type of record."""

import pytest

from rules import load_rules
from rules.display.decoding import decode, summary
from rules.schema.definitions import AUTHORITY, Kind
from rules.values.places import blanks

RULES = load_rules()


def general_codes(type_, middle):
    kind = Kind(AUTHORITY, type_, type_)
    return RULES, kind, RULES.zone(kind, "008"), blanks(f"741227250630{middle}").ljust(65)


@pytest.mark.parametrize(
    ("middle", "words"),
    [
        ("frfrem##########18020226##18850522#", "France · français · 1802-1885 · Masculin"),
        ("###############-1728####?", "1728? av. J.-C."),
        ("#####x", "Sexe de la personne\xa0: x"),
        ("###############....................", ""),
    ],
)
def test_the_line_says_what_is_coded_and_no_more(middle, words):
    assert summary(*general_codes("PEP", middle)) == words


@pytest.mark.parametrize(
    ("type_", "label"), [("PEP", "Date de naissance"), ("TUM", "Date de début")]
)
def test_a_date_is_named_for_its_type(type_, label):
    rows = decode(*general_codes(type_, "#" * 16 + "1822"))
    assert [row.label for row in rows if row.meaning == "1822"] == [label]
