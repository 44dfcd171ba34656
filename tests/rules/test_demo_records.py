"""The demo catalogue: what it covers, and that it is sound except where it says otherwise."""

from pathlib import Path

import pytest

from rules import load_rules, read_records, validate
from rules.links.elements import links_in
from rules.links.eligibility import check_links
from rules.links.reciprocals import find_reciprocals, reciprocated_links
from rules.links.transfer import with_fresh_copies
from rules.reporting.findings import ERROR
from rules.values.checksums import make_identifier, record_number

FILES = sorted((Path(__file__).parents[2] / "catalog" / "demo").glob("*.txt"))
MISTAKE = "Erreur volontaire :"


@pytest.fixture(scope="module")
def rules():
    return load_rules()


@pytest.fixture(scope="module")
def entries():
    return [entry for path in FILES for entry in read_records(path)]


@pytest.fixture(scope="module")
def records(entries):
    return {record_number(entry.record.identifier): entry.record for entry in entries}


@pytest.fixture(scope="module")
def authorities(records):
    return [record for record in records.values() if record.is_authority]


def zones(records, tag):
    return [zone for record in records for zone in record.all(tag)]


def is_marked(record):
    notes = record.all("600" if record.is_authority else "300")
    return any(text.startswith(MISTAKE) for note in notes for text in note.all("a"))


def test_each_file_says_who_wrote_it():
    assert FILES
    for path in FILES:
        text = path.read_text(encoding="utf-8")
        assert text.startswith("// These records are model-written examples, not the BnF's.")
        assert "FRBNF" not in text
        assert "ark:" not in text


def test_records_read_cleanly_and_have_numbers_of_their_own(entries, records):
    assert not any(entry.damage or entry.notices for entry in entries)
    assert len(records) == len(entries) >= 60
    for number, record in records.items():
        assert number.startswith("9000")
        assert record.identifier == make_identifier("DEMO", number, authority=record.is_authority)
        assert not record.first("003")


def test_types_covered(rules, records):
    assert {rules.kind_of(record).type for record in records.values()} == {
        *("PEP", "ORG", "TUT", "TUM", "TIC", "RAM", "MAR", "GEO"),
        *("MON", "COL", "ANL"),
    }
    assert {r.guide[22] for r in records.values() if not r.is_authority} == set("agh")


def test_every_first_indicator_of_321(authorities):
    links = zones(authorities, "321")
    assert {zone.indicators[0] for zone in links} == set(" 12345678")
    assert all(zone.first("r") for zone in links if zone.indicators[0] == " ")


@pytest.mark.parametrize("tag", ["048", "301", "310", "311", "313", "320", "322", "400", "601"])
def test_authority_zones_covered(authorities, tag):
    assert zones(authorities, tag)


@pytest.mark.parametrize("type_code", ["TUM", "TIC"])
@pytest.mark.parametrize("tag", ["100", "110"])
def test_titles_have_both_kinds_of_author(rules, authorities, type_code, tag):
    assert zones((r for r in authorities if rules.kind_of(r).type == type_code), tag)


@pytest.mark.parametrize("type_code", ["RAM", "GEO"])
def test_hierarchy_has_three_levels(rules, authorities, type_code):
    found = [record for record in authorities if rules.kind_of(record).type == type_code]
    assert any(record.first("302") and record.first("502") for record in found)


def test_a_recording_carries_the_048_of_its_work(records):
    (disc,) = (r for r in records.values() if r.first("144") and r.first("314"))
    work = records[disc.first("144").first("3")]
    assert disc.first("144").indicators == disc.first("048").indicators == "1 "
    assert disc.first("048").subfields == work.first("048").subfields


def test_every_link_has_one_reciprocal(rules, records):
    for number, record in records.items():
        for link, reciprocal in reciprocated_links(rules, record):
            reciprocals = find_reciprocals(rules, records[link.number], reciprocal, number)
            assert len(reciprocals) == 1, (number, link.tag, link.number)


def test_every_copy_is_fresh(rules, records):
    for record in records.values():
        assert with_fresh_copies(rules, record, records) == record


def test_links_join_all_the_records(rules, records):
    groups = []
    for number, record in records.items():
        linked = {number, *(link.number for link in links_in(rules, record))}
        joined = linked.union(*(group for group in groups if group & linked))
        groups = [group for group in groups if not group & linked] + [joined]
    assert groups == [set(records)]


def test_mistakes_are_exactly_where_marked(rules, records):
    kinds = []
    for number, record in records.items():
        found = validate(rules, record) + check_links(rules, record, records)
        expected = [ERROR] if is_marked(record) else []
        assert [f.severity for f in found] == expected, (number, [f.message() for f in found])
        kinds += [f.rule for f in found]
    assert len(kinds) == len(set(kinds)) == 4
