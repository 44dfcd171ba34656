"""SRU over SOAP, and the schemas that ZOOM clients and copy cataloguing ask for."""

import io
import subprocess

import pytest
from lxml import etree

from catalog.exchange.remote_search import fetch_authorities, search_server
from catalog.models.exchange import SruServer
from catalog.protocols.sru.soap import SOAP_1_1, SOAP_1_2, SRW
from rules import read_records
from tests.catalog.helpers import foreign, receive
from tests.catalog.protocols.programs import bearer, texts, token_for
from tests.factories import person, stored
from tests.samples import program

pytestmark = pytest.mark.django_db
SEARCH = f'<searchRetrieveRequest xmlns="{SRW}"><query>hugó</query></searchRetrieveRequest>'


def envelope(body=SEARCH, soap=SOAP_1_1, header=""):
    sections = f"<s:Header>{header}</s:Header><s:Body>{body}</s:Body>"
    return f'<s:Envelope xmlns:s="{soap}">{sections}</s:Envelope>'


def album():
    whole = foreign("30000001", "MON", "245 1# $a Chansons")
    parts = [
        foreign("30000001", "ANL", f"245 1# $a {title}", "909 ## $a Secret")
        for title in ("Aube", "Aube & soir")
    ]
    for rank, part in enumerate(parts, 1):
        own = [
            z._replace(value=f"FRBNF30000001{rank:03}000X") if z.tag == "001" else z
            for z in part.zones
        ]
        parts[rank - 1] = part.with_zones(own)
    receive(whole, *parts)


@pytest.mark.parametrize(
    ("soap", "media", "charset"),
    [(SOAP_1_1, "text/xml", "iso-8859-1"), (SOAP_1_2, "application/soap+xml", "utf-8")],
)
def test_soap_is_answered_in_its_own_version_and_needs_a_token(client, soap, media, charset):
    hugo = person("Hugo")
    sent = ("POST", "/sru", envelope(soap=soap).encode(charset), f"{media}; charset={charset}")
    refused = client.generic(*sent)
    assert refused.status_code == 401
    assert texts(etree.XML(refused.content), "*/*//diag:uri") == ["info:srw/diagnostic/1/3"]
    answer = client.generic(*sent, headers=bearer(token_for("reader")))
    tree = etree.XML(answer.content)
    assert (tree.tag, answer["Content-Type"].split(";")[0]) == (f"{{{soap}}}Envelope", media)
    assert texts(tree, "*/srw:searchRetrieveResponse//srw:recordIdentifier") == [hugo]


def test_a_body_that_holds_no_request_gets_a_fault(client, settings):
    settings.VEDETTE_PUBLIC = True
    causes = {
        envelope()[:-5]: "cannot be read as XML",
        '<?xml version="1.0" encoding="nothing"?><a/>': "cannot be read as XML",
        "<Envelope/>": "VersionMismatch",
        envelope(""): "must hold one",
        envelope(SEARCH * 2, SOAP_1_2): "soap:Sender",
        envelope(header='<a s:mustUnderstand="1"/>'): "MustUnderstand",
        '<!DOCTYPE a [<!ENTITY b "hugo">]>' + envelope(): "DOCTYPE",
        envelope("<a>" * 5000): "nested",
        envelope(" " * 70_000): "over 64 kB",
    }
    for body, cause in causes.items():
        answer = client.post("/sru", body, content_type="text/xml")
        assert (answer.status_code, cause in answer.text) == (400, True), cause
        assert etree.QName(etree.XML(answer.content)[0][0]).localname == "Fault"


def test_a_record_comes_with_its_parts_or_in_marcxml(client, settings):
    settings.VEDETTE_PUBLIC = True
    album()
    answer = client.get("/sru", {"query": "aube", "recordSchema": "intermarcxchange-anl"})
    tree = etree.XML(answer.content)
    assert texts(tree, "srw:numberOfRecords|//srw:recordIdentifier") == ["1", "30000001"]
    titles = "//mx:datafield[@tag='986']/mx:embedded/mx:datafield[@tag='245']/*"
    assert texts(tree, titles) == ["Aube", "Aube & soir"]
    assert "Secret" not in answer.text
    answer = client.get("/sru", {"query": "chansons", "recordSchema": "marcxml"})
    [record] = etree.XML(answer.content).iter("{http://www.loc.gov/MARC21/slim}record")
    assert "format" not in record.attrib
    assert [e.record for e in read_records(io.BytesIO(answer.content))] == [stored("30000001")]


def test_zoomsh_with_its_defaults(live_server, transactional_db):
    hugo = person("Hugo")

    def zoomsh(password):
        commands = ["set user me", f"set password {password}", "set schema marcxml"]
        commands += [f"connect {live_server.url}/sru", "search cql:hugo", "show 0 1"]
        command = [program("zoomsh"), *commands, "search cql:hug?", "quit"]
        done = subprocess.run(command, capture_output=True, text=True, env={}, timeout=60)
        return done.stdout + done.stderr

    said = zoomsh(token_for("reader"))
    assert "1 hits" in said
    assert f'tag="001">{stored(hugo).identifier}<' in said
    assert "info:srw/diagnostic/1:28" in said
    assert "hits" not in zoomsh("vdt_wrong")


def test_one_vedette_copies_from_another(live_server, transactional_db, settings):
    settings.VEDETTE_PUBLIC = True
    hugo = person("Hugo")
    album()
    server = SruServer(address=f"{live_server.url}/sru", record_schema="intermarcxchange-anl")
    [group] = search_server(server, "bib.title", "chansons?", 1).groups
    assert [each.first("245").first("a") for each in group] == ["Chansons", "Aube", "Aube & soir"]
    assert search_server(server, "aut.accesspoint", "hugo", 1).groups == [[stored(hugo)]]
    assert fetch_authorities(server, [hugo]) == {hugo: stored(hugo)}
