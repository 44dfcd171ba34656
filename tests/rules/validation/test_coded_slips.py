"""Ordinary slips in codes, repeats and indicators, outside the five official zones."""

import pytest

from rules.display.decoding import decode
from rules.display.zones import phrase
from rules.editing.skeletons import new_zone
from rules.record import Zone
from tests.rules.building import RULES, document, errors, overwritten, warnings, with_008, zone

BOOK = document(column="IMP")


def added(record):
    """The findings that the sound book does not have."""
    found = [f"error {each}" for each in errors(record) if each not in errors(BOOK)]
    return found + [each for each in warnings(record) if each not in warnings(BOOK)]


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("051 ## $a txx $b n", "code-unknown 051 $a"),
        ("051 ## $a txt $b q", "code-unknown 051 $b"),
        ("017 ## $o OCoLC $a 1 $l fra", "code-unknown 017 $l"),
        ("021 ## $a 1 $p fra", "code-unknown 021 $p"),
        ("050 ## $a CD", "code-unknown 050 $a"),
        ("260 #7 $a Paris", "value-unknown 260 ind2"),
        ("785 #9 $t Suite", "value-unknown 785 ind2"),
        ("210 1# $a Rev.", "error value-unknown 210 ind1"),
        ("210 ## $a Rev. $a Revue", "error subfield-repeated 210 $a"),
    ],
)
def test_a_slip_in_a_zone_is_found(line, expected):
    assert expected in added(BOOK.with_zone_added(zone(line)))


@pytest.mark.parametrize("line", ["050 ## $a g99", "646 ## $a Flipbook", "051 ## $a ntm $b n"])
def test_a_newer_code_is_not_reported(line):
    assert not [each for each in added(BOOK.with_zone_added(zone(line))) if "code-" in each]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({31: "fra"}, ["code-unknown 008 31-33"]),
        ({6: "w"}, ["value-unknown 008 06"]),
        ({29: "eu", 31: "tar"}, []),
        ({31: "ooo"}, []),
        ({31: "###"}, []),
    ],
)
def test_the_codes_of_008(changes, expected):
    assert added(with_008(BOOK, changes)) == expected


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("a".ljust(19), []),
        ("a".ljust(17), ["length 009"]),
        ("q".ljust(19), ["value-unknown 009 00"]),
        ("a   7".ljust(19), ["value-unknown 009 04"]),
        (overwritten("c".ljust(20), {15: "sn "}), []),
        (overwritten("c".ljust(20), {15: "qqq"}), ["code-unknown 009 15-17"]),
    ],
)
def test_each_kind_of_009_has_its_length_and_codes(value, expected):
    assert added(BOOK.with_zone_added(Zone.control("009", value))) == expected


def test_a_new_009_is_of_the_document_type_and_is_decoded_as_such():
    kind = RULES.kind_named("MON", "SON")
    value = new_zone(RULES, kind, "009").value
    assert value == "g".ljust(17)
    rows = decode(RULES, kind, RULES.zone(kind, "009"), overwritten(value, {14: "c"}))
    assert [row.meaning for row in rows] == ["Enregistrements sonores", "Disque compact"]


def test_a_serial_link_is_introduced_by_its_phrase():
    kind = RULES.kind_named("PER", "IMP")
    assert phrase(RULES, kind, zone("780 #4 $t Revue")) == "Fusion de :"
