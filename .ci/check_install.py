"""Run with the Python of an install: checks that it is whole, and serves outside the checkout."""

import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

CHECKOUT = Path(__file__).resolve().parents[1]
INSTALL = Path(sysconfig.get_path("purelib"))
# A folder of the checkout, its files, and where an install holds them.
DATA = [
    ("catalog", "*.py", "catalog"),
    ("rules", "*.py", "rules"),
    ("static", "*.*", "catalog/static"),
    ("templates", "*.*", "catalog/templates"),
    ("rules/tables", "*.txt", "rules/tables"),
    ("catalog/demo", "*.txt", "catalog/demo"),
    ("catalog/locale", "*.mo", "catalog/locale"),
]


def check_files() -> None:
    for folder, pattern, installed in DATA:
        paths = list((CHECKOUT / folder).rglob(pattern))
        if not paths:
            sys.exit(f"{folder} holds no {pattern}: this list is out of date")
        for path in paths:
            copy = INSTALL / installed / path.relative_to(CHECKOUT / folder)
            if not copy.is_file() or copy.read_bytes() != path.read_bytes():
                sys.exit(f"{path.relative_to(CHECKOUT)} is not in the install")


@contextmanager
def serving() -> Iterator[tuple[str, str]]:
    """The address of a demo catalogue, and its password."""
    command = [Path(sysconfig.get_path("scripts")) / "vedette", "serve", "--demo", "--port", "0"]
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("VEDETTE_", "DATABASE_"))}
    with tempfile.TemporaryDirectory() as home:
        environment = kept | {"VEDETTE_HOME": home, "PYTHONPATH": ""}
        server = subprocess.Popen(
            command, cwd=home, env=environment, stderr=subprocess.PIPE, text=True
        )
        watchdog = threading.Timer(180, server.kill)
        watchdog.start()
        try:
            said = ""
            for line in server.stderr or ():
                said += line
                if found := re.search(r"Password: (\S+).* is at (http\S+)/", said, re.DOTALL):
                    yield found[2], found[1]
                    return
            sys.exit(f"The server did not start:\n{said}")
        finally:
            watchdog.cancel()
            server.terminate()
            server.wait()


def check_pages(address: str, password: str) -> None:
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def get(path: str, expected: str = "", form: dict[str, str] | None = None) -> str:
        body = form and urlencode(form).encode()
        with opener.open(address + path, body, timeout=60) as response:
            page = response.read().decode()
        if expected not in page:
            sys.exit(f"{path} does not show {expected!r}")
        return page

    token = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', get("/login/"))[0]
    login = {"username": "admin", "password": password, "csrfmiddlewaretoken": token}
    get("/login/", "Log out", login)
    get("/records/", "/records/9")
    record = re.findall(r'href="(/records/\d+/)"', get("/search/?q=debussy&type=PEP"))[0]
    get(record, "Debussy")
    get("/format/authority/321/", "Attribué à")
    for path in re.findall(r'"(/static/[^"]+)"', get(record + "edit/", "htmx")):
        get(path)
    for file in (CHECKOUT / "static").rglob("*.*"):
        get(f"/{file.relative_to(CHECKOUT).as_posix()}", file.read_text(encoding="utf-8"))


if __name__ == "__main__":
    check_files()
    with serving() as (address, password):
        check_pages(address, password)
