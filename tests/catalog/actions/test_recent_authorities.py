"""The BnF's authorities of August 2026 onwards, in a catalogue beside earlier ones."""

import pytest

from catalog.actions.import_records import Outcome
from catalog.actions.restore_record import restore_record
from catalog.actions.undo_change import undo_change
from catalog.models import StoredRecord
from catalog.quality.link_findings import link_findings
from catalog.queries.proposals import InvalidRecordError
from catalog.storage.reading import with_contents
from rules.record import Zone
from tests.catalog.helpers import links, receive, row, state
from tests.catalog.workflow.teamwork import form_in, text_form
from tests.factories import create, edit, lines, stored
from tests.rules.formats.examples import records, written
from tests.rules.formats.recent_authorities import (
    EARLIER,
    FAMILY,
    MOTHER,
    RECENT,
    SON,
    THEATRE,
    as_served,
)

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _imported(db):
    receive(*records(as_served(RECENT + EARLIER)))


def faults():
    found = link_findings(with_contents(StoredRecord.objects.all()))
    return [(record.number, each.rule) for record, findings in found for each in findings]


def test_links_draw_no_finding_and_headings_are_copied():
    book = create("MON", f"100 ## $3 {MOTHER} $4 0070", "245 1# $a Titre", f"600 ## $3 {SON}")
    assert lines(book, "100") == [
        f"100 ## $3 {MOTHER} $w #0##b##### $a Valmore $m Anne $d 1802-1870 $4 0070"
    ]
    assert faults() == []


def test_earlier_authority_must_still_say_that_it_is_an_author():
    with pytest.raises(InvalidRecordError, match="008/59"):
        create("MON", f"100 ## $3 {FAMILY} $4 0070", "245 1# $a Titre")


def test_untouched_save_changes_nothing(cataloguer):
    before, url = state(), f"/records/{MOTHER}/edit/"
    assert cataloguer.post(url, form_in(cataloguer.get(url))).url
    assert cataloguer.post(url, text_form(cataloguer, url)).url
    assert state() == before


def test_renaming_reaches_a_relation_and_keeps_its_code():
    edit(SON, "100 ## $w .0..b..... $a Valmore $m Pol $d 1824-1895", without=["100"])
    (zone,) = [zone for zone in stored(MOTHER).all("320") if zone.first("3") == SON]
    assert (zone.first("0"), zone.first("m"), faults()) == ("5", "Pol", [])


def test_dots_for_blanks_rewrite_no_copy():
    before = stored(THEATRE), stored(SON)
    edit(MOTHER, "100 ## $w .0..b..... $a Valmore $m Anne $d 1802-1870", without=["100"])
    assert (stored(THEATRE), stored(SON)) == before


def test_relation_is_removed_from_either_end():
    edit(THEATRE, without=["311"])
    assert [number for *_, number in links(MOTHER)] == [SON, FAMILY]
    edit(MOTHER, without=["320"])
    assert links(SON) == []


@pytest.mark.parametrize(("number", "tag"), [(MOTHER, "320"), (SON, "320"), (THEATRE, "311")])
@pytest.mark.parametrize("door", ["undo", "restore"])
def test_taking_back_a_removal_brings_back_both_ends(number, tag, door):
    def ends():
        zones = ((n, zone) for n in (MOTHER, SON, THEATRE, FAMILY) for zone in stored(n).zones)
        return {(n, z.tag, z.first("0"), z.first("3")) for n, z in zones if z.tag[0] == "3"}

    before = ends()
    edit(number, without=[tag])
    version = row(number).version
    if door == "undo":
        undo_change(None, number, version, version)
    else:
        restore_record(None, number, version - 1, version)
    assert (ends(), faults()) == (before, [])


def test_true_faults_are_still_found():
    mother = stored(MOTHER)
    receive(mother.with_zones(z for z in mother.zones if z.first("3") != THEATRE))
    assert faults() == [(THEATRE, "reciprocal-missing")]


def test_round_trip_through_iso2709_changes_nothing():
    odd = EARLIER[1]._replace(guide="     c1 ap       2      ")
    receive(odd := odd.with_zone_added(Zone("600", "  ", (("a", "Note"),))))
    assert receive(*records(written([odd], "iso2709"))) == [Outcome.IDENTICAL]
