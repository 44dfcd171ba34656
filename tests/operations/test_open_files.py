"""`serve` under a low limit on open files."""

import socket
from contextlib import ExitStack
from http.client import HTTPConnection

from tests import sites


def test_more_connections_than_open_files_wait_their_turn(on_sqlite, monkeypatch):
    limited = ["sh", "-c", 'ulimit -n 100 && exec "$@"', "-", *sites.VEDETTE]
    monkeypatch.setattr(sites, "VEDETTE", limited)
    with on_sqlite.serving("--no-worker") as server:
        with ExitStack() as crowd:
            for _ in range(120):
                crowd.enter_context(socket.create_connection(("127.0.0.1", server.port)))
            last = HTTPConnection("127.0.0.1", server.port, timeout=60)
            last.request("GET", "/health")
            sites.wait_until(lambda: "connection limit" in server.said(), 20)
        assert last.getresponse().status == 200
        last.close()
        assert "allows 8 connections" in server.said()
        assert "Too many open files" not in server.said()
