import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from catalog.actions.delete_record import delete_record
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Job, StoredLink
from catalog.models.quality import DuplicatePair
from catalog.quality.actions import recheck
from catalog.quality.actions.pair_duplicates import dismiss_pair
from catalog.quality.actions.repair_reported import repair_reported
from catalog.quality.integrity import problems
from catalog.quality.report import Report, freshness
from catalog.site import worker
from tests.catalog.helpers import authority, book, foreign, heading, merge, receive, row, state
from tests.catalog.quality.reports import finished, found, named, outcomes, settle
from tests.factories import W, edit, member, person

pytestmark = pytest.mark.django_db
HUGO, ZOLA, NOVEL = "11111111", "22222222", "33333333"


def novel(copy="Hugo"):
    return foreign(NOVEL, "MON", f"100 ## $3 {HUGO} {W} $a {copy} $4 0070", "245 1# $a Titre")


def figure(rule):
    return Report({}).upkeep()[rule].figures[0].count


def pairs():
    settle()
    listed = DuplicatePair.objects.filter(dismissed=False)
    assert figure("heading-duplicate") + figure("heading-similar") == listed.count()
    return sorted(listed.values_list("one__number", "other__number", "rule"))


def test_unresolved_link_follows_the_arrival_of_its_target():
    receive(novel("Hugot"))
    settle()
    assert (found("link-unresolved"), figure("link-unresolved")) == ([(NOVEL, "100")], 1)
    receive(named(HUGO, "Hugo"))
    assert freshness().is_behind
    settle()
    assert (figure("link-unresolved"), found("copy-stale")) == (0, [(NOVEL, "100")])
    assert not freshness().is_behind


def test_link_is_unresolved_again_once_the_import_of_its_target_is_undone():
    receive(novel(), named(HUGO, "Hugo"))
    settle()
    job = Job.objects.create(kind="import", state="done")
    job.items.create(record=row(HUGO), outcome="new", version_after=1)
    undo_job(None, job)
    settle()
    assert found("link-unresolved") == [(NOVEL, "100")]


def test_mended_record_leaves_the_figure_at_once():
    receive(novel())
    settle()
    edit(NOVEL, without=["100"])
    assert figure("link-unresolved") == 0


def test_missing_reciprocal_goes_when_the_other_end_is_mended():
    receive(named(HUGO, "Hugo", f"301 ## $3 {ZOLA} {W} $a Zola"), named(ZOLA, "Zola"))
    settle()
    assert found("reciprocal-missing") == [(HUGO, "301")]
    edit(ZOLA, f"301 ## $3 {HUGO}")
    settle()
    assert (found("reciprocal-missing"), row(HUGO).version) == ([], 1)


def test_link_to_the_wrong_type_is_reported_as_an_error():
    receive(novel(), foreign(HUGO, "ORG", heading("ORG", "Hugo")))
    settle()
    assert found("link-type") == [(NOVEL, "100")]


def test_repair_mends_what_is_reported():
    receive(
        novel("Hugot"), named(HUGO, "Hugo", f"301 ## $3 {ZOLA} {W} $a Zola"), named(ZOLA, "Zola")
    )
    settle()
    with pytest.raises(PermissionDenied):
        repair_reported(member("cataloguer"))
    assert outcomes(finished(repair_reported(member("reviewer")))) == {"changed": 2}
    settle()
    assert (figure("copy-stale"), figure("reciprocal-missing"), list(problems())) == (0, 0, [])


def test_a_save_rechecks_only_what_it_can_affect():
    hugo = person("Hugo")
    for _ in range(3):
        book(f"100 ## $3 {hugo} $4 0070")
    book()
    settle()
    edit(hugo, "600 ## $a Note")
    settle()
    assert Job.objects.get().total == 1
    edit(hugo, heading("PEP", "Hugues"), without=["100"])
    settle()
    assert Job.objects.get().total == 4


def test_idle_worker_reads_little_and_waits_for_an_import_to_pause(django_assert_num_queries):
    receive(novel())
    assert not recheck.schedule_if_due()
    settle()
    with django_assert_num_queries(2):
        assert not recheck.schedule_if_due()


def test_failed_check_is_shown_and_not_retried_at_once(cataloguer, monkeypatch):
    book()
    with monkeypatch.context() as patched:
        patched.setattr(recheck, "link_findings", lambda _: int("disk full"))
        settle()
    assert "The last check failed" in cataloguer.get(reverse("quality")).text
    cataloguer.post(reverse("quality-check"))
    settle()
    assert "The last check failed" not in cataloguer.get(reverse("quality")).text


def test_new_tables_recheck_every_record_without_a_revision(settings, tmp_path, monkeypatch):
    monkeypatch.setattr(recheck, "STEP", 1)
    receive(named(HUGO, "Hugo"), named(ZOLA, "Zola", f"398 ## $3 {HUGO}"))
    settle()
    assert (found("zone-unknown"), row(HUGO).error_count) == ([(ZOLA, "398")], 0)
    before, first_tables = state(), settings.VEDETTE_RULES
    (tmp_path / "local.txt").write_text(LOCAL_TABLES)
    settings.VEDETTE_RULES = str(tmp_path)
    assert freshness().rules_changed
    settle()
    assert (found("zone-unknown"), len(found("needs-note"))) == ([], 2)
    assert (row(HUGO).error_count, StoredLink.objects.get().target) == (1, HUGO)
    assert (state(), freshness().is_behind) == (before, False)
    assert "needs-note" in [line.label for line in Report({}).by_rule()]
    # A process that has not been restarted yet does not turn the catalogue back.
    settings.VEDETTE_RULES = first_tables
    assert not recheck.schedule_if_due()


def test_a_local_mapping_starts_no_check(settings, tmp_path):
    book()
    settle()
    (tmp_path / "local.txt").write_text("[bibliographic unimarc]\nnone | 619")
    settings.VEDETTE_RULES = str(tmp_path)
    assert not freshness().rules_changed


LOCAL_TABLES = """
[authority zones]
398    | R  | A | local | Voir aussi
398 $3 | NR | A | local | Numéro
[authority links]
398 | | any | | | local | no-copy
[authority conditions]
needs-note | PEP | | 600 present | local
"""


def test_check_again_is_for_reviewers_and_runs_once_at_a_time():
    book()
    with pytest.raises(PermissionDenied):
        recheck.check_again(member("cataloguer"))
    assert recheck.check_again(None) == recheck.check_again(None)
    worker.run_pending_jobs()
    assert freshness().checked_at and not recheck.schedule_if_due()


@pytest.mark.parametrize(
    ("one", "other", "rule"),
    [
        ("Zola $m Émile", "ZOLA $m Emile", "heading-duplicate"),
        ("Hugo $m Victor $d 1802-1885", "Victor Hugo", "heading-similar"),
        ("Baudelaire $m Charles", "Beaudelaire $m Charles", "heading-similar"),
        ("Dumas $m Alexandre $d 1802-1870", "Dumas $m Alexandre $d 1824-1895", None),
        ("Hugo $m Victor", "Hugo $m Adèle", None),
        ("Stendhal", "Ctendhal", "heading-similar"),
        ("Sand $d 1804-1876", "Zand $d 1804-1876", "heading-similar"),
        ("Sand", "Rand", None),
        ("Amenhotep III", "Amenhotep II", None),
    ],
)
def test_probable_duplicates(one, other, rule):
    first = person(one)
    settle()
    second = person(other)
    assert pairs() == ([(first, second, rule)] if rule else [])


def test_heading_that_another_record_rejects_is_paired_unless_they_are_linked():
    sand, dupin = person("Sand", f"400 ## {W} $a Dupin"), person("Dupin")
    authority("ORG", "Dupin")
    assert pairs() == [(sand, dupin, "heading-similar")]
    edit(sand, f"301 ## $3 {dupin}")
    assert pairs() == []


@pytest.mark.parametrize(
    "mend",
    [
        merge,
        lambda one, _: delete_record(None, one, 1),
        lambda _, other: edit(other, heading("PEP", "Zola"), without=["100"]),
    ],
)
def test_pair_goes_when_it_is_mended(mend):
    one, other = person("Hugo"), person("Hugo")
    assert len(pairs()) == 1
    mend(one, other)
    assert pairs() == []


def test_dismissal_holds_until_a_heading_changes():
    one, _ = person("Hugo"), person("Hugo")
    settle()
    pair = DuplicatePair.objects.get()
    with pytest.raises(PermissionDenied):
        dismiss_pair(member("reviewer", ["ORG"]), pair.pk, dismissed=True)
    for _ in range(2):
        dismiss_pair(None, pair.pk, dismissed=True)
    edit(one, "600 ## $a Note")
    recheck.check_again(None)
    assert pairs() == []
    edit(one, heading("PEP", "Hugo $d 1802"), without=["100"])
    assert len(pairs()) == 1


def test_many_namesakes_make_few_pairs_and_leave_none_out():
    receive(*(named(str(40000000 + n), "Anonyme") for n in range(30)))
    listed = pairs()
    assert len(listed) < 90 and len({number for pair in listed for number in pair[:2]}) == 30
