"""The rules that the official tables give in their comments, dates, and check characters."""

import pytest

from rules import validate
from rules.record import Zone
from rules.values.checksums import CHECKS, issuer, make_identifier, record_number
from tests.rules.building import RULES, TYPES, authority, document, errors, warnings, with_guide


@pytest.mark.parametrize("type_", TYPES)
def test_the_bare_record_is_sound(type_):
    assert validate(RULES, authority(type_)) == []


@pytest.mark.parametrize("type_", ["PEP", "ORG", "TUT", "TUM", "TIC", "RAM"])
def test_several_languages_need_041(type_):
    expected = [] if type_ in ("ORG", "RAM") else ["zone-required 041"]
    assert errors(authority(type_, at={14: "mul"})) == expected
    assert errors(authority(type_, "041 ## $a fre $a eng", at={14: "mul"})) == []


@pytest.mark.parametrize("country", ["ii", "zz", "oo", "fr", "be"])
def test_040_gives_several_countries_or_repeats_008(country):
    record = authority("ORG", "040 ## $a fr", at={12: country})
    assert errors(record) == errors(authority("ORG", at={12: country})) == []
    assert warnings(record) == (["zone-unexpected 008 12-13"] if country == "be" else [])


@pytest.mark.parametrize("type_", ["PEP", "ORG", "MAR"])
@pytest.mark.parametrize("start", [47, 52])
def test_activity_dates_need_045(type_, start):
    expected = [] if type_ == "MAR" else ["zone-required 045"]
    assert errors(authority(type_, at={start: "15.."})) == expected
    assert errors(authority(type_, at={start: "....."})) == []


@pytest.mark.parametrize("type_", ["PEP", "ORG"])
@pytest.mark.parametrize(("at", "code", "other"), [(59, "a", "c"), (60, "c", "a")])
def test_a_responsibility_needs_its_subfield(type_, at, code, other):
    for zones in ([], [f"045 ## ${other} a"]):
        assert errors(authority(type_, *zones, at={at: code})) == [f"subfield-required 045 ${code}"]
    assert errors(authority(type_, f"045 ## ${code} a", at={at: code})) == []


@pytest.mark.parametrize(("guide", "allowed"), [("1", " "), ("3", " "), ("2", "2"), (" ", "012")])
@pytest.mark.parametrize("value", " 012")
def test_guide_07_decides_008_61(guide, allowed, value):
    record = with_guide(authority("ORG", at={61: value}), {7: guide})
    assert errors(record) == ([] if value in allowed else ["position-conflict 008 61"])


def test_a_cross_zone_finding_names_both_ends():
    (found,) = validate(RULES, authority("PEP", at={59: "a"}))
    assert [str(spot.place) for spot in found.related] == ["008/59"]
    assert found.message("en") == "As 008/59 is a, 045 $a is required. Add it, or change 008/59."
    assert found.message("fr") == (
        "Comme 008/59 vaut a, la sous-zone 045 $a est obligatoire. Ajoutez-la, ou modifiez 008/59."
    )


def test_each_321_without_a_phrase_needs_its_own_wording():
    zones = ["321 ## $r Inspiré par $3 90000002", "321 ## $3 90000003", "321 3# $3 90000004"]
    (found,) = validate(RULES, authority("TIC", *zones))
    assert (found.rule, found.severity, found.where) == ("subfield-required", "error", "$r")
    assert found.spot.zone == 4


@pytest.mark.parametrize(
    ("subfield", "expected"),
    [
        ("sa01", []),
        ("sa  ", []),
        ("sa1", ["length 048 $a"]),
        ("sa1 ", ["value-unknown 048 $a/02-03"]),
        ("sa 1", ["value-unknown 048 $a/02-03"]),
        ("sa0x", ["value-unknown 048 $a/03"]),
    ],
)
def test_048_counts_in_two_digits_or_two_blanks(subfield, expected):
    record = authority("TUM").with_zone_added(Zone("048", "  ", (("a", subfield),)))
    assert errors(record) == expected


def test_fixed_lengths():
    assert errors(authority("PEP", "045 ## $a ai")) == ["length 045 $a"]
    assert errors(authority("PEP", at={64: "  "})) == ["length 008"]
    assert errors(document("314 2# $p fra $d 1999")) == ["length 314 $p", "length 314 $d"]


@pytest.mark.parametrize("type_", ["MON", "ENS", "REC", "ANL", "PER", "COL"])
def test_314_is_not_for_serials(type_):
    expected = ["zone-forbidden 314"] if type_ in ("PER", "COL") else []
    assert errors(document("314 2# $a Paris", type_=type_)) == expected


@pytest.mark.parametrize(
    ("date", "where"),
    [
        *((d, "") for d in ("20240229", "17000229", "12..    ", "198507  ", "19..0229", "." * 8)),
        ("20230229", "34-35"),
        ("19990431", "34-35"),
        ("19990100", "34-35"),
        ("19991301", "32-33"),
        ("19x9    ", "28-31"),
    ],
)
def test_dates_of_008(date, where):
    expected = [f"date-invalid 008 {where}"] if where else []
    assert errors(authority("PEP", at={28: date})) == expected


@pytest.mark.parametrize(
    ("date", "where"), [("19470000", ""), ("19471300", "04-05"), ("19470230", "06-07")]
)
def test_dates_of_314(date, where):
    expected = [f"date-invalid 314 $d/{where}"] if where else []
    assert errors(document(f"314 2# $d {date}")) == expected


@pytest.mark.parametrize(
    ("check", "sound", "mistyped"),
    [
        ("identifier", "FRBNF166427737", "FRBNF166427837"),
        ("identifier", "FRBNF346637810000009", "FRBNF346637810000008"),
        ("identifier", "FRBNF166427737", "FRBNF16642773"),
        ("ark", "ark:/12148/cb16642773g", "ark:/12148/cb16642774g"),
        ("isni", "0000000083714439", "0000000083714438"),
        ("isbn", "2-7242-0791-2", "2-7242-0791-3"),
        ("issn", "0182-2675", "0182-2676"),
    ],
)
def test_check_characters(check, sound, mistyped):
    assert CHECKS[check](sound)
    assert not CHECKS[check](mistyped)


def test_check_characters_and_unknown_things_only_warn():
    record = authority("PEP", "031 ## $a 0000000083714438 $y x", "898 ## $a x", at={12: "q9"})
    assert errors(record) == []
    assert sorted(warnings(record)) == [
        "check-character 031 $a",
        "code-unknown 008 12-13",
        "subfield-unknown 031 $y",
        "zone-unknown 898",
    ]


def test_numbers_inside_identifiers():
    assert make_identifier("FRBNF", "38376174-001", authority=False) == "FRBNF383761740010008"
    assert record_number("FRBNF383761740010008") == "38376174-001"
    assert (issuer("FRBNF15223684X"), record_number("FRBNF15223684X")) == ("FRBNF", "15223684")
    assert record_number("ocm123") == ""
