import gc
import os

import pytest

from tests import samples
from tests.sites import Site

pytest_plugins = ["tests.time_limit"]

# Else each command that a test starts would compile the whole project first.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


@pytest.fixture(scope="session")
def empty_home(tmp_path_factory):
    """A data folder with no record, which is quicker to copy than to make."""
    site = Site(tmp_path_factory.mktemp("empty"))
    site.run("migrate")
    return site.home


def pytest_configure(config):
    config.addinivalue_line("markers", "bnf: reads the BnF's files in ../shared, if they are there")
    config.addinivalue_line("markers", "database: given to the tests that PostgreSQL runs too")


def pytest_itemcollected(item):
    if (
        item.nodeid.startswith(("tests/catalog/", "tests/browser/"))
        or item.get_closest_marker("django_db")
        or {"db", "transactional_db"} & set(item.fixturenames)
    ):
        item.add_marker("database")
    if os.environ.get("CI") and item.nodeid.startswith("tests/browser/"):
        # A busy machine can outlast a browser's patience. The summary counts each further try.
        item.add_marker(pytest.mark.flaky(reruns=2))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """CI gives the BnF's files to the marked tests only, so no other test may ask for them."""
    samples.test_is_marked = item.get_closest_marker("bnf") is not None


def pytest_collection_finish():
    """As the `vedette` command does."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 20)


def pytest_make_parametrize_id(val, argname):
    """Parallel workers must agree on test names, and bytes may hold the time, as in gzip."""
    return argname if isinstance(val, bytes) else None
