"""Values that follow from what is typed, as a save stores them before any answer has come."""

import json

import pytest

from catalog.core.tables import tables
from catalog.editor.deriving import derive_in
from catalog.editor.session import Editing
from catalog.editor.sheet import Sheet, SheetRow, SheetZone, new_key
from catalog.editor.text_mode import as_text
from rules.editing.skeletons import new_link_target, new_record, new_zone
from rules.formats.text import format_zone
from rules.links.eligibility import check_links
from tests.catalog.helpers import book, music, row
from tests.factories import W, create, person, stored
from tests.rules.building import DOCUMENTS, TYPES, all_real, document

pytestmark = pytest.mark.django_db


class Desk:
    """An editor whose page applies each answer, as the browser does."""

    def __init__(self, type_code="", column="", number=None):
        if number:
            self.editing = Editing.of(row(number))
        else:
            kind = tables().kind_named(type_code, column)
            self.editing = Editing(Sheet.of(new_record(tables(), kind), None))

    def zone(self, tag):
        return [zone for zone in self.editing.sheet.zones if zone.tag == tag][-1]

    def add(self, tag):
        sheet = self.editing.sheet
        zone = new_zone(tables(), sheet.kind, tag)
        sheet.zones.append(SheetZone.of(sheet.kind, new_key(), zone, fresh=True))
        return self

    def type(self, tag, **values):
        rows = self.zone(tag).rows
        for name, text in values.items():
            if not any(each.code == name[-1] for each in rows):
                rows.append(SheetRow(new_key(), name[-1], ""))
            next(each for each in rows if each.code == name[-1]).text = text
        return self.check()

    def check(self):
        old = self.editing
        fields = [("derived", json.dumps(old.derived.marks))]
        self.editing = Editing(old.sheet, old.record, old.version, fields=fields)
        return self

    def lines(self, tag):
        return [format_zone(zone) for zone in self.editing.typed.all(tag)]

    def coded(self, start, end):
        return self.editing.typed.control("008")[start:end].replace(" ", "#")

    def findings(self):
        return [found.message() for found in self.editing.proposal().findings]


@pytest.mark.parametrize(
    ("written", "coded"),
    [
        ("1802-1885", "#1802######1885#####"),
        ("1937-....", "#1937###############"),
        ("....-1384", "###########1384#####"),
        ("18..?-1966", "#18..####?#1966#####"),
        ("1325-1348?", "#1325######1348####?"),
        ("0427-0347 av. J.-C.", "-0427#####-0347#####"),
        ("0063 av. J.-C.-0014", "-0063######0014#####"),
        ("actif en 1500", "#" * 20),
    ],
)
def test_the_dates_of_a_heading_are_coded(written, coded):
    desk = Desk("PEP").type("100", a="Nom", d="1700-1750").type("100", d=written)
    assert desk.coded(27, 47) == coded


@pytest.mark.parametrize(
    ("type_code", "written", "coded"),
    [
        ("MON", "DL 2009", "s#2009#####"),
        ("MON", "[Entre 1850 et 1860]", "q#1850#1860"),
        ("MON", "[s.d.]", "n##########"),
        ("REC", "[1920-1930]", "m#1920#1930"),
        ("PER", "1998-", "c#1998#####"),
        ("PER", "1998-2004", "d#1998#2004"),
    ],
)
def test_the_date_of_publication_is_coded(type_code, written, coded):
    assert Desk(type_code, "IMP").add("260").type("260", d=written).coded(6, 17) == coded


def test_a_value_that_is_typed_over_or_cleared_stops_following():
    desk = Desk("PEP").type("100", a="Hugo", d="1802-1885")
    zone = desk.zone("008")
    zone.text = zone.text.replace("1802", "1801").replace("1885", "####")
    assert desk.check().type("100", d="1803?-1886").coded(27, 47) == "#1801" + "#" * 15


def test_a_stored_value_stays_and_a_stored_blank_waits_for_its_source_to_change():
    number = create("PEP", f"100 ## {W} $a Hugo $d 1802-1885", positions={28: "1801"})
    desk = Desk(number=number).check()
    assert desk.editing.typed == stored(number)
    assert desk.type("100", m="Victor").coded(28, 42) == "1801##########"
    assert desk.type("100", d="1802-1886").coded(28, 42) == "1801######1886"
    assert desk.type("100", d="1802-1885").coded(28, 42) == "1801##########"


def test_only_a_new_rejected_form_with_a_name_gets_the_dates_and_its_script():
    desk = Desk(number=person("Hugo $d 1802-1885", f"400 ## {W} $a Olympio")).add("400").check()
    old = desk.lines("400")
    assert old == [f"400 ## {W} $a Olympio"]
    assert desk.type("400", a="Гюго").lines("400")[1] == "400 ## $w ....c..... $a Гюго $d 1802-1885"
    assert desk.type("400", a="").lines("400") == old


def test_a_title_in_another_script_is_given_a_w_and_loses_it():
    desk = Desk("MON", "IMP").type("245", a="Война и мир")
    assert desk.lines("245") == ["245 1# $w ....c..... $a Война и мир $d Texte imprimé"]
    assert desk.type("245", a="Guerre").lines("245") == ["245 1# $a Guerre $d Texte imprimé"]


def test_a_function_comes_and_goes_with_its_link():
    desk = Desk("MON", "IMP").type("100", _3=(hugo := person("Hugo")))
    assert desk.lines("100") == [f"100 ## $3 {hugo} $4 0070"]
    assert desk.type("100", _3="").lines("100") == []


def test_the_composer_follows_the_work_unless_already_named():
    satie, ravel = person("Satie"), person("Ravel")
    works = music("Parade", author=satie), music("Boléro", author=ravel)
    desk = Desk("MON", "SON").type("144", _3=works[0]).type("144", _3=works[1])
    assert desk.lines("100") == [f"100 ## $3 {ravel} $4 0220"]
    assert desk.add("700").type("700", _3=ravel).lines("100") == []


def test_a_series_is_linked_if_it_alone_has_the_title_and_is_otherwise_suggested():
    folio = create("COL", "245 1# $a Folio")
    for title in ("Folio junior", "Points", "Points"):
        create("COL", f"245 1# $a {title}")
    desk = Desk("MON", "IMP").add("295").type("295", a="Folio", v="12")
    assert desk.lines("410") == [f"410 ## $3 {folio} $v 12"]
    assert desk.type("295", a="Points").lines("410") == []
    assert desk.editing.derived.suggestions == {desk.zone("410").key: "Points"}


def test_what_the_document_type_gives_follows_the_guide():
    desk = Desk("MON", "IMP")
    sheet = desk.editing.sheet
    sheet.guide = sheet.guide[:22] + "g" + sheet.guide[23:]
    assert desk.check().lines("051") == ["051 ## $a prm $b s"]
    assert desk.editing.typed.control("009") == "g".ljust(17)


def test_text_mode_derives_without_changing_the_text_or_a_typed_code():
    number = book("260 ## $a Lyon")
    sheet = Desk(number=number).editing.sheet
    text = as_text(sheet).replace("$a Lyon", "$a Lyon $d 1999")
    fields = {
        "text": text,
        "guide": sheet.guide,
        "original_guide": json.dumps(sheet.original_guide),
    }
    editing = Editing.posted(fields, row(number), 1)
    assert (editing.typed.control("008")[8:12], editing.lines.text) == ("1999", text)
    assert [str(each.place) for each in editing.derived.to_list] == ["008/08-11"]
    declined = fields | {"derived": '{"008:0": {"08-11": null}}'}
    assert Editing.posted(declined, row(number), 1).typed.control("008")[8:12] == "    "


@pytest.mark.parametrize("marks", ["[", "[1]", '{"008:0": 3}', '{"008:0": {"99": "x", "": 1}}'])
def test_marks_that_cannot_be_read_change_nothing(marks):
    number = person("Hugo")
    sheet = Desk(number=number).editing.sheet
    assert Editing(sheet, row(number), 1, fields=[("derived", marks)]).typed == stored(number)


@pytest.mark.parametrize(("type_code", "tag"), [("PEP", "100"), ("ORG", "110")])
def test_a_name_alone_makes_an_author(type_code, tag):
    desk = Desk(type_code).type(tag, a="Nom")
    assert (desk.coded(59, 62), desk.lines("045")) == ("a#1", ["045 ## $a a"])
    desk.editing.sheet.zones.remove(desk.zone("045"))
    assert desk.check().coded(59, 62) == "##1"


def test_a_publisher_made_for_a_link_is_not_called_an_author():
    kinds = tables().kind_named("ORG"), tables().kind_named("MON", "IMP")
    made = Editing(Sheet.of(new_link_target(tables(), *kinds, "730", 0, "", "Plon"), None))
    (activities,) = (zone for zone in made.sheet.zones if zone.tag == "045")
    assert [each.code for each in activities.rows] == ["c"]
    assert made.typed.control("008")[59:61] == " c"


def test_a_name_or_title_is_enough_for_most_types():
    kinds = [(code, "") for code in TYPES]
    kinds += [(code, each) for code in ("MON", "ENS", "REC", "PER", "COL") for each in DOCUMENTS]
    asked = {}
    for names in kinds:
        desk = Desk(*names)
        tag = tables().heading_tags(desk.editing.sheet.kind)[0]
        if found := desk.type(tag, a="Nom").findings():
            asked[names] = found
        zones = desk.editing.typed.zones
        assert {zone.tag for zone in zones} <= {"008", "009", "045", "051", tag}, names
    # What a brand covers, and the content of some documents, can only be chosen.
    assert {column or code for code, column in asked} == {"MAR", "MM", "INF", "ASP"}
    assert all(len(found) == 1 for found in asked.values())


@pytest.mark.parametrize(
    ("type_code", "tag"),
    [
        *[("PEP", "100"), ("ORG", "710"), ("TUT", "141"), ("TUM", "144"), ("TIC", "145")],
        *[("RAM", "606"), ("MAR", "723"), ("GEO", "617"), ("COL", "410"), ("ENS", "460")],
    ],
)
def test_a_record_from_the_default_form_serves_its_usual_use(type_code, tag):
    desk = Desk(type_code, "IMP")
    made = desk.type(tables().heading_tags(desk.editing.sheet.kind)[0], a="Nom").editing.typed
    assert check_links(tables(), document(f"{tag} ## $3 90000002"), {"90000002": made}) == []


@pytest.mark.bnf
def test_nothing_is_derived_in_a_real_record_that_is_only_opened():
    records = all_real()[::4]
    for record in records:
        derived = derive_in(Sheet.of(record, record), [], record)
        assert (derived.fields, derived.added) == ([], {}), record.identifier


def test_a_value_stays_derived_in_a_form_rebuilt_after_a_conflict():
    number = person("Farrenc")
    desk = Desk(number=number).type("100", d="1804-1875")
    desk.editing = Editing.of(row(number), desk.editing.typed, marks=desk.editing.derived.marks)
    assert desk.type("100", d="1805-1875").coded(28, 32) == "1805"
