import pytest

from catalog.actions.delete_record import delete_record
from catalog.actions.save_record import create_record, save_record
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.queries.matching import search
from tests.catalog.helpers import book, row
from tests.factories import content, edit, person, stored

pytestmark = pytest.mark.django_db


def test_deleted_record_leaves_the_catalogue_but_not_the_history():
    hugo = person("Hugo")
    last = stored(hugo)
    delete_record(None, hugo, 1)
    assert not search("hugo").exists()
    assert [revision.content for revision in row(hugo).revisions.all()] == [last, last]
    with pytest.raises(RefusedError):
        save_record(None, hugo, last, 1)


def test_deletion_waits_for_links_and_parts_to_go():
    hugo = person("Hugo")
    essay = book(f"100 ## $3 {hugo} $4 0070")
    part = create_record(None, content("ANL", "245 1# $a Préface"), parent=essay).number
    for held in (hugo, essay):
        with pytest.raises(RefusedError):
            delete_record(None, held, 1)
    for number in (part, essay, hugo):
        delete_record(None, number, 1)
    assert not search("").exists()


def test_record_changed_meanwhile_is_not_deleted():
    hugo = person("Hugo")
    edit(hugo, "600 ## $a Poète")
    with pytest.raises(StaleVersionError):
        delete_record(None, hugo, 1)
