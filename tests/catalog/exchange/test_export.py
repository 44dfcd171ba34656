from io import BytesIO

import pytest
from django.core.management import call_command
from django.urls import reverse

from catalog.actions.delete_record import delete_record
from catalog.exchange import exporting
from catalog.exchange.views import exports
from rules.formats import FORMATS, read_records
from tests.catalog.helpers import foreign, heading, merge, receive
from tests.factories import member, person, stored, work

pytestmark = pytest.mark.django_db
SECRET = "203 ## $a Lives next door"
LONG = "600 ## $a " + "x" * 10_000


def download(client, number=None, **parameters):
    url = reverse("export-record", args=[number]) if number else reverse("export")
    return client.get(url, parameters)


def records_in(response):
    return [entry.record for entry in read_records(BytesIO(response.getvalue()))]


def names_in(response):
    return [record.first("100").first("a") for record in records_in(response)]


@pytest.mark.parametrize("format", FORMATS)
def test_one_record_reads_back_as_it_is_stored(cataloguer, format):
    number = person("Hugo", "600 ## $a Émile Œuvre, 12 \\$US")
    person("Sand")
    response = download(cataloguer, number, format=format)
    assert response["Content-Disposition"].startswith(f'attachment; filename="{number}.')
    assert [record.zones for record in records_in(response)] == [stored(number).zones]


def test_merged_number_exports_the_record_that_was_kept(cataloguer):
    kept, absorbed = person("Hugo"), person("Hugot")
    merge(kept, absorbed)
    response = cataloguer.get(f"/records/{absorbed}/export/?format=json", follow=True)
    assert names_in(response) == ["Hugo"]


def test_result_set_and_whole_catalogue_leave_deleted_records_out(cataloguer):
    person("Hugo"), person("Sand"), work("Hugo et moi")
    delete_record(None, person("Hugo $m Abel"), 1)
    assert names_in(download(cataloguer, format="json", q="hugo", type="PEP")) == ["Hugo"]
    assert len(records_in(download(cataloguer, format="marcxchange"))) == 3
    assert records_in(download(cataloguer, format="marcxchange", q="zola")) == []


def test_faulty_filter_is_explained_in_place_of_an_empty_file(cataloguer):
    response = download(cataloguer, format="json", place1="nonsense")
    assert (response.status_code, 'class="notice error"' in response.text) == (400, True)


def test_choices_carry_the_result_set(cataloguer):
    page = download(cataloguer, q='"><b>hugo', type="PEP").text
    assert '<input type="hidden" name="type" value="PEP">' in page
    assert "<b>hugo" not in page
    unknown = download(cataloguer, format="pdf")
    assert (unknown.status_code, "no format called “pdf”" in unknown.text) == (400, True)


@pytest.mark.parametrize(
    ("role", "asked", "sent"),
    [
        (None, "1", False),
        ("reader", "1", False),
        ("cataloguer", "", False),
        ("cataloguer", "1", True),
    ],
)
def test_confidential_zones_go_only_to_staff_who_ask(client, settings, role, asked, sent):
    settings.VEDETTE_PUBLIC = True
    number = person("Hugo", SECRET)
    if role:
        client.force_login(member(role))
    for one in (number, None):
        text = download(client, one, format="text", confidential=asked).getvalue()
        assert (b"Hugo" in text, b"next door" in text) == (True, sent)


def test_record_that_the_format_cannot_hold_is_named_before_the_download(cataloguer):
    long = person("Hugo", LONG)
    person("Sand")
    for refusal in (download(cataloguer, n, format="iso2709") for n in (long, None)):
        assert refusal.status_code == 422
        assert long in refusal.text
        assert "zone 600" in refusal.text
    assert "Download the other record" in refusal.text
    assert names_in(download(cataloguer, format="iso2709", partial=1)) == ["Sand"]


def test_long_download_is_streamed_and_reported_to_its_owner_alone(cataloguer, monkeypatch):
    monkeypatch.setattr(exports, "TRIED_FIRST", 2)
    monkeypatch.setattr(exporting, "BATCH", 2)
    monkeypatch.setattr(exporting, "_IDS", 3)
    long = person("Hugo", LONG)
    names = [f"Name {n}" for n in range(6)]
    receive(*(foreign(f"1000000{n}", "PEP", heading("PEP", x)) for n, x in enumerate(names)))

    stream = iter(download(cataloguer, format="iso2709").streaming_content)
    start = next(stream) + next(stream)
    halfway = cataloguer.get(reverse("export-reports")).text
    assert ("1 record sent so far" in halfway, long in halfway) == (True, True)
    entries = read_records(BytesIO(start + b"".join(stream)))
    assert [entry.record.first("100").first("a") for entry in entries] == names
    report = download(cataloguer).text
    assert ("6 records were sent" in report, "1 record was left out" in report) == (True, True)

    cataloguer.force_login(member("reader"))
    assert long not in cataloguer.get(reverse("export-reports")).text


def test_command_can_leave_confidential_zones_out(tmp_path):
    person("Hugo", SECRET)
    path = tmp_path / "all.txt"
    call_command("export_records", "--format=text", f"--output={path}")
    assert b"next door" in path.read_bytes()
    call_command("export_records", "--format=text", f"--output={path}", "--without-confidential")
    assert (b"Hugo" in path.read_bytes(), b"next door" in path.read_bytes()) == (True, False)
