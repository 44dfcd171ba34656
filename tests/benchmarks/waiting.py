"""What colleagues feel while a merge, a propagation or an import is under way."""

import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

from lxml import html

from rules import write_records
from tests.benchmarks import crowd, report, synthetic
from tests.benchmarks.synthetic import BLOCK, FIRST_BOOK, PROLIFIC, number
from tests.sites import Cataloguer, field_holding, wait_until

_KEPT = 2
_SLOWEST_SAVE, _SLOWER_PAGES = 0.5, 3
_IDLE_SECONDS, _WATCHED_SECONDS = 5, 8


def write_files(folder, links):
    """A catalogue in which `links` books name one person, and a file of further records."""
    size = max(-(-links // (BLOCK - FIRST_BOOK)), 150) * BLOCK
    paths = folder / "waiting.mrc", folder / "further.mrc"
    for path, ranks in zip(paths, (range(size), range(size, size + links // 2)), strict=True):
        with path.open("wb") as stream:
            write_records((synthetic.record(rank, links) for rank in ranks), stream, "iso2709")
    return paths


def _set_checked(site, revision):
    site.python(
        "from catalog.models.quality import CheckState\n"
        f"state = CheckState.current()\nstate.revision = {revision}\nstate.save()"
    )


def _type(user, is_over):
    dice, seconds = random.Random(1), []
    while not seconds or not is_over():
        fields = user.open(number(dice.randrange(10, 100) * BLOCK + 3))
        note = next(name for name, value in fields.items() if value.startswith('["600"'))
        response = user.save(fields | {f"{note}.s0.a": f"Remark {time.monotonic_ns()}"})
        assert response.saved
        seconds.append(response.seconds)
        time.sleep(dice.uniform(0.1, 0.4))
    return seconds


def _read(user, is_over):
    dice, seconds = random.Random(2), defaultdict(list)
    while len(seconds["search"]) < 2 or not is_over():
        page = f"/records/{number(dice.randrange(100, 3000))}/"
        seconds["record page"].append(user.get(page).seconds)
        time.sleep(dice.uniform(0.01, 0.1))
        word = dice.choice(synthetic.WORDS[100:500])
        seconds["search"].append(user.get("/search/", q=word).seconds)
        time.sleep(dice.uniform(0.01, 0.1))
    return seconds


def _watch(users, seconds, work=None):
    """The times of one colleague's saves and another's pages, until `work` ends or time is up."""
    for user in users:
        user.connection.close()  # The server may have dropped it during a long job.
    end = time.monotonic() + seconds
    with ThreadPoolExecutor() as pool:
        working = pool.submit(work or (lambda: time.sleep(seconds)))

        def is_over():
            return working.done() or time.monotonic() > end

        saves, pages = pool.submit(_type, users[0], is_over), pool.submit(_read, users[1], is_over)
        working.result()
        return saves.result(), pages.result()


def _finish_jobs(site):
    wait_until(
        lambda: time.sleep(0.3) or not site.count("catalog_job WHERE state = 'pending'"), 900
    )
    assert not site.count("catalog_job WHERE state = 'failed'")


def _merge(site, user):
    path = f"/records/{number(_KEPT)}/merge/{number(PROLIFIC)}/"
    (form,) = html.fromstring(user.get(path).text).xpath("//form[.//*[@name='kept_version']]")
    assert user.post(path, form.form_values()).status == 302
    _finish_jobs(site)
    assert not site.count(f"catalog_link WHERE target = '{number(PROLIFIC)}'")


def _rename(site, user):
    fields = user.open(number(PROLIFIC))
    surname = field_holding(fields, synthetic.heading(PROLIFIC)[0][1])
    assert user.save(fields | {surname: fields[surname] + "e"}).saved
    _finish_jobs(site)


def measure(site, name, files, links, seconds):
    site.run("import_records", files[0])
    site.add_users("starter", "typist", "reader")
    _set_checked(site, site.count("catalog_revision"))
    if seconds:
        crowd.simulate(site, name, seconds=seconds)
    # The background check of what one job changed would overlap the next job.
    _set_checked(site, 10**9)
    with crowd.servers(site, web_processes=1) as (server,):
        starter, *users = (Cataloguer(server.port, n) for n in ("starter", "typist", "reader"))
        _finish_jobs(site)
        _watch(users, 0.5)
        _, idle = _watch(users, _IDLE_SECONDS)
        for label, work in {
            f"propagation to {links:,} books": lambda: _rename(site, starter),
            f"merge of {links:,} links": lambda: _merge(site, starter),
            f"import of {links // 2:,} records": lambda: site.run("import_records", files[1]),
        }.items():
            start = time.monotonic()
            saves, pages = _watch(users, _WATCHED_SECONDS, work)
            report.line(f"{label}, {name}", f"{time.monotonic() - start:.1f} s")
            verdict = report.against(max(saves) / _SLOWEST_SAVE, most=1)
            report.line(
                "  slowest save", f"{max(saves) * 1000:.0f} ms", f"{len(saves)} saves", verdict
            )
            for page, times in pages.items():
                busy, calm = report.p95(times), report.p95(idle[page])
                report.line(
                    f"  p95 of {page}",
                    f"{busy * 1000:.0f} ms",
                    f"idle {calm * 1000:.0f} ms",
                    report.against(busy / calm, most=_SLOWER_PAGES),
                )
