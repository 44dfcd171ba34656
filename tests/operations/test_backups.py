import gzip
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from catalog.management.demo import DEMO
from tests.sites import Cataloguer, Site, field_holding

RELEASED = Path(__file__).parent / "released"
TABLES = ("catalog_record", "catalog_revision", "catalog_zone", "catalog_draft", "auth_user")
# What each role may do beyond the one before it.
ROLE_GAINS = {
    "reader": [],
    "contributor": ["draft_record"],
    "cataloguer": ["add_record", "change_record"],
    "reviewer": ["review_record", "merge_record", "delete_record", "import_record"],
    "administrator": ["administer"],
}


def contents(site):
    return [site.count(table) for table in TABLES], site.run(
        "export_records", "--format=text"
    ).stdout


@pytest.fixture(scope="module")
def backed_up(empty_home, tmp_path_factory):
    """A catalogue with an edit and a draft, saved while it is being served."""
    site = Site(shutil.copytree(empty_home, tmp_path_factory.mktemp("source") / "home"))
    site.run("import_records", *sorted(DEMO.glob("*.txt")))
    site.add_users("one")
    with site.serving() as server:
        user = Cataloguer(server.port, "one")
        fields = user.open("90000001")
        assert user.save(fields | {field_holding(fields, "Hugo"): "Olympio"}).saved
        fields = user.open("90000001")
        user.check(fields | {field_holding(fields, "Olympio"): "Brouillon"})
        path = Path(site.run("backup").stdout.strip())
    return path, contents(site)


def test_backup_moves_a_catalogue_to_postgresql_and_back(
    backed_up, on_postgresql, on_sqlite, tmp_path
):
    path, expected = backed_up
    on_postgresql.run("restore", path)
    assert contents(on_postgresql) == expected
    with on_postgresql.serving() as server:
        user = Cataloguer(server.port, "one")
        assert "/records/90000001/" in user.get("/search/", q="olympio").text
        assert "Brouillon" in user.get("/").text
        fields = user.open("90000001")
        assert user.save(fields | {field_holding(fields, "Brouillon"): "Hugo"}).saved
    on_postgresql.run("backup", tmp_path / "second.gz")
    again = on_sqlite
    again.run("restore", tmp_path / "second.gz")
    assert contents(again) == contents(on_postgresql)
    again.run("check_catalog")
    assert "not empty" in again.run("restore", path, status=2).stderr


def test_damaged_backup_is_refused_whole(backed_up, on_sqlite, tmp_path):
    whole = backed_up[0].read_bytes()
    text = gzip.decompress(whole)
    for cause, data in [
        ("not a whole Vedette backup", whole[: len(whole) // 2]),
        ("not a whole Vedette backup", b"000 guide"),
        ("newer Vedette", gzip.compress(text.replace(b"0002_search_index", b"9999_future"))),
    ]:
        (tmp_path / "damaged").write_bytes(data)
        said = on_sqlite.run("restore", tmp_path / "damaged", status=2).stderr
        assert cause in said
        assert len(said.splitlines()) == 1
    assert on_sqlite.count("catalog_record") == 0


def test_upgrade_copies_sqlite_first(on_sqlite):
    for file in on_sqlite.home.glob("catalog.sqlite3*"):
        file.unlink()
    released = gzip.decompress((RELEASED / "0.1.0/catalog.sqlite3.gz").read_bytes())
    (on_sqlite.home / "catalog.sqlite3").write_bytes(released)
    assert "It was copied to" in on_sqlite.run("export_records", "--format=json").stderr
    (copy,) = (on_sqlite.home / "backups").iterdir()
    with closing(sqlite3.connect(copy)) as old:
        applied = old.execute("SELECT max(name) FROM django_migrations WHERE app = 'catalog'")
        assert applied.fetchone()[0] == "0002_search_index"
        assert old.execute("SELECT count(*) FROM catalog_record").fetchone()[0] > 5


def test_catalogue_of_a_newer_release_is_not_opened(on_sqlite):
    on_sqlite.rows(
        "INSERT INTO django_migrations (app, name, applied) "
        "VALUES ('catalog', '9999_future', '2030-01-01')"
    )
    assert "newer Vedette" in on_sqlite.run("check_catalog", status=2).stderr


def assert_roles_keep_their_permissions(site):
    """Renaming a model must neither strand its permissions nor create them a second time."""
    permissions = (
        "auth_permission p JOIN django_content_type t "
        "ON t.id = p.content_type_id AND t.app_label = 'catalog'"
    )
    granted = site.rows(
        f"SELECT g.name, t.model, p.codename FROM {permissions} "
        "JOIN auth_group_permissions held ON held.permission_id = p.id "
        "JOIN auth_group g ON g.id = held.group_id"
    )
    expected, names = [], []
    for role, gains in ROLE_GAINS.items():
        names += gains
        expected += [(role, "storedrecord", name) for name in names]
    assert sorted(granted) == sorted(expected)
    existing = [name for (name,) in site.rows(f"SELECT p.codename FROM {permissions}")]
    assert {name: existing.count(name) for name in names} == dict.fromkeys(names, 1)
    assert site.count("django_content_type WHERE app_label = 'catalog' AND model = 'record'") == 0


@pytest.mark.parametrize("release", sorted(path.name for path in RELEASED.glob("[0-9]*")))
@pytest.mark.parametrize("kept_as", ["database", "backup"])
def test_catalogue_of_each_release_opens_whole(release, kept_as, tmp_path, request):
    folder = RELEASED / release
    if kept_as == "backup":
        site = request.getfixturevalue("on_bare_postgresql")
        site.run("restore", folder / "backup.jsonl.gz")
    else:
        site = Site(tmp_path)
        with (
            gzip.open(folder / "catalog.sqlite3.gz") as old,
            (tmp_path / "catalog.sqlite3").open("wb") as new,
        ):
            shutil.copyfileobj(old, new)
    exported = site.run("export_records", "--format=text").stdout
    assert exported == (folder / "records.txt").read_text(encoding="utf-8")
    for line in (folder / "rows.txt").read_text().splitlines():
        table, rows = line.split()
        assert site.count(table) >= int(rows), table
    assert_roles_keep_their_permissions(site)
    with site.serving("--no-worker") as server:
        user = Cataloguer(server.port, "reviewer")
        assert "/records/90000001/" in user.get("/search/", q="olympio").text
        assert "Olympio" in user.get("/records/90000001/history/").text
        for (draft,) in site.rows("SELECT id FROM catalog_draft WHERE state = 'submitted'"):
            assert "Brouillon" in user.get(f"/drafts/{draft}/").text
        fields = user.open("90000001")
        assert user.save(fields | {field_holding(fields, "Olympio"): "Hugo"}).saved
    site.run("check_catalog", "--rebuild")
