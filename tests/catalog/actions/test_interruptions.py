"""A process killed before any one of its statements leaves everything, or nothing."""

import os
import signal
import traceback
from itertools import count

import pytest
from django.core.management import call_command
from django.db import connection, connections

from catalog.actions import commit, merge_records
from catalog.models import Job, StoredLink
from catalog.site import worker
from catalog.storage import writing
from catalog.storage.bulk import insert_rows
from tests.catalog.helpers import book, foreign, heading, links, merge, receive, row, state
from tests.factories import W, edit, lines, person

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.filterwarnings("ignore:.*fork")]


def killed_at(write, action):
    """Run the action in a child that is killed after its nth write. False if it got to the end."""
    connections.close_all()
    if child := os.fork():
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        return bool(status)
    writes = count(1)

    def count_write():
        if next(writes) == write:
            os.kill(os.getpid(), signal.SIGKILL)

    def execute_then_die(execute, sql, *rest):
        result = execute(sql, *rest)
        if sql.lstrip().startswith(("INSERT", "UPDATE", "DELETE")):
            count_write()
        return result

    def insert_then_die(table, columns, rows):
        insert_rows(table, columns, rows)
        if rows:
            count_write()

    # Bulk inserts go past Django's cursor.
    writing.insert_rows = insert_then_die
    try:
        with connection.execute_wrapper(execute_then_die):
            action()
        os._exit(0)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(1)


def interrupt_everywhere(action):
    before = state()
    for write in count(1):
        if not killed_at(write, action):
            break
        assert state() == before
        call_command("check_catalog")
    assert write > 3
    assert state() != before
    call_command("check_catalog")


def test_save():
    hugo, sand = person("Hugo"), person("Sand")
    interrupt_everywhere(lambda: edit(hugo, f"301 ## $3 {sand}"))
    assert links(sand) == [("301", "#", hugo)]


def test_merge():
    hugo, twin = person("Hugo"), person("Ugo")
    sand, essay = person("Sand", f"301 ## $3 {twin}"), book(f"100 ## $3 {twin} $4 0070")
    interrupt_everywhere(lambda: merge(hugo, twin))
    assert [links(number)[0][2] for number in (sand, essay, hugo)] == [hugo, hugo, sand]


def test_import():
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo")))
    essay = book("600 ## $3 10000001")
    names = {"10000001": "Olympio", "10000002": "Sand"}
    arriving = [foreign(number, "PEP", heading("PEP", name)) for number, name in names.items()]
    interrupt_everywhere(lambda: receive(*arriving))
    assert "Olympio" in lines(essay, "600")[0]


def test_propagation(monkeypatch):
    monkeypatch.setattr(commit, "INLINE_COPIES", 1)
    monkeypatch.setattr(commit, "STEP", 2)
    hugo = person("Hugo")
    essays = [book(f"100 ## $3 {hugo} $4 0070") for _ in range(3)]
    edit(hugo, f"100 ## {W} $a Olympio", without=["100"])
    interrupt_everywhere(worker.run_step)
    interrupt_everywhere(worker.run_step)
    assert Job.objects.get().state == Job.State.DONE
    assert [row(essay).version for essay in essays] == [2, 2, 2]


def test_merge_job(monkeypatch):
    monkeypatch.setattr(merge_records, "AT_ONCE", 0)
    monkeypatch.setattr(merge_records, "SCANNED", 2)
    hugo, twin = person("Hugo"), person("Ugo")
    essays = [book(f"100 ## $3 {twin} $4 0070") for _ in range(5)]
    merge(hugo, twin)
    assert Job.objects.get(kind=Job.Kind.MERGE).state == Job.State.PENDING
    # Each worker lives longer than the last, so some die with steps already stored.
    kills = next(n for n in count() if not killed_at(1 + 4 * n, worker.run_pending_jobs))
    assert kills > 2
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}
    assert [(links(each)[0][2], row(each).version) for each in essays] == [(hugo, 2)] * 5
    call_command("check_catalog")


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        ("DELETE FROM catalog_link", "its links do not match"),
        ("UPDATE catalog_zone SET data = 'x' WHERE tag = '008'", "its zones do not match"),
        ("UPDATE catalog_record SET words = 'x'", "search terms do not match"),
        ("UPDATE catalog_recordtally SET count = 7", "counts of records"),
    ],
)
def test_check_catalog_finds_damage_and_rebuilds(damage, complaint, capsys):
    person("Sand", f"301 ## $3 {person('Hugo')}")
    with connection.cursor() as cursor:
        cursor.execute(damage)
    with pytest.raises(SystemExit):
        call_command("check_catalog")
    said = capsys.readouterr().out
    assert complaint in said
    assert ("search index is faulty" in said) == (
        "words" in damage and connection.vendor == "sqlite"
    )
    call_command("check_catalog", "--rebuild")
    assert StoredLink.objects.count() == 2


def test_check_catalog_finds_half_a_link_and_a_stale_copy(capsys):
    receive(
        foreign("10000001", "PEP", heading("PEP", "Hugo")),
        foreign("10000002", "PEP", heading("PEP", "Sand"), f"301 ## $3 10000001 {W} $a Ugo"),
    )
    with pytest.raises(SystemExit):
        call_command("check_catalog")
    said = capsys.readouterr().out
    assert "10000002: stale copy in 301" in said
    assert "10000002: its 301 has no reciprocal 301 in 10000001" in said
