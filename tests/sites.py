"""An installation of Vedette run as real processes, and a cataloguer who uses it over HTTP."""

import os
import re
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.parse import urlencode

from lxml import html

VEDETTE = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]
PASSWORD = "correct horse battery"
# An installed Vedette has its bytecode, as pymarc has.
_NOT_INHERITED = ("VEDETTE_", "EMAIL_URL", "DJANGO_", "PYTHONDONTWRITEBYTECODE")
_ADD_USERS = """
from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from catalog.accounts.roles import give_role
from catalog.core.permissions import Role
password = make_password({password!r})
for name in {names!r}:
    user, _ = User.objects.update_or_create(username=name, defaults=dict(password=password))
    give_role(user, Role.REVIEWER)
"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


class Site:
    def __init__(self, home, database_url=""):
        self.home, self.database_url = Path(home), database_url
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(_NOT_INHERITED)}
        self.environment = inherited | {"VEDETTE_HOME": str(home), "DATABASE_URL": database_url}

    def run(self, *arguments, status=0):
        command = [*VEDETTE, *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, encoding="utf-8")
        assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
        return done

    def python(self, code):
        return self.run("shell", "--no-imports", "-c", code).stdout

    def add_users(self, *names):
        self.python(_ADD_USERS.format(names=names, password=PASSWORD))

    @contextmanager
    def started(self, *arguments, stdin=None):
        """A command left running. Its `said()` is what it has written to standard error."""
        self.home.mkdir(exist_ok=True)
        log = self.home / f"log-{time.monotonic_ns()}"
        command = [*VEDETTE, *map(str, arguments)]
        with log.open("w") as stream:
            process = subprocess.Popen(command, env=self.environment, stdin=stdin, stderr=stream)
        process.said = log.read_text
        try:
            yield process
        finally:
            process.kill()
            process.communicate()

    @contextmanager
    def serving(self, *options):
        with self.started("serve", "--port=0", *options) as server:
            address = re.compile(r"http://127\.0\.0\.1:(\d+)/")
            wait_until(lambda: address.search(server.said()) or server.poll() is not None)
            assert server.poll() is None, server.said()
            server.port = int(address.search(server.said())[1])
            yield server

    def rows(self, statement):
        if self.database_url:
            import psycopg

            connection = psycopg.connect(self.database_url, autocommit=True)
        else:
            connection = sqlite3.connect(self.home / "catalog.sqlite3", 60, isolation_level=None)
        with closing(connection):
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description else []

    def count(self, table_and_condition):
        return self.rows(f"SELECT count(*) FROM {table_and_condition}")[0][0]


class ServerError(Exception):
    pass


class Cataloguer:
    def __init__(self, port, username=None):
        self.cookies = {}
        self.move_to(port)
        if username:
            self.get("/login/")
            response = self.post("/login/", {"username": username, "password": PASSWORD})
            assert response.status == 302, response.text

    def move_to(self, port):
        self.connection = HTTPConnection("127.0.0.1", port, timeout=120)

    def _ask(self, method, path, body=None, headers=()):
        cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        start = time.perf_counter()
        self.connection.request(method, path, body, {"Cookie": cookies, **dict(headers)})
        response = self.connection.getresponse()
        response.text = response.read().decode()
        response.seconds = time.perf_counter() - start
        if response.status >= 500:
            raise ServerError(f"{method} {path}: {response.status}")
        for header in response.headers.get_all("Set-Cookie", ()):
            self.cookies |= {name: each.value for name, each in SimpleCookie(header).items()}
        self.cookies.pop("messages", None)
        return response

    def get(self, path, **query):
        response = self._ask("GET", f"{path}?{urlencode(query)}" if query else path)
        assert response.status == 200, f"{path}: {response.status}"
        return response

    def post(self, path, fields, **headers):
        headers["Content-Type"] = "application/x-www-form-urlencoded"
        headers["X-CSRFToken"] = self.cookies["csrftoken"]
        return self._ask("POST", path, urlencode(fields), headers)

    def open(self, number):
        """The editor's fields, in order."""
        page = html.fromstring(self.get(f"/records/{number}/edit/").text)
        controls = page.xpath("//*[@id='sheet']//*[@name][not(self::button)]")
        return {c.name: (c.value or "").removeprefix("\n") for c in controls}

    def check(self, fields):
        response = self.post("/editor/check/", fields, **{"HX-Request": "true"})
        assert response.status == 200, response.status
        return response

    def save(self, fields):
        """Its `saved` says whether the server acknowledged the save."""
        path = f"/records/{fields['number']}/edit/"
        response = self.post(path, fields | {"confirmed": "1"}, **{"HX-Request": "true"})
        response.saved = response.headers.get("HX-Redirect", "").startswith("/records/")
        return response


def field_holding(fields, text):
    """The name of the first subfield that starts with this text."""
    return next(n for n, value in fields.items() if n.count(".") == 3 and value.startswith(text))
