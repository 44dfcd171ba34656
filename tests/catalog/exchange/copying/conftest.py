import pytest
from django.db import connection

from catalog.exchange import sru_client
from tests.desk import bnf
from tests.factories import member


@pytest.fixture
def server(client, db, monkeypatch):
    """The loopback server, and a cataloguer. A request made in a transaction fails the test."""
    client.force_login(member("cataloguer"))
    fetch, depth, depths = sru_client._fetch, len(connection.atomic_blocks), set()

    def watched(url):
        depths.add(len(connection.atomic_blocks))
        return fetch(url)

    monkeypatch.setattr(sru_client, "_fetch", watched)
    with bnf(monkeypatch) as loopback:
        yield loopback
    assert depths <= {depth}
