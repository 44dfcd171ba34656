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
def empty_home(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("empty"))
    site.run("migrate")
    return site.home


@pytest.fixture
def on_sqlite(empty_home, tmp_path):
    return Site(shutil.copytree(empty_home, tmp_path / "sqlite"))


@pytest.fixture
def on_postgresql(postgres, tmp_path):
    return Site(tmp_path / "postgresql", postgres.new_database())


@pytest.fixture(params=["sqlite", "postgresql"])
def site(request):
    return request.getfixturevalue(f"on_{request.param}")
