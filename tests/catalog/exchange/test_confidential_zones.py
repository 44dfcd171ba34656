"""A record that comes back without its confidential zones does not erase them."""

import pytest
from django.urls import reverse

from catalog.actions.import_records import Replace, preview_records
from catalog.exchange.actions.import_stream import StreamImport
from catalog.storage.incoming import Incoming, batches
from tests.catalog.exchange.uploading import author, file_of, run, upload
from tests.catalog.helpers import receive, row, state
from tests.factories import edit, lines, stored

pytestmark = pytest.mark.django_db
HUGO, NOTE, MESSAGE = "10000001", "601 ## $a Secret", "909 ## $a Message"


@pytest.fixture(autouse=True)
def hugo():
    receive(author(1, "Hugot", NOTE, MESSAGE))


@pytest.mark.parametrize("format", ["text", "iso2709", "marcxchange", "json"])
def test_corrected_export_keeps_them(cataloguer, format):
    exported = cataloguer.get(f"/records/{HUGO}/export/", {"format": format}).getvalue()
    assert b"Secret" not in exported
    file = upload(cataloguer, exported.replace(b"Hugot", b"Hugos"))
    line = cataloguer.get(reverse("upload-record", args=[file.pk, 1]))
    assert (len(line.context["differences"]), "kept: 601, 909" in line.text) == (1, True)
    run(cataloguer, file)
    assert (row(HUGO).heading, lines(HUGO, "601") + lines(HUGO, "909")) == (
        "Hugos",
        [NOTE, MESSAGE],
    )


def test_file_replaces_only_the_confidential_tags_that_it_brings():
    incoming = author(1, "Hugo", "601 ## $a Corrected")
    foretold = next(preview_records([incoming])).content
    assert receive(incoming) + receive(incoming) == ["replaced", "identical"]
    assert lines(HUGO, "601") + lines(HUGO, "909") == ["601 ## $a Corrected", MESSAGE]
    assert stored(HUGO) == foretold


def test_note_written_after_the_preview_is_kept(cataloguer):
    file = upload(cataloguer, file_of(author(1, "Hugo")))
    edit(HUGO, "601 ## $a Later", without=["601"])
    run(cataloguer, file, replace="all")
    assert (row(HUGO).heading, lines(HUGO, "601")) == ("Hugo", ["601 ## $a Later"])


def test_file_of_several_versions_changes_nothing_the_second_time():
    states = []
    for _ in range(2):
        stream = StreamImport(Replace.UNEDITED)
        list(stream.store(batches(Incoming.of(author(1, name)) for name in ("Hugo", "Olympio"))))
        list(stream.finish())
        stream.close()
        states.append(state())
    assert (states[0], lines(HUGO, "601")) == (states[1], [NOTE])
