"""Habits: learned from records, written as a table, loaded, and checked."""

import pytest

from rules import load_rules, validate
from rules.editing.skeletons import new_zone
from rules.errors import TableError
from rules.learning.census import Census
from rules.learning.table import learned_table
from rules.schema.habits import usual_index
from rules.validation.habits import HABIT_RULES
from tests.rules.building import RULES, TYPES, authority, document, warnings, with_008, zone

LOCAL_ZONE = """
[bibliographic zones]
981    | | | | Fonds
981 $a | | | | Nom
981 $b | | | | Cote
981 $c | | | | Note
981 $d | | | | Date
"""
USUAL = "981 1# $a Fonds $b 12 $c Don"


def rules_with(folder, **texts):
    folder.mkdir()
    for name, text in texts.items():
        (folder / f"{name}.txt").write_text(text)
    return load_rules(folder)


def table_of(records, rules=RULES):
    census = Census(rules)
    for record in records:
        census.add(record)
    return learned_table(census)


def unusual(rules, record):
    found = [each for each in validate(rules, record) if each.rule in HABIT_RULES]
    assert all(each.severity == "warning" for each in found)
    assert all("unusual" in each.message() and "inhabituel" in each.message("fr") for each in found)
    return [f"{each.rule} {each.spot.place}" for each in found]


@pytest.fixture(scope="module")
def local(tmp_path_factory):
    return rules_with(tmp_path_factory.mktemp("habits") / "local", zones=LOCAL_ZONE)


@pytest.fixture(scope="module")
def table(local):
    records = [document(USUAL)] * 2000 + [document(type_="PER")] * 200
    return table_of([*records, document("981 9# $c Don $a Un $a Deux")], local)


@pytest.fixture(scope="module")
def learned(table, tmp_path_factory):
    # The habits are read before the zone that they speak of.
    return rules_with(tmp_path_factory.mktemp("habits") / "learned", a=table, z=LOCAL_ZONE)


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (document(USUAL), []),
        (document("981 9# $a Fonds $b 12 $c Don"), ["value-unusual 981 ind1"]),
        (document("981 1# $a Fonds $a Legs $b 12 $c Don"), ["repeat-unusual 981 $a"]),
        (document("981 1# $a Fonds $c Don"), ["absence-unusual 981 $b"]),
        (document("981 1# $c Don $a Fonds $b 12"), ["order-unusual 981 $a"]),
        (document(USUAL, USUAL + " 2"), ["repeat-unusual 981"]),
        (document(), ["absence-unusual 981"]),
        (document(USUAL, type_="PER"), ["zone-unusual 981"]),
        (with_008(document(USUAL), {12: "?"}), ["value-unusual 008/12"]),
    ],
)
def test_each_sort_of_habit_is_learned_despite_a_stray_record(learned, record, expected):
    assert unusual(learned, record) == expected


def test_few_uses_make_no_habit(local):
    assert "981" not in table_of([document(USUAL)] * 9, local)


def test_a_subfield_is_asked_for_beside_the_one_that_it_goes_with(local, tmp_path):
    records = [document("981 ## $a Fonds $b 12"), document("981 ## $d 1990")] * 100
    rules = rules_with(tmp_path / "r", zones=LOCAL_ZONE, learned=table_of(records, local))
    assert unusual(rules, document("981 ## $a Fonds")) == ["absence-unusual 981 $b"]
    assert unusual(rules, document("981 ## $d 1990")) == []


@pytest.mark.parametrize("name", ["a", "z"])
def test_a_stronger_standing_wins_whatever_the_order_of_files(table, tmp_path, name):
    stronger = LOCAL_ZONE + "981 | R | A\n981 $a | R\n981 $b | | F\n981 ind1\n981 ind1 = 9\n"
    rules = rules_with(tmp_path / "r", m=table, **{name: stronger})
    odd = "981 9# $a Un $a Deux $c Don"
    assert unusual(rules, document(odd, odd + " 2")) == unusual(rules, document()) == []
    again = table_of([document(USUAL)] * 200, rules).splitlines()
    settled = ("981        |", "981 ind1", "981 $a     | NR", "981 $b     |    | O")
    assert not [line for line in again if line.startswith(settled)]


def test_habits_leave_the_elements_of_forms_and_schemas_alone(local, learned):
    assert repr(learned.formats["bibliographic"].zones) == repr(
        local.formats["bibliographic"].zones
    )


def test_a_library_replaces_the_shipped_observations_that_it_contradicts(tmp_path):
    record = with_008(document("260 ## $d 1990 $c Seuil $a Paris"), {8: "1990", 12: "x"})
    assert unusual(RULES, record) == ["value-unusual 008/12", "order-unusual 260 $a"]
    table = table_of([record] * 3)
    rules = rules_with(tmp_path / "r", learned=table)
    assert unusual(rules, record) == []
    assert unusual(rules, with_008(record, {24: "x"})) == ["value-unusual 008/24"]
    assert table_of([record] * 3, rules) == table


def test_a_habit_of_009_holds_for_its_variant_alone(tmp_path):
    rows = "009m | | | | | length=4\n009m 03 | | | observed | | uses=200; usual=k\n"
    rules = rules_with(tmp_path / "r", a=f"[bibliographic zones]\n{rows}")
    found = [unusual(rules, document(f"009 {value}")) for value in ("m##k", "m##z", "a##z")]
    assert found == [[], ["value-unusual 009/03"], []]
    assert "009m 03" in table_of([document("009 m##k")] * 150, rules)


def test_counts_stay_bounded_whatever_the_records_hold():
    census = Census(RULES)
    for rank in range(500):
        odd = zone("260 ## $a Paris")._replace(indicators=chr(0x100 + rank) * 2)
        census.add(document().with_zone_added(odd).with_zone_added(odd._replace(tag=f"x{rank}")))
    assert max(map(len, census.values["bibliographic"].values())) == 1
    assert len(census.values["bibliographic"]) < 100


@pytest.mark.parametrize(
    ("text", "code", "index"),
    [("$a x $c x", "b", 1), ("$b x $c x", "a", 0), ("$a x $b x", "a", 1), ("$a x $c x", "d", 2)],
)
def test_a_new_subfield_goes_to_its_usual_place(learned, text, code, index):
    assert usual_index(learned, learned.kind_of(document()), zone(f"981 ## {text}"), code) == index


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("260 $a | NR | | documented | | uses=9", "its standing is observed"),
        ("260 $a | NR | | observed | | uses=many", "not a number"),
        ("260 ind1 | | | observed | | uses=9; usual=10", "does not fit"),
        ("260 | | O | observed | | uses=9; in=BOOK", "not a known type"),
        ("260 | | | observed | | uses=9; before=a", "belongs to a subfield"),
    ],
)
def test_a_faulty_habit_is_refused_with_its_line(tmp_path, row, cause):
    with pytest.raises(TableError, match=f"line 2: .*{cause}"):
        rules_with(tmp_path / "r", a=f"[bibliographic zones]\n{row}\n")


def test_a_zone_as_the_editor_lays_it_out_has_a_usual_order_and_usual_values():
    odd = []
    for record in (*map(authority, TYPES), document(column="IMP"), document(type_="PER")):
        kind = RULES.kind_of(record)
        for tag, element in RULES.formats[kind.format].zones.items():
            if tag > "009" and element.is_offered(kind):
                found = unusual(RULES, record.with_zone_added(new_zone(RULES, kind, tag)))
                odd += [each for each in found if each.startswith(("order", "value"))]
    assert sorted(set(odd)) == []


@pytest.mark.parametrize(
    ("imprint", "expected"),
    [
        ("260 ## $a Paris $c Seuil $d 1990", []),
        ("260 ## $d 1990", []),
        ("260 ## $a Paris $d 1990", ["subfield-required 260 $c"]),
        ("260 ## $a Paris $c Seuil", ["absence-unusual 260 $d"]),
        ("260 97 $a Paris $c Seuil $d 1990", ["value-unknown 260 ind2", "value-unusual 260 ind1"]),
    ],
)
def test_the_shipped_tables_see_slips_in_the_imprint_of_a_book(imprint, expected):
    found = warnings(document(imprint, column="IMP"))
    assert sorted(each for each in found if " 260" in each) == expected
