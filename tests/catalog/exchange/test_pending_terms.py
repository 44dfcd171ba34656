"""An import beside colleagues leaves no search terms for their saves to file."""

from contextlib import closing

import pytest
from django.db import connection

from catalog.actions.import_records import Replace
from catalog.exchange.actions.import_stream import StreamImport
from catalog.storage.bulk import select
from catalog.storage.incoming import Incoming, batches
from tests.catalog.exchange.uploading import author


@pytest.mark.django_db
@pytest.mark.skipif(connection.vendor != "postgresql", reason="only GIN has pending lists")
def test_terms_are_filed_after_each_step():
    with (
        closing(connection.get_new_connection(connection.get_connection_params())),
        closing(StreamImport(Replace.UNEDITED)) as stream,
    ):
        assert len(list(stream.store(batches([Incoming.of(author(1, "Hugo"))])))) == 1
    pages = select(
        "SELECT sum(gin_clean_pending_list(oid)) FROM pg_class "
        "WHERE relkind = 'i' AND relname ~ '^catalog_(text_)?search_'",
        [],
    )
    assert pages == [(0,)]
