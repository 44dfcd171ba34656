"""The preview and the report name the records that their user may not publish."""

import pytest

from tests.catalog.exchange.uploading import author, file_of, run, upload
from tests.catalog.helpers import receive
from tests.catalog.workflow.teamwork import with_status
from tests.factories import member

pytestmark = pytest.mark.django_db


def test_limited_reviewer_is_told_what_is_left_out(client):
    receive(author(1, "Hugo"))
    client.force_login(member("reviewer", ["TUM"]))
    validated = [with_status(author(rank, name), "0") for rank, name in ((1, "Hugo"), (2, "Sand"))]
    file = upload(client, file_of(*validated, author(3, "Zola")))
    assert "2 records will be left out" in client.get(file.get_absolute_url()).text
    job = run(client, file)
    assert list(job.items.order_by("pk").values_list("outcome", "detail")) == [
        ("kept", "not allowed"),
        ("not allowed", "OTHER10000002 Sand"),
        ("new", ""),
    ]
    assert "OTHER10000002 Sand" in client.get(job.get_absolute_url()).text
