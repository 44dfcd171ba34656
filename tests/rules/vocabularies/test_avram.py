"""The Avram schemas, against marcvalidate and against our own validator."""

import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from rules import Zone, load_rules, read_records, validate, write_records
from rules.formats.text import parse_zone
from rules.vocabularies.avram import avram_schema
from tests.samples import AUTHORITIES, BIBLIOGRAPHIC, PERSONS, demo_and_real, has_shared, program

RULES = load_rules()


def export(home, *arguments):
    return subprocess.run(
        [sys.executable, Path(__file__).parents[3] / "manage.py", "export_avram", *arguments],
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"VEDETTE_HOME": str(home), "DJANGO_SETTINGS_MODULE": "catalog.settings"},
    )


@pytest.fixture(scope="module")
def schemas(tmp_path_factory):
    folder = tmp_path_factory.mktemp("avram")
    assert export(folder / "home", "--output", folder).returncode == 0
    assert not (folder / "home").exists()
    return folder


@pytest.fixture(scope="module")
def sound():
    """The demo's and the BnF's records in which our validator finds nothing, by type."""
    by_type = defaultdict(list)
    for path in demo_and_real(AUTHORITIES, PERSONS, BIBLIOGRAPHIC):
        for entry in read_records(path):
            if not validate(RULES, entry.record):
                by_type[RULES.kind_of(entry.record).type].append(entry.record)
    return by_type


def complaints(schemas, code, records):
    path = schemas / "records.mrc"
    with path.open("wb") as stream:
        assert write_records(records, stream, "iso2709") == []
    command = [program("marcvalidate"), "--schema", schemas / f"{code}.json", path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stderr == ""
    return [tuple(line.split("\t")[1:]) for line in done.stdout.splitlines()]


@pytest.mark.bnf
def test_marcvalidate_accepts_what_we_accept(schemas, sound):
    assert len(sound) >= (12 if has_shared() else 10)
    assert len(list(schemas.glob("*.json"))) == 15
    for code, records in sound.items():
        assert complaints(schemas, code, records) == []


@pytest.mark.bnf
def test_marcvalidate_finds_planted_faults(schemas, sound):
    record = sound["PEP"][0]
    lines = ["321 9# $3 12345678 $3 12345679 $y x", "600 #1 $a x", "144 0# $a x"]
    for zone in (*map(parse_zone, lines), Zone.control("008", record.control("008"))):
        record = record.with_zone_added(zone)
    assert set(complaints(schemas, "PEP", [record])) == {
        ("008", "field is not repeatable", ""),
        ("144", "unknown field", ""),
        ("321", "subfield is not repeatable", "3"),
        ("321", "unknown subfield", "y"),
        ("321", "unknown first indicator", "9"),
        ("600", "unknown second indicator", "1"),
    }


def value_faults(schema, definition, value):
    codes = definition.get("codes")
    codes = schema["codelists"][codes]["codes"] if isinstance(codes, str) else codes
    if (codes and value not in codes) or not re.search(definition.get("pattern", ""), value):
        yield definition.get("label"), value
    for span, position in definition.get("positions", {}).items():
        yield from value_faults(schema, position, value[int(span[:2]) : int(span[-2:]) + 1])


def occurrence_faults(definitions, names):
    for name in dict.fromkeys([*names, *definitions]):
        count, definition = names.count(name), definitions.get(name)
        if definition is None:
            yield "undefined", name
        elif count > 1 and not definition.get("repeatable"):
            yield "repeated", name
        elif not count and definition.get("required"):
            yield "missing", name


def avram_faults(schema, record):
    """What Avram's rules of validation find in a record. An unstated indicator must be blank."""
    fields = schema["fields"]
    yield from occurrence_faults(fields, ["LDR", *(zone.tag for zone in record.zones)])
    yield from value_faults(schema, fields["LDR"], record.guide)
    for zone in (each for each in record.zones if each.tag in fields):
        field, faults = fields[zone.tag], []
        if zone.is_control:
            faults += value_faults(schema, field, zone.value)
        else:
            for number, value in enumerate(zone.indicators, 1):
                if value not in field.get(f"indicator{number}", {"codes": " "})["codes"]:
                    faults.append((f"indicator{number}", value))
            faults += occurrence_faults(field["subfields"], [code for code, _ in zone.subfields])
            for code, value in zone.subfields:
                faults += value_faults(schema, field["subfields"].get(code, {}), value)
        yield from ((zone.tag, *fault) for fault in faults)


@pytest.mark.bnf
def test_the_rules_of_avram_which_marcvalidate_passes_over(schemas, sound):
    for code, records in sound.items():
        schema = json.loads((schemas / f"{code}.json").read_bytes())
        assert {fault for record in records for fault in avram_faults(schema, record)} == set()
    schema = avram_schema(RULES, RULES.kind_named("PEP"))
    fixed = sound["PEP"][0].control("008")
    faults = value_faults(schema, schema["fields"]["008"], f"{fixed[:12]}q!{fixed[14:59]}!     ")
    assert {"q!", "!"} <= {value for _, value in faults}


def test_statuses_follow_the_type_and_the_document_type():
    def fields(*names):
        return avram_schema(RULES, RULES.kind_named(*names))["fields"]

    assert fields("TUM")["100"]["subfields"]["3"]["required"]
    assert "3" not in fields("PEP")["100"]["subfields"]
    assert fields("MON")["008"]["required"]
    assert "008" not in fields("ANL")
    assert "314" in fields("MON").keys() & fields("MON", "SON").keys()
    assert "314" not in fields("MON", "IMP")


def test_one_type_goes_to_standard_output_and_a_wrong_one_is_named(tmp_path):
    assert "Personne physique" in json.loads(export(tmp_path, "pep").stdout)["title"]
    refused = export(tmp_path, "XYZ")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert '"XYZ" is not a record type' in refused.stderr
