import gzip
import json
import re
import shutil
import subprocess
from collections import Counter

import pytest

from catalog.actions.save_record import create_record
from catalog.models import (
    Revision,
    SearchText,
    StoredDesignation,
    StoredFinding,
    StoredLink,
    StoredRecord,
)
from catalog.queries.matching import search
from catalog.storage.derived import DERIVED_COLUMNS
from rules import read_records, write_records
from rules.formats.parts import count_parts
from tests import samples
from tests.benchmarks import synthetic
from tests.catalog.helpers import receive
from tests.factories import W, content, person, stored
from tests.sites import Site, wait_until

_ONE_BY_ONE = """
from catalog.actions.commit import commit
from catalog.core.database import writing
from catalog.models import Reason, StoredRecord
from catalog.storage.writing import Change
from rules import read_records
from rules.values.checksums import record_number
with writing():
    for entry in read_records({path!r}):
        row = StoredRecord(number=record_number(entry.record.identifier))
        commit([Change(row, None, entry.record, Reason.IMPORT)], None)
"""
_OWN = {"id", "pk", "created_at", "updated_at", "import_digest"}


def columns(model):
    return [field.column for field in model._meta.concrete_fields if field.column not in _OWN]


def everything(site):
    found = {}
    for model in (StoredRecord, Revision, SearchText, StoredFinding, *DERIVED_COLUMNS):
        names = ", ".join(f'"{name}"' for name in columns(model))
        found[model] = Counter(site.rows(f"SELECT {names} FROM {model._meta.db_table}"))
    return found


@pytest.mark.bnf
def test_bulk_import_stores_what_single_changes_do(on_sqlite, on_postgresql, empty_home, tmp_path):
    """The file is large enough to be read on other cores, and written by COPY or by the hundred."""
    files = samples.demo_and_real(samples.AUTHORITIES)
    real = [entry.record for file in files for entry in read_records(file)]
    path = tmp_path / "records.mrc"
    with path.open("wb") as stream:
        write_records([*real, *map(synthetic.record, range(1400))], stream, "iso2709")
    assert path.stat().st_size > 1_000_000
    ordinary = Site(shutil.copytree(empty_home, tmp_path / "ordinary"))
    ordinary.python(_ONE_BY_ONE.format(path=str(path)))
    expected = everything(ordinary)
    assert all(expected.values())
    for site in (on_sqlite, on_postgresql):
        site.run("import_records", path)
        assert everything(site) == expected


@pytest.mark.django_db
def test_imported_record_is_derived_as_a_typed_one_is():
    lines = (f"145 16 {W} $a Les |misérables", f"100 ## $3 {person('Hugo')}")
    typed = create_record(None, content("TIC", *lines, positions={61: "010"}))
    zones = stored(typed.number).zones
    receive(
        stored(typed.number).with_zones([zones[0]._replace(value="LOCAL100000001"), *zones[1:]])
    )
    imported = StoredRecord.objects.get(number="10000000")
    assert set(search("miserables hugo")) == {typed, imported}
    for model in (StoredLink, StoredDesignation):
        owner, *names = DERIVED_COLUMNS[model]
        one, other = (
            list(model.objects.filter(**{owner: record.pk}).values_list(*names))
            for record in (typed, imported)
        )
        assert one == other != []


@pytest.fixture(scope="session")
def damaged_file(tmp_path_factory):
    """An ISO 2709 file three parts long, with findings and damage in each."""
    path = tmp_path_factory.mktemp("damaged") / "records.mrc"
    faulty = {100, 1100, 2100}
    records = (
        record.with_zones([*record.zones, record.first("008")]) if rank in faulty else record
        for rank, record in enumerate(map(synthetic.record, range(2200)), 1)
    )
    with path.open("wb") as stream:
        write_records(records, stream, "iso2709")
    pieces = path.read_bytes().split(b"\x1d")
    for rank in (200, 1200):
        pieces[rank - 1] = pieces[rank - 1][:-50]
    path.write_bytes(b"\x1d".join(pieces)[:-100])
    assert count_parts(path, None) == 3
    return path


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_damage_met_on_other_cores_is_reported(on_sqlite, damaged_file, tmp_path, pack):
    path = tmp_path / "records"
    # Only a large file is read apart, and these records pack too well.
    data = damaged_file.read_bytes()
    path.write_bytes(data if pack is bytes else pack(data, compresslevel=0))
    said = on_sqlite.run("import_records", path, status=1).stderr
    assert re.findall(r"record (\d+): byte", said) == ["200", "1200", "2200"]
    assert "new: 2197" in said


def test_validate_says_the_same_on_several_cores_as_on_one(on_sqlite, damaged_file, tmp_path):
    shared = on_sqlite.run("validate", "--json", damaged_file, status=1)
    packed = tmp_path / "packed"
    packed.write_bytes(gzip.compress(damaged_file.read_bytes()))
    alone = on_sqlite.run("validate", "--json", packed, status=1)
    assert shared.stdout == alone.stdout.replace(str(packed), str(damaged_file))
    assert shared.stderr == alone.stderr.replace(str(packed), str(damaged_file))
    assert {json.loads(line)["index"] for line in shared.stdout.splitlines()} >= {100, 1100, 2100}


def test_oversized_record_in_a_later_part_ends_the_reading(on_sqlite, damaged_file, tmp_path):
    path, data = tmp_path / "records", damaged_file.read_bytes()
    path.write_bytes(data + b"x" * 17 * 2**20 + b"\x1d" + data)
    said = on_sqlite.run("validate", path, status=2).stderr
    assert said.count("larger than the limit of 16 MB") == 1
    assert "Records: 2197," in said


def indexes(site):
    if site.database_url:
        return site.rows(
            "SELECT relname, pg_get_indexdef(oid), reloptions FROM pg_class "
            "WHERE relnamespace = 'public'::regnamespace ORDER BY relname"
        ) + site.rows(
            "SELECT conname, pg_get_constraintdef(oid) FROM pg_constraint "
            "WHERE connamespace = 'public'::regnamespace ORDER BY conname"
        )
    settings = [site.rows(f"SELECT * FROM catalog_{name}search_config") for name in ("", "text_")]
    return site.rows("SELECT type, name, sql FROM sqlite_master ORDER BY name") + settings


@pytest.fixture(scope="session")
def long_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("long") / "records.mrc"
    synthetic.write_file(path, 9000)
    return path


def test_large_load_ends_with_every_index_even_if_killed(on_sqlite, long_file):
    usual = indexes(on_sqlite)
    with on_sqlite.started("import_records", long_file, "-", stdin=subprocess.PIPE) as load:
        # Opening the database here would make the load keep its indexes.
        files = [on_sqlite.home / name for name in ("catalog.sqlite3-wal", "catalog.sqlite3")]
        wait_until(lambda: any(f.exists() and b"deferred_index" in f.read_bytes() for f in files))
        wait_until(lambda: on_sqlite.count("catalog_record") == 9000)
        assert load.poll() is None
    assert "link_by_role" not in str(indexes(on_sqlite))
    assert "Building the indexes" in on_sqlite.run("export_records", "--format=text").stderr
    assert indexes(on_sqlite) == usual
    assert on_sqlite.rows("PRAGMA integrity_check") == [("ok",)]
    assert on_sqlite.count("(SELECT DISTINCT segid FROM catalog_text_search_idx)") == 1


def test_killed_load_into_postgresql_ends_with_every_index(on_postgresql, long_file):
    usual = indexes(on_postgresql)
    # Connections to this database would make the load keep its indexes, so another one is asked.
    server, _, name = on_postgresql.database_url.rpartition("/")
    watcher = Site(on_postgresql.home, f"{server}/postgres")
    is_waiting = f"""pg_stat_activity WHERE datname = '{name}' AND state = 'idle'
        AND state_change < now() - interval '3 seconds'"""
    with on_postgresql.started("import_records", long_file, "-", stdin=subprocess.PIPE) as load:
        wait_until(lambda: watcher.count(is_waiting))
        wait_until(lambda: on_postgresql.count("catalog_record") == 9000)
        assert load.poll() is None
    assert not re.search("link_by_role|catalog_zone_pkey", str(indexes(on_postgresql)))
    assert "Building the indexes" in on_postgresql.run("export_records", "--format=text").stderr
    assert indexes(on_postgresql) == usual


_DEFER = """
import time
from django.db import connection
from catalog.core.database import is_only_connection
from catalog.storage import deferred_indexes
from tests.factories import person

other = connection.copy()
other.cursor().execute("SELECT count(*) FROM catalog_record").fetchall()
deferred_indexes.defer()
print("with another connection", deferred_indexes.are_deferred())
other.cursor().execute("SELECT count(*) FROM catalog_record").fetchall()
other.close()
while connection.vendor == "postgresql" and not is_only_connection():
    time.sleep(0.01)
deferred_indexes.defer()
print("alone", deferred_indexes.are_deferred())
other.cursor().execute("SELECT count(*) FROM catalog_record").fetchall()
other.close()
person("Hugo")
print("after a save", deferred_indexes.are_deferred())
deferred_indexes.defer()
print("with a typed record", deferred_indexes.are_deferred())
"""


def test_indexes_are_deferred_only_while_nobody_needs_them(site):
    usual = indexes(site)
    assert site.python(_DEFER).splitlines() == [
        "with another connection False",
        "alone True",
        "after a save False",
        "with a typed record False",
    ]
    assert indexes(site) == usual


def test_large_load_ends_with_a_batch_that_adds_and_replaces(on_postgresql, tmp_path):
    usual, old = indexes(on_postgresql), synthetic.record(2)
    heading = old.first("100").with_subfields([synthetic.W, ("a", "Olympio")])
    late = old.with_zones(heading if z.tag == "100" else z for z in old.zones)
    with (tmp_path / "mixed.mrc").open("wb") as stream:
        write_records([*map(synthetic.record, range(6500)), late], stream, "iso2709")
    assert "new: 6500, replaced: 1" in on_postgresql.run("import_records", stream.name).stderr
    assert indexes(on_postgresql) == usual


def test_heading_replaced_late_in_a_large_load_reaches_its_copies(on_sqlite, long_file, tmp_path):
    usual, old = indexes(on_sqlite), synthetic.record(2)
    heading = old.first("100").with_subfields([synthetic.W, ("a", "Olympio")])
    with (tmp_path / "late.mrc").open("wb") as stream:
        write_records(
            [old.with_zones(heading if z.tag == "100" else z for z in old.zones)], stream, "iso2709"
        )
    on_sqlite.run("import_records", long_file, tmp_path / "late.mrc")
    assert indexes(on_sqlite) == usual
    holders = (
        "(SELECT DISTINCT record_id FROM catalog_zone WHERE data LIKE '%{}%' AND tag != '001')"
    )
    copies = on_sqlite.count(holders.format(synthetic.number(2)))
    assert on_sqlite.count(holders.format("Olympio")) == copies + 1 > 1
