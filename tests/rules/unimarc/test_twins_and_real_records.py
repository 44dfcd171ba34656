"""The conversion against the BnF's own UNIMARC, its lists, and three readers."""

import io
import json
import subprocess
import warnings
from xml.etree import ElementTree

import pymarc
import pytest

from rules import Record, Zone
from rules.formats import iso2709
from rules.unimarc import to_unimarc
from tests import samples
from tests.rules.building import RULES, all_real, authority, document, records_in
from tests.rules.unimarc.converting import BNF, LIBRARY, fields, line, one_zone_of_each

pytestmark = pytest.mark.bnf

# The lists lack these, which the twins have.
UNLISTED = {False: {"181", "608$3", "801$h", "856$2"}, True: set()}


def published(name):
    """The BnF's UNIMARC records in this file."""
    root = ElementTree.parse(samples.shared(f"records/unimarc/{name}.xml"))
    for found in root.iterfind(".//{*}leader/.."):
        zones = [Zone.control(f.get("tag"), f.text) for f in found.iterfind("{*}controlfield")]
        for field in found.iterfind("{*}datafield"):
            subfields = tuple((each.get("code"), each.text or "") for each in field)
            zones.append(Zone(field.get("tag"), field.get("ind1") + field.get("ind2"), subfields))
        yield Record(found.findtext("{*}leader"), tuple(zones))


@pytest.fixture(scope="module")
def converted():
    """Each real record with its conversion."""
    works = sorted(samples.shared("records/interxmarc").glob("*.xml"))
    return [(each, to_unimarc(RULES, each, LIBRARY)) for each in all_real() + records_in(works)]


def outputs(converted, is_authority):
    return [each.record for _, each in converted if each.is_authority == is_authority]


def places(records):
    zones = [zone for record in records for zone in record.zones]
    controls = {zone.tag for zone in zones if zone.is_control}
    return controls | {f"{zone.tag}${code}" for zone in zones for code, _ in zone.subfields}


def test_the_twins_come_out_field_for_field(converted):
    sources = {record.identifier: record for record, _ in converted}
    twins = list(published("twins"))
    assert len(twins) == 7
    for twin in twins:
        ours = to_unimarc(RULES, sources[twin.identifier], BNF).record
        assert (ours.guide[5:12], ours.guide[17:]) == (twin.guide[5:12], twin.guide[17:])
        # The BnF omits this one date, for no known reason.
        lines = [line(field).replace("$f1887-1964", "") for field in ours.zones]
        assert lines == [line(field) for field in twin.zones if field.tag != "930"]


@pytest.mark.parametrize(
    ("is_authority", "count", "least"), [(False, 735, 0.98), (True, 429, 0.99)]
)
def test_nearly_every_zone_is_mapped(converted, is_authority, count, least):
    pairs = [(record, each) for record, each in converted if each.is_authority == is_authority]
    zones = sum(zone.tag[0] != "9" for record, _ in pairs for zone in record.zones)
    lost = sum(len(p) == 3 and p[0] != "9" for _, each in pairs for p in each.left_out)
    assert len(pairs) == count
    assert 1 - lost / zones >= least


@pytest.mark.parametrize("is_authority", [False, True])
def test_every_tag_and_subfield_is_the_bnfs(converted, is_authority):
    name = "tags-A.txt" if is_authority else "tags-B.txt"
    listed = set(samples.shared(f"format/unimarc/{name}").read_text().split())
    files = ["authorities"] if is_authority else ["twins", "flaubert"]
    seen = places([record for name in files for record in published(name)])
    guides = [authority(code).guide for code in ("PEP", "RAM", "TUM")]
    made = [
        to_unimarc(RULES, record, LIBRARY).record
        for guide in (guides if is_authority else [document().guide])
        for record in one_zone_of_each("authority" if is_authority else "bibliographic", guide)
    ]
    written = places(outputs(converted, is_authority) + made)
    unlisted = {p for p in written if p not in listed and f"{p[0]}XX{p[3:]}" not in listed}
    assert unlisted <= seen
    assert {p for p in unlisted if p[:3] not in UNLISTED[is_authority]} <= UNLISTED[is_authority]


def test_the_mandatory_fields_are_there(converted):
    for _, (record, is_authority, _) in converted:
        tags = [zone.tag for zone in record.zones]
        assert tags == sorted(tags)
        assert (tags.count("001"), tags.count("100")) == (1, 1)
        general = record.first("100").first("a")
        assert (general[:8].isdigit(), len(general)) == (True, 24 if is_authority else 36)
        assert record.first("801").subfields[:2] == (("a", "BE"), ("b", "BE-Liège"))
        if is_authority:
            (heading,) = (zone for zone in record.zones if zone.tag[0] == "2")
            assert heading.first("a")
        else:
            assert (tags.count("101"), tags.count("200")) == (1, 1)
            assert record.first("101").first("a") and record.first("200").first("a")


def test_a_guessed_function_code_is_not_used():
    rows = samples.shared("format/unimarc/relators.tsv").read_text("utf-8").splitlines()[1:]
    for code, _, equivalent, standing in (row.split("\t") for row in rows):
        (field,) = fields(document(f"100 ## $a Nom $4 {code}"), "700")
        assert field == "700 #| $aNom" + ("" if standing == "guess" else f"$4{equivalent}")


def test_pymarc_reads_it_with_no_remark(converted, caplog):
    data = b"".join(iso2709.encode(each.record) for _, each in converted)
    with warnings.catch_warnings(action="error"):
        read = list(pymarc.MARCReader(io.BytesIO(data), force_utf8=True))
    assert [len(record.fields) for record in read] == [len(c.record.zones) for _, c in converted]
    assert caplog.text == ""


def written(path, records):
    path.write_bytes(b"".join(map(iso2709.encode, records)))
    return path


def test_yaz_reads_it_with_no_remark(converted, tmp_path):
    path = written(tmp_path / "all.mrc", [each.record for _, each in converted])
    done = subprocess.run([samples.program("yaz-marcdump"), path], capture_output=True, check=True)
    lines = done.stdout.split(b"\n")
    assert sum(each.startswith(b"001 ") for each in lines) == len(converted)
    assert (done.stderr, [each for each in lines if each.startswith((b"(", b"<!--"))]) == (b"", [])


def test_marcvalidate_says_no_more_than_of_the_bnfs_own(converted, tmp_path):
    # The schema repeats a key, which marcvalidate's reader of JSON refuses.
    schema = json.loads(samples.shared("format/unimarc/avram-B.json").read_bytes())
    (tmp_path / "schema.json").write_text(json.dumps(schema))

    def remarks(records):
        command = [samples.program("marcvalidate"), "--schema", tmp_path / "schema.json"]
        command.append(written(tmp_path / "records.mrc", records))
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        return [each.split("\t", 1)[1] for each in done.stdout.splitlines()]

    own = [*published("twins"), *published("flaubert")]
    documents = outputs(converted, is_authority=False)
    theirs, ours = remarks(own), remarks(documents)
    assert set(ours) <= set(theirs)
    assert 0 < len(ours) / len(documents) <= len(theirs) / len(own)
