"""Many cataloguers at once, on few records, so that their saves collide."""

import json
import random
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPException
from threading import Barrier

from tests.benchmarks import report, synthetic
from tests.sites import Cataloguer, ServerError

_SAVE_SECONDS = 0.5
_SHARED_RECORDS = [synthetic.number(synthetic.BLOCK * n + 4) for n in range(100, 140)]
# Fifty logins by password would take longer than a short run.
_LOG_IN = """
from django.contrib.auth.models import User
from django.test import Client
for user in User.objects.filter(username__in={names!r}).order_by("pk"):
    client = Client()
    client.force_login(user)
    print(client.session.session_key)
"""


def _with_note(fields, key, text):
    """The editor's fields with one more note, posted as a zone that was just added."""
    zone = json.dumps(["600", "  ", [["a", ""]], True, ""])
    return fields | {f"zone.{key}": zone, f"zone.{key}.s0.a": text}


def _work(port, name, session, ready, seconds):
    dice, user = random.Random(name), Cataloguer(port)
    user.cookies["sessionid"] = session
    user.open(_SHARED_RECORDS[0])  # A server is slower the first time.
    times, saved, events = defaultdict(list), [], Counter()

    def pause():
        time.sleep(dice.uniform(0.5, 2.5))

    ready.wait()
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            pause()
            times["search"].append(
                user.get("/search/", q=dice.choice(synthetic.WORDS[:500])).seconds
            )
            pause()
            number, note = dice.choice(_SHARED_RECORDS), f"Note {dice.getrandbits(64):x}"
            fields = user.open(number)
            for typed in (note[:4], note[:12], note):
                pause()
                times["typing"].append(user.check(_with_note(fields, "nadded", typed)).seconds)
            response = user.save(_with_note(fields, "nadded", note))
            times["save"].append(response.seconds)
            events["saved" if response.saved else "refused"] += 1
            saved += [note] if response.saved else []
        except (ServerError, OSError, HTTPException):
            events["errors"] += 1
            user.move_to(port)
    return times, saved, events


@contextmanager
def servers(site, web_processes=2):
    """The web processes and the worker, run as docs/deployment.md advises for each database."""
    with ExitStack() as stack:
        if site.database_url:
            stack.enter_context(site.started("worker"))
            yield [stack.enter_context(site.serving("--no-worker")) for _ in range(web_processes)]
        else:
            yield [stack.enter_context(site.serving())]


def simulate(site, name, people=50, seconds=120):
    names = [f"user{n}" for n in range(people)]
    site.add_users(*names)
    sessions = site.python(_LOG_IN.format(names=names)).split()
    with servers(site) as running:
        ready = Barrier(people, timeout=300)
        with ThreadPoolExecutor(people) as pool:
            ports = [running[n % len(running)].port for n in range(people)]
            results = list(
                pool.map(_work, ports, names, sessions, [ready] * people, [seconds] * people)
            )
    events = sum((result[2] for result in results), Counter())
    stored = Counter(
        data[2:]
        for (data,) in site.rows(
            "SELECT data FROM catalog_zone WHERE tag = '600' AND data LIKE '%Note %'"
        )
    )
    lost = sum(stored[note] != 1 for result in results for note in result[1])
    sound = events["saved"] and not lost and not events["errors"]
    report.line(
        f"{people} cataloguers for {seconds} s, {name}",
        f"{events['saved']} saves",
        f"{events['refused']} refused",
        f"{lost} lost or doubled, {events['errors']} server errors  "
        + ("holds" if sound else "MISSED"),
    )
    for kind in ("typing", "search", "save"):
        times = [each for result in results for each in result[0][kind]]
        p95 = report.p95(times)
        verdict = report.against(p95 / _SAVE_SECONDS, most=1) if kind == "save" else ""
        report.line(f"  p95 of {kind}", f"{p95 * 1000:.0f} ms", f"{len(times)} requests", verdict)
