"""UNIMARC from the export pages, the record's tab and the commands."""

import io
import re

import pymarc
import pytest
from django.core.management import call_command
from django.urls import reverse

from catalog.actions.delete_record import delete_record
from catalog.core.agency import agency
from catalog.exchange import exporting
from catalog.exchange.views import exports
from catalog.management.commands import export_records
from catalog.management.files import FAULTS
from rules import VedetteError, write_records
from rules.formats import OUTPUT_FORMATS, parts
from tests.benchmarks import synthetic
from tests.catalog.helpers import book, foreign, heading, receive
from tests.factories import member, person, stored
from tests.sites import Site

pytestmark = pytest.mark.django_db
UNKNOWN, LONG = "888 ## $a Unknown", "600 ## $a " + "x" * 10_000


def read(data):
    return list(pymarc.MARCReader(data, force_utf8=True))


def counts(response):
    """The count of each place in a page's tables of what was left out."""
    rows = re.findall(r'class="tag">([^<]+)</th>.*?class="number">(\d+)<', response.text, re.S)
    return {place: int(times) for place, times in rows}


def author(rank, *lines):
    return foreign(str(10_000_000 + rank), "PEP", heading("PEP", f"Name {rank}"), *lines)


def test_every_format_is_offered():
    assert tuple(exports.FILE_TYPES) == OUTPUT_FORMATS


@pytest.mark.parametrize("tried_first", [1, 2000])
def test_download_ends_with_a_count_by_zone(cataloguer, settings, monkeypatch, tried_first):
    monkeypatch.setattr(exports, "TRIED_FIRST", tried_first)
    monkeypatch.setattr(exporting, "BATCH", 1)
    settings.VEDETTE_AGENCY = "BE-X1"
    receive(author(1, UNKNOWN, "600 ## $a Note $9 x"), author(2, UNKNOWN), author(3, UNKNOWN, LONG))
    response = cataloguer.get(reverse("export"), {"format": "unimarc", "partial": 1})
    assert response["Content-Type"] == "application/marc"
    assert response["Content-Disposition"].endswith('.unimarc.mrc"')
    sources = [(each["801"]["a"], each["801"]["b"]) for each in read(response.getvalue())]
    assert sources == [("BE", "BE-X1")] * 2
    page = cataloguer.get(reverse("export"))
    assert ("2 records were sent" in page.text, "Name 3" in page.text) == (True, True)
    assert counts(page).items() >= {("888", 2), ("600 $9", 1)}
    assert page.text.index("whole zones") < page.text.index("600 $9")


def test_record_too_long_for_iso2709_is_named_and_goes_in_xml(cataloguer):
    address = reverse("export-record", args=[person("Hugo", LONG)])
    refusal = cataloguer.get(address, {"format": "unimarc"})
    assert (refusal.status_code, "once in UNIMARC, zone 300" in refusal.text) == (422, True)
    data = cataloguer.get(address, {"format": "unimarc-xml"}).getvalue()
    assert pymarc.parse_xml_to_array(io.BytesIO(data))[0]["200"]["a"] == "Hugo"


@pytest.mark.parametrize("role", [None, "reader", "cataloguer"])
def test_confidential_zones_are_neither_sent_nor_counted_for_readers(client, settings, role):
    settings.VEDETTE_PUBLIC = True
    number = person("Hugo", "601 ## $a Secret", "909 ## $a Secret", UNKNOWN)
    if role:
        client.force_login(member(role))
    tab = client.get(reverse("record", args=[number]), {"view": "unimarc"})
    data = client.get(reverse("export"), {"format": "unimarc", "confidential": 1}).getvalue()
    for page in (tab, client.get(reverse("export-reports"))):
        assert counts(page)["888"] == 1
        assert ("909" in counts(page)) == (role == "cataloguer")
    if role != "cataloguer":
        assert (b"Secret" in data, "Secret" in tab.text, "601" in counts(tab)) == (False,) * 3


def test_tab_shows_marks_and_blanks_and_keeps_text_as_text(cataloguer):
    page = cataloguer.get(reverse("record", args=[book(title="La |<b>Part")]), {"view": "unimarc"})
    marked = '<bdi><span class="flag">NSB</span>La <span class="flag">NSE</span>&lt;b&gt;Part</bdi>'
    assert marked in page.text
    assert ("450#" in page.text, "50######" in page.text) == (True, True)
    assert "\x98" not in page.text


def test_export_command_counts_on_standard_error_and_succeeds(tmp_path):
    person("Hugo", UNKNOWN, "909 ## $a Secret")
    path = tmp_path / "all.mrc"
    for options, counted in (([], True), (["--without-confidential"], False)):
        said = io.StringIO()
        call_command("export_records", "--format=unimarc", "--output", path, *options, stderr=said)
        assert said.getvalue().startswith("Whole zones left out of authority records: ")
        assert re.search(r"^  888 +1$", said.getvalue(), re.M)
        assert bool(re.search(r"909 +1  Message entre", said.getvalue())) == counted
        assert read(path.read_bytes())[0]["200"]["a"] == "Hugo"


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("format", ["unimarc", "marcxchange"])
def test_export_is_the_same_on_several_cores_as_on_one(tmp_path, monkeypatch, format):
    monkeypatch.setattr(exporting, "BATCH", 2)
    monkeypatch.setattr(export_records, "_SMALL_CATALOGUE", 1)
    receive(*(author(rank, UNKNOWN) for rank in range(11)), author(11, LONG + "\x0b."))
    for rank in (2, 3, 4, 5):
        delete_record(None, str(10_000_000 + rank), 1)
    results = []
    for cores in (1, 3):
        monkeypatch.setattr(export_records, "usable_cores", lambda cores=cores: cores)
        path, said = tmp_path / str(cores), io.StringIO()
        with pytest.raises(SystemExit, match=str(FAULTS)):
            call_command("export_records", "--format", format, "--output", path, stderr=said)
        results.append((path.read_bytes(), said.getvalue()))
    assert results[0] == results[1]
    assert results[0][0].count(b"Name ") == 7
    assert "OTHER10000011 was not written" in results[0][1]


def test_convert_uses_the_settings_and_keeps_the_order_of_a_long_file(tmp_path):
    records = [*map(synthetic.record, range(1200)), stored(person("Hugo", UNKNOWN))]
    with (path := tmp_path / "records.mrc").open("wb") as stream:
        write_records(records, stream, "iso2709")
    assert parts.count_parts(path, None) > 1
    site = Site(tmp_path / "home")
    site.environment |= {"VEDETTE_AGENCY": "Médiathèque", "VEDETTE_AGENCY_COUNTRY": "ch"}
    done = site.run("convert", path, "--format", "unimarc-xml")
    converted = pymarc.parse_xml_to_array(io.BytesIO(done.stdout.encode()))
    assert [each["001"].data for each in converted] == [each.identifier for each in records]
    assert converted[-1]["801"].get_subfields("a", "b") == ["CH", "Médiathèque"]
    assert re.search(r"^  888 +1$", done.stderr, re.M)


@pytest.mark.parametrize(
    ("code", "country", "cause"),
    [
        ("fr-751131015", "", "not the BnF"),
        ("B.n.F.", "", "not the BnF"),
        ("One\x1ftwo", "", "printable"),
        ("x" * 101, "", "up to 100"),
        ("Ours", "France", "VEDETTE_AGENCY_COUNTRY"),
        ("Ours", "ZZ", "ISO 3166"),
    ],
)
def test_agency_that_cannot_be_used_is_refused(settings, code, country, cause):
    assert agency() == ("FR", "Vedette")
    settings.VEDETTE_AGENCY, settings.VEDETTE_AGENCY_COUNTRY = code, country
    with pytest.raises(VedetteError, match=cause):
        agency()
