from datetime import date

from rules.editing.managed import clean_text, stamped, with_managed_parts, with_typed_text_cleaned
from rules.record import Zone
from tests.rules.building import RULES, authority, with_008, with_guide


def test_a_change_moves_the_second_date_only():
    record = authority("PEP")
    later = stamped(RULES, record, date(2024, 2, 29), new=False)
    assert (record.guide[5], record.control("008")[:12]) == ("n", "200115200115")
    assert (later.guide[5], later.control("008")[:12]) == ("c", "200115240229")


def test_what_is_typed_over_the_system_s_parts_is_undone():
    before = authority("PEP")
    typed = with_guide(with_008(before, {0: "999999999999fr"}), {9: "c"})
    typed = typed.with_zone_replaced(0, Zone.control("001", "FRBNF166427737"))
    assert with_managed_parts(RULES, typed, before) == with_008(before, {12: "fr"})


def test_only_typed_text_is_cleaned():
    assert clean_text("a\x0b\x1f b") == "a b"
    before = authority("PEP").with_zone_added(Zone("600", "  ", (("a", "e\u0301"),)))
    typed = before.with_zone_added(Zone("610", "  ", (("a", "a\u0300"),)))
    cleaned = with_typed_text_cleaned(typed, before)
    assert [cleaned.first(tag).first("a") for tag in ("600", "610")] == ["e\u0301", "à"]
