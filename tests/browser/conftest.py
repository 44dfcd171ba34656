import threading

import pytest
from django.core.signals import request_finished, request_started
from django.db import connections
from django.test import Client
from playwright.sync_api import expect, sync_playwright

from tests.browser.editing import slow_down
from tests.factories import UserFactory
from tests.samples import program

expect.set_options(timeout=15_000)


@pytest.fixture(scope="session")
def browser():
    path = program("chromium", "chromium-browser", "google-chrome")
    database = connections["default"]
    with sync_playwright() as playwright:
        # Under Playwright's event loop Django would open a second connection, and a later test
        # that forks would find the first one still open.
        connections["default"] = database
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium
        chromium.close()


class Traffic:
    """A page that closes leaves requests behind, which would deadlock with emptying the tables."""

    def __init__(self):
        self.is_open, self.serving, self.changed = True, set(), threading.Condition()
        request_started.connect(self.enter)
        request_finished.connect(self.leave)

    def enter(self, **signal):
        with self.changed:
            if threading.current_thread() is not threading.main_thread():
                if not self.is_open:
                    raise ConnectionAbortedError("The test has ended")
                self.serving.add(threading.get_ident())

    def leave(self, **signal):
        with self.changed:
            self.serving.discard(threading.get_ident())
            self.changed.notify_all()

    def drain(self):
        with self.changed:
            self.is_open = False
            self.changed.wait_for(lambda: not self.serving, 30)


traffic = Traffic()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_teardown():
    try:
        return (yield)
    finally:
        traffic.is_open = True


@pytest.fixture
def open_page(browser, live_server, transactional_db):
    """Opens a browser of its own for a user. A script error, a server error or anything that
    the content security policy blocks fails the test."""
    contexts, faults = [], []

    def open_page(user=None, locale="en"):
        context = browser.new_context(
            base_url=live_server.url, locale=locale, viewport={"width": 1440, "height": 900}
        )
        contexts.append(context)
        context.set_default_timeout(15_000)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("response", lambda r: r.status >= 500 and faults.append(f"{r.status} {r.url}"))
        context.on("console", lambda m: "Security Policy" in m.text and faults.append(m.text))
        if user:
            client = Client()
            client.force_login(user)
            session = client.cookies["sessionid"].value
            context.add_cookies([{"name": "sessionid", "value": session, "url": live_server.url}])
        page = context.new_page()
        page.on("dialog", lambda dialog: dialog.accept())
        return page

    open_page.faults = faults
    yield open_page
    for context in contexts:
        context.close()
    traffic.drain()
    assert faults == []


@pytest.fixture
def page(open_page):
    return open_page(UserFactory(is_superuser=True))


@pytest.fixture
def slow_page(page):
    slow_down(page)
    return page
