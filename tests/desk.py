"""Records as the BnF would send them, for the tests of copy cataloguing at the desk."""

from contextlib import contextmanager

from catalog.models.exchange import SruServer
from rules import Zone
from rules.values.checksums import make_identifier
from tests.catalog.helpers import heading
from tests.factories import W, content
from tests.sru_server import serving

HUGO, SAND, SERIES, NOVEL, TWIN, DISC = (
    "11907966",
    "11923601",
    "34231207",
    "36667185",
    "36667186",
    "38493463",
)
HUGO_ARK = "ark:/12148/cb11907966z"
ISBN, ISBN_10, SHARED_ISBN, UNKNOWN_ISBN = (
    "9782070360024",
    "2070360024",
    "9782253096337",
    "9782000000013",
)
EAN = "3000000000014"


def sent(number, type_code, *lines):
    is_person = type_code == "PEP"
    record = content(type_code, *lines, positions={59: "a", 61: "010"} if is_person else None)
    identifier = make_identifier("FRBNF", number, authority=is_person)
    return record.with_zone_added(Zone.control("001", identifier))


def novel(*more):
    links = [f"100 ## $3 {HUGO} {W} $a Hugo $4 0070", "245 1# $a Les misérables"]
    links += [f"410 ## $3 {SERIES} $t Folio", f"700 ## $3 {SAND} {W} $a Sand $4 0070"]
    return sent(NOVEL, "MON", f"020 ## $a {ISBN_10}", *links, *more)


def remote_records():
    hugo = sent(HUGO, "PEP", "045 ## $a a", heading("PEP", "Hugo $m Victor"))
    return [
        hugo.with_zone_added(Zone.control("003", f"http://catalogue.bnf.fr/{HUGO_ARK}")),
        sent(SAND, "PEP", "045 ## $a a", heading("PEP", "Sand $m George")),
        sent(SERIES, "COL", "245 1# $a Folio"),
        novel(),
        sent(TWIN, "MON", f"020 ## $a {SHARED_ISBN}", "245 1# $a Tome un"),
        sent("36667187", "MON", f"020 ## $a {SHARED_ISBN}", "245 1# $a Tome deux"),
        sent(DISC, "MON", f"038 ## $a {EAN}", "245 1# $a Nocturnes"),
    ]


@contextmanager
def bnf(monkeypatch):
    """A loopback server with these records, set as the one to copy from."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving() as loopback:
        loopback.records = remote_records()
        SruServer.objects.create(name="BnF", address=loopback.address)
        yield loopback


def queries(server):
    return [each["query"] for each in server.requests]
