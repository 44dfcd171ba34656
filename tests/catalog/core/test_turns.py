"""Writers queue fairly, may give up, and on SQLite never write outside their turn."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.contrib.auth.models import User
from django.contrib.sessions.backends.db import SessionStore
from django.db import connection, transaction
from filelock import FileLock, Timeout

from catalog.core.database import finish_bulk, writing
from catalog.core.turns import Turns, turns
from tests.catalog.helpers import at_once
from tests.sites import wait_until


def _is_held(path):
    try:
        with FileLock(path).acquire(0):
            return False
    except Timeout:
        return True


def test_all_who_wait_go_in_order_before_another_process_writes_again(tmp_path):
    job, server, order = Turns(tmp_path), Turns(tmp_path), []

    def write(name):
        with server.taken():
            order.append(name)

    with ThreadPoolExecutor(3) as pool:
        with job.taken():
            for rank in range(3):
                pool.submit(write, rank)
                wait_until(lambda rank=rank: server.waiting() > rank)
            wait_until(lambda: _is_held(tmp_path / "next.lock"))
        with job.taken():
            order.append("job")
    assert order == [0, 1, 2, "job"]


def test_writer_who_gives_up_leaves_the_queue_sound(tmp_path):
    one, other = Turns(tmp_path), Turns(tmp_path)
    with one.taken(), pytest.raises(TimeoutError):
        other.take(0.01)
    with other.taken(0):
        assert other.is_mine()


@pytest.mark.django_db(transaction=True)
def test_patience_runs_out():
    def write(patience):
        with writing(patience=patience):
            return True

    with writing(), pytest.raises(TimeoutError):
        at_once(write, [0.02])
    assert at_once(write, [1]) == [True]


@pytest.mark.skipif(connection.vendor != "sqlite", reason="the race is SQLite's")
@pytest.mark.django_db(transaction=True)
def test_no_commit_or_checkpoint_is_made_outside_the_turn():
    seen = []
    connection.ensure_connection()
    connection.connection.set_trace_callback(lambda sql: seen.append((sql, turns().is_mine())))
    user = User.objects.create(username="ada")
    User.objects.filter(pk=user.pk).update(first_name="Ada")
    SessionStore().create()
    with pytest.raises(KeyError), transaction.atomic():
        raise KeyError
    finish_bulk()
    connection.connection.set_trace_callback(None)
    writes = [each for each in seen if not each[0].startswith(("SELECT", "PRAGMA sync"))]
    assert {sql.split()[0] for sql, _ in writes} >= {"INSERT", "UPDATE", "COMMIT", "PRAGMA"}
    assert [sql for sql, in_turn in writes if not in_turn] == []
    assert User.objects.get(pk=user.pk).first_name == "Ada"
    assert not turns().is_mine()
