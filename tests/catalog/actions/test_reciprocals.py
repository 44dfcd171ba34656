from itertools import permutations

import pytest

from catalog.actions.repair_links import repair_links
from catalog.actions.save_record import save_record
from catalog.core.tables import tables
from catalog.queries.proposals import InvalidRecordError, propose
from rules.links.reciprocals import Wording
from tests.catalog.helpers import (
    authority,
    book,
    broken_rules,
    foreign,
    heading,
    links,
    merge,
    receive,
    row,
    state,
)
from tests.factories import edit, lines, person, stored, work

pytestmark = pytest.mark.django_db

# The type, tag and first indicator at each end.
PAIRS = [
    *("PEP 301 # PEP 301 #", "ORG 301 1 ORG 301 2", "ORG 301 3 ORG 301 4", "ORG 301 5 ORG 301 6"),
    *("ORG 301 7 ORG 301 8", "RAM 302 # RAM 502 #", "GEO 302 # GEO 502 #", "PEP 304 # PEP 504 #"),
    *("PEP 305 # PEP 305 #", "RAM 310 # ORG 510 #", "ORG 311 # PEP 511 #", "PEP 313 # MAR 513 #"),
    *("ORG 315 # PEP 515 #", "PEP 320 # GEO 320 #", "TUT 321 1 PEP 321 2", "TIC 321 3 PEP 321 4"),
    *("TIC 321 5 PEP 321 6", "TIC 321 7 ORG 321 8", "PEP 322 1 TUM 322 6", "PEP 322 2 TUM 322 7"),
    *("PEP 322 3 TUM 322 8", "ORG 322 4 TUM 322 9"),
]


def test_pairs_cover_every_zone_that_has_a_reciprocal():
    zones = tables().formats["authority"].links
    reciprocated = {tag for tag, found in zones.items() if found[0].reciprocal_tag}
    assert {tag for pair in PAIRS for tag in pair.split()[1::3]} == reciprocated


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("pair", PAIRS)
def test_link_is_made_moved_and_removed_from_either_end(pair, direction):
    ends = [pair.split()[:3], pair.split()[3:]][::direction]
    (own_type, tag, indicator), (other_type, *reciprocal) = ends
    first, second = authority(other_type, "First"), authority(other_type, "Second")
    source = authority(own_type, "Source", f"{tag} {indicator}# $3 {first}")
    assert links(first) == [(*reciprocal, source)]
    assert "First" in lines(source, tag)[0]
    assert "Source" in lines(first, reciprocal[0])[0]

    edit(source, f"{tag} {indicator}# $3 {second}", without=[tag])
    assert (links(first), links(second)) == ([], [(*reciprocal, source)])
    edit(second, without=[reciprocal[0]])
    assert links(source) == []


def test_new_indicator_changes_the_reciprocal_in_place():
    varda = person("Varda")
    film = work("Cléo", f"321 3# $3 {varda}")
    edit(varda, f"321 4# $r Auteur de $3 {film}", without=["321"])
    edit(film, f"321 1# $3 {varda}", without=["321"])
    assert links(varda) == [("321", "2", film)]
    assert stored(varda).first("321").first("r") == "Auteur de"


def test_wording_is_asked_for_and_never_copied():
    hugo = person("Hugo")
    film = work("Cléo", f"321 ## $r Inspiré par : $3 {hugo}")
    assert stored(hugo).first("321").first("r") == "Voir aussi :"
    edit(film, wordings={("321", " ", hugo): Wording("A inspiré :")})
    assert stored(hugo).first("321").all("r") == ["A inspiré :"]
    assert stored(film).first("321").all("r") == ["Inspiré par :"]
    edit(film, wordings={("321", " ", hugo): Wording("")})
    assert stored(hugo).first("321").first("r") == "Voir aussi :"
    edit(film, f"321 3# $3 {hugo}", without=["321"])
    assert stored(hugo).first("321").first("r") is None


def test_link_whose_reciprocal_is_forbidden_is_refused():
    with pytest.raises(InvalidRecordError) as refusal:
        work("Cléo", f"321 7# $3 {person('Varda')}")
    assert broken_rules(refusal) == {"link-type"}


def test_self_links_and_duplicates_are_refused():
    hugo, absorbed = person("Hugo"), person("Hugot")
    merge(hugo, absorbed)
    sand = person("Sand", f"301 ## $3 {hugo}")
    before = state()
    cases = [(hugo, hugo, "self"), (hugo, absorbed, "self"), (hugo, sand, "duplicate")]
    for source, target, rule in [*cases, (sand, absorbed, "duplicate")]:
        with pytest.raises(InvalidRecordError) as refusal:
            edit(source, f"301 ## $3 {target}")
        assert f"link-{rule}" in broken_rules(refusal)
    assert state() == before


def test_circle_of_broader_terms_is_refused_but_a_shortcut_or_a_reversal_is_not():
    top = authority("RAM", "Arts")
    middle = authority("RAM", "Musique", f"502 ## $3 {top}")
    bottom = authority("RAM", "Opéra", f"502 ## $3 {middle}")
    for source, line in [(top, f"502 ## $3 {bottom}"), (bottom, f"302 ## $3 {top}")]:
        with pytest.raises(InvalidRecordError) as refusal:
            edit(source, line)
        assert broken_rules(refusal) == {"link-cycle"}
    edit(top, f"502 ## $3 {middle}", without=["302"])
    edit(top, f"502 ## $3 {bottom}")
    assert sorted(links(middle)) == [("302", "#", top), ("302", "#", bottom)]


def test_unresolved_link_is_kept_then_completed_when_its_target_comes():
    film = work("Cléo", "321 3# $3 10000001")
    found = propose(row(film), stored(film), stored(film)).findings
    assert "link-unresolved" in {finding.rule for finding in found}
    receive(foreign("10000001", "PEP", heading("PEP", "Varda")))
    assert stored(film).first("321").first("a") == "Varda"
    assert links("10000001") == [("321", "4", film)]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_links_resolve_in_any_order_of_arrival(order):
    records = [
        foreign("10000001", "PEP", heading("PEP", "Hugo")),
        foreign("10000002", "TIC", "100 ## $3 10000001 $a Hugot", heading("TIC", "Hernani")),
        foreign("10000003", "PEP", heading("PEP", "Verdi"), "321 2# $3 10000002"),
    ]
    for index in order:
        receive(records[index])
    list(repair_links())
    assert lines("10000003", "321") == ["321 2# $3 10000002 $9 145 $a Hugo $t Hernani"]
    assert links("10000002", "321") == [("321", "1", "10000003")]
    assert list(repair_links()) == []


def test_late_link_to_a_merged_number_is_reciprocated_once_and_removed_from_the_other_end():
    kept = person("Hugo")
    receive(foreign("10000001", "PEP", heading("PEP", "Hugot")))
    merge(kept, "10000001")
    receive(foreign("10000002", "PEP", heading("PEP", "Sand"), "301 ## $3 10000001"))
    edit(kept, "301 ## $3 10000002")
    assert len(links("10000002")) == 1
    edit(kept, without=["301"])
    assert links("10000002") == []


def test_retargeted_link_loses_the_isni_of_its_old_target():
    sand = person("Sand")
    zones = ["100 ## $3 10000001 $1 ISNI0000000121200982 $a Hugo $4 0070", "245 1# $a Essais"]
    receive(foreign("30000001", "MON", *zones))
    record = stored("30000001")
    old = record.first("100")
    new = old.with_subfields([("3", sand), *old.subfields[1:]])
    save_record(None, "30000001", record.with_zone_replaced(record.zones.index(old), new), 1)
    zone = stored("30000001").first("100")
    assert (zone.first("1"), zone.first("a"), zone.first("4")) == (None, "Sand", "0070")


def test_copy_cannot_be_typed_over():
    number = book(f"100 ## $3 {person('Hugo')} $a Someone else $4 0070")
    assert stored(number).first("100").all("a") == ["Hugo"]
