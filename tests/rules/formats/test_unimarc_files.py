"""UNIMARC as files, read by other programs and refused by Vedette."""

import io
import subprocess
from collections import Counter

import pymarc
import pytest
from lxml import etree

from rules import UnreadableFileError, Zone, load_rules, read_records, write_records
from rules.display.dropped import dropped_groups
from rules.formats.writing import DEFAULT_AGENCY, UNIMARC_WRITERS
from rules.reporting.causes import in_language
from rules.unimarc import Agency, to_unimarc
from tests import samples
from tests.rules.formats.examples import THREE, entries, note, person, written

pytestmark = pytest.mark.parametrize("format", UNIMARC_WRITERS)


def read_by_pymarc(data, format):
    if format == "unimarc":
        return list(pymarc.MARCReader(data, force_utf8=True))
    return pymarc.parse_xml_to_array(io.BytesIO(data))


def zones_of(record):
    return tuple(
        Zone.control(field.tag, field.data)
        if field.is_control_field()
        else Zone(field.tag, "".join(field.indicators), tuple(map(tuple, field.subfields)))
        for field in record.fields
    )


def demo():
    return [entry.record for path in samples.DEMO_FILES for entry in read_records(path)]


@pytest.mark.bnf
def test_pymarc_and_yaz_read_what_was_converted_with_no_remark(format, tmp_path, caplog, recwarn):
    records = [entry.record for path in samples.every_file() for entry in read_records(path)]
    converted = [to_unimarc(load_rules(), each, DEFAULT_AGENCY).record for each in records]
    data = written(records, format)
    read = read_by_pymarc(data, format)
    assert list(map(zones_of, read)) == [each.zones for each in converted]
    for theirs, ours in zip(read, converted, strict=True):
        leader = str(theirs.leader)
        assert (leader[5:10], leader[17:20]) == (ours.guide[5:10], ours.guide[17:20])
        assert (leader[10:12], leader[20:23]) == ("22", "450")
        assert leader[23] == ours.guide[23]
        assert (leader[:5] + leader[12:17]).isdigit()
    assert (caplog.records, list(recwarn)) == ([], [])

    (path := tmp_path / "records").write_bytes(data)
    syntax = "marc" if format == "unimarc" else "marcxchange"
    command = [samples.program("yaz-marcdump"), "-i", syntax, path]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    lines = done.stdout.split("\n")
    assert (done.stderr, [line for line in lines if line.startswith(("(", "<!--"))]) == ("", [])
    assert sum(line.startswith("001 ") for line in lines) == len(records)
    assert done.stdout.count("\x98") == done.stdout.count("\x9c") == data.decode().count("\x98") > 0


def test_nothing_of_intermarc_marks_the_file(format):
    book = next(each for each in demo() if not each.is_authority)
    data = written([book, person(1, note("Two\nlines"))], format)
    assert b"vedette-exact" not in data
    if format == "unimarc":
        assert (data[20:24], int(data[:5])) == (b"450 ", data.index(b"\x1d") + 1)
    else:
        assert [dict(each.attrib) for each in etree.XML(data)] == [
            {"format": "UNIMARC", "type": "Bibliographic"},
            {"format": "UNIMARC", "type": "Authority"},
        ]


def test_our_own_unimarc_is_named_and_refused(format):
    records = [*demo(), *THREE]
    assert {each.is_authority for each in records} == {True, False}
    for record in records:
        data = written([record], format)
        for each in {data, data.replace(b' format="UNIMARC"', b"")}:
            with pytest.raises(UnreadableFileError, match="holds UNIMARC"):
                entries(each)


def test_agency_is_given_and_what_is_dropped_is_counted(format):
    stream, dropped = io.BytesIO(), Counter()
    unknown = Zone("ZZZ", "  ", (("a", "x"),))
    records = [person(1, unknown, unknown), person(2, Zone("600", "  ", (("a", "x"), ("Z", "y"))))]
    assert not write_records(records, stream, format, agency=Agency("BE", "BE-X"), dropped=dropped)
    source = read_by_pymarc(stream.getvalue(), format)[0]["801"]
    assert (source["a"], source["b"]) == ("BE", "BE-X")
    assert (dropped["authority", "ZZZ"], dropped["authority", "600 $Z"]) == (2, 1)
    zones, subfields = dropped_groups(load_rules(), dropped)
    assert ("ZZZ", "", 2) in zones.lines
    assert ("600 $Z", load_rules().formats["authority"].zones["600"].label, 1) in subfields.lines


def test_record_that_does_not_fit_is_named_and_counts_for_nothing(format):
    text, cause = ("é" * 5000, "allows 9,999") if format == "unimarc" else ("a\x0bb", "U+000B")
    unfit = person(2, note(text), Zone("ZZZ", "  ", (("a", "x"),)))
    stream, dropped = io.BytesIO(), Counter()
    records = [THREE[0], unfit, person(4, Zone("600", "1")), THREE[2]]
    first, second = write_records(records, stream, format, dropped=dropped)
    assert (first[:2], second[:2]) == ((2, "LOCAL2"), (3, "LOCAL4"))
    assert first.cause.startswith("once in UNIMARC, zone 300")
    assert cause in first.cause
    assert in_language(first.cause, "fr").startswith("une fois en UNIMARC, la zone 300")
    read = read_by_pymarc(stream.getvalue(), format)
    assert [each["001"].data for each in read] == ["LOCAL1", "LOCAL3"]
    assert ("authority", "ZZZ") not in dropped
