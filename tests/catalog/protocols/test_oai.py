import io
import random
from datetime import UTC, datetime
from urllib.parse import urlencode

import pytest
from lxml import etree
from requests import HTTPError
from sickle import Sickle
from sickle.oaiexceptions import NoRecordsMatch

from catalog.actions.delete_record import delete_record
from catalog.models import StoredRecord
from catalog.protocols import oai
from rules import Zone, read_records
from tests.catalog.helpers import book, foreign, heading, merge, receive
from tests.catalog.protocols.programs import texts, token_for
from tests.factories import edit, load, person, stored
from tests.rules.building import records_in
from tests.samples import AUTHORITIES, DEMO_FILES, demo_and_real

pytestmark = pytest.mark.django_db
ID = "oai:vedette.localhost:"
HEADERS = "verb=ListIdentifiers&metadataPrefix=oai_dc"


@pytest.fixture
def ask(client, settings):
    settings.VEDETTE_PUBLIC = True
    return lambda query: etree.fromstring(client.get(f"/oai?{query}").content)


def numbers(tree):
    return [each.removeprefix(ID) for each in texts(tree, "//oai:header/oai:identifier")]


def names(count):
    all_ = [str(10_000_000 + n) for n in range(count)]
    receive(*(foreign(n, "PEP", heading("PEP", f"Name {n}")) for n in all_))
    return all_


@pytest.mark.bnf
def test_sickle_harvests_a_private_catalogue(live_server, transactional_db, monkeypatch):
    monkeypatch.setattr(oai, "RECORDS_A_PAGE", 25)
    monkeypatch.setenv("NO_PROXY", "*")
    count = len(load(*demo_and_real(AUTHORITIES)))
    essay, gone = book(title="Œuvre <1> & 2"), person("Gone")
    delete_record(None, gone, 1)
    url = f"{live_server.url}/oai"
    with pytest.raises(HTTPError, match="401"):
        Sickle(url).Identify()
    sickle = Sickle(url, auth=("anyone", token_for("cataloguer")))

    about = sickle.Identify()
    assert (about.baseURL, about.deletedRecord) == (url, "persistent")
    prefixes = [each.metadataPrefix for each in sickle.ListMetadataFormats()]
    assert prefixes == ["oai_dc", "marcxchange", "unimarcxchange"]
    assert {"authority", "PEP", "MON"} <= {each.setSpec for each in sickle.ListSets()}

    harvested = list(sickle.ListRecords(metadataPrefix="marcxchange"))
    assert len(harvested) == StoredRecord.with_deleted.count() == count + 2
    assert [each.header.identifier for each in harvested if each.deleted] == [ID + gone]
    assert about.earliestDatestamp <= harvested[0].header.datestamp
    for each in harvested[:-1]:
        [entry] = read_records(io.BytesIO(etree.tostring(each.xml[1][0])))
        assert entry.record == stored(each.header.identifier.removeprefix(ID))

    sickle.http_method = "POST"
    bodies = list(sickle.ListIdentifiers(metadataPrefix="oai_dc", set="ORG"))
    assert len(bodies) == StoredRecord.objects.filter(type="ORG").count() > 0
    *others, listed = sickle.ListRecords(metadataPrefix="oai_dc", set="bibliographic")
    assert len(others) == sum(not record.is_authority for record in records_in(DEMO_FILES))
    record = sickle.GetRecord(identifier=ID + essay, metadataPrefix="oai_dc")
    assert record.metadata["title"] == listed.metadata["title"] == ["Œuvre <1> & 2"]
    assert record.header.setSpecs == ["bibliographic", "MON"]
    with pytest.raises(NoRecordsMatch):
        sickle.ListRecords(metadataPrefix="oai_dc", until="2001-01-01")


def test_date_ranges_are_inclusive_and_in_utc(ask):
    late, midnight, noon = names(3)
    for number, moment in {
        late: (2020, 3, 1, 23, 59, 59, 999_999),
        midnight: (2020, 3, 2),
        noon: (2020, 3, 2, 12, 0, 0, 500_000),
    }.items():
        StoredRecord.objects.filter(number=number).update(updated_at=datetime(*moment, tzinfo=UTC))
    expected = {
        "until=2020-03-01": [late],
        "from=2020-03-02&until=2020-03-02": [midnight, noon],
        "from=2020-03-02T12:00:00Z&until=2020-03-02T12:00:00Z": [noon],
        "until=2020-03-02T11:59:59Z": [late, midnight],
        "from=0001-01-01&until=9999-12-31": [late, midnight, noon],
    }
    assert {dates: numbers(ask(f"{HEADERS}&{dates}")) for dates in expected} == expected
    assert texts(ask(HEADERS), "//oai:datestamp")[0] == "2020-03-01T23:59:59Z"


def test_a_harvest_misses_nothing_that_changes_meanwhile(
    ask, monkeypatch, django_assert_num_queries
):
    monkeypatch.setattr(oai, "RECORDS_A_PAGE", 3)
    all_ = names(7)
    book()
    page = ask("verb=ListRecords&metadataPrefix=oai_dc&set=PEP")
    seen = numbers(page)
    edit(all_[0], "600 ## $a changed")
    merge(all_[5], all_[4])
    while token := texts(page, "//oai:resumptionToken")[0]:
        other_verb = ask(f"verb=ListIdentifiers&resumptionToken={token}")
        assert texts(other_verb, "oai:error/@code") == ["badResumptionToken"]
        with django_assert_num_queries(2):
            page = ask(f"verb=ListRecords&resumptionToken={token}")
        assert texts(page, "//oai:resumptionToken/@cursor") == [str(len(seen))]
        seen += numbers(page)
    assert sorted(seen) == [all_[0], *all_]
    merged = ask(f"verb=GetRecord&metadataPrefix=oai_dc&identifier={ID}{all_[4]}")
    assert texts(merged, "//oai:header/@status|//oai:metadata") == ["deleted"]


def test_a_record_that_xml_cannot_carry_is_named_and_stops_nothing(ask, monkeypatch):
    monkeypatch.setattr(oai, "RECORDS_A_PAGE", 1)
    odd = foreign("10000009", "PEP", heading("PEP", "Odd"))
    receive(odd.with_zone_added(Zone("600", "  ", (("a", "a\x0bb"),))))
    hugo = person("Hugo")
    page = ask("verb=ListRecords&metadataPrefix=marcxchange")
    assert numbers(page) == [hugo]
    assert "10000009 is left out: zone 600 holds U+000B" in texts(page, "//comment()")[0]
    alone = ask(f"verb=GetRecord&metadataPrefix=marcxchange&identifier={ID}10000009")
    assert texts(alone, "oai:error/@code") == ["cannotDisseminateFormat"]
    assert numbers(ask("verb=ListRecords&metadataPrefix=oai_dc")) == ["10000009"]


def test_errors(ask):
    get = f"verb=GetRecord&identifier={ID}{person('Hugo')}"
    expected = {
        "badVerb": ["", "verb=<x>", "verb=Identify&verb=Identify"],
        "badArgument": [
            *("verb=Identify&%3Cx=1", "verb=ListRecords", get, f"{HEADERS}&metadataPrefix=oai_dc"),
            *(f"{HEADERS}&{more}" for more in ("resumptionToken=x", "set=", "set=%00", "from=x")),
            *(f"{HEADERS}&from={date}" for date in ("2020-02-30", "2020-01-01T10:00:00", "2020")),
            f"{HEADERS}&from=2020-01-02&until=2020-01-01",
            f"{HEADERS}&from=2020-01-01&until=2020-01-02T00:00:00Z",
            "verb=ListMetadataFormats&identifier=%00",
            *(f"verb=ListMetadataFormats&identifier={x}" for x in ("%25zz", "a%23b%23c", "[", ":")),
        ],
        "badResumptionToken": [
            f"verb={verb}&resumptionToken=%22é:a:b" for verb in ("ListRecords", "ListSets")
        ],
        "cannotDisseminateFormat": [f"{get}&metadataPrefix=x", "verb=ListRecords&metadataPrefix=x"],
        "idDoesNotExist": [
            f"{get}0&metadataPrefix=oai_dc",
            "verb=ListMetadataFormats&identifier=oai:elsewhere.example:90000001",
        ],
        "noRecordsMatch": [f"{HEADERS}&set=MON", f"{HEADERS}&set=unknown"],
    }
    for code, queries in expected.items():
        for query in queries:
            tree = ask(query)
            assert texts(tree, "oai:error/@code") == [code], query
            assert bool(texts(tree, "oai:request/@verb")) != (code in ("badVerb", "badArgument"))


def test_an_identifier_is_repeated_only_if_it_is_a_uri(ask):
    uri = etree.XMLSchema(
        etree.XML(
            '<schema xmlns="http://www.w3.org/2001/XMLSchema">'
            '<element name="id" type="anyURI"/></schema>'
        )
    )
    pieces = ["oai:", "http://", "x", "1", "%41", *":/%#[]@?"]
    choose, echoed = random.Random(1).choices, []
    for _ in range(200):
        asked = {"verb": "ListMetadataFormats", "identifier": "".join(choose(pieces, k=4))}
        echoed += texts(ask(urlencode(asked)), "oai:request/@identifier")
    assert 10 < len(echoed) < 200
    assert [each for each in echoed if not uri.validate(etree.XML(f"<id>{each}</id>"))] == []
