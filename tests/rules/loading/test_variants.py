"""Positions and lengths that depend on the first character of a control zone."""

import pytest

from rules import load_rules, validate
from rules.editing.skeletons import new_record
from rules.errors import TableError
from rules.record import Zone


def with_table(tmp_path, rows):
    (tmp_path / "local.txt").write_text(f"[bibliographic zones]\n{rows}\n", encoding="utf-8")
    return load_rules(tmp_path)


def findings_on(rules, value):
    book = new_record(rules, rules.kind_named("MON", "IMP"))
    found = validate(rules, book.with_zone_added(Zone.control("009", value)))
    return [f"{f.severity} {f.rule} {f.where}".strip() for f in found if f.tag == "009"]


def test_a_local_variant_applies_to_its_letter_alone(tmp_path):
    rows = "009 00 = z | | | | Jeu\n009z | | | | | length=3\n009z 02 | | | | Âge\n009z 02 = e"
    rules = with_table(tmp_path, rows)
    assert findings_on(rules, "z e") == []
    assert findings_on(rules, "z x") == ["error value-unknown 02"]
    assert findings_on(rules, "z e ") == ["error length"]
    assert findings_on(rules, "a x".ljust(19)) == []


def test_a_position_of_the_whole_zone_holds_in_every_variant(tmp_path):
    rules = with_table(tmp_path, "009 04 | | | | Fonds\n009 04 = y")
    assert findings_on(rules, "a   y".ljust(19)) == []
    assert findings_on(rules, "a   k".ljust(19)) == ["error value-unknown 04"]


def test_a_variant_needs_its_letter(tmp_path):
    with pytest.raises(TableError, match="line 2: 009 00 = z needs a row"):
        with_table(tmp_path, "009z 02 | | | | Âge")
