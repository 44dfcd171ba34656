"""Real servers, commands and databases, stopped without warning."""

import json
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPException

import pytest

from tests.benchmarks import synthetic
from tests.sites import Cataloguer, ServerError, Site, field_holding, wait_until

RECORDS = 4000
PROLIFIC = synthetic.number(synthetic.PROLIFIC)
SURNAME = synthetic.heading(synthetic.PROLIFIC)[0][1]
_ROLLED_BACK = """
from django.db import transaction
from tests.factories import load
with transaction.atomic():
    load({path!r})
    transaction.set_rollback(True)
"""


@pytest.fixture(scope="session")
def records(tmp_path_factory):
    path = tmp_path_factory.mktemp("records") / "records.mrc"
    synthetic.write_file(path, RECORDS)
    return path


@pytest.fixture
def few(tmp_path):
    synthetic.write_file(tmp_path / "few.mrc", 40)
    return tmp_path / "few.mrc"


def rename(user, name):
    fields = user.open(PROLIFIC)
    heading = next(n for n, value in fields.items() if n.endswith(".a") and value == SURNAME)
    assert user.save(fields | {heading: name}).saved


def renamed(site):
    return site.count("catalog_zone WHERE tag = '700' AND data LIKE '%Olympio%'")


def test_every_acknowledged_save_outlives_the_server(site, few):
    site.run("import_records", few)
    site.add_users("one")
    acknowledged = {}

    def keep_saving(user, number):
        text = synthetic.record(int(number) - synthetic.FIRST_NUMBER).first("600").first("a")
        with pytest.raises((OSError, HTTPException)):
            for count in range(1, 10_000):
                fields = user.open(number)
                assert user.save(fields | {field_holding(fields, text): f"{text} {count}"}).saved
                acknowledged[number] = count

    with site.serving() as server, ThreadPoolExecutor() as pool:
        users = {synthetic.number(n): Cataloguer(server.port, "one") for n in (2, 3, 4)}
        savers = [pool.submit(keep_saving, user, number) for number, user in users.items()]
        wait_until(lambda: sum(acknowledged.values()) > 12 or any(s.done() for s in savers))
        server.kill()
        for saver in savers:
            saver.result()
    versions = dict(site.rows("SELECT number, version FROM catalog_record"))
    for number, count in acknowledged.items():
        assert versions[number] - 1 in (count, count + 1)
    site.run("check_catalog")


def test_killed_import_leaves_whole_records_and_is_simply_run_again(site, records):
    site.run("migrate")
    with site.started("import_records", records):
        wait_until(lambda: site.count("catalog_record"))
    stored = site.count("catalog_record")
    assert 0 < stored < RECORDS
    assert (
        f"identical: {stored}, new: {RECORDS - stored}"
        in site.run("import_records", records).stderr
    )
    assert site.count("catalog_revision") == RECORDS
    site.run("check_catalog")


def test_propagation_is_finished_by_the_next_worker(on_sqlite, records):
    site = on_sqlite
    site.run("import_records", records)
    site.add_users("one")
    with site.serving("--no-worker") as server:
        rename(Cataloguer(server.port, "one"), "Olympio")
    assert renamed(site) == 0
    with site.started("worker"):
        wait_until(lambda: renamed(site))
    assert renamed(site) < 2200
    with site.started("worker"):
        wait_until(
            lambda: not site.count("catalog_job WHERE kind = 'propagate' AND state != 'done'")
        )
    assert renamed(site) == site.count("catalog_revision WHERE reason = 'propagation'") == 2200
    site.run("check_catalog")


def test_separate_processes_outlive_postgresql(on_postgresql, postgres, records, tmp_path):
    """Two web processes and two workers, each with a data folder of its own."""
    site = on_postgresql
    site.run("import_records", records)
    site.add_users("one")
    others = [Site(tmp_path / str(n), site.database_url) for n in range(3)]
    with (
        site.serving("--no-worker") as first,
        others[0].serving("--no-worker") as second,
    ):
        user = Cataloguer(first.port, "one")
        user.move_to(second.port)
        rename(user, "Olympio")
        with others[1].started("worker") as one, others[2].started("worker") as two:
            wait_until(lambda: renamed(site))
            postgres.crash()
            try:
                with pytest.raises(ServerError, match="503"):
                    user.get("/health")
                # One of the workers may still have been starting.
                wait_until(lambda: "The database is not answering" in one.said() + two.said())
            finally:
                postgres.start()
            assert renamed(site) < 2200
            wait_until(lambda: renamed(site) == 2200)
        assert json.loads(user.get("/health").text)["database"] == "ok"
        assert "Olympio" in user.get("/search/", q="olymp").text
        assert f"POST /records/{PROLIFIC}/edit/ 200" in second.said()
    assert site.count("catalog_revision WHERE reason = 'propagation'") == 2200
    site.run("check_catalog")


def test_editing_goes_on_during_a_long_import(on_sqlite, few, tmp_path):
    site, long = on_sqlite, tmp_path / "long.mrc"
    synthetic.write_file(long, 12_000)
    site.run("import_records", few)
    site.add_users("one")
    with site.serving("--no-worker") as server:
        user = Cataloguer(server.port, "one")
        fields = user.open(synthetic.number(2))
        note = field_holding(fields, synthetic.record(2).first("600").first("a"))
        with site.started("import_records", long):
            wait_until(lambda: site.count("catalog_record") > 40)
            assert user.save(fields | {note: "Typed meanwhile"}).saved
            assert site.count("catalog_record") < 12_000


def test_import_mends_statistics_taken_while_no_row_was_visible(on_postgresql, few):
    site, counted = on_postgresql, "SELECT reltuples FROM pg_class WHERE relname = 'catalog_record'"
    site.python(_ROLLED_BACK.format(path=str(few)))
    site.rows("ANALYZE")
    assert site.rows(counted) == [(0,)]
    site.run("import_records", few)
    assert site.rows(counted) == [(40,)]
