"""Cures through the API, the command and a batch."""

import json
from io import StringIO

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import reverse

from catalog.jobs.actions.undo_job import undo_job
from catalog.models import Job
from rules.formats import to_json
from tests.catalog.helpers import foreign, heading, receive
from tests.catalog.protocols.programs import bearer, token_for
from tests.catalog.quality.reports import finished, outcomes
from tests.factories import content, lines, member

pytestmark = pytest.mark.django_db


def patched(record, patch):
    for step in patch:
        _, name, *index = step["path"].split("/")
        holder, key = (record[name], int(index[0])) if index else (record, name)
        if step["op"] == "test":
            assert holder[key] == step["value"]
        elif step["op"] == "remove":
            del holder[key]
        elif step["op"] == "add":
            holder.insert(key, step["value"])
        else:
            holder[key] = step["value"]
    return record


def test_a_program_applies_the_cures_of_a_refusal_until_it_is_accepted():
    api = Client(headers=bearer(token_for("cataloguer")))
    zones = [heading("PEP", "Sand"), "045 ## $a a", "045 ## $a a"]
    record = to_json(content("PEP", *zones, positions={18: "sn ", 59: "a"}))
    for _ in range(2):
        refusal = api.post("/api/records", record, content_type="application/json").json()
        record = patched(refusal["record"], refusal["findings"][0]["cure"]["patch"])
    assert api.post("/api/records", record, content_type="application/json").status_code == 201


def test_validate_gives_the_cure_as_json(tmp_path):
    record = foreign("10000001", "PEP", heading("PEP", "Sand"), "045 1# $a a")
    (tmp_path / "one.json").write_text(json.dumps(to_json(record)))
    out = StringIO()
    with pytest.raises(SystemExit):
        call_command(
            "validate", tmp_path / "one.json", "--json", "--cures", "--language=fr", stdout=out
        )
    found = map(json.loads, out.getvalue().splitlines())
    cure = next(each["cure"] for each in found if each["rule"] == "value-unknown")
    assert cure["message"] == "Effacer «\xa01\xa0» en 045 ind1"
    assert patched(to_json(record), cure["patch"])["zones"][2]["indicators"] == "  "


def test_a_reviewer_previews_applies_and_undoes_a_cure(client):
    receive(
        foreign("10000001", "PEP", heading("PEP", "Sand"), *["045 ## $a a"] * 3),
        foreign("10000002", "PEP", heading("PEP", "Hugo"), "045 ## $a a", "045 ## $a i"),
    )
    reviewer = member("reviewer")
    client.force_login(reviewer)
    url = f"{reverse('batch')}?rule=zone-repeated&change-action=cure"
    for page in (reverse("quality"), f"{reverse('search')}?rule=zone-repeated"):
        assert url.replace("&", "&amp;") in client.get(page).text
    assert client.get(url).context["counts"] == {"changed": 1, "unchanged": 1}
    assert len(lines("10000001", "045")) == 3
    client.post(url)
    job = finished(Job.objects.get(kind=Job.Kind.BATCH))
    assert outcomes(job) == {"changed": 1, "unchanged": 1}
    assert [len(lines(number, "045")) for number in ("10000001", "10000002")] == [1, 2]
    finished(undo_job(reviewer, job))
    assert len(lines("10000001", "045")) == 3
    assert client.post(f"{reverse('batch')}?rule=length&change-action=cure").status_code == 422
