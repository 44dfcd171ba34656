import pytest

from catalog.core.tables import tables
from catalog.editor.picker import offer
from tests.catalog.helpers import book, heading
from tests.factories import create, person, stored

pytestmark = pytest.mark.django_db


def offered(query):
    kind = tables().kind_of(stored(book()))
    return offer(kind, tables().links(kind)["700"], " ", query, [], "")


def test_usable_records_come_before_better_matches_that_are_not():
    for letter in "ABCDEFGHIJKLM":
        create("PEP", heading("PEP", f"Hugo {letter}"), positions={59: " "})
    usable = person("Hugo Z")
    first, *rest = offered("hugo").candidates
    assert (first.hit.record.number, first.usable) == (usable, True)
    assert [(each.usable, bool(each.objection)) for each in rest] == [(False, True)] * 11


def test_number_is_offered_as_unknown_only_if_no_record_has_it():
    assert offered("12345678").unknown_number == "12345678"
    assert offered(book()).unknown_number == ""
