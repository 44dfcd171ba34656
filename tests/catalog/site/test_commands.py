"""The commands, as processes of their own."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from rules.formats import write_records
from tests.catalog.helpers import foreign, heading

VEDETTE = [sys.executable, Path(__file__).parents[3] / "manage.py"]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VEDETTE_HOME", str(tmp_path / "home"))
    for name in ("DJANGO_SETTINGS_MODULE", "DJANGO_ALLOW_ASYNC_UNSAFE", "DATABASE_URL"):
        monkeypatch.delenv(name, raising=False)
    return tmp_path / "home"


@pytest.fixture
def catalogue(home, empty_home):
    shutil.copytree(empty_home, home)


def run(*arguments, stdin="", **settings):
    return subprocess.run(
        [*VEDETTE, *arguments],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | settings,
        timeout=120,
    )


def file_of(*records):
    with Path("records.txt").open("wb") as stream:
        write_records(records, stream, "text")
    return "records.txt"


def hugo(*lines, **options):
    record = foreign("10000001", "PEP", heading("PEP", "Hugo"), *lines, **options)
    dated = record.first("008")._replace(value="260105260105" + record.control("008")[12:])
    return record.with_zone_replaced(record.zones.index(record.first("008")), dated)


def assert_refused(result, naming):
    assert (result.returncode, result.stdout) == (2, "")
    (line,) = result.stderr.splitlines()
    assert naming in line


def test_validate_reports_findings_and_needs_no_data_folder(home):
    assert run("validate", file_of(hugo())).returncode == 0
    result = run("validate", "--json", file_of(hugo(), hugo("321 ## $3 10000002 $9 145 $t Cléo")))
    (error,) = [f for f in map(json.loads, result.stdout.splitlines()) if f["severity"] == "error"]
    assert "$r" in error.pop("message")
    assert error == {
        **{"file": "records.txt", "index": 2, "id": "OTHER10000001", "severity": "error"},
        **{"rule": "subfield-required", "tag": "321", "where": "$r"},
    }
    assert (result.returncode, home.exists()) == (1, False)
    assert result.stderr.startswith("Records: 2, errors: 1")


def test_convert_goes_there_and_back_with_no_data_folder(home):
    path = file_of(hugo("600 ## $a Émile Œuvre, 12 \\$US"))
    xml = run("convert", path, "--format=marcxchange", LC_ALL="C")
    back = run("convert", "-", "--format=text", stdin=xml.stdout)
    assert (back.returncode, back.stdout, back.stderr) == (0, Path(path).read_text("utf-8"), "")
    assert not home.exists()


@pytest.mark.parametrize(
    "command",
    [
        "validate absent",
        "validate .",
        "convert binary --format=marcxchange",
        "import_records binary",
        "export_records --format=text --output absent/file",
    ],
)
def test_unreadable_file_gets_one_line(command):
    Path("binary").write_bytes(bytes(range(256)))
    assert_refused(run(*command.split()), re.search(r"absent|binary|\.", command)[0])


@pytest.mark.parametrize(
    ("setting", "value", "naming"),
    [
        ("VEDETTE_RULES", "local", "zones.txt, line 2"),
        ("VEDETTE_RULES", "absent", "absent"),
        ("VEDETTE_PREFIX", "FRBNF", "VEDETTE_PREFIX"),
        ("VEDETTE_AGENCY", "FR-751131015", "VEDETTE_AGENCY"),
        ("VEDETTE_PROXIES", "many", "VEDETTE_PROXIES"),
        ("VEDETTE_HOME", "local/zones.txt", "data folder"),
        ("VEDETTE_TIME_ZONE", "Nowhere", "Nowhere"),
        ("VEDETTE_HTTPS", "true", "VEDETTE_HTTPS"),
        ("DATABASE_URL", "unknown://", "postgres://"),
    ],
)
def test_faulty_setting_gets_one_line(setting, value, naming):
    Path("local").mkdir()
    Path("local/zones.txt").write_text("[authority zones]\nnonsense\n")
    assert_refused(run("repair_links", **{setting: value}), naming)


def test_version_is_vedettes_and_an_unknown_command_gets_one_line():
    assert run("--version").stdout.startswith("Vedette")
    assert_refused(run("bakup"), "bakup")


def test_backup_of_a_catalogue_that_was_not_there_is_refused(home):
    assert_refused(run("backup", "copy.gz"), str(home))
    assert not Path("copy.gz").exists()


@pytest.mark.usefixtures("catalogue")
def test_import_repair_and_export():
    sand = foreign("10000002", "PEP", heading("PEP", "Sand"), "301 ## $3 10000001 $a Old")
    path = file_of(hugo("600 ## $a " + "x" * 10_000), sand, hugo(prefix="ELSE"))
    result = run("import_records", path)
    assert (result.returncode, result.stdout) == (1, "")
    assert "ELSE10000001 was not stored" in result.stderr
    assert "new: 2" in result.stderr

    dry, real = run("repair_links", "--dry-run"), run("repair_links")
    assert (dry.returncode, real.returncode, dry.stdout) == (0, 0, real.stdout)
    changes = [line[:10] for line in real.stdout.splitlines()]
    assert changes == ["10000002 -", "10000002 +", "10000001 +"]

    short = run("export_records", "--format=iso2709")
    assert (short.returncode, short.stdout.count("\x1d")) == (1, 1)
    assert "OTHER10000001 was not written" in short.stderr
    whole = run("export_records", "--format=json")
    assert (whole.returncode, len(whole.stdout.splitlines()), whole.stderr) == (0, 2, "")
    assert "Old" not in whole.stdout


@contextmanager
def serving(*options, path=""):
    """What the server says as it starts, and its login page."""
    command = [*VEDETTE, "serve", "--port=0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            said = ""
            while line := server.stderr.readline():
                said += line
                if "http://" in line:
                    break
            address = re.search(r"http://127\.0\.0\.1:\d+/", said)
            assert address, said
            with build_opener(ProxyHandler({})).open(address[0] + path, timeout=60) as response:
                yield said, response.read().decode()
        finally:
            server.terminate()
    assert server.returncode == 0


def test_serve_prints_credentials_once_and_loads_the_demo_only_when_asked_and_empty():
    with serving() as (said, page):
        assert re.search(r"Password: \S{16}", said)
        assert re.findall(r"Username: (\S+)", said) == ["admin"]
        assert 'type="password"' in page
    with serving("--demo") as (said, _):
        assert re.search(r"Loaded \d\d demo records", said)
        assert "Password" not in said
    with serving("--demo") as (said, _):
        assert "demo was not loaded" in said


@pytest.mark.usefixtures("catalogue")
def test_port_in_use_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert_refused(run("serve", "--port", port), port)


@pytest.mark.usefixtures("catalogue")
def test_https_settings_pass_the_deployment_check_and_work_behind_a_proxy(monkeypatch):
    monkeypatch.setenv("VEDETTE_HTTPS", "1")
    monkeypatch.setenv("VEDETTE_HOSTS", "catalogue.test")
    with serving(path="health") as (said, page):
        assert json.loads(page)["database"] == "ok"

        def ask(method, headers, body=None):
            port = int(re.search(r"127\.0\.0\.1:(\d+)", said)[1])
            with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
                connection.request(method, "/login/", body, headers)
                return connection.getresponse()

        plain = ask("GET", {"Host": "catalogue.test"})
        assert plain.headers["Location"] == "https://catalogue.test/login/"
        proxied = {"X-Forwarded-Proto": "https", "Origin": "https://catalogue.test"}
        form = ask("GET", proxied).headers
        assert form["Strict-Transport-Security"] == "max-age=31536000"
        token = SimpleCookie(form["Set-Cookie"])["csrftoken"].value
        proxied |= {"Cookie": f"csrftoken={token}", "X-CSRFToken": token}
        proxied |= {"Content-Type": "application/x-www-form-urlencoded"}
        login = "username=admin&password=" + re.search(r"Password: (\S+)", said)[1]
        assert ask("POST", proxied | {"Origin": "https://other.test"}, login).status == 403
        cookies = ask("POST", proxied, login).headers.get_all("Set-Cookie")
        secure = {cookie.split("=")[0].strip() for cookie in cookies if "; Secure" in cookie}
        assert secure == {"csrftoken", "sessionid"}
    result = run("check", "--deploy", "--fail-level=WARNING")
    assert result.returncode == 0, result.stderr


@pytest.mark.usefixtures("catalogue")
def test_response_to_head_has_no_body_to_spoil_the_next_one():
    with serving() as (said, _):
        port = int(re.search(r"127\.0\.0\.1:(\d+)", said)[1])
        with socket.create_connection(("127.0.0.1", port), timeout=60) as line:
            request = b"%s /login/ HTTP/1.1\r\nHost: localhost\r\nConnection: %s\r\n\r\n"
            line.sendall(request % (b"HEAD", b"keep-alive") + request % (b"GET", b"close"))
            with line.makefile("rb") as responses:
                assert responses.read().split(b"\r\n\r\n")[1].startswith(b"HTTP/1.1 200")
