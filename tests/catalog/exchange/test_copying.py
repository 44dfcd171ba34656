"""Copy cataloguing, against a loopback server that serves the demo records."""

import socket

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from catalog.actions.delete_record import delete_record
from catalog.exchange import sru_client
from catalog.exchange.actions.copy_record import copy_targets, set_server
from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Job, StoredRecord
from catalog.models.exchange import SruServer
from catalog.site.worker import run_pending_jobs
from rules import read_records
from rules.formats.text import parse_zone
from rules.values.checksums import record_number
from tests.catalog.helpers import foreign, heading, receive, state
from tests.catalog.workflow.teamwork import team, workflow
from tests.factories import edit, lines, member, stored
from tests.samples import shared, sru_responses
from tests.sru_server import (
    DIAGNOSTIC,
    DISC,
    HUGO,
    NOVEL,
    authority_hits,
    demo,
    envelope,
    hit,
    serving,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def server(client, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    client.force_login(member("cataloguer"))
    with serving() as loopback:
        SruServer.objects.create(name="BnF", address=f"{loopback.address}?key=k")
        yield loopback


def search(client, q="hugo", **parameters):
    return client.get(reverse("remote-search"), {"q": q, **parameters})


def first_hit(client, server, number, *lines):
    server.hits = [hit(number, *map(parse_zone, lines))]
    return search(client).context["hits"][0]["signed"]


def offered(client, signed):
    context = client.post(reverse("remote-preview"), {"record": signed}).context
    return [number for number, *_ in context["missing"]]


def copy(client, signed, authorities=(), **fields):
    fields |= {"record": signed, "authority": authorities}
    return client.post(reverse("remote-copy"), fields, follow=True)


def test_no_server_is_set_at_first_and_only_an_administrator_sets_one(client):
    client.force_login(member("administrator"))
    assert "No server is set" in search(client).text
    with serving() as loopback:
        fields = {"name": "BnF", "address": loopback.address, "record_schema": "intermarcxchange"}
        for _ in range(2):
            client.post(reverse("remote-server"), fields, follow=True)
        assert "BnF" in search(client, q="").text
        assert (SruServer.objects.get().address, loopback.requests) == (loopback.address, [])
    with pytest.raises(PermissionDenied):
        set_server(member("reviewer"), None)
    client.post(reverse("remote-server"), {"remove": ""})
    assert not SruServer.objects.exists()


@pytest.mark.parametrize(
    "address",
    [
        "file:///records.xml",
        "127.0.0.1/SRU",
        "http://127.0.0.1:x/",
        "http://a:b@127.0.0.1/",
        "http://[",
    ],
)
def test_address_must_be_a_plain_web_address(cataloguer, address):
    fields = {"name": "BnF", "address": address, "record_schema": "intermarcxchange"}
    assert cataloguer.post(reverse("remote-server"), fields).status_code == 422
    assert not SruServer.objects.exists()


@pytest.mark.parametrize(
    ("index", "words", "query"),
    [
        ("bib.title", 'été" or x\\ & y?', r'bib.title all "été\" or x\\ & y\?"'),
        ("bib.recordid", "FRBNF366671850000009", 'bib.recordid any "36667185"'),
        ("cql", 'bib.author all "hugo"', 'bib.author all "hugo"'),
        (
            "aut.accesspoint",
            "hugo",
            '(aut.accesspoint all "hugo") and (aut.status any "validated sparse")',
        ),
    ],
)
def test_request_and_empty_response(client, server, index, words, query):
    assert "No record was found" in search(client, words, index=index).text
    assert server.requests == [
        {"version": "1.2", "operation": "searchRetrieve", "query": query, "key": "k"}
        | {"recordSchema": "intermarcxchange", "startRecord": "1", "maximumRecords": "20"}
    ]


@pytest.mark.parametrize(("most", "sizes"), [(100, [20, 10]), (12, [12, 12, 6])])
def test_paging_meets_each_record_once_even_if_the_server_sends_fewer(client, server, most, sizes):
    server.hits, server.most = authority_hits(30), most
    pages, start = [], 1
    while start:
        response = search(client, start=start)
        pages.append([each["record"]["identifier"] for each in response.context["hits"]])
        start = response.context["results"].next_start
    assert (list(map(len, pages)), len({each for page in pages for each in page})) == (sizes, 30)
    assert f"Results {31 - sizes[-1]} to 30 of 30" in response.text


def test_record_comes_with_its_authorities_and_a_reviewer_can_undo_it(client, server):
    signed = first_hit(client, server, NOVEL)
    numbers = offered(client, signed)
    assert (HUGO in numbers, len(server.requests), StoredRecord.objects.count()) == (True, 1, 0)
    page = copy(client, signed, numbers).text
    assert set(StoredRecord.objects.values_list("number", flat=True)) == {NOVEL, *numbers}
    assert "4 linked authorities were added" in page

    before, asked = state(), len(server.requests)
    assert "already here" in copy(client, signed, [HUGO]).text
    assert (state(), len(server.requests)) == (before, asked)
    assert search(client).context["hits"][0]["here"]
    undo_job(member("reviewer"), Job.objects.get())
    run_pending_jobs()
    assert StoredRecord.objects.count() == 0


def test_only_ticked_and_linked_authorities_are_fetched_and_absent_ones_are_named(client, server):
    links = [f"301 ## $3 {10_000_000 + n} $a Absent" for n in range(25)]
    signed = first_hit(client, server, HUGO, *links)
    numbers = offered(client, signed)
    assert len(numbers) == 25
    page = copy(client, signed, [*numbers[1:], "90000003"]).text
    asked = " ".join(request["query"] for request in server.requests[1:])
    assert (len(server.requests), asked.count("aut.recordid")) == (3, len(numbers) - 1)
    assert (numbers[0] in asked, "90000003" in asked) == (False, False)
    assert f"so their links wait: {numbers[1]}, " in page


def test_parts_come_with_their_record(client, server):
    signed = first_hit(client, server, DISC)
    assert "2 parts were added" in copy(client, signed).text
    assert StoredRecord.objects.filter(number__startswith=DISC).count() == 3


def test_server_without_the_status_index_still_gives_its_authorities(client, server):
    signed = first_hit(client, server, NOVEL)
    server.behave = lambda h: (
        h.send(DIAGNOSTIC) if "aut.status" in h.asked["query"] else h.respond()
    )
    copy(client, signed, [HUGO])
    assert StoredRecord.objects.filter(number=HUGO).exists()


def test_nothing_is_copied_if_the_authorities_cannot_be_had(client, server):
    signed = first_hit(client, server, NOVEL)
    server.behave = lambda handler: handler.send(status=503)
    response = copy(client, signed, [HUGO])
    assert (response.status_code, StoredRecord.objects.count()) == (422, 0)
    assert ("503" in response.text, f'value="{HUGO}" checked' in response.text) == (True, True)


def test_work_done_here_is_replaced_only_by_a_reviewer_who_asks(client, server):
    signed = first_hit(client, server, HUGO)
    copy(client, signed)
    edit(HUGO, "600 ## $a Our note", without=["600"])
    assert "<del>" in client.post(reverse("remote-preview"), {"record": signed}).text
    copy(client, signed)
    assert copy(client, signed, replace="1").status_code == 403
    assert lines(HUGO, "600") == ["600 ## $a Our note"]
    client.force_login(member("reviewer"))
    copy(client, signed, replace="1")
    assert "600 ## $a Our note" not in lines(HUGO, "600")


@pytest.mark.parametrize(("types", "status"), [(None, "1"), (["TUM"], "1"), (["PEP"], "0")])
def test_authority_stays_validated_only_if_a_reviewer_of_its_type_copies_it(
    client, server, types, status
):
    if types:
        client.force_login(member("reviewer", types))
    page = copy(client, first_hit(client, server, NOVEL), [HUGO]).text
    assert (demo()[HUGO].guide[6], stored(HUGO).guide[6]) == ("0", status)
    assert (f"but not yet here: {HUGO}" in page) == (status == "1")
    assert stored(HUGO).zones == demo()[HUGO].zones


def test_copy_says_what_a_workflow_keeps_out(client, server):
    workflow(team("Authorities"), types=["PEP"])
    assert "A workflow covers new records" in copy(client, first_hit(client, server, HUGO)).text
    page = copy(client, first_hit(client, server, NOVEL), [HUGO]).text
    assert f"so they were not copied: {HUGO}" in page and "already used" not in page
    assert list(StoredRecord.objects.values_list("number", flat=True)) == [NOVEL]


def test_reviewer_validates_a_copy_by_replacing_it_and_confidential_zones_stay(client, server):
    signed = first_hit(client, server, HUGO)
    assert "will have status 1" in client.post(reverse("remote-preview"), {"record": signed}).text
    copy(client, signed)
    edit(HUGO, "601 ## $a Secret", without=["601"])
    client.force_login(member("reviewer"))
    copy(client, signed, replace="1")
    assert (stored(HUGO).guide[6], lines(HUGO, "601")) == ("0", ["601 ## $a Secret"])
    client.force_login(member("reviewer", ["TUM"]))
    before, signed = state(), first_hit(client, server, HUGO, "600 ## $a More")
    assert "Only a reviewer of this type" in copy(client, signed, replace="1").text
    assert state() == before


@pytest.mark.parametrize("obstacle", ["has this number", "was deleted here"])
def test_record_that_cannot_be_stored_leaves_no_authority_behind(client, server, obstacle):
    signed = first_hit(client, server, NOVEL)
    if "deleted" in obstacle:
        copy(client, signed)
        delete_record(None, NOVEL, 1)
    else:
        receive(foreign(NOVEL, "PEP", heading("PEP", "Sand")))
    before = state()
    assert obstacle in copy(client, signed, [HUGO]).text
    assert state() == before


def test_record_that_the_server_marks_as_deleted_is_refused(client, server):
    marked = demo()[HUGO]
    server.records = [marked._replace(guide=f"{marked.guide[:5]}d{marked.guide[6:]}")]
    (found,) = search(client, index="aut.accesspoint").context["hits"]
    response = copy(client, found["signed"])
    assert "The server marks this record as deleted." in response.text
    assert (response.status_code, StoredRecord.with_deleted.count()) == (422, 0)


def test_many_targets_are_stored_in_several_turns_with_one_report(server, monkeypatch):
    monkeypatch.setattr("catalog.exchange.actions.copy_record._TARGETS_A_TURN", 2)
    numbers = [number for number, record in demo().items() if record.is_authority][:5]
    copied = copy_targets(member("cataloguer"), numbers)
    job = Job.objects.get(kind=Job.Kind.IMPORT)
    assert (len(copied.records), job.done, job.items.count()) == (5, 5, 5)


def test_only_a_record_that_a_search_gave_can_be_copied(client, server):
    signed = first_hit(client, server, HUGO)
    assert copy(client, signed.replace(":", "A:", 1)).status_code == 400


@pytest.mark.bnf
def test_first_record_of_each_response_of_the_bnf_is_copied(client, server):
    for path in sru_responses():
        server.response = path.read_bytes()
        response = search(client)
        assert "cannot be used" not in response.text, path.name
        copy(client, response.context["hits"][0]["signed"])
        first = next(iter(read_records(path))).record
        assert stored(record_number(first.identifier)).identifier == first.identifier
    assert StoredRecord.objects.filter(number__startswith="38493463").count() == 8
    server.response = shared("records/sru/bib-digitized-start1-max30.xml").read_bytes()
    assert "Combinaison de relations" in search(client).context["refusal"]


def trickle(handler):
    handler.send(b"<")
    while not handler.server.closing.wait(0.02):
        handler.wfile.write(b" ")


def endless(handler):
    handler.send()
    while True:
        handler.wfile.write(b" " * 65536)


MISBEHAVIOURS = {
    "Index non géré": lambda h: h.send(DIAGNOSTIC),
    "HTTP status 500": lambda h: h.send(b"<b>Oops", 500),
    "not an SRU": lambda h: h.send(b"<!DOCTYPE html><html><p>Maintenance"),
    "breaks off": lambda h: h.send(envelope([hit(HUGO)], 1)[:900]),
    "UNIMARC": lambda h: h.send(envelope([hit(HUGO)], 1).replace(b"INTERMARC", b"UNIMARC")),
    "DOCTYPE": lambda h: h.send(b'<!DOCTYPE a [<!ENTITY b "c">]>' + envelope([], 0)),
    "larger than the limit": lambda h: h.send(Content_Length=str(10**9)),
    "limit of 16 MB": endless,
    "cannot be reached": lambda h: h.wfile.write(b"nonsense\r\n"),
    "redirects too many times": lambda h: h.send(status=302, Location=h.path + "x"),
}


@pytest.mark.parametrize("cause", MISBEHAVIOURS)
def test_faulty_response_is_explained(client, server, cause):
    server.behave = MISBEHAVIOURS[cause]
    response = search(client)
    assert cause in response.context["refusal"]
    assert 'value="hugo"' in response.text


@pytest.mark.parametrize("behaviour", [lambda handler: handler.server.closing.wait(), trickle])
def test_silent_or_trickling_server_is_given_up(client, server, monkeypatch, behaviour):
    monkeypatch.setattr(sru_client, "TIMEOUT", 0.2)
    server.behave = behaviour
    assert "did not answer within" in search(client).text


def test_server_that_is_down_is_explained(client, server):
    with socket.socket() as unlistening:
        unlistening.bind(("127.0.0.1", 0))
        SruServer.objects.update(address=f"http://127.0.0.1:{unlistening.getsockname()[1]}/")
        assert "cannot be reached: Connection refused" in search(client).text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_response_in_another_encoding_keeps_its_count(client, server, encoding):
    server.response = envelope(authority_hits(30), 4351).decode().encode(encoding)
    assert "Results 1 to 30 of 4,351" in search(client).text


def test_damaged_record_is_named_beside_its_neighbours(client, server):
    server.hits = [hit(number) for number in ("90000058", NOVEL, "90000059")]
    server.hits[1] = server.hits[1].replace(b'tag="245"', b'tag="24"')
    response = search(client)
    assert (len(response.context["hits"]), "cannot be used" in response.text) == (2, True)


def test_redirect_is_followed_on_the_same_server_only(client, server):
    server.hits = [hit(HUGO)]
    server.behave = lambda h: (
        h.respond() if "/moved" in h.path else h.send(status=301, Location=f"/moved{h.path}")
    )
    assert "Hugo, Victor" in search(client).text
    with serving() as other:
        server.behave = lambda handler: handler.send(status=302, Location=other.address)
        assert f"redirects to {other.address}" in search(client).text
        assert other.requests == []
