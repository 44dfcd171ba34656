import pytest
from lxml import html

from tests.catalog.editor.pasted import PAGE
from tests.catalog.workflow.teamwork import text_form
from tests.factories import lines, person

pytestmark = pytest.mark.django_db


def test_text_mode_reads_a_web_page_and_says_what_it_guessed(cataloguer):
    url = f"/records/{(number := person('Hugo'))}/edit/"
    form = text_form(cataloguer, url) | {"text": PAGE}
    page = html.fromstring(cataloguer.post("/editor/check/", form).text)
    assert sorted(page.xpath("//li[@data-notice]/@data-anchors")) == ["1", "2", "3", "5", "7"]
    assert not page.xpath("//li[contains(., 'cannot be read')]")
    assert cataloguer.post(url, form).status_code == 302
    assert lines(number, "600") == ["600 ## $a Une note $a et sa suite"]


@pytest.mark.parametrize("line", ["24", "1856 $e Paris", "Cie $d"])
def test_typed_text_never_joins_a_stray_line(cataloguer, line):
    form = text_form(cataloguer, url := f"/records/{person('Hugo')}/edit/")
    form["text"] += f"600 ## $a Note\n{line}"
    assert cataloguer.post(url, form).status_code == 422


def test_paste_into_the_form_says_what_it_guessed(cataloguer):
    url = "/editor/paste/?guide=00000c0%23ap2200000%23%23%2345%23%23"
    answer = cataloguer.post(url, {"text": PAGE}).json()
    assert "#0##b#####" in answer["zones"]
    assert "et sa suite" in answer["zones"]
    assert answer["left_out"] == "000 00746c0 ap2200027 45\n© BnF"
    assert len(answer["notices"]) == 4
    assert cataloguer.post(url, {"text": "Un prix de 12 $a été fixé"}).json() == {}
