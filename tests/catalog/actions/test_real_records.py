import io
import subprocess
import unicodedata

import pymarc
import pytest
from django.core.management import call_command
from django.test.signals import template_rendered
from lxml import html

from catalog.actions.repair_links import repair_links
from catalog.models import StoredRecord
from catalog.storage.reading import with_contents
from tests import samples
from tests.catalog.helpers import receive, state
from tests.factories import load, stored

pytestmark = [pytest.mark.django_db, pytest.mark.bnf]
# The records are divided so that the test processes can share them. Each share loads them all.
SHARES = 4


def posted_by_a_browser(page):
    fields = {}
    for control in html.fromstring(page).xpath("//form[@id='editor']//*[@name][not(@disabled)]"):
        if control.tag == "textarea":
            text = (control.text or "").removeprefix("\n")
            fields[control.name] = text.replace("\n", "\r\n")
        elif control.tag in ("input", "select"):
            fields[control.name] = control.value or ""
    return fields


@pytest.mark.parametrize("share", range(SHARES))
def test_every_record_opens_and_survives_an_untouched_save(cataloguer, share, monkeypatch):
    # The test client would copy the context of every fragment, which is most of the work.
    monkeypatch.setattr(template_rendered, "send", lambda **_: None)
    results = load(*samples.every_file())
    count = samples.DEMO_COUNT + (1131 if samples.has_shared() else 0)
    assert [each.outcome for each in results] == ["new"] * count
    before = state()
    for record in list(StoredRecord.objects.order_by("pk"))[share::SHARES]:
        url = record.get_absolute_url()
        pages = [cataloguer.get(url + view) for view in ("", "?view=tagged", "edit/")]
        assert [page.status_code for page in pages] == [200] * 3, url
        form = posted_by_a_browser(pages[2].text)
        saved = cataloguer.post(url + "edit/", form)
        assert (saved.status_code, saved.get("Location")) == (302, url)
    assert state() == before


def read_by_yaz(path, charset):
    command = [samples.program("yaz-marcdump"), "-f", charset, "-t", "utf8", "-o", "marcxml", path]
    xml = subprocess.run(command, capture_output=True, check=True).stdout
    if charset == "iso5426":
        xml = unicodedata.normalize("NFC", xml.decode()).replace(" \u030a", "°").encode()
    records = pymarc.parse_xml_to_array(io.BytesIO(xml))
    return [(r.leader[5:12], r.leader[17:], r.as_dict()["fields"]) for r in records]


@pytest.mark.parametrize(("name", "charset", "count"), samples.ISO_FILES)
def test_export_holds_what_yaz_reads_from_the_file(name, charset, count, tmp_path):
    assert [each.outcome for each in load(samples.shared(name))] == ["new"] * count
    call_command("export_records", "--format=iso2709", f"--output={tmp_path / 'export'}")
    assert read_by_yaz(tmp_path / "export", "utf8") == read_by_yaz(samples.shared(name), charset)


def paired_zones():
    """Each 321 that has its reciprocal, under the number of its record."""
    records = {
        record.number: content for record, content in with_contents(StoredRecord.objects.all())
    }
    return [
        (number, zone)
        for number, content in records.items()
        for zone in content.all("321")
        if (target := records.get(zone.first("3")))
        and any(back.first("3") == number for back in target.all("321"))
    ]


def without_wording(zones):
    return sorted(zone.with_subfields(s for s in zone.subfields if s[0] != "r") for zone in zones)


@pytest.mark.parametrize("side", [{"PEP", "ORG"}, {"TUT", "TIC"}], ids=["names", "titles"])
def test_repair_regenerates_either_side_of_the_321_pairs(side):
    load(*samples.demo_and_real(samples.AUTHORITIES))
    numbers = set(StoredRecord.objects.filter(type__in=side).values_list("number", flat=True))
    removed = [(number, zone) for number, zone in paired_zones() if number in numbers]
    assert len(removed) == 10 + (8 if samples.has_shared() else 0)
    originals = {number: stored(number) for number, _ in removed}
    for number, record in originals.items():
        receive(record.with_zones(z for z in record.zones if (number, z) not in removed))
    assert paired_zones() == []
    list(repair_links())
    for number, record in originals.items():
        assert without_wording(stored(number).all("321")) == without_wording(record.all("321"))
    assert list(repair_links()) == []
