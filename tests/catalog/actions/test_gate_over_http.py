"""Ways round the review, and ways to lose text, tried through the editor's form and the API."""

import pytest

from catalog.models import StoredRecord
from rules.formats import to_json
from tests.catalog.exchange.uploading import file_of
from tests.catalog.helpers import book, foreign, heading, receive, replaced, row
from tests.catalog.workflow.teamwork import text_form, with_line, with_status
from tests.factories import edit, member, person, stored

pytestmark = pytest.mark.django_db


def send(client, door, record, number=""):
    if door == "editor":
        url = f"/records/{number}/edit/" if number else "/records/new/PEP/"
        return client.post(url, text_form(client, url) | {"text": file_of(record).decode()})
    body = {"data": to_json(record), "content_type": "application/json"}
    if not number:
        return client.post("/api/records", **body)
    version = {"If-Match": str(row(number).version)}
    return client.put(f"/api/records/{number}", headers=version, **body)


@pytest.mark.parametrize("door", ["editor", "api"])
@pytest.mark.parametrize("hidden", ["\ufeff", "\u200b", "\u00ad"])
def test_invisible_character_in_the_guide_validates_nothing(client, door, hidden):
    client.force_login(member("cataloguer"))
    number = person("Hugo")
    plain = stored(number).with_zones(z for z in stored(number).zones if z.tag != "001")
    send(client, door, plain)
    assert StoredRecord.objects.count() == 2
    for at in (0, 6):
        for target, content in (("", plain), (number, stored(number))):
            guide = with_status(content, "0").guide
            typed = content._replace(guide=guide[:at] + hidden + guide[at:])
            assert send(client, door, typed, target).status_code < 500
    assert "0" not in {stored(each.number).guide[6] for each in StoredRecord.objects.all()}


@pytest.mark.parametrize("door", ["editor", "api"])
@pytest.mark.parametrize("added", ["$x Mesure", "$y France", "$x Mesure $z 1900"])
def test_text_typed_after_a_heading_outlives_its_renaming(client, door, added):
    client.force_login(member("cataloguer"))
    receive(foreign("10000001", "RAM", heading("RAM", "Air")))
    study = book()
    send(client, door, with_line(study, f"606 ## $3 10000001 $a Air {added}"), study)
    receive(replaced(stored("10000001"), heading("RAM", "Atmosphère")))
    edit(study, "300 ## $a Note")
    texts = (f"${code} {value}" for code, value in stored(study).first("606").subfields[1:])
    assert " ".join(texts).endswith(f"$a Atmosphère {added}")
