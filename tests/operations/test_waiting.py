"""A real server answers pages while its typists wait for the write lock."""

import subprocess
from concurrent.futures import ThreadPoolExecutor

from tests.sites import VEDETTE, Cataloguer

_HOLD_THE_LOCK = """
import sys
from catalog.core.database import writing
with writing():
    print("held", flush=True)
    sys.stdin.read()
"""


def test_waiting_saves_leave_threads_for_pages(site):
    site.add_users("one")
    with site.serving("--demo", "--threads=1", "--no-worker") as server:
        first = Cataloguer(server.port, "one")
        typists = [Cataloguer(server.port) for _ in range(3)]
        for typist in typists:
            typist.cookies = dict(first.cookies)
        forms = [typist.open("90000026") for typist in typists]
        command = [*VEDETTE, "shell", "--no-imports", "-c", _HOLD_THE_LOCK]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with (
            ThreadPoolExecutor(3) as pool,
            subprocess.Popen(command, env=site.environment, **pipes) as holder,
        ):
            assert holder.stdout.readline() == b"held\n"
            saves = list(map(pool.submit, [Cataloguer.save] * 3, typists, forms))
            first.connection.sock.settimeout(20)
            for path in ("/health", "/records/90000026/") * 3:
                first.get(path)
            assert not any(save.done() for save in saves)
        assert all(save.result().saved for save in saves)
