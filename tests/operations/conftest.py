import shutil

import pytest

from tests import samples
from tests.postgres import Postgres, binaries
from tests.sites import Site


@pytest.fixture(scope="session")
def postgres():
    if not binaries():
        samples.missing_program("PostgreSQL's initdb was not found")
    with Postgres() as server:
        yield server


@pytest.fixture(scope="session")
def empty_database(postgres, tmp_path_factory):
    """The name of a catalogue with no record, which is quicker to copy than to make."""
    site = Site(tmp_path_factory.mktemp("template"), postgres.new_database())
    site.run("migrate")
    return site.database_url.rpartition("/")[2]


@pytest.fixture
def on_sqlite(empty_home, tmp_path):
    return Site(shutil.copytree(empty_home, tmp_path / "sqlite"))


@pytest.fixture
def on_postgresql(postgres, empty_database, tmp_path):
    return Site(tmp_path / "postgresql", postgres.new_database(empty_database))


@pytest.fixture
def on_bare_postgresql(postgres, tmp_path):
    """A database with no table, as the backup of an earlier release needs."""
    return Site(tmp_path / "postgresql", postgres.new_database())


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request):
    return request.getfixturevalue(f"on_{request.param}")
