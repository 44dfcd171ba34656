"""Numbers of nine digits, in new records and in those that the first release truncated."""

from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from catalog.actions.import_records import import_records
from catalog.actions.numbers import free_numbers
from catalog.actions.restore_record import restore_record
from catalog.core.errors import RefusedError
from catalog.models import StoredRecord
from catalog.quality.integrity import problems
from catalog.queries.matching import Query
from catalog.storage.reading import resolve
from rules import Zone
from rules.values.checksums import CHECKS, issuer, make_identifier, record_number
from tests.catalog.helpers import foreign, heading, links, row
from tests.factories import edit, person

pytestmark = pytest.mark.django_db

IDENTIFIER, NUMBER, TRUNCATED = "FRBNF1000000345", "100000034", "00000034"


def receive(identifier):
    record = foreign("10000001", "PEP", heading("PEP", "Exemple"))
    zones = (Zone.control("001", identifier) if z.tag == "001" else z for z in record.zones)
    (result,) = import_records(None, [record.with_zones(zones)])
    return result


@pytest.mark.parametrize(
    ("identifier", "prefix", "number"),
    [
        (IDENTIFIER, "FRBNF", NUMBER),
        ("FRBNF100000034X", "FRBNF", NUMBER),
        ("FRBNF1000000340000005", "FRBNF", NUMBER),
        ("FRBNF1000000340020005", "FRBNF", f"{NUMBER}-002"),
        ("FRBNF119079666", "FRBNF", "11907966"),
        ("OTHER2-12345678", "OTHER2-", "12345678"),
        (make_identifier("LIB2", "12345678", authority=True), "LIB2", "12345678"),
        (make_identifier("LOCAL", f"{NUMBER}-001", authority=False), "LOCAL", f"{NUMBER}-001"),
    ],
)
def test_the_number_in_a_001(identifier, prefix, number):
    assert (issuer(identifier), record_number(identifier)) == (prefix, number)


def test_the_check_character_of_an_ark():
    assert CHECKS["ark"]("ark:/12148/cb100000034q")
    assert not CHECKS["ark"]("ark:/12148/cb100000034b")


@pytest.mark.parametrize("typed", [NUMBER, IDENTIFIER, "ark:/12148/cb100000034q"])
def test_a_search_reads_the_whole_number(typed):
    assert Query(typed).number == NUMBER


def test_links_and_reciprocals_carry_the_whole_number():
    receive(IDENTIFIER)
    other = person("Autre", f"301 ## $3 {NUMBER}")
    edit(NUMBER, heading("PEP", "Renommé"), without=["100"])
    assert (links(other), links(NUMBER)) == ([("301", "#", NUMBER)], [("301", "#", other)])
    assert list(problems()) == []


def test_local_numbering_ignores_them():
    assert receive("FRBNF9500000015").number == "950000001"
    assert next(free_numbers()) == "90000001"


def test_a_truncated_number_is_corrected_and_still_leads_to_its_record(client, admin_user):
    receive(IDENTIFIER)
    receive("OTHER2-12345678")
    StoredRecord.objects.filter(number=NUMBER).update(number=TRUNCATED)
    migration = import_module("catalog.migrations.0010_whole_numbers")
    migration.renumber(apps, SimpleNamespace(connection=connection, execute=lambda sql: None))

    assert sorted(StoredRecord.objects.values_list("number", flat=True)) == [NUMBER, "12345678"]
    assert resolve([NUMBER, TRUNCATED]) == dict.fromkeys([NUMBER, TRUNCATED], row(NUMBER))
    client.force_login(admin_user)
    assert client.get(f"/records/{TRUNCATED}/").url == f"/records/{NUMBER}/"
    assert receive(IDENTIFIER).outcome == "identical"
    with pytest.raises(RefusedError):
        restore_record(None, TRUNCATED, 1, 1)
