from importlib import import_module

import pytest
from django.apps import apps
from django.db import connection

from catalog.actions import merge_records
from catalog.actions.undo_merge import undo_merge
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.models import Job, StoredRecord
from catalog.models.records import FormerIdentifier
from catalog.queries.matching import best_hits, search
from catalog.queries.proposals import InvalidRecordError
from rules import Zone
from tests.catalog.helpers import (
    authority,
    book,
    broken_rules,
    foreign,
    heading,
    links,
    merge,
    music,
    receive,
    row,
    state,
)
from tests.factories import create, edit, lines, person, stored, work

pytestmark = pytest.mark.django_db


def test_links_move_from_authorities_and_documents():
    kept, absorbed = person("Hugo"), person("Hugot", "600 ## $a Poète")
    play = work("Hernani", author=absorbed)
    verdi = person("Verdi", f"321 2# $3 {play}", f"301 ## $3 {absorbed}")
    essay = book(f"100 ## $3 {absorbed} $4 0070", f"600 ## $3 {absorbed}")
    merge(kept, absorbed)
    assert links(essay) == [("100", "#", kept), ("600", "#", kept)]
    assert links(play, "100") == [("100", "#", kept)]
    assert (links(verdi, "301"), links(kept)) == ([("301", "#", kept)], [("301", "#", verdi)])
    assert stored(verdi).first("321").first("a") == "Hugo"
    assert [stored(kept).first(tag).first("a") for tag in ("400", "600")] == ["Hugot", "Poète"]


def test_shared_and_mutual_links_are_not_doubled():
    sand = person("Sand")
    kept = person("Hugo", f"301 ## $3 {sand}")
    absorbed = person("Hugot", f"301 ## $3 {sand}", f"301 ## $3 {kept}")
    essay = book(f"700 ## $3 {kept} $4 0070", f"700 ## $3 {absorbed} $4 0070")
    merge(kept, absorbed)
    assert (links(kept), links(sand)) == ([("301", "#", sand)], [("301", "#", kept)])
    assert links(essay) == [("700", "#", kept)]


def test_048_is_that_of_the_kept_work():
    franck = person("Franck")
    kept, absorbed = music("Sonates", "048 ## $a sa01", author=franck), music("Duo", author=franck)
    disc = book(f"144 1# $3 {absorbed}", document="SON")
    merge(kept, absorbed)
    assert lines(disc, "048") == ["048 1# $a sa01"]


def test_old_numbers_lead_through_a_chain_of_merges(cataloguer):
    first, second, last = person("One"), person("Two"), person("Three")
    opened = stored(first)
    merge(second, first)
    merge(last, second)
    for old in (first, second):
        assert cataloguer.get(f"/records/{old}/").url == f"/records/{last}/"
    assert links(book(f"100 ## $3 {first} $4 0070")) == [("100", "#", last)]
    assert row(first).revisions.get(version=1).content == opened
    with pytest.raises(RefusedError, match=last):
        merge_records.merge_records(None, (last, row(last).version), (first, 2), [])


def test_failure_at_the_last_step_undoes_everything(monkeypatch):
    kept, absorbed = person("Hugo"), person("Hugot")
    essay = book(f"100 ## $3 {absorbed} $4 0070")
    before = state()
    monkeypatch.setattr(merge_records, "repair_records", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        merge(kept, absorbed)
    assert (state(), links(essay)) == (before, [("100", "#", absorbed)])


@pytest.mark.parametrize("changed", [0, 1])
def test_merge_is_refused_if_either_record_changed(changed):
    pair = person("Hugo"), person("Hugot")
    edit(pair[changed], "600 ## $a Poète")
    before = state()
    with pytest.raises(StaleVersionError):
        merge(*pair, versions=(1, 1))
    assert state() == before


def test_only_two_authorities_of_one_type_merge():
    hugo = person("Hugo")
    for one, other in [(hugo, hugo), (hugo, work("Hernani")), (book(), book())]:
        with pytest.raises(RefusedError, match="one type"):
            merge_records.merge_records(None, (one, 1), (other, 1), [])


def test_merge_that_closes_a_circle_is_refused():
    top = authority("RAM", "Arts")
    middle = authority("RAM", "Musique", f"502 ## $3 {top}")
    bottom = authority("RAM", "Opéra", f"502 ## $3 {middle}")
    with pytest.raises(InvalidRecordError) as refusal:
        merge(top, bottom)
    assert broken_rules(refusal) == {"link-cycle"}
    merge(top, middle)
    assert links(top) == [("302", "#", bottom)]


def test_doubles_are_joined_or_reported():
    kept, absorbed = person("Hugo"), person("Hugot")
    joined = book(f"700 ## $3 {absorbed} $4 0550 $4 0070", f"700 ## $3 {kept} $4 0070")
    apart = book(f"100 ## $3 {kept} $4 0070", f"700 ## $3 {absorbed} $4 0550")
    studied = book(f"100 ## $3 {kept} $4 0070", f"600 ## $3 {absorbed}")
    merge(kept, absorbed)
    assert [zone.all("4") for zone in stored(joined).all("700")] == [["0070", "0550"]]
    report = Job.objects.get(kind="merge").items.order_by("record")
    assert list(report.values_list("record__number", "outcome", "detail")) == [
        (joined, "links joined", ""),
        (apart, "doubled: to check", "100 700"),
        (studied, "link moved", ""),
    ]


def test_doubled_subdivisions_are_joined_only_side_by_side():
    air, law, kept, absorbed = (
        create("RAM", heading("RAM", name), positions={61: "201"})
        for name in ("Air", "Droit", "Mesure", "Mesures")
    )
    beside = book(f"606 ## $3 {air} $3 {kept} $3 {absorbed}", f"606 ## $3 {air} $3 {kept}")
    apart = book(f"606 ## $3 {air} $3 {kept} $3 {law} $3 {absorbed}")
    merge(kept, absorbed)
    assert [zone.all("3") for zone in stored(beside).all("606")] == [[air, kept]]
    assert stored(apart).first("606").all("3") == [air, kept, law, kept]
    assert Job.objects.get(kind="merge").items.get(record=row(apart)).outcome == "doubled: to check"


def test_every_identifier_leads_through_a_chain_until_the_merge_is_undone(cataloguer):
    isni, ark = "0000000121200982", "ark:/99999/fk4xyz"
    first = foreign("", "PEP", heading("PEP", "One"), f"031 ## $a {isni}", prefix="old-7")
    receive(first.with_zone_added(Zone.control("003", f"https://example.org/{ark}")))
    number = StoredRecord.objects.get().number
    second, last = person("Two"), person("Three")
    merge_records.merge_records(None, (second, 1), (number, 1), ["kept-1", "kept-3", "kept-4"])
    merge(last, second)
    assert not stored(last).all("031")

    def found():
        typed = [number, "old-7", ark, f"https://example.org/{ark}", "ISNI 0000 0001 2120 0982"]
        results = [[each.number for each in search(text)] for text in typed]
        results += [[hit.record.number for hit in best_hits(text, ["PEP"], 5)] for text in typed]
        for query in (
            f"aut.isni = {isni}",
            f'aut.persistentid = "{ark}"',
            f"aut.anywhere = {isni}",
        ):
            answer = cataloguer.get("/sru", {"query": query}).text
            results.append([each for each in (second, last) if each in answer])
        return {tuple(each) for each in results}

    assert found() == {(last,)}
    undo_merge(None, second)
    assert found() == {(second,)}


def test_the_upgrade_reads_the_identifiers_of_records_already_absorbed():
    kept, absorbed = person("Hugo"), person("Hugot", "031 ## $a 0000000121200982")
    merge(kept, absorbed)
    edit(kept, without=["031"])
    FormerIdentifier.objects.all().delete()
    assert not search("0000000121200982")
    upgrade = import_module("catalog.migrations.0006_former_identifiers")
    upgrade.note_identifiers(apps, connection.schema_editor())
    assert list(search("0000000121200982")) == [row(kept)]
