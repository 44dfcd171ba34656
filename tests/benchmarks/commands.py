"""Rates and memory of the commands, each timed as a whole process."""

import os
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

import psutil

from rules import write_records
from tests.benchmarks import report, synthetic
from tests.sites import VEDETTE, Cataloguer

UNIMARC = ("unimarc", "unimarc-xml")
_TIMED_RECORDS = 200_000
_PYMARC = """
import itertools, sys, pymarc
reader = pymarc.MARCReader(open(sys.argv[1], "rb"), force_utf8=True)
assert all(itertools.islice(reader, int(sys.argv[2])))
"""
_PROPAGATE = """
import time
from catalog.site.worker import run_pending_jobs
start = time.perf_counter()
run_pending_jobs()
print(time.perf_counter() - start)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    """The peak memory of the process and its children together."""


def measured(command, environment=None, allowed=(0,)):
    start, peak, ended = time.perf_counter(), 0, threading.Event()
    process = psutil.Popen(
        list(map(str, command)), env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )

    def watch():
        nonlocal peak
        # Looking takes time from the command, so a long one is looked at less often.
        while not ended.wait(0.5 if time.perf_counter() - start < 30 else 2):
            with suppress(psutil.Error):
                parts = [each.memory_full_info() for each in (process, *process.children())]
                # Pages that a parent and its child share count once, where the system tells.
                peak = max(peak, sum(getattr(part, "pss", part.rss) for part in parts))

    threading.Thread(target=watch).start()
    said = process.communicate()[1].decode()
    ended.set()
    assert process.returncode in allowed, said[-2000:]
    return Run(time.perf_counter() - start, peak / 1e6)


def vedette(site, *arguments, allowed=(0,)):
    return measured([*VEDETTE, *arguments], site.environment, allowed)


def pymarc(path, most=sys.maxsize):
    return measured([sys.executable, "-c", _PYMARC, path, most])


def rate(measure, count, run, baseline, least):
    report.line(
        measure,
        f"{count / run.seconds:,.0f}/s {run.megabytes:3.0f} MB",
        f"pymarc {count / baseline.seconds:,.0f}/s",
        report.against(baseline.seconds / run.seconds, least=least)
        + ("" if run.megabytes < 300 else ", memory MISSED (under 300 MB)"),
    )


def validate(site, path, count, baseline):
    rate("validate", count, vedette(site, "validate", path, allowed=(0, 1)), baseline, 1.0)
    if not hasattr(os, "sched_setaffinity"):
        report.line("validate, one core", "not measured", "this system cannot pin a process")
        return
    with _on_one_core():
        baseline, run = pymarc(path), vedette(site, "validate", path, allowed=(0, 1))
    rate("validate, one core", count, run, baseline, 0.9)


@contextmanager
def _on_one_core():
    """Confine the processes that are started meanwhile to a single core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def against_marcvalidate(site, folder, count=30_000):
    """Compare with marcvalidate on persons alone, as an Avram schema describes one type."""
    if not shutil.which("marcvalidate"):
        report.line("validate, persons", "not measured", "marcvalidate is absent")
        return
    path = folder / "persons.mrc"
    ranks = (n // 6 * synthetic.BLOCK + n % 6 for n in range(count))
    with path.open("wb") as stream:
        write_records(map(synthetic.record, ranks), stream, "iso2709")
    (folder / "PEP.json").write_text(site.run("export_avram", "PEP").stdout, encoding="utf-8")
    theirs = measured(["marcvalidate", "--schema", folder / "PEP.json", path])
    ours = vedette(site, "validate", path, allowed=(0, 1))
    report.line(
        f"validate, {count:,} persons",
        f"{count / ours.seconds:,.0f}/s",
        f"marcvalidate {count / theirs.seconds:,.0f}/s",
        report.against(theirs.seconds / ours.seconds, least=1.0),
    )


def load(site, name, path, count):
    """Measure an import into the catalogue, and return its rate."""
    site.run("migrate")
    # A machine's speed drifts during a long import, so pymarc is timed on both sides of it.
    timed = min(count, _TIMED_RECORDS)
    before = pymarc(path, timed)
    run = vedette(site, "import_records", path)
    seconds = (before.seconds + pymarc(path, timed).seconds) / 2
    baseline = before._replace(seconds=seconds * count / timed)
    assert site.count("catalog_record") == count
    rate(f"import_records, {name}", count, run, baseline, 0.3 if site.database_url else 0.35)
    if site.database_url:
        size = site.rows("SELECT pg_database_size(current_database())")[0][0]
    else:
        size = (site.home / "catalog.sqlite3").stat().st_size
    report.line(f"size, {name}", f"{size / count:,.0f} B a record")
    site.add_users("one")
    return count / run.seconds


def load_while_in_use(site, path, count):
    """With a server on the catalogue, SQLite keeps every index up to date as it goes."""
    with site.serving("--no-worker") as server:
        Cataloguer(server.port).get("/health")
        baseline = pymarc(path)
        run = vedette(site, "import_records", path)
    assert site.count("catalog_record") == count
    rate("import_records, SQLite in use", count, run, baseline, 0.35)
    shutil.rmtree(site.home)


def export(site, name, count, baseline, formats):
    for each in formats:
        run = vedette(site, "export_records", "--format", each, "--output", os.devnull)
        rate(
            f"export_records {each}, {name}", count, run, baseline, 0.5 if each in UNIMARC else 1.0
        )


def convert(site, path, count, baseline, formats):
    for each in formats:
        rate(
            f"convert {each}",
            count,
            vedette(site, "convert", path, "--format", each),
            baseline,
            0.5,
        )


def unimarc(site, name, path, count):
    """Both ways out in UNIMARC, on all the cores and then on one."""
    export(site, name, count, pymarc(path), UNIMARC)
    convert(site, path, count, pymarc(path), UNIMARC)
    if hasattr(os, "sched_setaffinity"):
        with _on_one_core():
            export(site, f"{name}, one core", count, pymarc(path), UNIMARC)


def rename(site, name, import_rate):
    with site.serving("--no-worker") as server:
        user = Cataloguer(server.port, "one")
        fields = user.open(synthetic.number(synthetic.PROLIFIC))
        heading = next(key for key in fields if key.endswith(".m"))
        response = user.save(fields | {heading: fields[heading] + "e"})
        assert response.saved
    before = site.count("catalog_revision")
    seconds = float(site.python(_PROPAGATE))
    copies = site.count("catalog_revision") - before
    report.line(
        f"save of a heading with {copies:,} copies, {name}", f"{response.seconds * 1000:.0f} ms"
    )
    report.line(
        f"propagation, {name}",
        f"{copies / seconds:,.0f}/s",
        f"import {import_rate:,.0f}/s",
        report.against(copies / seconds / import_rate, least=0.5),
    )


def background_check(site, name, count):
    run = vedette(site, "worker", "--once")
    report.line(
        f"check of links and duplicates, {name}",
        f"{count / run.seconds:,.0f}/s {run.megabytes:3.0f} MB",
    )
