"""Merges as jobs, and undoing them."""

import pytest

from catalog.actions import commit, merge_records, undo_merge
from catalog.actions.delete_record import delete_record
from catalog.actions.restore_record import restore_record
from catalog.actions.save_record import save_record
from catalog.core import steps
from catalog.core.errors import RefusedError
from catalog.models import Job, StoredRecord
from catalog.quality.integrity import problems
from catalog.queries.changes import changes_between
from catalog.site import worker
from catalog.storage.reading import content_of
from tests.catalog.helpers import (
    authority,
    book,
    foreign,
    heading,
    links,
    merge,
    music,
    receive,
    replaced,
    row,
)
from tests.factories import edit, lines, load_demo, member, person, stored, work

pytestmark = pytest.mark.django_db
ISNI = "0000000121200982"


def catalogue():
    return {
        each.number: (content_of(each), each.deleted, each.merged_into_id, each.edited_here)
        for each in StoredRecord.with_deleted.all()
    }


def undo(number, user=None):
    return undo_merge.undo_merge(user, number)


def report(job):
    return dict(job.items.values_list("record__number", "outcome"))


def retype(number, line):
    save_record(None, number, replaced(stored(number), line), row(number).version)


def finish():
    while worker.run_step():
        assert list(problems()) == []


@pytest.fixture
def twins():
    """Two people, with links of every sort to the second."""
    sand = person("Sand")
    kept = person("Hugo $d 1802-1885", f"301 ## $3 {sand}")
    absorbed = person("Hugot", f"031 ## $a {ISNI}", f"301 ## $3 {sand}", f"301 ## $3 {kept}")
    person("Verdi", f"301 ## $3 {absorbed}")
    play = work("Hernani", author=absorbed)
    book(f"145 ## $3 {play}")
    book(f"700 ## $3 {kept} $4 0070", f"700 ## $3 {absorbed} $4 0550")
    zones = "245 1# $a Odes", f"100 ## $3 {absorbed} $1 ISNI{ISNI} $w ....b..... $a Hugot $4 0070"
    receive(foreign("40000001", "MON", *zones))
    return kept, absorbed


@pytest.fixture
def by_jobs(monkeypatch):
    """Every merge and undoing is left to the worker, which takes one record at a step."""
    for module in (merge_records, undo_merge):
        monkeypatch.setattr(module, "AT_ONCE", 0)
    monkeypatch.setattr(steps.portions, "__defaults__", (1,))
    monkeypatch.setattr(steps, "STEP_SECONDS", 0)


@pytest.mark.parametrize("as_first_released", [False, True])
def test_everything_goes_back_as_it_was(twins, as_first_released):
    before = catalogue()
    merge(*twins)
    assert lines(twins[0], "031")
    if as_first_released:
        Job.objects.all().delete()
    job = undo(twins[1])
    assert catalogue() == before
    assert (job.state, set(report(job).values())) == ("done", {"undone"})
    with pytest.raises(RefusedError, match="no merge to undo"):
        undo(twins[1])


def test_carried_zones_and_hierarchies_go_back():
    franck = person("Franck")
    sonata = music("Sonates", "048 ## $a sa01", author=franck)
    duo = music("Duo", "048 ## $a ka01", author=franck)
    book(f"144 1# $3 {duo}", document="SON")
    top = authority("RAM", "Arts")
    middle = authority("RAM", "Musique", f"502 ## $3 {top}")
    authority("RAM", "Opéra", f"502 ## $3 {middle}")
    before = catalogue()
    merge(sonata, duo)
    merge(top, middle)
    undo(duo)
    undo(middle)
    assert catalogue() == before


def test_later_edits_are_kept_and_listed():
    kept, absorbed = person("Hugo $d 1802"), person("Hugot", "600 ## $a Poète")
    noted, recast, unlinked, gone = (book(f"700 ## $3 {absorbed} $4 0070") for _ in range(4))
    merge(kept, absorbed)
    edit(noted, "300 ## $a Note")
    retype(recast, f"700 ## $3 {kept} $4 0550")
    edit(unlinked, without=["700"])
    delete_record(None, gone, row(gone).version)
    retype(kept, "600 ## $a Romancier")
    newer = book(f"700 ## $3 {kept} $4 0070")
    assert report(undo(absorbed)) == {
        absorbed: "undone",
        **dict.fromkeys([kept, noted, recast], "undone, edits kept"),
        **dict.fromkeys([unlinked, gone], "edited since"),
    }
    assert (lines(noted, "300"), links(noted)) == (["300 ## $a Note"], [("700", "#", absorbed)])
    assert lines(recast, "700") == [f"700 ## $3 {absorbed} $w ....b..... $a Hugot $4 0550"]
    assert (links(unlinked), links(newer)) == ([], [("700", "#", kept)])
    assert (lines(kept, "600"), lines(kept, "400")) == (["600 ## $a Romancier"], [])
    assert list(problems()) == []


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_two_merges_into_one_record_are_undone_in_any_order(order):
    kept, others = person("Hugo"), [person("Hugot"), person("Ugo")]
    essay = book(f"700 ## $3 {others[0]} $4 0070", f"700 ## $3 {others[1]} $4 0550")
    before = catalogue()
    for other in others:
        merge(kept, other)
    assert stored(essay).first("700").all("4") == ["0070", "0550"]
    for at in order:
        undo(others[at])
    # The kept record may stay marked as modified.
    assert {n: changes_between(was[0], stored(n)) for n, was in before.items()} == {
        n: [] for n in before
    }


def test_a_chain_is_undone_from_its_end(twins):
    kept, absorbed = twins
    last = person("Olympio")
    before = catalogue()
    merge(kept, absorbed)
    merge(last, kept)
    with pytest.raises(RefusedError, match="Undo that merge first"):
        undo(absorbed)
    undo(kept)
    assert row(absorbed).merged_into == row(kept)
    undo(absorbed)
    assert catalogue() == before


def test_a_restored_record_can_still_get_its_links_back(twins):
    kept, absorbed = twins
    merge(kept, absorbed)
    restore_record(None, absorbed, 1, row(absorbed).version)
    undo(absorbed)
    assert (links("40000001"), lines(kept, "031")) == ([("100", "#", absorbed)], [])
    assert list(problems()) == []


def test_jobs_reach_the_same_state_and_the_catalogue_is_sound_meanwhile(twins, request):
    before = catalogue()
    merge(*twins)
    at_once = catalogue()
    undo(twins[1])
    request.getfixturevalue("by_jobs")
    merge(*twins)
    assert links("40000001") == [("100", "#", twins[1])]
    assert list(problems()) == []
    finish()
    assert catalogue() == at_once
    undo(twins[1])
    with pytest.raises(RefusedError, match="being undone"):
        merge(*twins)
    finish()
    assert catalogue() == before


@pytest.mark.parametrize("taken", [0, 2])
def test_undoing_stops_a_merge_that_is_running(twins, by_jobs, taken):
    before = catalogue()
    merge(*twins)
    for _ in range(taken):
        worker.run_step()
    undo(twins[1])
    finish()
    assert catalogue() == before


def test_the_kept_record_is_absorbed_while_the_first_merge_runs(twins, by_jobs):
    kept, absorbed = twins
    last = person("Olympio")
    before = catalogue()
    merge(kept, absorbed)
    worker.run_step()
    merge(last, kept)
    finish()
    assert links("40000001") == [("100", "#", last)]
    for number in (kept, absorbed):
        undo(number)
        worker.run_pending_jobs()
    assert catalogue() == before


def test_links_moved_by_a_save_or_a_renaming_are_joined_and_go_back(by_jobs):
    kept, absorbed = person("Hugo"), person("Hugot")
    saved = book(f"700 ## $3 {absorbed} $4 0070")
    both = book(f"700 ## $3 {kept} $4 0070", f"700 ## $3 {absorbed} $4 0550")
    merge(kept, absorbed)
    retype(saved, f"700 ## $3 {absorbed} $4 0040")
    retype(kept, heading("PEP", "Olympio"))
    finish()
    assert [zone.all("4") for zone in stored(both).all("700")] == [["0070", "0550"]]
    undo(absorbed)
    finish()
    assert [
        (zone.first("a"), *zone.all("4")) for n in (saved, both) for zone in stored(n).all("700")
    ] == [("Hugot", "0040"), ("Olympio", "0070"), ("Hugot", "0550")]


def test_the_page_previews_then_undoes_for_a_reviewer_of_the_type(twins, client):
    kept, absorbed = twins
    merge(kept, absorbed)
    edit("40000001", "300 ## $a Note")
    address = f"/records/{absorbed}/merge/undo/"
    client.force_login(member("reviewer", ["TUM"]))
    assert client.post(address).status_code == 403
    client.force_login(member("reviewer", ["PEP"]))
    assert address in client.get(f"/records/{kept}/").text
    page = client.get(address)
    assert [each.number for each in page.context["edited"]] == ["40000001"]
    assert row(absorbed).deleted
    assert client.post(address, {"version": 1}).status_code == 409
    assert "Odes" in client.post(address, {"version": row(absorbed).version}, follow=True).text
    assert not row(absorbed).deleted


def test_copies_that_a_merge_leaves_to_the_backlog_are_no_fault(monkeypatch):
    kept, absorbed = person("Hugo"), person("Hugot")
    verdi = person("Verdi", f"321 2# $3 {work('Hernani', author=absorbed)}")
    monkeypatch.setattr(commit, "INLINE_COPIES", 0)
    merge(kept, absorbed)
    assert (stored(verdi).first("321").first("a"), list(problems())) == ("Hugot", [])
    finish()
    assert stored(verdi).first("321").first("a") == "Hugo"


def test_demo_records_go_back_with_the_copies_of_their_works():
    load_demo()
    before = catalogue()
    merge("90000014", "90000018")
    undo("90000018")
    assert [n for n, was in before.items() if changes_between(was[0], stored(n))] == []
