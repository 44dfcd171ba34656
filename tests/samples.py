"""What the tests read and run: the demo records, the BnF's files, and outside programs.

The BnF's records and tables live in `../shared`, which a clone lacks. A test that reads them
carries the marker `bnf`. What is absent skips the test, unless `VEDETTE_TEST_REQUIRE` names it:
`programs`, `shared`, or both with a comma between them.
"""

import os
import shutil
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("VEDETTE_TEST_SHARED", CHECKOUT.parent / "shared"))
DEMO_FILES = sorted((CHECKOUT / "catalog/demo").glob("*.txt"))
DEMO_COUNT = sum(path.read_text("utf-8").count("\n001 ") for path in DEMO_FILES)

AUTHORITIES = "records/iso2709/autorites_intermarc_iso5426.not"
PERSONS = "records/iso2709/autorites_intermarc_utf8.not"
BIBLIOGRAPHIC = "records/iso2709/bibliographiq_intermarc_iso5426.not"
ISO_FILES = [(AUTHORITIES, "iso5426", 213), (PERSONS, "utf8", 122), (BIBLIOGRAPHIC, "iso5426", 568)]

# Set by conftest.py before each test.
test_is_marked = True


def _is_required(kind):
    return kind in os.environ.get("VEDETTE_TEST_REQUIRE", "").split(",")


def _missing(kind, reason):
    if _is_required(kind):
        pytest.fail(f"{reason}, and VEDETTE_TEST_REQUIRE asks for {kind}")
    pytest.skip(reason)


def _check_marker():
    if not test_is_marked:
        pytest.fail("This test reads the BnF's files: mark it with @pytest.mark.bnf")


def has_shared():
    """Whether a test that runs on our own records is to read the BnF's as well."""
    _check_marker()
    return SHARED.exists() or _is_required("shared")


def shared(name):
    """The path of one of the BnF's files. Without that file, the test is skipped."""
    _check_marker()
    if not (SHARED / name).exists():
        _missing("shared", f"It needs the BnF's files, in {SHARED}")
    return SHARED / name


def sru_responses():
    """The BnF's SRU responses that hold records; one other holds only a diagnostic."""
    return [p for p in sorted(shared("records/sru").glob("*.xml")) if "digitized" not in p.name]


def demo_and_real(*names):
    """The files of the demo records, then these files of the BnF where they are present."""
    return [*DEMO_FILES, *(map(shared, names) if has_shared() else ())]


def real_files():
    """The files of the BnF's 1,131 records. Without them, the test is skipped."""
    return [shared(name) for name, *_ in ISO_FILES] + sru_responses()


def every_file():
    """The files of the demo records, then the BnF's 1,131 records where they are present."""
    return [*DEMO_FILES, *(real_files() if has_shared() else ())]


def missing_program(reason):
    _missing("programs", reason)


def program(*names):
    """The path of the first of these programs on PATH. Without any, the test is skipped."""
    for name in names:
        if path := shutil.which(name):
            return path
    return missing_program(f"{names[0]} is not on PATH")
