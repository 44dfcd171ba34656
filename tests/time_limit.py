"""Lets CI end in time on a slow machine. `VEDETTE_TEST_UNTIL` is a Unix time after which the slow
tests, and all those of the second run on PostgreSQL, are skipped. They are put last."""

import os
import time

import pytest

UNTIL = float(os.environ.get("VEDETTE_TEST_UNTIL") or 0)
REASON = "Out of time: see VEDETTE_TEST_UNTIL"


def is_slow(item):
    return item.nodeid.startswith(("tests/browser/", "tests/operations/"))


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    if UNTIL:
        items.sort(key=is_slow)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    may_go = is_slow(item) or "VEDETTE_TEST_DATABASE_URL" in os.environ
    if UNTIL and may_go and time.time() > UNTIL:
        pytest.skip(REASON)


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", ())
    if count := sum(REASON in str(report.longrepr) for report in skipped):
        terminalreporter.section(f"{count} tests were NOT run, for lack of time", red=True)
