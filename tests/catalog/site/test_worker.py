"""A step that fails keeps nothing, and holds up no other job."""

import pytest
from django.db import OperationalError, connection

from catalog.models import Job, JobItem
from catalog.site import worker

pytestmark = pytest.mark.django_db(transaction=True)


def write_then_fail(job):
    JobItem.objects.create(job=job, outcome="changed")
    job.done = 7
    raise ValueError("half done")


def always_faulty(job):
    JobItem.objects.create(job=job, outcome="changed")
    raise OperationalError("too many terms")


def break_the_connection(job):
    connection.connection.close()
    raise OperationalError("the connection was lost")


def finish(job):
    return True


@pytest.fixture
def job_of(monkeypatch):
    def queue(step):
        monkeypatch.setitem(worker.STEPS, step.__name__[:20], f"{__name__}.{step.__name__}")
        return Job.objects.create(kind=step.__name__[:20])

    return queue


def outcome(job):
    return Job.objects.values_list("state", "error", "done").get(pk=job.pk)


def test_failed_step_keeps_none_of_its_writes(job_of):
    job = job_of(write_then_fail)
    worker.run_step()
    assert outcome(job) == ("failed", "half done", 0)
    assert not JobItem.objects.exists()


@pytest.mark.parametrize("step", [always_faulty, break_the_connection])
def test_step_that_always_meets_a_fault_lets_others_pass_then_fails(job_of, step):
    faulty, sound = job_of(step), job_of(finish)
    worker.run_step()
    worker.run_step()
    assert (outcome(faulty)[0], outcome(sound)[0]) == ("pending", "done")
    worker.run_pending_jobs()
    state, error, _ = outcome(faulty)
    assert state == "failed"
    assert error == "too many terms" if step is always_faulty else error
    assert not JobItem.objects.exists()


def test_database_that_is_away_fails_nothing(job_of, monkeypatch):
    job = job_of(break_the_connection)

    def refuse(parameters):
        raise OperationalError("connection refused")

    for _ in range(worker.MOST_TRIES + 1):
        connection.ensure_connection()
        with monkeypatch.context() as patch:
            patch.setattr(connection, "get_new_connection", refuse)
            with pytest.raises(OperationalError, match="refused"):
                worker.run_step()
    assert Job.objects.values_list("state", "arguments").get(pk=job.pk) == ("pending", {})
