"""UNIMARC through SRU and OAI-PMH."""

import pytest
import sruthi
from lxml import etree
from sickle import Sickle

from tests.catalog.helpers import book, foreign, heading, receive
from tests.catalog.protocols.programs import NAMESPACES, bearer, session_with, texts, token_for
from tests.factories import person

pytestmark = pytest.mark.django_db
TITLE, MARKED = "La |Part & le tout", "\x98La \x9cPart & le tout"
HEADINGS = ".//mx:datafield[@tag='200']/mx:subfield[@code='a']"


def test_sruthi_and_sickle_get_both_kinds_of_record(live_server, transactional_db, monkeypatch):
    monkeypatch.setenv("NO_PROXY", "*")
    person("Hugo"), book(title=TITLE)
    secret = token_for("reader")
    url, session = f"{live_server.url}/sru", session_with(secret)
    assert "unimarcxchange" in sruthi.Client(url, session=session).explain().schema
    client = sruthi.Client(url, record_schema="UnimarcXchange", session=session)
    found = list(client.searchretrieve("cql.allRecords = 1"))
    kinds = [("UNIMARC", "Authority"), ("UNIMARC", "Bibliographic")]
    assert [(each["format"], each["type"]) for each in found] == kinds
    assert repr(MARKED) in repr(found[1])

    sickle = Sickle(f"{live_server.url}/oai", auth=("anyone", secret))
    harvested = sickle.ListRecords(metadataPrefix="unimarcxchange")
    records = [each.xml.find(".//mx:record", NAMESPACES) for each in harvested]
    assert [(each.get("format"), each.get("type")) for each in records] == kinds
    assert [texts(each, HEADINGS) for each in records] == [["Hugo"], [MARKED]]


def test_schema_that_an_answer_names_can_be_asked_for_and_packed_as_a_string(client, settings):
    settings.VEDETTE_PUBLIC = True
    book(title=TITLE)
    first = etree.XML(client.get("/sru?query=part&recordSchema=unimarcxchange").content)
    [named] = texts(first, "//srw:recordSchema")
    answer = client.get("/sru", {"query": "part", "recordSchema": named, "recordPacking": "string"})
    [packed] = texts(etree.XML(answer.content), "//srw:recordData")
    assert texts(etree.XML(packed), HEADINGS) == [MARKED]


def test_record_that_xml_cannot_carry_is_named(client, settings):
    settings.VEDETTE_PUBLIC = True
    receive(foreign("10000001", "PEP", heading("PEP", "Hu\x0bgo")))
    person("Sand")
    sru = client.get("/sru?query=cql.allRecords=1&recordSchema=unimarcxchange")
    oai = client.get("/oai?verb=ListRecords&metadataPrefix=unimarcxchange")
    for answer in (sru, oai):
        assert texts(etree.XML(answer.content), HEADINGS) == ["Sand"]
        assert ("10000001" in answer.text, "U+000B" in answer.text) == (True, True)


@pytest.mark.parametrize(
    "address",
    [
        "/sru?query=hugo&recordSchema=unimarcxchange",
        "/oai?verb=ListRecords&metadataPrefix=unimarcxchange",
    ],
)
def test_zone_made_confidential_is_removed_before_the_conversion(
    client, settings, tmp_path, address
):
    person("Hugo", "600 ## $a Secret")
    (tmp_path / "zones.txt").write_text("[authority zones]\n600 | | | | | confidential\n")
    reader = bearer(token_for("reader"))
    assert "Secret" in client.get(address, headers=reader).text
    settings.VEDETTE_RULES = str(tmp_path)
    text = client.get(address, headers=reader).text
    assert ("Hugo" in text, "Secret" in text) == (True, False)
