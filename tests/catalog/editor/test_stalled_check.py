"""The reads behind a POST have a deadline too, and what was typed outlives it."""

import time

import pytest
from django.db import connection

from catalog.core import deadline
from catalog.core.database import writing
from catalog.editor.views import page
from catalog.models import Draft
from catalog.queries import proposals
from rules.formats import to_json
from tests.catalog.slow_queries import ENDLESS, LONG
from tests.catalog.workflow.teamwork import text_form
from tests.factories import person, stored

pytestmark = pytest.mark.django_db


def run(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchone()[0]


def test_live_check_is_stopped_and_keeps_the_draft(cataloguer, monkeypatch):
    fields = text_form(cataloguer, f"/records/{person('Hugo')}/edit/")
    fields["text"] = fields["text"].rstrip() + "\n600 ## $a Poète"
    monkeypatch.setattr(deadline, "LONGEST_READ", 0.1)
    monkeypatch.setattr(page, "impact_of", lambda *_: run(ENDLESS))
    response = cataloguer.post("/editor/check/", fields)
    assert (response.status_code, "took too long" in response.text) == (422, True)
    assert Draft.objects.get().content.first("600").first("a") == "Poète"


def test_validation_by_the_api_is_stopped(cataloguer, monkeypatch):
    body = to_json(stored(person("Hugo")))
    monkeypatch.setattr(deadline, "LONGEST_READ", 0.1)
    monkeypatch.setattr(proposals, "load_targets", lambda *_: run(ENDLESS))
    response = cataloguer.post("/api/validate", body, content_type="application/json")
    assert response.status_code == 503


def test_deadline_spares_a_write_and_holds_again_after_it():
    with pytest.raises(deadline.DeadlineError), deadline.deadline(0.001):
        with writing():
            time.sleep(0.002)
            counted = run(LONG)
        run(ENDLESS)
    assert counted == 100_000
