"""An SRU server on loopback. It serves the demo records in the BnF's shape, or misbehaves."""

import re
import threading
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from lxml import etree
from lxml.builder import ElementMaker
from stdnum import isbn

from rules.values.checksums import record_number
from tests.rules.building import records_in
from tests.samples import DEMO_FILES

# Among the demo records: an author, his book, and a disc with two parts.
HUGO, NOVEL, DISC = "90000001", "90000057", "90000061"
DIAGNOSTIC = (
    '<srw:searchRetrieveResponse xmlns:srw="http://www.loc.gov/zing/srw/">'
    "<srw:numberOfRecords>0</srw:numberOfRecords><srw:diagnostics>"
    '<sd:diagnostic xmlns:sd="http://www.loc.gov/zing/srw/diagnostic/">'
    "<sd:uri>info:srw/diagnostic/1/16</sd:uri><sd:message>Index non géré</sd:message>"
    "</sd:diagnostic></srw:diagnostics></srw:searchRetrieveResponse>"
).encode()
_MARCXCHANGE = "info:lc/xmlns/marcxchange-v2"
_MXC = ElementMaker(namespace=_MARCXCHANGE, nsmap={"mxc": _MARCXCHANGE})


@cache
def demo():
    """The demo records by number."""
    return {record_number(record.identifier): record for record in records_in(DEMO_FILES)}


def _element(name, record):
    kind = "Authority" if record.is_authority else "Bibliographic"
    element = _MXC(name, _MXC.leader(record.guide), format="INTERMARC", type=kind)
    for zone in record.zones:
        if zone.is_control:
            element.append(_MXC.controlfield(zone.value, {"tag": zone.tag}))
        else:
            subfields = (_MXC.subfield(value, code=code) for code, value in zone.subfields)
            attributes = {"tag": zone.tag, "ind1": zone.indicators[0], "ind2": zone.indicators[1]}
            element.append(_MXC.datafield(attributes, *subfields))
    return element


def hit(number, *zones):
    """A demo record, with these zones added, as one result. Its parts are embedded in it."""
    return _result(demo()[number], zones)


def _result(record, zones=()):
    number = record_number(record.identifier)
    element = _element("record", record.with_zones((*record.zones, *zones)))
    for key, part in demo().items():
        if key.startswith(f"{number}-"):
            attributes = {"tag": "986", "ind1": " ", "ind2": " "}
            element.append(_MXC.datafield(attributes, _element("embedded", part)))
    return (
        b"<srw:record><srw:recordSchema>marcxchange</srw:recordSchema>"
        b"<srw:recordPacking>xml</srw:recordPacking><srw:recordData>%b</srw:recordData>"
        b"</srw:record>" % etree.tostring(element, encoding="utf-8")
    )


def authority_hits(count):
    return [hit(number) for number, record in demo().items() if record.is_authority][:count]


def envelope(records, total, following=0):
    tail = b"<srw:nextRecordPosition>%d</srw:nextRecordPosition>" % following if following else b""
    return (
        b'<srw:searchRetrieveResponse xmlns:srw="http://www.loc.gov/zing/srw/">'
        b"<srw:numberOfRecords>%d</srw:numberOfRecords><srw:records>%b</srw:records>%b"
        b"</srw:searchRetrieveResponse>" % (total, b"".join(records), tail)
    )


def _values(record, index):
    def under(*places):
        found = (v for z in record.zones for c, v in z.subfields if z.tag + c in places)
        return [value.replace("-", "") for value in found]

    headings = (v for z in record.zones if z.tag[0] == "1" for _, v in z.subfields)
    return {
        "recordid": [record_number(record.identifier)],
        "persistentid": re.findall("ark:.*", record.control("003") or ""),
        "isbn": under("020a"),
        "fuzzyISBN": [isbn.to_isbn13(v) for v in under("020a", "020z") if isbn.is_valid(v)],
        "ean": under("038a"),
        "accesspoint": " ".join(headings).lower().split(),
    }[index]


def _matches(record, query):
    """Whether any clause matches, leaving aside those that narrow by status or type."""
    for prefix, index, term in re.findall(r'(aut|bib)\.(?!status|type)(\w+) \w+ "(.*?)"', query):
        if record.is_authority == (prefix == "aut"):
            words = [isbn.to_isbn13(term)] if index == "fuzzyISBN" else term.split()
            values = _values(record, index)
            if all(any(fnmatch(v.lower(), word.lower()) for v in values) for word in words):
                return True
    return False


class LoopbackServer(ThreadingHTTPServer):
    """`response` is sent as it is. Without one, a search pages through `hits`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/SRU"
        self.requests = []
        self.response = None
        self.hits = []
        self.most = 100
        self.records = None
        """If set, the records that a search looks through by its index."""
        self.behave = None
        """Called with the handler, in place of all the above."""
        self.closing = threading.Event()

    def body_for(self, asked):
        if self.records is not None:
            hits = [_result(each) for each in self.records if _matches(each, asked["query"])]
        elif numbers := re.findall(r'aut\.recordid any "(\d+)"', asked["query"]):
            hits = [hit(number) for number in numbers if number in demo()]
        elif self.response:
            return self.response
        else:
            hits = self.hits
        start = int(asked["startRecord"])
        end = start + min(self.most, int(asked["maximumRecords"]))
        return envelope(hits[start - 1 : end - 1], len(hits), end if end <= len(hits) else 0)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.asked = dict(parse_qsl(urlsplit(self.path).query))
        self.server.requests.append(self.asked)
        with suppress(ConnectionError):
            if self.server.behave:
                self.server.behave(self)
            else:
                self.respond()

    def respond(self):
        self.send(self.server.body_for(self.asked))

    def send(self, body=b"", status=200, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@contextmanager
def serving():
    with LoopbackServer() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
