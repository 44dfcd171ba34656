"""The rules against the BnF's own records."""

import pytest

from rules import validate
from rules.display.records import display
from rules.links.reciprocals import find_reciprocals, reciprocal_zone, reciprocated_links
from rules.values.checksums import record_number
from tests import samples
from tests.rules.building import RULES, all_real, errors, real, records_in, warnings

pytestmark = pytest.mark.bnf


def test_the_errors_of_the_authority_sample_are_true_breaches():
    records = {record.identifier[5:]: record for record in real(samples.AUTHORITIES)}
    assert {number: errors(r) for number, r in records.items() if errors(r)} == {
        "125383618": ["value-unknown 045 $a"],
        "144071509": ["value-unknown 045 $a"],
        "144072116": ["subfield-required 045 $a", "subfield-required 045 $c"],
        "125535816": ["subfield-required 045 $a"],
        "134972811": ["subfield-required 045 $a"],
        "119146155": ["length 008"],
        "122297669": ["date-invalid 008 32-33"],
        "152241224": ["zone-required 17X"],
        "15223684X": ["zone-required 17X"],
    }
    for number in ("125383618", "144071509"):
        assert "g" in records[number].first("045").all("a")
    for number in ("144072116", "125535816", "134972811"):
        assert records[number].control("008")[59] == "a"
        assert not any(zone.all("a") for zone in records[number].all("045"))
    assert records["144072116"].control("008")[60] == "c"
    assert len(records["119146155"].control("008")) == 64
    assert records["122297669"].control("008")[32:34] == "? "
    for number in ("152241224", "15223684X"):
        assert [zone.tag for zone in records[number].zones] == ["001", "008"]


def test_errors_and_warnings_are_rare():
    records = all_real()
    official = {True: {"008", "045", "048", "321"}, False: {"314"}}
    beyond = [
        record
        for record in records
        if any(e.split()[1] not in official[record.is_authority] for e in errors(record))
    ]
    assert len(records) > 1100
    assert len(beyond) <= 0.01 * len(records)
    assert sum(bool(warnings(record)) for record in records) < 0.10 * len(records)


def test_every_record_displays_and_every_finding_is_worded():
    for record in records_in(samples.every_file()):
        shown = display(RULES, record)
        assert bool(shown.heading) == bool(RULES.heading_zone(record))
        assert "|" not in shown.heading + shown.description
        for found in validate(RULES, record):
            assert all(found.message(language).endswith(".") for language in ("en", "fr"))


def test_each_side_of_a_321_pair_regenerates_the_other():
    records = {record_number(r.identifier): r for r in real(samples.AUTHORITIES)}
    sides = 0
    for number, record in records.items():
        for link, reciprocal in reciprocated_links(RULES, record):
            if link.tag != "321" or not (target := records.get(link.number)):
                continue
            for index in find_reciprocals(RULES, target, reciprocal, number):
                made = reciprocal_zone(RULES, RULES.kind_of(target), reciprocal, number, record)
                ours, theirs = (
                    z.with_subfields(s for s in z.subfields if s[0] != "r")
                    for z in (made, target.zones[index])
                )
                assert ours == theirs
                sides += 1
    assert sides == 16
