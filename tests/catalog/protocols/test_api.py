import json

import pytest
from django.test import Client

from catalog.actions.delete_record import delete_record
from catalog.models import Draft, StoredRecord
from catalog.protocols.api import base
from catalog.search import results
from catalog.workflow.actions.review_draft import approve_draft, return_draft
from rules.formats import to_json
from tests.catalog.helpers import authority, book, foreign, heading, links, merge, receive, state
from tests.catalog.protocols.programs import bearer, token_for
from tests.factories import content, edit, lines, member, person, stored

pytestmark = pytest.mark.django_db
NOTE = {"tag": "600", "indicators": "  ", "subfields": [["a", "Poe\u0300te"]]}
NEW = to_json(content("PEP", heading("PEP", "Sand")))


def program(role, scope="full"):
    return Client(enforce_csrf_checks=True, headers=bearer(token_for(role, scope)))


@pytest.fixture
def api():
    return program("cataloguer")


def post(client, url, body):
    return client.post(url, body, content_type="application/json")


def change(client, number, *zones, query="", etag=None, **fields):
    read = client.get(f"/api/records/{number}")
    body = read.json() | {"zones": [*read.json()["zones"], *zones]} | fields
    headers = {"If-Match": read["ETag"] if etag is None else etag}
    url = f"/api/records/{number}{query}"
    return client.put(url, body, content_type="application/json", headers=headers)


def test_reading_follows_merges_and_reports_deletions(api):
    hugo, twin, gone = person("Hugo"), person("Olympio"), person("Gone")
    read = api.get(f"/api/records/{hugo}")
    assert read.json().items() >= (to_json(stored(hugo)) | {"number": hugo, "type": "PEP"}).items()
    assert (read["ETag"], api.head(f"/api/records/{hugo}")["ETag"]) == ('"1"', '"1"')
    merge(hugo, twin)
    delete_record(None, gone, 1)
    assert api.get(f"/api/records/{twin}", follow=True).json()["number"] == hugo
    assert change(api, hugo, etag='"1"').status_code == 412
    for number, status in {gone: 410, "12345678": 404, "%00": 404}.items():
        response = api.get(f"/api/records/{number}")
        assert (response.status_code, "not in the catalogue" in response.text) == (status, True)


def test_search_lists_every_match_once(api, monkeypatch):
    monkeypatch.setattr(results, "WINDOW", 5)
    all_ = [str(10_000_000 + n) for n in range(12)]
    receive(*(foreign(n, "PEP", heading("PEP", f"N{n} Hugo")) for n in all_))
    exact, _ = person("Hugo"), book(title="Hugo")
    for query in ("", "hugo"):
        url, found = f"/api/records?q={query}&type=pep&limit=2", []
        while url:
            page = api.get(url).json()
            url, found = page["next"], found + [each["number"] for each in page["records"]]
        assert sorted(found) == [*all_, exact]
    assert found[0] == exact
    for query, cause in {"type=XYZ": "XYZ", "limit=501": "limit", "after=x": "after"}.items():
        refusal = api.get(f"/api/records?{query}")
        assert (refusal.status_code, cause in refusal.json()["detail"]) == (422, True)


def test_creating_takes_the_write_path(api):
    hugo = person("Hugo")
    typed = to_json(content("PEP", heading("PEP", "Sand"), f"301 ## $3 {hugo}"))
    created = post(api, "/api/records", typed)
    number = created.json()["number"]
    assert (created.status_code, api.get(created["Location"]).json()) == (201, created.json())
    assert "$a Hugo" in lines(number, "301")[0]
    assert links(hugo) == [("301", "#", number)]
    revision = StoredRecord.objects.get(number=number).revisions.get()
    assert revision.user.groups.get().name == "cataloguer"
    essay, part = book(), to_json(content("ANL", "245 1# $a Préface"))
    assert post(api, "/api/records", part).status_code == 409
    url = post(api, f"/api/records?parent={essay}", part).json()["url"]
    assert api.get(url).json()["number"] == f"{essay}-001"


def test_updating_needs_the_current_version(api):
    hugo = person("Hugo", "601 ## $a confidential", "980 ## $z unknown")
    before = state()
    assert change(api, hugo)["ETag"] == '"1"'
    for etag, status in {"": 428, "*": 428, '"2"': 412, '"1-public"': 412}.items():
        assert change(api, hugo, NOTE, etag=etag).status_code == status
    assert state() == before
    assert change(api, hugo, NOTE, etag='W/"1"')["ETag"] == '"2"'
    assert lines(hugo, "600") == ["600 ## $a Poète"]
    assert len(lines(hugo, "601") + lines(hugo, "980")) == 2
    edit(hugo, "610 ## $a meanwhile")
    assert change(api, hugo, NOTE, etag='"2"').status_code == 412


def test_only_new_errors_refuse_a_change_and_validation_says_so_first(api):
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo"), "144 0# $a forbidden"))
    body = to_json(stored("10000001"))
    assert not post(api, "/api/validate", body).json()["acceptable"]
    old = post(api, "/api/validate?number=10000001", body).json()
    assert (old["acceptable"], old["needs_review"]) == (True, False)
    assert ("zone-forbidden", False) in [(f["rule"], f["blocking"]) for f in old["findings"]]
    assert change(api, "10000001", NOTE).status_code == 200
    before, wrong = state(), {"tag": "321", "indicators": "9 ", "subfields": [["r", "x"]]}
    for client in (api, program("contributor")):
        refusal = change(client, "10000001", wrong)
        blocking = {(f["tag"], f["where"]) for f in refusal.json()["findings"] if f["blocking"]}
        assert (refusal.status_code, ("321", "ind1") in blocking) == (422, True)
    assert (state(), Draft.objects.count()) == (before, 0)


def test_review_rules_are_the_editors(api):
    contributor, reviewer = program("contributor"), member("reviewer")
    sent = post(contributor, "/api/records", NEW)
    assert (sent.status_code, sent.json()["state"], StoredRecord.objects.count()) == (
        202,
        "submitted",
        0,
    )
    draft = Draft.objects.get()
    sand = approve_draft(reviewer, draft.pk, draft.serial).number
    followed = contributor.get(sent["Location"]).json()
    assert (followed["state"], followed["number"]) == ("published", sand)
    assert change(contributor, sand).status_code == 200
    assert change(api, sand, NOTE, query="?review=true").status_code == 202

    guide = stored(sand).guide
    validated = f"{guide[:6]}0{guide[7:]}"
    assert change(api, sand, guide=validated).status_code == 202
    assert change(program("reviewer"), sand, guide=validated).status_code == 200
    sent = change(api, sand, NOTE)
    assert (sent.status_code, lines(sand, "600")) == (202, [])
    draft = Draft.objects.get(pk=sent.json()["id"])
    return_draft(reviewer, draft.pk, draft.serial, "Source?")
    assert api.get(sent["Location"]).json()["comments"] == ["Source?"]
    assert api.get(f"/api/submissions/{10**30}").status_code == 404


def test_bad_bodies_are_refused_with_their_cause(api, monkeypatch):
    def with_zone(**zone):
        return json.dumps(NEW | {"zones": [*NEW["zones"], NOTE | zone]})

    for body, status, cause in [
        ("{", 400, "not JSON"),
        ("[" * 100_000, 400, "not JSON"),
        ("[]", 422, "dictionary"),
        ('{"zones": []}', 422, "guide: Field required"),
        (with_zone(subfields=[["a"]]), 422, "subfields.0"),
        (with_zone(tag="60"), 422, "'60'"),
        (with_zone(indicators=None), 422, "zone number 3"),
        (with_zone(subfields=[["a", "\0"]]), 422, "U+0000"),
        (with_zone(subfields=[["a", "\ud800"]]), 422, ""),
        (json.dumps(NEW | {"zones": [NOTE] * 10_001}), 422, "10000"),
        (json.dumps(NEW | {"guide": "x"}), 409, "no type"),
    ]:
        refusal = post(api, "/api/records", body)
        assert (refusal.status_code, cause in refusal.json()["detail"]) == (status, True), cause
    monkeypatch.setattr(base, "LARGEST_BODY", 10)
    assert post(api, "/api/records", NEW).status_code == 413
    assert StoredRecord.with_deleted.count() == 0


def test_the_description_covers_the_responses(api):
    described = api.get("/api/openapi.json").json()
    shapes = described["components"]["schemas"]
    number = authority("RAM", "Chats")
    verdict = post(api, "/api/validate", NEW | {"zones": []}).json()
    found = api.get("/api/records").json()
    responses = {
        "Record": api.get(f"/api/records/{number}").json(),
        "Results": found,
        "Summary": found["records"][0],
        "Verdict": verdict,
        "Finding": verdict["findings"][0],
        "Submission": post(api, "/api/records?review=1", NEW).json(),
    }
    for name, response in responses.items():
        assert response.keys() == shapes[name]["properties"].keys()
    assert described["paths"]["/api/records/{number}"].keys() == {"get", "put"}
    assert "LDR" in api.get("/api/avram/mon?document_type=son").json()["fields"]
    assert api.get("/api/avram/XYZ").status_code == 404


def test_save_says_that_an_unlinked_subdivision_was_kept():
    air = authority("RAM", "Air")
    sent = content("MON", "245 1# $a Essais", f"606 ## $3 {air} $a Air $x Mesure", document="IMP")
    saved = post(program("cataloguer"), "/api/records", to_json(sent)).json()
    assert ["x", "Mesure"] in saved["zones"][-1]["subfields"]
    assert [(each["rule"], each["tag"]) for each in saved["findings"]] == [("copy-extra", "606")]
