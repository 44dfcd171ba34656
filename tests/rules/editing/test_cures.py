import pytest

from rules import TableError, load_rules, validate
from rules.editing import cures
from rules.editing.cures import Curer, cured, has_batch_cure
from tests.rules.building import RULES, authority, document, errors, lines, with_008, with_guide


def offered(record, rules=RULES):
    curer = Curer(rules, record)
    return [cure for finding in validate(rules, record) if (cure := curer.cure_of(finding))]


def said(record, rules=RULES):
    return [cure.message() for cure in offered(record, rules)]


def local(tmp_path, *rows):
    (tmp_path / "local.txt").write_text("\n".join(rows))
    return load_rules(tmp_path)


@pytest.mark.parametrize(
    ("at", "message", "right"),
    [
        ({18: "sn "}, "Blank 008/18-20, which holds “sn#”", {}),
        ({12: "FR"}, "Change 008/12-13 from “FR” to “fr”", {12: "fr"}),
        ({14: "fra"}, "Change 008/14-16 from “fra” to “fre”", {14: "fre"}),
        ({17: "M"}, "Change 008/17 from “M” to “m”", {17: "m"}),
    ],
)
def test_a_position_gets_its_one_right_value(at, message, right):
    record = authority("PEP", at=at)
    (cure,) = offered(record)
    assert (cure.message(), cure.applied_to(record)) == (message, authority("PEP", at=right))
    assert cure.message("fr") != message


def test_a_condition_with_one_value_has_a_cure_and_a_choice_has_none():
    assert said(with_guide(authority("PEP"), {7: "2"})) == ["Change 008/61 from “1” to “2”"]
    undecided = authority("PEP", at={17: "x"})
    assert errors(undecided) and not said(undecided)


def test_the_responsibility_follows_from_the_activities():
    assert said(authority("PEP", "045 ## $a a $c e")) == ["Set 008/59 to “a”", "Set 008/60 to “c”"]


def test_an_indicator_gets_its_only_value():
    record = authority("PEP", "045 1# $a a", at={59: "a"})
    assert lines(cured(RULES, record, "value-unknown"), "045") == ["045 ## $a a"]


def test_a_repeat_is_removed_only_if_no_text_goes_with_it():
    twice = authority("PEP", "045 ## $a a", "045 ## $a a", at={59: "a"})
    assert lines(offered(twice)[0].applied_to(twice), "045") == ["045 ## $a a"]
    different = authority("PEP", "045 ## $a a", "045 ## $a i", at={59: "a"})
    assert errors(different) and not said(different)
    title = document(title="245 1# $a Titre $a Titre $a Autre")
    assert lines(cured(RULES, title, "subfield-repeated"), "245") == ["245 1# $a Titre $a Autre"]


SAND = "100 ## $w .0..b..... $a Sand $m George"
AUTHOR = "100 ## $3 11928669 $a Sand $4 0070"


@pytest.mark.parametrize(
    ("rule", "slip", "right"),
    [
        ("filing-bar-missing", ["245 1# $a Les misérables"], ["245 1# $a Les |misérables"]),
        ("punctuation-typed", ["260 ## $a Paris : $c Plon"], ["260 ## $a Paris $c Plon"]),
        ("subfield-code-typed", ["260 ## $a Paris \\$c Plon"], ["260 ## $a Paris $c Plon"]),
        ("subfield-code-typed", ["260 ## $a Ke\\$ha\\$c Plon"], ["260 ## $a Ke\\$ha $c Plon"]),
        ("zone-duplicate", ["300 ## $a Index"] * 3, ["300 ## $a Index"]),
        ("zone-empty", ["260 ## $a ", "300 ## $a Index"], ["300 ## $a Index"]),
        ("subfield-required", ["300 ## $a ", "300 ## $a Index"], ["300 ## $a Index"]),
        ("access-duplicate", [AUTHOR, "700" + AUTHOR[3:]], [AUTHOR]),
        (
            "access-duplicate",
            [AUTHOR, f"700{AUTHOR[3:]} $4 0440"],
            [AUTHOR, "700 ## $3 11928669 $a Sand $4 0440"],
        ),
    ],
)
def test_a_slip_in_a_document_is_cured(rule, slip, right):
    def book(zones):
        title, *others = zones if zones[0][:3] == "245" else ["245 1# $a Titre", *zones]
        return with_008(document(*others, title=title, column="IMP"), {31: "fre"})

    assert cured(RULES, book(slip), rule) == book(right)


def test_coded_years_follow_the_written_ones():
    book = with_008(document("260 ## $a Paris $c Seuil $d 1979", column="IMP"), {8: "1997"})
    assert said(book) == ["Change 008/08-11 from “1997” to “1979”"]
    person = authority("PEP", at={28: "1982", 38: "2091"})
    assert cured(RULES, person, "date-conflict") == authority("PEP", at={28: "1928", 38: "2019"})


def test_rejected_forms_are_cured_unless_text_would_be_lost():
    def sand(*zones):
        return authority("PEP", *zones, heading=SAND)

    assert cured(RULES, sand("400" + SAND[3:]), "form-duplicate") == sand()
    assert not said(sand("400 ## $w ....b.eng. $a Sand $m George"))
    russian = cured(RULES, sand("400 ## $w ....b..... $a Санд"), "script-unannounced")
    assert russian == sand("400 ## $w ....c..... $a Санд")


def test_a_missing_subfield_is_opened_for_a_person_and_never_in_a_batch():
    record = authority("PEP", at={59: "a"})
    (cure,) = offered(record)
    assert cure.needs_input and (cure.new.tag, cure.new.subfields) == ("045", (("a", ""),))
    assert cured(RULES, record, "subfield-required") == record
    assert not has_batch_cure(RULES, "zone-required")


def test_a_cure_that_fails_or_brings_an_error_gives_way_to_the_next(tmp_path):
    rules = local(
        tmp_path,
        "[authority cures]",
        'code-unknown | 008 14-16 | set "qqq"',
        'code-unknown | 008 14-16 | set "mul"',
        'code-unknown | 008 14-16 | set "fre" | 008 12-13 is fr',
    )
    assert said(authority("PEP", at={12: "frzzq"}), rules) == [
        "Change 008/14-16 from “zzq” to “fre”"
    ]
    assert not said(authority("PEP", at={12: "dezzq"}), rules)


def test_a_library_declares_and_withdraws_cures(tmp_path):
    rules = local(
        tmp_path,
        "[codes languages]",
        "fre | français | frz",
        "[bibliographic conditions]",
        "degree | | 300 present | 300 $a is not n\u030a1",
        "[bibliographic cures]",
        'degree | 3XX | replace "\u030a" "°"',
        'subfield-required | 040 $a | add "fr"',
        "subfield-repeated | | none",
    )
    assert lines(cured(rules, document("300 ## $a n\u030a1"), "degree"), "300") == ["300 ## $a n°1"]
    assert said(authority("PEP", at={14: "frz"}), rules) == ["Change 008/14-16 from “frz” to “fre”"]
    assert not said(document(title="245 1# $a Titre $a Titre"), rules)
    assert has_batch_cure(rules, "degree", "300")
    assert not has_batch_cure(rules, "degree", "245")


def test_what_the_system_writes_is_never_cured(tmp_path):
    rules = local(tmp_path, "[authority cures]", 'date-invalid | | set "01"')
    assert errors(authority("PEP", at={2: "13"})) and not said(
        authority("PEP", at={2: "13"}), rules
    )
    assert "Change 008/32-33 from “13” to “01”" in said(authority("PEP", at={28: "192813"}), rules)


def test_trials_are_bounded(monkeypatch):
    monkeypatch.setattr(cures, "MOST_ZONES_TRIED", 20)
    assert len(offered(authority("PEP", *["045 ## $a a"] * 7, at={59: "a"}))) == 2


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("length | | mend", "not a remedy"),
        ("Length | | blank", "not a rule name"),
        ('length | | replace "a"', 'write replace "old" "new"'),
        ("length | | set fre", 'write set "fre"'),
        ("length | 0ZZ | blank", "not a known zone"),
        ("length | | copy", "not a place"),
    ],
)
def test_a_faulty_row_is_named(tmp_path, row, cause):
    with pytest.raises(TableError, match=f"line 2: .*{cause}"):
        local(tmp_path, "[authority cures]", row)


def test_a_script_is_announced_in_a_new_coded_subfield():
    record = document(title="245 1# $a Война и мир")
    assert lines(cured(RULES, record, "script-unannounced"), "245") == [
        "245 1# $w ....c..... $a Война и мир"
    ]
    assert not said(document(title="245 1# $a Война και мир"))
