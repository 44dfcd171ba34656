"""Files that are easy to read wrongly: each is read rightly, or the reader says why not."""

import json
import re
from xml.dom import minidom

import pytest

from rules import validate
from rules.display.decoding import in_words
from rules.display.records import display
from rules.editing.cures import Curer
from rules.errors import UnreadableFileError
from rules.formats import FORMATS, iso2709, to_json
from rules.formats.foreign import apparent_format
from rules.formats.text import parse_record
from rules.record import Record, Zone
from tests import samples
from tests.rules import building
from tests.rules.building import RULES
from tests.rules.formats.examples import (
    MARC_21,
    THREE,
    entries,
    note,
    person,
    records,
    written,
)
from tests.rules.formats.recent_authorities import EARLIER, RECENT, as_served


def test_recent_authorities_are_mended_with_notices_and_draw_no_finding():
    found = entries(as_served(RECENT + EARLIER))
    assert [validate(RULES, entry.record) for entry in found] == [[]] * 4
    assert [entry.record for entry in found[2:]] == EARLIER
    assert [n.code for n in found[0].notices] == ["008-padded", "w-padded", "code-00-dropped"]
    assert found[1].record.first("100").first("w") == " 0  b     "
    assert found[1].record.first("320").subfields[:2] == (("0", "6"), ("3", "90000101"))


@pytest.mark.parametrize(
    "encode", [iso2709.encode, lambda record: json.dumps(to_json(record)).encode()]
)
def test_recent_authorities_are_the_same_in_other_formats(encode):
    assert records(b"".join(map(encode, RECENT))) == records(as_served(RECENT))


def test_recent_authority_is_displayed_in_words():
    record = records(as_served(RECENT))[0]
    sections = display(RULES, record).sections
    shown = {
        paragraph.tag: (paragraph.label, [[p.text for p in k.parts] for k in paragraph.lines])
        for section in sections.values()
        for paragraph in section
    }
    places = {each.label: each.lines[-1].text for each in sections["summary"]}
    assert (places["Naissance"], places["Mort"]) == ("Sète (France)", "Liège (Belgique)")
    assert shown["643"][1] == [["Romancière ; dramaturge"]]
    assert shown["031"] == ("ISNI", [["0000000121032683"]])
    date = RULES.zone(RULES.kind_of(record), "031").subfields["d"]
    assert in_words(RULES, date, record.first("031").first("d")) == "18 août 2017"
    assert shown["320"][0] == "Voir aussi"
    assert ["".join(line) for line in shown["320"][1]] == [
        "Académie fictive, 1854-1870",
        "Théâtre du Phare (Sète)",
        "Valmore (famille)",
        "Valmore, Paul (1824-1895)",
    ]


def test_what_the_recent_shape_does_not_excuse_is_still_found():
    xml = as_served(RECENT[1:])
    assert "'00'" in entries(xml.replace('"00">6', '"00">7'))[0].damage
    assert building.warnings(records(xml.replace(">fr<", ">be<"))[0]) == [
        "zone-unexpected 008 12-13"
    ]
    assert building.errors(building.authority("PEP", "320 ## $a Nom")) == [
        "subfield-required 320 $3"
    ]


@pytest.mark.parametrize("shifted", [" 0 b", "0  b", " b spa", "0  b spa", "....b...."])
def test_short_w_that_may_be_shifted_is_not_padded(shifted):
    (record,) = records(as_served(RECENT[1:]).replace(" 0  b", shifted))
    assert record.first("100").first("w") == shifted


def test_our_own_xml_is_never_mended():
    record = person(1, Zone("400", "  ", (("w", " 0  b"), ("a", "\n  x\n"))))
    assert records(written([record], "marcxchange")) == [record]


def test_indents_are_not_data():
    plain = as_served(EARLIER[:1]).replace("20..b.....", " 0  b     ")
    with_pos = re.sub("(</leader>|</controlfield>|</subfield>)", r'<Pos Code="05">c</Pos>\1', plain)
    for xml in (
        with_pos.replace("<Pos", "\n      <Pos"),
        minidom.parseString(with_pos).toprettyxml(indent="  "),
        re.sub(r">([^<]+)<", r">\n      \1\n    <", plain),
    ):
        assert records(xml) == records(plain)


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("</datafield>", '<embeddeddata><datafield tag="200"/></embeddeddata></datafield>', "<emb"),
        ("<datafield", '<datafield ind3="1"', 'ind3="1" in zone 110'),
        ("<subfield", '<subfield xml:lang="fr"', "xml:lang"),
        ("</record>", "<holdings>A 12</holdings></record>", "<holdings>"),
        ("</record>", "A 12</record>", "A 12"),
    ],
)
def test_xml_that_is_left_out_is_named(old, new, named):
    (entry,) = entries(as_served(EARLIER[:1]).replace(old, new, 1))
    assert entry.record == EARLIER[0]
    assert [named in notice for notice in entry.notices] == [True]


def with_bytes(text, record=THREE[1]):
    template = written([record.with_zone_added(note("?" * len(text)))], "iso2709")
    return template.replace("Émile Œuvre".encode(), b"Emile Oeuvres").replace(
        b"?" * len(text), text
    )


@pytest.mark.parametrize(
    "text", [b"fr\xe1eres", b"L\xe2eon", b"\xe2Emile", b"\xe1a Paris", b"gar\xf0con"]
)
def test_marc_8_is_named(text):
    assert "MARC-8" in entries(with_bytes(text))[0].damage
    with pytest.raises(UnreadableFileError, match="MARC 21"):
        entries(with_bytes(text, MARC_21))


def test_doubt_between_marc_8_and_iso_5426_is_said():
    assert "MARC-8" in entries(with_bytes(b"une \xe2etude"))[0].notices[0]
    assert "character set" in entries(with_bytes(b"\x1b(NGOGOL\x1b(B"))[0].notices[0]
    (sound,) = entries(with_bytes(b"\xeauvres de \xe8odz et d'\xe1sop"))
    assert (sound.record.first("600").first("a"), sound.notices) == ("Œuvres de Łodz et d'Æsop", ())


@pytest.mark.parametrize("code", [b"\xc2e", b"\xc2q", b"\xdea", b"\xf8a", "é".encode()])
def test_subfield_code_that_is_not_ascii_is_damage(code):
    assert "not ASCII" in entries(with_bytes(b"x\x1f" + code + b"y"))[0].damage


def test_iso2709_states_its_own_structure():
    data = written([THREE[1]._replace(guide="     c0 ap            xy")], "iso2709")
    assert (data[10:12], data[20:24]) == (b"22", b"45xy")


def test_ring_on_a_space_is_found_and_cured():
    record = building.document("300 ## $a N \u030a 1 et n \u030a 2")
    (found,) = [each for each in validate(RULES, record) if each.rule == "character-garbled"]
    cured = Curer(RULES, record).cure_of(found).applied_to(record)
    assert cured.first("300").first("a") == "N° 1 et n° 2"


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("UNIMARC", ["008 Tp5", "100 ## $a 19831219afrey50      ba0"]),
        ("UNIMARC", ["100 ## $a 20241104d2024 m y0frey50 ba"]),
        ("UNIMARC", ["101 0# $a fre", "200 1# $a Un titre"]),
        ("MARC 21", ["040 ## $a DLC $c DLC", "245 14 $a The end / $c Ann"]),
        ("", ["100 ## $a 1984", "245 11 $a Titre"]),
        ("", ["200 ## $a Note"]),
    ],
)
def test_foreign_format_is_known_without_a_guide(name, lines):
    assert apparent_format(parse_record("\n".join(lines))) == name


@pytest.mark.bnf
def test_real_unimarc_is_known_by_its_content_and_real_intermarc_is_not(monkeypatch):
    for record in building.records_in(samples.every_file()):
        assert apparent_format(Record(" " * 24, record.zones)) == ""
    paths = sorted(samples.shared("records/unimarc").glob("*.xml"))
    with monkeypatch.context() as patch:
        patch.setattr("rules.formats.reading.apparent_format", lambda _: "")
        unlabelled = (re.sub(r' format="\w+"', "", path.read_text("utf-8")) for path in paths)
        foreign = [entry.record for xml in unlabelled for entry in entries(xml) if entry.record]
    assert len(foreign) > 200
    for record in foreign:
        assert (
            apparent_format(record) == apparent_format(Record(" " * 24, record.zones)) == "UNIMARC"
        )
    for format in FORMATS:
        with pytest.raises(UnreadableFileError, match="UNIMARC"):
            entries(written(foreign[:3], format))
