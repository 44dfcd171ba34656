import pytest

from rules import Record, Zone, load_rules
from rules.editing.operations import Action, Operation, applied
from rules.formats.text import format_zone, parse_zone
from rules.values.places import Place

GUIDE = "00000n0 m 2200000   45a "
LINES = [
    "008 abcdef",
    "245 1# $a Essais $f Montaigne",
    "300 ## $a Vol. 1 $a Index",
    "300 ## $a Index",
    "700 ## $3 11111111 $w .1..b..... $a Henri 1er $4 0071",
]
RECORD = Record(GUIDE, tuple(map(parse_zone, LINES)))


def change(action, place, record=RECORD, **parts):
    return applied(load_rules(), Operation(Action(action), Place.parse(place), **parts), record)


def lines(record, tag):
    return [format_zone(zone)[4:] for zone in record.all(tag)]


@pytest.mark.parametrize(
    ("action", "place", "parts", "expected"),
    [
        ("add", "245 $e", {"value": "$US"}, ["1# $a Essais $f Montaigne $e $US"]),
        ("add", "245 $e", {"value": "x", "before": "f"}, ["1# $a Essais $e x $f Montaigne"]),
        ("add", "245 $a", {"value": "x"}, ["1# $a Essais $a x $f Montaigne"]),
        ("add", "245 $a", {"value": "x", "only_if_absent": True}, ["1# $a Essais $f Montaigne"]),
        ("add", "300 $a", {"value": "Vol. 1"}, ["## $a Vol. 1 $a Index", "## $a Index $a Vol. 1"]),
        ("add", "245 $w", {"value": "#0##b"}, ["1# $a Essais $f Montaigne $w #0##b"]),
        ("add", "260 $a", {"value": "Paris"}, []),
        ("add", "260 $a", {"value": "Paris", "creates_zone": True}, ["#1 $a Paris"]),
        ("remove", "300", {}, []),
        ("remove", "3XX", {"containing": "Vol."}, ["## $a Index"]),
        ("remove", "300 $a", {"containing": "Index"}, ["## $a Vol. 1"]),
        ("replace", "245 $f", {"value": "M."}, ["1# $a Essais $f M."]),
        ("replace", "245", {"find": "ai", "value": "AI"}, ["1# $a EssAIs $f MontAIgne"]),
        ("replace", "245 $a", {"find": "ai", "value": "#"}, ["1# $a Ess#s $f Montaigne"]),
        ("replace", "300 $a", {"find": "Index"}, ["## $a Vol. 1"]),
        ("replace", "008", {"find": "cd", "value": "#x"}, ["ab#xef"]),
        ("set", "008 02-03", {"value": "#z"}, ["ab#zef"]),
        ("set", "008 08", {"value": "z"}, ["abcdef##z"]),
        ("set", "245 ind2", {"value": "1"}, ["11 $a Essais $f Montaigne"]),
    ],
)
def test_operation_changes_its_place_and_nothing_else(action, place, parts, expected):
    tag = place[:3].replace("X", "0")
    after = change(action, place, **parts)
    assert after.all(tag) == [parse_zone(f"{tag} {line}") for line in expected]
    assert [z for z in after.zones if z.tag != tag] == [z for z in RECORD.zones if z.tag != tag]


def test_replacing_across_a_zone_spares_numbers_and_codes():
    assert lines(change("replace", "700", find="1", value="2"), "700") == [
        "## $3 11111111 $w .1..b..... $a Henri 2er $4 0071"
    ]


def test_positions_of_the_guide_and_of_a_subfield():
    assert change("set", "000 06", value="1") == RECORD._replace(guide=f"00000n1{GUIDE[7:]}")
    assert change("set", "700 $w/06-08", value="fre").first("700").first("w") == ".1..b.fre."


def test_removing_000_takes_a_stray_zone_and_never_the_guide():
    assert change("remove", "000", RECORD.with_zone_added(Zone.control("000", GUIDE))) == RECORD


def test_zone_is_added_in_order_and_once():
    zone = parse_zone("260 ## $a Paris")
    once = change("add", "260", zone=zone)
    assert [z.tag for z in once.zones] == ["008", "245", "260", "300", "300", "700"]
    assert change("add", "260", once, zone=zone) == once
    other = parse_zone("260 ## $a Lyon")
    assert change("add", "260", once, zone=other, only_if_absent=True) == once


def test_link_that_is_there_with_its_copy_is_not_added_again():
    assert change("add", "700", zone=parse_zone("700 ## $3 11111111 $4 0071")) == RECORD


def test_empty_subfield_is_filled_rather_than_doubled():
    record = RECORD.with_zones([parse_zone("245 1# $a $f M.")])
    after = change("add", "245 $a", record, value="T", only_if_absent=True)
    assert lines(after, "245") == ["1# $a T $f M."]


def test_accents_match_in_either_form_and_other_values_keep_theirs():
    record = RECORD.with_zones([parse_zone("245 1# $a E\u0301te\u0301 $f Rene\u0301e")])
    after = change("replace", "245", record, find="Été", value="Hiver")
    assert after.zones[0].subfields == (("a", "Hiver"), ("f", "Rene\u0301e"))


@pytest.mark.parametrize(
    ("action", "place"),
    [("remove", "999"), ("add", "008 $a"), ("set", "245 03"), ("set", "009 01")],
)
def test_place_that_the_record_lacks_changes_nothing(action, place):
    assert change(action, place, value="x") == RECORD
