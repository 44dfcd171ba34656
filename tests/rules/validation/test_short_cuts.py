"""The short cuts of the validator pass only what its full checks would pass."""

import random

from rules import Zone, load_rules, validate
from tests.benchmarks import synthetic

PERSON = synthetic.record(1)


def test_a_span_of_years_is_reported_exactly_when_it_runs_backwards():
    dice = random.Random(1)
    for _ in range(400):
        start = dice.randint(1200, 1900)
        end = start + dice.choice((-1, 1)) * dice.choice((0, 1, 9, 10, 11, 99, 100, 101))
        heading = Zone("100", "  ", (("a", "Martin"), ("d", f"{start}-{end}")))
        record = PERSON.with_zones(heading if zone.tag == "100" else zone for zone in PERSON.zones)
        places = [(each.rule, each.tag) for each in validate(load_rules(), record)]
        assert (("date-order", "100") in places) == (end < start), (start, end)


def test_a_sound_guide_does_not_clear_one_that_differs_in_a_code_or_in_length():
    def guide_findings(guide):
        found = validate(load_rules(), PERSON._replace(guide=guide))
        return [each.rule for each in found if each.tag == "000"]

    guide = PERSON.guide
    assert guide_findings(guide) == guide_findings(f"12345{guide[5:]}") == []
    assert guide_findings(f"{guide[:6]}?{guide[7:]}") == ["value-unknown"]
    assert guide_findings(f"{guide} ") == ["length"]


def test_a_zone_typed_twice_is_reported_where_habits_allow_it_to_repeat():
    languages = Zone("041", "  ", (("a", "fin"),))
    record = PERSON.with_zone_added(languages).with_zone_added(languages)
    assert [f.rule for f in validate(load_rules(), record) if f.tag == "041"] == ["zone-duplicate"]
