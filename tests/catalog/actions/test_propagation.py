import pytest

from catalog.actions import commit
from catalog.actions.save_record import save_record
from catalog.core.tables import tables
from catalog.models import Job, StoredRecord
from catalog.queries.impact import impact_of
from catalog.queries.proposals import InvalidRecordError, propose
from catalog.site import worker
from rules import Zone
from rules.formats.text import parse_zone
from tests.catalog.helpers import authority, book, heading, merge, music, replaced, row, state
from tests.factories import W, create, edit, lines, load_demo, person, stored, work

pytestmark = pytest.mark.django_db


def rename(number, name):
    edit(number, heading(row(number).type, name), without=[heading(row(number).type, "")[:3]])


def impact(number, typed):
    proposal = propose(row(number), stored(number), typed)
    return impact_of(row(number), proposal.before, proposal.content)


def announced_and_changed(number, typed):
    announced = impact(number, typed).copies
    others = StoredRecord.objects.exclude(number=number).values_list("pk", "version")
    before = set(others.all())
    save_record(None, number, typed, row(number).version)
    return announced, len(set(others.all()) - before)


def test_removed_subfield_leaves_copies_and_local_subfields_stay():
    hugo = person("Hugo $d 1802-1885")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    film = work("Cléo", f"321 ## $r Inspiré par : $3 {hugo}")
    rename(hugo, "Hugo")
    assert lines(essay, "100") == [f"100 ## $3 {hugo} {W} $a Hugo $4 0070"]
    assert lines(film, "321") == [f"321 ## $r Inspiré par : $3 {hugo} $9 100 {W} $a Hugo"]


def test_rename_while_a_linked_record_is_open_keeps_both_changes():
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    opened = stored(essay)
    rename(hugo, "Hugot")
    typed = replaced(opened, f"100 ## $3 {hugo} {W} $a Hugo $4 0440")
    save_record(None, essay, typed.with_zone_added(parse_zone("300 ## $a Note")), 1)
    assert lines(essay, "100") == [f"100 ## $3 {hugo} {W} $a Hugot $4 0440"]
    assert lines(essay, "300") == ["300 ## $a Note"]


def test_rename_reaches_links_to_the_authors_works():
    hugo = person("Hugo")
    play = work("Hernani", f"321 1# $3 {hugo}", author=hugo)
    verdi = person("Verdi", f"321 2# $3 {play}")
    edition = book(f"145 ## $3 {play}")
    typed = replaced(stored(hugo), heading("PEP", "Hugot"))
    assert announced_and_changed(hugo, typed) == (2, 2)
    assert [stored(each).first("321").first("a") for each in (verdi, hugo)] == ["Hugot"] * 2
    assert row(edition).version == 1


def test_announced_count_is_right_for_every_heading_of_the_demo():
    load_demo()
    counts = {}
    for record in list(StoredRecord.objects.all()):
        typed = stored(record.number)
        zone = tables().heading_zone(typed)
        new = zone.with_subfields((c, v + "x" if c == "a" else v) for c, v in zone.subfields)
        typed = typed.with_zone_replaced(typed.zones.index(zone), new)
        counts[record.heading] = announced_and_changed(record.number, typed)
    assert {name: pair for name, pair in counts.items() if pair[0] != pair[1]} == {}
    assert max(counts.values())[0] > 5


def test_change_that_nothing_copies_reaches_nobody():
    hugo = person("Hugo")
    book(f"100 ## $3 {hugo} $4 0070")
    typed = stored(hugo).with_zone_added(parse_zone("600 ## $a Poète"))
    assert announced_and_changed(hugo, typed) == (0, 0)


def test_title_reaches_the_documents_that_link_to_it():
    series = create("COL", "245 1# $a Folio")
    volume = book(f"410 ## $3 {series} $v 9")
    assert announced_and_changed(series, replaced(stored(series), "245 1# $a Poche")) == (1, 1)
    assert lines(volume, "410") == [f"410 ## $3 {series} $t Poche $v 9"]


@pytest.fixture
def fan_out(monkeypatch):
    """A renamed author, and five books that wait for the worker."""
    monkeypatch.setattr(commit, "INLINE_COPIES", 2)
    monkeypatch.setattr(commit, "STEP", 2)
    hugo = person("Hugo")
    books = [book(f"100 ## $3 {hugo} $4 0070") for _ in range(5)]
    rename(hugo, "New")
    return hugo, lambda: [stored(each).first("100").first("a") for each in books]


def test_job_resumes_after_a_stop_in_the_middle_of_a_step(fan_out, monkeypatch):
    _, names = fan_out
    worker.run_step()
    store = commit.store_judged

    def store_then_stop(*arguments):
        store(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(commit, "store_judged", store_then_stop)
        with pytest.raises(KeyboardInterrupt):
            worker.run_step()
    assert names() == ["New"] * 2 + ["Hugo"] * 3
    assert Job.objects.values_list("done", "total").get() == (2, 5)
    worker.run_pending_jobs()
    assert names() == ["New"] * 5
    assert Job.objects.values_list("state", "done").get() == ("done", 5)


def test_job_run_twice_changes_nothing_more(fan_out):
    worker.run_pending_jobs()
    before = state()
    Job.objects.update(state=Job.State.PENDING, cursor=0, done=0)
    worker.run_pending_jobs()
    assert (state(), Job.objects.get().done) == (before, 5)


def test_second_rename_during_a_job_reaches_every_copy(fan_out):
    hugo, names = fan_out
    worker.run_step()
    rename(hugo, "Newer")
    worker.run_pending_jobs()
    assert names() == ["Newer"] * 5


def test_failing_job_does_not_hold_up_the_others(fan_out):
    Job.objects.create(kind="unknown")
    worker.run_pending_jobs()
    assert dict(Job.objects.values_list("kind", "state")) == {
        "propagate": "done",
        "unknown": "failed",
    }


@pytest.mark.parametrize("remaining", [[], ["144 0# $3 {}"]])
def test_048_follows_its_144_and_a_keyed_one_is_left_alone(remaining):
    sonata = music("Sonates", "048 ## $a sa01", author=person("Franck"))
    keyed = "048 0# $a oa01"
    disc = book(keyed, f"144 1# $3 {sonata}", document="SON")
    assert lines(disc, "048") == [keyed, "048 1# $a sa01"]
    typed = replaced(stored(sonata), "048 ## $a sa01 $a ka01")
    assert announced_and_changed(sonata, typed) == (1, 1)
    assert lines(disc, "048") == [keyed, "048 1# $a sa01 $a ka01"]
    edit(disc, *(line.format(sonata) for line in remaining), without=["144"])
    assert lines(disc, "048") == [keyed]


@pytest.mark.parametrize(
    ("position", "barred", "line"),
    [
        (59, " ", "700 ## $3 {hugo} $4 0070"),
        (60, " ", "720 ## $3 {hugo} $4 3250"),
        (61, "1", "600 ## $3 {hugo}"),
        (61, "2", "100 ## $3 {hugo} $4 0070"),
        (62, "1", "606 ## $3 {subject} $3 {place}"),
        (62, "2", "607 ## $3 {place}"),
        (63, "0", "600 ## $3 {hugo} $3 {place}"),
    ],
)
def test_008_decides_the_use_and_its_change_reports_the_records(position, barred, line):
    positions = {59: "ac01 "}
    hugo = create("PEP", "045 ## $a a $c a", heading("PEP", "Hugo"), positions=positions)
    place = create("RAM", f"167 ## {W} $a France", positions={61: "201"})
    line = line.format(hugo=hugo, place=place, subject=authority("RAM", "Arts"))
    user = book(line)
    authority("PEP", "Sand", f"301 ## $3 {hugo}")
    changed = place if position == 62 else hugo
    record = stored(changed)
    fixed = record.control("008")
    new = Zone.control("008", fixed[:position] + barred + fixed[position + 1 :])
    typed = record.with_zone_replaced(record.zones.index(record.first("008")), new)
    assert [each.number for each, _ in impact(changed, typed).barred] == [user]

    save_record(None, changed, typed, row(changed).version)
    with pytest.raises(InvalidRecordError, match=f"008/{position}"):
        book(line)
    assert edit(user, "300 ## $a Still editable").version == 2


@pytest.mark.parametrize(
    ("changed", "line", "count"),
    [
        ("author", "100 ## $w .0..b..... $a Hugo", 2),
        ("author", f"100 #5 {W} $a Hugo", 2),
        ("play", "100 ## $3 {other}", 1),
        ("play", "145 16 $w .0..b..... $a Hernani", 1),
        ("play", f"145 16 {W} $a Ruy Blas", 2),
    ],
)
def test_announced_count_leaves_out_copies_that_do_not_hold_what_changed(changed, line, count):
    author = person("Hugo")
    play = work("Hernani", author=author)
    person("Verdi", f"321 2# $3 {play}")
    book(f"145 ## $3 {play}", f"100 ## $3 {author} $4 0070")
    number = {"author": author, "play": play}[changed]
    typed = replaced(stored(number), line.format(other=person("Dumas")))
    assert announced_and_changed(number, typed) == (count, count)


def test_merge_during_a_job_leaves_no_stale_copy(fan_out):
    hugo, names = fan_out
    worker.run_step()
    merge(person("Kept"), hugo)
    worker.run_pending_jobs()
    assert names() == ["Kept"] * 5
