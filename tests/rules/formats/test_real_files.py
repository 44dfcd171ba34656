import io
import re
import subprocess
import unicodedata

import pymarc
import pytest
from lxml import etree

from rules.errors import UnreadableFileError
from rules.formats import FORMATS, read_records
from rules.record import Zone
from tests import samples
from tests.rules.formats.examples import content, entries, records, written
from tests.samples import DEMO_COUNT, ISO_FILES

pytestmark = pytest.mark.bnf


def load(path):
    found = list(read_records(path))
    assert [entry for entry in found if entry.damage or entry.notices] == []
    return [entry.record for entry in found]


@pytest.fixture(scope="module")
def everything():
    paths = samples.every_file()
    if samples.has_shared():
        paths += sorted(samples.shared("records/interxmarc").glob("*.xml"))
    return [record for path in paths for record in load(path)]


def yaz(*arguments):
    command = [samples.program("yaz-marcdump"), *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, check=True)
    assert result.stderr == b""
    return result.stdout


def zones_from_pymarc(record):
    return tuple(
        Zone.control(field.tag, field.data)
        if field.is_control_field()
        else Zone(field.tag, "".join(field.indicators), tuple(map(tuple, field.subfields)))
        for field in record.fields
    )


def zones_from_marcxml(xml):
    return [zones_from_pymarc(record) for record in pymarc.parse_xml_to_array(io.BytesIO(xml))]


@pytest.mark.parametrize(("name", "charset", "count"), ISO_FILES)
def test_iso2709_reads_as_yaz_reads_it(name, charset, count):
    path = samples.shared(name)
    xml = yaz("-f", charset, "-t", "utf8", "-o", "marcxml", path)
    if charset == "iso5426":
        xml = unicodedata.normalize("NFC", xml.decode())
        # yaz does not know that a ring on a space is the BnF's degree sign.
        xml = xml.replace(" \u030a", "°").encode()
    ours = load(path)
    assert len(ours) == count
    assert [record.zones for record in ours] == zones_from_marcxml(xml)


def test_utf8_file_is_written_back_byte_for_byte():
    path = samples.shared(samples.PERSONS)
    assert written(load(path), "iso2709") == path.read_bytes()


@pytest.mark.parametrize("format", FORMATS)
def test_every_record_survives_each_writer(everything, format):
    assert len(everything) == DEMO_COUNT + (1164 if samples.has_shared() else 0)
    back = entries(written(everything, format))
    assert [entry.notices for entry in back if entry.notices] == []
    if format == "iso2709":
        assert [content(entry.record) for entry in back] == list(map(content, everything))
    else:
        assert [entry.record for entry in back] == everything


def test_pymarc_reads_our_output(everything):
    expected = [record.zones for record in everything]
    reader = pymarc.MARCReader(written(everything, "iso2709"), force_utf8=True)
    assert [zones_from_pymarc(record) for record in reader] == expected
    assert zones_from_marcxml(written(everything, "marcxchange")) == expected


@pytest.mark.parametrize(("format", "name"), [("iso2709", "marc"), ("marcxchange", "marcxchange")])
def test_yaz_reads_our_output(everything, tmp_path, format, name):
    path = tmp_path / "export"
    path.write_bytes(written(everything, format))
    xml = yaz("-i", name, "-o", "marcxml", path)
    assert zones_from_marcxml(xml) == [record.zones for record in everything]


def test_lines_printed_by_yaz_are_read_as_text():
    path = samples.shared(samples.PERSONS)

    def trimmed(record):
        return tuple(
            zone.with_subfields((c, v if c == "w" else v.strip()) for c, v in zone.subfields)
            for zone in record.zones
        )

    # yaz adds remarks in brackets.
    printed = re.sub(rb"(?m)^\(.*\n", b"", yaz(path))
    # Text written with spaces cannot tell the one short 008 from a trimmed one.
    pairs = zip(records(printed), load(path), strict=True)
    whole = [(text.zones, trimmed(iso)) for text, iso in pairs if len(iso.control("008")) == 65]
    assert len(whole) > 120
    assert [text for text, _ in whole] == [iso for _, iso in whole]


def test_sru_responses_give_each_record_and_embedded_record_in_order():
    for path in samples.sru_responses():
        expected = etree.parse(path).xpath("//*[local-name()='controlfield'][@tag='001']/text()")
        assert [record.identifier for record in load(path)] == expected


def test_sru_diagnostic_is_shown():
    path = samples.shared("records/sru/bib-digitized-start1-max30.xml")
    with pytest.raises(UnreadableFileError, match=r"SRU diagnostic: Combinaison .*diagnostic/1/24"):
        load(path)
