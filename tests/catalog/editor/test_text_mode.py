import pytest
from lxml import html

from catalog.core.tables import tables
from catalog.editor.text_hints import zone_outline
from catalog.models import Draft, StoredRecord
from rules import read_records
from rules.formats.text import format_record, parse_zone
from tests import samples
from tests.catalog.helpers import book, receive, state
from tests.catalog.workflow.teamwork import form_in, text_form
from tests.factories import lines, person, stored

pytestmark = pytest.mark.django_db


@pytest.mark.bnf
def test_records_go_to_text_and_back_unchanged(cataloguer):
    for path in samples.demo_and_real(*(name for name, *_ in samples.ISO_FILES)):
        receive(*[entry.record for entry in read_records(path)][:400:80])
    before = state()
    for number in StoredRecord.objects.values_list("number", flat=True):
        url = f"/records/{number}/edit/"
        text = text_form(cataloguer, url)
        assert text["text"] == format_record(stored(number))
        assert cataloguer.post(url, form_in(cataloguer.post("/editor/mode/", text))).url
    assert before[0]
    assert state() == before


@pytest.mark.parametrize(
    "line",
    [
        "400 ## $w ....b..... $a Hugo $m Abel",
        "400    $w....b..... $aHugo $mAbel ",
        "400 .. $w....b.....$aHugo$mAbel\r\n",
    ],
)
def test_each_dialect_is_understood(cataloguer, line):
    url = f"/records/{(number := person('Hugo'))}/edit/"
    form = text_form(cataloguer, url)
    cataloguer.post(url, form | {"text": form["text"] + line})
    assert lines(number, "400") == ["400 ## $w ....b..... $a Hugo $m Abel"]


def test_findings_are_those_of_the_form_with_their_lines(cataloguer):
    def findings(form):
        page = html.fromstring(cataloguer.post("/editor/check/", form).text)
        return {
            li.get("data-rule"): li.get("data-anchors") for li in page.xpath("//li[@data-rule]")
        }

    form = text_form(cataloguer, f"/records/{person('Hugo')}/edit/")
    form["text"] += "\n888 ## $a inconnu\n400 ## $a Sans code\n"
    by_line = findings(form)
    assert sorted(by_line.values()) == ["7", "8"]
    assert findings(form_in(cataloguer.post("/editor/mode/", form))).keys() == by_line.keys()


def test_unreadable_line_is_neither_saved_nor_dropped(cataloguer):
    url = f"/records/{person('Hugo')}/edit/"
    form, before = text_form(cataloguer, url), state()
    form["text"] += "600 ## $a lisible\nde la prose\n"
    assert cataloguer.post(url, form).status_code == 422
    assert cataloguer.post("/editor/mode/", form).status_code == 422
    assert state() == before
    assert "de la prose" in Draft.objects.get().fields


@pytest.mark.parametrize("make", [book, lambda: person("Hugo")])
def test_every_zone_has_an_outline_whose_first_line_can_be_read(make):
    kind = tables().kind_of(stored(make()))
    for tag in tables().formats[kind.format].zones.keys() - {"000"}:
        assert parse_zone(zone_outline(kind, tag)["line"]).tag == tag
    assert zone_outline(kind, "ZZZ") is None
