"""Slips that only the catalogue, or the record's earlier version, reveals."""

import random

import pytest
from django.urls import reverse

from catalog.models import StoredRecord
from catalog.queries.cures import curer_of
from catalog.queries.proposals import propose
from catalog.storage.reading import content_of
from rules import Record, Zone
from rules.formats.text import parse_zone
from tests import samples
from tests.catalog.helpers import book, foreign, receive, row
from tests.catalog.quality.reports import settle
from tests.factories import load, member, stored
from tests.rules.building import real, with_guide

pytestmark = pytest.mark.django_db
PER_KIND = 20


def as_new(record, old, new):
    """The record typed afresh, with one zone in the place of another."""
    zones = (new if zone is old else zone for zone in record.zones)
    return Record(record.guide, tuple(zone for zone in zones if zone))


def with_first_letter_mistyped(zone):
    return zone.with_subfields(
        (code, ("Q" if value[0] != "Q" else "W") + value[1:] if code == "a" else value)
        for code, value in zone.subfields
    )


def planted_slips(draw):
    """For each rule, new records with the slip that it is to report."""
    records = [content_of(each) for each in StoredRecord.objects.order_by("number")]

    def some(test):
        return draw.sample([record for record in records if test(record)], PER_KIND)

    def person(record):
        return record.guide[8:10] == "ap" and record.first("100")

    def title(record):
        return not record.is_authority and len(record.all("245")) == 1 and record.guide[8] == "m"

    held = some(lambda r: any(len(isbn) > 9 for z in r.all("020") for isbn in z.all("a")))
    works = some(lambda r: r.is_authority and r.first("144") and r.first("100"))
    return {
        "identifier-duplicate": [
            as_new(r, r.first("020"), None).with_zone_added(other.first("020"))
            for r, other in zip(some(title), held, strict=True)
        ],
        "rejected-form-taken": [
            r.with_zone_added(other.first("100")._replace(tag="400"))
            for r, other in zip(some(person), some(person), strict=True)
        ],
        "heading-similar": [
            as_new(r, r.first("100"), with_first_letter_mistyped(r.first("100")))
            for r in some(person)
        ],
        "composer-missing": [
            as_new(r, r.first("144"), None).with_zone_added(
                Zone("144", "1 ", (("3", work.identifier[5:13]),))
            )
            for r, work in zip(some(title), works, strict=True)
        ],
        "heading-required": [as_new(r, r.first("245"), None) for r in some(title)],
    }


@pytest.mark.bnf
def test_nine_slips_in_ten_are_caught_in_a_catalogue():
    load(samples.shared(samples.PERSONS), *samples.shared("records/interxmarc").glob("*.xml"))
    receive(*(record for record in real(samples.BIBLIOGRAPHIC) if record.first("020")))
    caught = []
    for rule, slips in planted_slips(random.Random(12)).items():
        found = [rule in {f.rule for f in propose(None, None, slip).findings} for slip in slips]
        print(f"| {rule} | {sum(found)} of {len(found)} |")
        assert sum(found) > len(found) / 2
        caught += found
    assert sum(caught) >= 0.9 * len(caught)


def test_a_record_from_sru_is_asked_for_a_bar_only_where_a_title_is_typed():
    receive(with_guide(foreign("12345678", "MON", "245 1# $a The waves"), {12: "00027"}))
    before = stored("12345678")
    typed = before.with_zone_added(parse_zone("750 ## $a The years"))
    proposal = propose(row("12345678"), before, typed)
    (found,) = (each for each in proposal.findings if each.rule == "filing-bar-missing")
    assert curer_of(proposal).cure_of(found).new == parse_zone("750 ## $a The |years")


def test_a_shared_identifier_leads_to_its_records(client):
    first, second = (book("020 ## $a 2-07-036822-X") for _ in range(2))
    settle()
    client.force_login(member("cataloguer"))
    page = client.get(reverse("record", args=[second])).text
    assert f'<a href="{reverse("record", args=[first])}">' in page.split('class="findings"')[1]
    assert "identifier-shared" in client.get(reverse("quality")).text
