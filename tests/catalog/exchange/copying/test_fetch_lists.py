"""The job that fetches a list."""

import threading
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils import timezone

from catalog.exchange.actions import fetch_lines
from catalog.exchange.actions.fetch_lines import fetch_step
from catalog.exchange.actions.fetch_list import start_list
from catalog.models import Job, StoredRecord
from catalog.models.fetch_lists import FetchList
from catalog.site import worker
from catalog.site.worker import run_pending_jobs
from tests.catalog.exchange.uploading import run
from tests.desk import (
    DISC,
    EAN,
    HUGO,
    HUGO_ARK,
    ISBN,
    ISBN_10,
    NOVEL,
    SAND,
    SHARED_ISBN,
    UNKNOWN_ISBN,
    bnf,
    queries,
)
from tests.factories import member


@pytest.fixture
def reviewer(client, server):
    client.force_login(member("reviewer"))
    return client


def give(client, *lines, **fields):
    assert (
        client.post(reverse("fetch-lists"), {"text": "\n".join(lines), **fields}).status_code == 302
    )
    return FetchList.objects.latest("pk")


def states(fetch_list):
    return [line.state for line in fetch_list.reported_lines()]


def steer(client, fetch_list, wish):
    client.post(reverse("fetch-list-steer", args=[fetch_list.pk]), {"do": wish})
    run_pending_jobs()


def wait_out():
    """Skip the wait of the only list, and return how many seconds it was."""
    wait = FetchList.objects.get().not_before - timezone.now()
    FetchList.objects.update(not_before=timezone.now())
    return wait.total_seconds()


def test_list_ends_in_the_preview_and_its_report_outlives_the_import(reviewer, server):
    cells = ["ISBN", ISBN, SHARED_ISBN, UNKNOWN_ISBN, "9,78207E+12", ISBN_10, HUGO_ARK, EAN]
    data = "".join(f"Été;{cell}\r\n" for cell in cells).encode("cp1252")
    fetch_list = give(reviewer, file=SimpleUploadedFile("achats.csv", data), authorities="on")
    assert server.requests == []
    run_pending_jobs()
    fetch_list.refresh_from_db()
    expected = "header found ambiguous missing unreadable repeated found found"
    assert states(fetch_list) == expected.split()
    assert (len(server.requests), StoredRecord.objects.count()) == (6, 0)
    page = reviewer.get(fetch_list.upload.get_absolute_url()).text
    assert all(each in page for each in ("Found · 3", "Ambiguous · 1", "Missing · 1", "New · 4"))
    run(reviewer, fetch_list.upload)
    assert set(StoredRecord.objects.values_list("number", flat=True)) == {NOVEL, HUGO, SAND, DISC}
    assert UNKNOWN_ISBN in reviewer.get(fetch_list.get_absolute_url(), {"show": "missing"}).text
    report = reviewer.get(reverse("fetch-list-csv", args=[fetch_list.pk])).getvalue().decode()
    assert f'4;"\'{UNKNOWN_ISBN}";"Missing"' in report


def test_authority_that_the_server_lacks_is_not_counted_as_a_missing_line(reviewer, server):
    del server.records[0]
    fetch_list = give(reviewer, ISBN, authorities="on")
    run_pending_jobs()
    assert states(fetch_list) == ["found", "not sent"]


def test_refused_list_stays_on_screen(reviewer):
    response = reviewer.post(reverse("fetch-lists"), {"text": "Les misérables"})
    assert (response.status_code, "Les misérables" in response.text) == (422, True)


def test_waits_double_then_the_job_halts_and_can_go_on(reviewer, server):
    server.behave = lambda handler: handler.send(status=503)
    fetch_list, waits = give(reviewer, ISBN, EAN), []
    for _ in range(fetch_lines.MOST_FAILURES):
        run_pending_jobs()
        waits.append(wait_out())
    assert waits == pytest.approx([5, 10, 20, 40, 80, 160, 320, 600], abs=3)
    assert (len(server.requests), Job.objects.get().state) == (8, "failed")
    server.behave = None
    steer(reviewer, fetch_list, "resume")
    assert states(fetch_list) == ["found", "found"]


def test_line_that_always_fails_is_given_up_and_retry_after_is_obeyed(reviewer, server):
    server.behave = lambda h: (
        h.send(status=429, Retry_After="90") if ISBN in h.asked["query"] else h.respond()
    )
    fetch_list = give(reviewer, ISBN, EAN)
    for _ in range(2):
        run_pending_jobs()
        assert wait_out() == pytest.approx(90, abs=3)
    run_pending_jobs()
    assert (states(fetch_list), Job.objects.get().state) == (["unanswered", "found"], "done")


def test_stopped_list_gives_what_was_found(reviewer, server):
    fetch_list = give(reviewer, ISBN, EAN)
    fetch_step()
    steer(reviewer, fetch_list, "stop")
    steer(reviewer, fetch_list, "finish")
    assert (states(fetch_list), len(server.requests)) == (["found", "unanswered"], 1)
    assert FetchList.objects.get().upload.records_read == 1


def test_killed_worker_is_replaced_when_its_turn_runs_out(reviewer, server, monkeypatch):
    def die(*arguments):
        raise SystemExit

    fetch_list = give(reviewer, ISBN, EAN)
    fetch_step()
    with monkeypatch.context() as patch:
        patch.setattr(fetch_lines, "look_up", die)
        with pytest.raises(SystemExit):
            fetch_step()
    give(reviewer, HUGO_ARK)
    assert not fetch_step()
    later = timezone.now() + timedelta(seconds=11)
    monkeypatch.setattr(timezone, "now", lambda: later)
    run_pending_jobs()
    assert states(fetch_list) == ["found", "found"]
    assert len(queries(server)) == len(set(queries(server))) == 3


def test_other_jobs_run_while_the_server_keeps_a_list_waiting(transactional_db, monkeypatch):
    asked, other_done, stop = threading.Event(), threading.Event(), threading.Event()
    monkeypatch.setattr(worker, "_IDLE_SECONDS", 0.02)
    monkeypatch.setattr(worker, "import_string", lambda name: lambda job: not other_done.set())
    monkeypatch.setattr(worker.recheck, "schedule_if_due", lambda: False)

    def work():
        worker.work(stop)
        worker.connection.close()

    with bnf(monkeypatch) as server:
        server.behave = lambda handler: (asked.set(), stop.wait(), handler.respond())
        start_list(member("reviewer"), "List", ISBN, with_authorities=False)
        threading.Thread(target=work, name="worker").start()
        try:
            assert asked.wait(15)
            Job.objects.create(kind=Job.Kind.DISCARD)
            assert other_done.wait(15)
        finally:
            stop.set()
            for thread in threading.enumerate():
                if thread.name in ("worker", "lists"):
                    thread.join()
