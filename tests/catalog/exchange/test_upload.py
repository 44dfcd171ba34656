"""A file from its upload to its import, through the pages and the worker."""

import gzip
from datetime import timedelta
from io import BytesIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from catalog.accounts.roles import give_role
from catalog.actions.import_records import Replace
from catalog.core.permissions import Role
from catalog.exchange import upload_chunks
from catalog.exchange.actions import import_upload, preview_upload, receive_upload
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Job, StoredRecord
from catalog.models.exchange import StagedRecord, Upload, UploadChunk
from catalog.site.worker import run_pending_jobs, run_step
from rules.formats import FORMATS, limits, read_records
from tests.catalog.exchange.uploading import (
    DAMAGED,
    act,
    author,
    authors,
    file_of,
    run,
    send,
    upload,
)
from tests.catalog.helpers import heading, receive, row, state
from tests.factories import content, edit, member, stored
from tests.rules import building
from tests.rules.formats import examples
from tests.samples import PERSONS, has_shared, shared

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def reviewer(client):
    user = member("reviewer")
    client.force_login(user)
    return user


@pytest.fixture
def small_steps(monkeypatch):
    """A dozen records then take as many chunks and steps as a large file."""
    monkeypatch.setattr(limits, "CHUNK_SIZE", 512)
    monkeypatch.setattr(upload_chunks, "CHUNK_SIZE", 700)
    monkeypatch.setattr(upload_chunks, "_FIRST_CHUNKS", 1)
    monkeypatch.setattr(upload_chunks, "_MOST_LISTED", 5)
    monkeypatch.setattr(preview_upload, "_INLINE_SIZE", 0)
    monkeypatch.setattr(preview_upload, "_SKIPPED_A_STEP", 4)
    monkeypatch.setattr(preview_upload, "STEP", 3)
    monkeypatch.setattr(import_upload, "STEP", 3)


def previewed(file):
    return list(file.staged.order_by("position").values_list("outcome", flat=True))


def reported(job):
    return list(job.items.order_by("pk").values_list("outcome", flat=True))


def headings():
    return list(StoredRecord.objects.order_by("number").values_list("heading", flat=True))


def leftovers():
    return [model.objects.count() for model in (Upload, UploadChunk, StagedRecord)]


@pytest.fixture
def mixed():
    """Hugo is changed, Sand edited here, Zola identical, Staël new, and one number is taken."""
    receive(author(1, "Hugo"), author(2, "Sand"), author(3, "Zola"), author(5, "Verne"))
    edit("10000002", "600 ## $a Romancière")
    known = author(1, "Hugot"), author(2, "Sandeau"), author(3, "Zola")
    others = author(4, "Staël", "321 ## $3 10000001"), author(5, "Other", prefix="ELSE")
    return file_of(*known) + b"\n" + DAMAGED + file_of(*others)


def test_preview_sorts_the_records_and_changes_nothing(client, mixed):
    before = state()
    file = upload(client, mixed, name="<b>mixed.txt")
    outcomes = ["replaced", "edited here", "identical", "unreadable", "new", "number taken"]
    assert (previewed(file), state(), Job.objects.count()) == (outcomes, before, 0)

    page = client.get(file.get_absolute_url()).text
    assert ("10 broken" in page, "Changed · 1" in page, "<b>mixed" in page) == (True, True, False)
    page = client.get(file.get_absolute_url(), {"show": "new"}).text
    assert ("Staël" in page, "Hugot" in page) == (True, False)
    changed = client.get(reverse("upload-record", args=[file.pk, 1])).text
    assert "<del><b>$a</b> <bdi>Hugo</bdi></del>" in changed
    assert "<ins><b>$a</b> <bdi>Hugot</bdi></ins>" in changed
    assert "$r" in client.get(reverse("upload-record", args=[file.pk, 5])).text


@pytest.mark.parametrize(
    ("choice", "outcomes", "names"),
    [
        ({}, ["replaced", "edited here"], ["Hugot", "Sand"]),
        ({"replace": "none"}, ["kept", "kept"], ["Hugo", "Sand"]),
        ({"replace": "all"}, ["replaced", "replaced"], ["Hugot", "Sandeau"]),
    ],
)
def test_import_follows_the_choice_and_can_be_undone(
    client, reviewer, mixed, choice, outcomes, names
):
    before = [stored(record.number) for record in StoredRecord.objects.order_by("pk")]
    job = run(client, upload(client, mixed), **choice)
    assert reported(job) == [*outcomes, "identical", "unreadable", "new", "number taken"]
    assert (job.state, job.done, job.total) == ("done", 6, 6)
    assert (headings(), leftovers()) == ([*names, "Zola", "Staël", "Verne"], [0, 0, 0])
    report = client.get(job.get_absolute_url()).text
    assert ("10 broken" in report, "ELSE10000005" in report) == (True, True)

    undo_job(reviewer, job)
    run_pending_jobs()
    assert [stored(record.number) for record in StoredRecord.objects.order_by("pk")] == before


def test_undone_import_can_be_made_and_undone_again(client, reviewer):
    for _ in range(2):
        file = upload(client, file_of(author(1, "Hugo")))
        assert previewed(file) == ["new"]
        job = run(client, file, replace="none")
        assert headings() == ["Hugo"]
        undo_job(reviewer, job)
        run_pending_jobs()
        assert headings() == []


def test_record_edited_after_the_preview_is_not_overwritten(client):
    receive(author(1, "Hugo"))
    file = upload(client, file_of(author(1, "Hugot")))
    edit("10000001", "600 ## $a Poète")
    assert (reported(run(client, file)), headings()) == (["edited here"], ["Hugo"])


def test_importing_twice_changes_nothing_even_if_the_file_repeats_a_record(client, small_steps):
    unnumbered = content("PEP", heading("PEP", "Sand"))
    repeats = author(1, "Hugo"), author(1, "Hugot"), unnumbered, author(1, "Hugon")
    data = file_of(*repeats, author(1, "Other", prefix="ELSE"))
    file = upload(client, data)
    run_pending_jobs()
    file.refresh_from_db()
    outcomes = ["repeated", "repeated", "new", "new", "number taken"]
    assert previewed(file) == outcomes
    assert [file.counts[name] for name in ("repeated", "new", "number taken")] == [2, 2, 1]
    assert (reported(run(client, file)), headings()) == (outcomes, ["Hugon", "Sand"])
    before = state()
    assert reported(run(client, upload(client, data)))[2:4] == ["identical"] * 2
    assert state() == before


@pytest.mark.parametrize("format", FORMATS)
def test_reading_survives_restarts_and_does_not_start_over_at_each_step(
    client, small_steps, monkeypatch, format
):
    opened = []

    def counted(*arguments, **options):
        opened.append(arguments)
        return read_records(*arguments, **options)

    monkeypatch.setattr(upload_chunks, "read_records", counted)
    file = upload(client, gzip.compress(file_of(*authors(14), format=format), compresslevel=0))
    assert file.chunks.count() > 2
    run_step(), run_step()
    assert "6 records so far" in client.get(file.get_absolute_url()).text
    assert "Wait until" in act(client, "import", file).text
    preview_upload._readers.clear()
    job = run(client, file)
    assert (reported(job), len(opened)) == (["new"] * 14, 2)
    assert headings() == [f"Name {rank}" for rank in range(14)]
    assert (leftovers(), preview_upload._readers) == ([0, 0, 0], {})


def test_step_that_was_rolled_back_loses_no_record(client, small_steps):
    file = upload(client, file_of(*authors(8)))
    run_step()
    with pytest.raises(KeyboardInterrupt), transaction.atomic():
        run_step()
        raise KeyboardInterrupt
    assert reported(run(client, file)) == ["new"] * 8


def test_stopped_import_goes_on_from_where_it_was(client, reviewer, small_steps):
    file = upload(client, file_of(*authors(8)))
    run_pending_jobs()
    act(client, "import", file), act(client, "import", file)
    run_step()
    assert "Wait for the job" in act(client, "discard", file).text
    give_role(reviewer, Role.CATALOGUER)
    run_pending_jobs()
    job = Job.objects.get(kind="import")
    assert (job.state, job.done, len(headings())) == ("failed", 3, 3)

    client.force_login(member("reviewer"))
    assert "may no longer import" in client.get(file.get_absolute_url()).text
    assert (run(client, file), reported(job), leftovers()) == (job, ["new"] * 8, [0, 0, 0])
    assert "imported or discarded" in client.get(file.get_absolute_url(), follow=True).text


@pytest.mark.bnf
def test_preview_pages_both_ways(client, tmp_path):
    if has_shared():
        path = shared(PERSONS)
    else:
        path = tmp_path / "persons.mrc"
        persons = [building.authority("PEP", number=str(10_000_000 + n)) for n in range(122)]
        path.write_bytes(examples.written(persons, "iso2709"))
    file = upload(client, path.read_bytes())

    def page(**place):
        context = client.get(file.get_absolute_url(), place).context
        positions = [staged.position for staged, _ in context["rows"]]
        _, previous, following = context["keyset"]
        return positions[0], positions[-1], previous and previous.id, following and following.id

    assert page() == page(before=51) == (1, 50, None, 50)
    assert page(after=100) == (101, 122, 101, None)
    run(client, file)
    numbers = StoredRecord.objects.order_by("pk").values_list("number", flat=True)
    assert [stored(number) for number in numbers] == [e.record for e in read_records(path)]


def test_encoding_is_stated_at_the_upload_or_after_it(client):
    data = file_of(author(1, "Mérimée")).decode().encode("cp850")
    file = upload(client, data)
    assert "state its encoding" in client.get(file.get_absolute_url()).text
    assert "no record that can be imported" in act(client, "import", file).text
    assert "“klingon” is unknown" in act(client, "reread", file, encoding="klingon").text
    assert "Mérimée" not in act(client, "reread", file, encoding="mac-roman").text
    assert "Mérimée" in act(client, "reread", file, encoding="cp850").text
    assert previewed(file) == ["new"]
    assert upload(client, data, encoding="CP850").staged.get().heading == "Mérimée"
    assert send(client, data, encoding="klingon").status_code == 422


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"", "empty"), (b"%PDF-1.7", "a PDF document"), (bytes(range(256)), "cannot be read")],
)
def test_file_of_something_else_is_named(client, data, cause):
    assert cause in client.get(upload(client, data).get_absolute_url()).text


def test_long_gap_without_a_record_is_not_read_to_its_end(client, small_steps, monkeypatch):
    monkeypatch.setattr(upload_chunks, "LONGEST_GAP", 2000)
    file = upload(client, b"<shop>" + b"<item/>" * 3000)
    run_pending_jobs()
    file.refresh_from_db()
    assert ("no record was found" in file.fault, file.percent_read < 20) == (True, True)


def test_records_before_a_break_are_imported_and_the_break_is_reported(client):
    file = upload(client, file_of(*authors(3), format="marcxchange")[:-60])
    assert "cannot be read beyond" in client.get(file.get_absolute_url()).text
    job = run(client, file)
    assert reported(job) == ["unreadable", "new", "new"]
    assert "breaks off" in job.items.get(outcome="unreadable").detail


@pytest.mark.parametrize(("size", "status"), [(1001, 422), (100_000, 413)])
def test_file_over_the_limit_is_refused(client, monkeypatch, size, status):
    monkeypatch.setattr(receive_upload, "LARGEST_UPLOAD", 1000)
    response = send(client, b"x" * size)
    assert (response.status_code, leftovers()) == (status, [0, 0, 0])
    assert "larger than the limit" in response.text
    assert hasattr(response.wsgi_request, "_files") == (status == 422)


def test_upload_needs_its_token_a_file_and_the_permission(client, reviewer):
    strict = Client(enforce_csrf_checks=True)
    strict.force_login(reviewer)
    assert send(strict, b"x").status_code == 403
    assert "Choose a file" in client.post(reverse("upload-file")).text
    file, cataloguer = upload(client, file_of(author(1, "Hugo"))), member("cataloguer")
    with pytest.raises(PermissionDenied):
        receive_upload.receive_upload(cataloguer, BytesIO(), "records", 0, "")
    with pytest.raises(PermissionDenied):
        import_upload.import_upload(cataloguer, file, Replace.NONE)


def test_discarded_and_abandoned_files_leave_nothing(client, small_steps):
    file = upload(client, file_of(*authors(14)))
    run_step(), run_step()
    assert file.name not in act(client, "discard", file).text
    run_pending_jobs()
    assert leftovers() == [0, 0, 0]

    old, recent = (upload(client, file_of(*authors(6))) for _ in range(2))
    run_pending_jobs()
    Upload.objects.filter(pk=old.pk).update(updated_at=timezone.now() - timedelta(days=8))
    new = upload(client, file_of(*authors(1)))
    run_pending_jobs()
    assert (set(Upload.objects.all()), leftovers()[2]) == ({recent, new}, 7)
    assert set(Job.objects.values_list("state", flat=True)) == {"done"}


def test_command_previews_and_keeps_as_the_pages_do(mixed, tmp_path, capsys):
    path = tmp_path / "mixed.txt"
    path.write_bytes(mixed)
    before = state()
    with pytest.raises(SystemExit, match="1"):
        call_command("import_records", "--dry-run", str(path))
    listed, said = capsys.readouterr()
    assert state() == before
    assert listed.splitlines()[:3] == [
        "OTHER10000001 replaced: Hugot",
        "  - 100 ## $w ....b..... $a Hugo",
        "  + 100 ## $w ....b..... $a Hugot",
    ]
    assert ("OTHER10000004 new: Staël" in listed, "  error: " in listed) == (True, True)
    assert "OTHER10000002 would not be stored" in said

    path.write_bytes(file_of(author(1, "Hugot"), author(2, "Sandeau"), author(4, "Staël")))
    call_command("import_records", "--replace=none", str(path))
    assert "kept: 2, new: 1" in capsys.readouterr().err
    assert row("10000001").heading == "Hugo"
