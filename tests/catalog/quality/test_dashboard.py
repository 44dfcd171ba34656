import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

import rules
from catalog.actions.delete_record import delete_record
from catalog.core.tables import tables
from catalog.models import StoredFinding
from catalog.models.quality import DUPLICATE_RULES, DuplicatePair
from catalog.quality.report import Report
from catalog.search.selection import Selection
from catalog.web.spreadsheets import cell
from rules.reporting.messages import TEXTS
from tests.catalog.helpers import book, foreign, receive
from tests.catalog.quality.reports import finished, settle, sheet, start
from tests.factories import edit, load, member, person
from tests.samples import AUTHORITIES, BIBLIOGRAPHIC, demo_and_real, has_shared

pytestmark = pytest.mark.django_db


def figures(**scope):
    report = Report(scope)
    lines = [*report.by_rule(), *report.by_zone(), *report.by_type()]
    lines += [line for line in report.upkeep().values() if line.key not in DUPLICATE_RULES]
    return report.totals() + [figure for line in lines for figure in line.figures]


def assert_figures_match_their_lists(**scope):
    for figure in figures(**scope):
        listed = Selection(dict(parse_qsl(urlsplit(figure.url).query)), None).records()
        assert figure.count == listed.count(), figure.url


@pytest.mark.bnf
def test_every_figure_is_the_length_of_its_list():
    load(*demo_and_real(AUTHORITIES, BIBLIOGRAPHIC))
    person("Sand", "600 ## $a Romancière", "888 ## $a A zone that the tables do not know")
    settle()
    assert sum(figure.count > 0 for figure in figures()) > (30 if has_shared() else 5)
    for scope in ({}, {"rule": "link-unresolved"}, {"type": "MON"}, {"tag": "045"}):
        assert_figures_match_their_lists(**scope)
    finished(start("remove", {"severity": "warning"}, place="6XX"))
    assert_figures_match_their_lists()
    settle()
    assert_figures_match_their_lists(rule="subfield-required")


def test_tallies_follow_a_change_of_type_and_a_deletion():
    receive(foreign("11111111", "MON", "245 1# $a Titre", "343 ## $a x", "343 ## $a y"))
    assert [(k.key, k.figures[1].count) for k in Report({}).by_type()] == [("MON", 1)]
    receive(foreign("11111111", "ENS", "245 1# $a Titre", "343 ## $a x"))
    assert [(k.key, k.figures[1].count) for k in Report({}).by_type()] == [("ENS", 1)]
    delete_record(None, "11111111", 2)
    assert not any(figure.count for figure in figures())


def test_dashboard_reads_neither_records_nor_findings(cataloguer):
    book("343 ## $a x")
    with CaptureQueriesContext(connection) as queries:
        assert "Unknown zone" in cataloguer.get(reverse("quality")).text
    assert not [q for q in queries if re.search("catalog_(record|storedfinding|link)", q["sql"])]


def test_links_are_not_said_to_be_sound_before_they_are_checked(cataloguer):
    book()
    assert "have not been checked yet" in cataloguer.get(reverse("quality")).text
    settle()
    assert "last checked" in cataloguer.get(reverse("quality")).text


def test_every_rule_has_a_title():
    sources = "".join(p.read_text() for p in Path(rules.__file__).parent.rglob("*.py"))
    names = set(re.findall(r'(?:\bfinding|report)\(\s*"([a-z-]+)"', sources))
    names |= {c.rule for each in tables().formats.values() for c in each.conditions}
    assert len(names) > 15 and {f"title {name}" for name in names} <= TEXTS.keys()


@pytest.mark.parametrize("name", ["quality", "quality-csv", "duplicates", "batch", "export-csv"])
def test_odd_parameters_find_nothing(cataloguer, name):
    book("343 ## $a x")
    response = cataloguer.get(reverse(name), {"rule": "<i>'\0", "tag": "x" * 50, "type": "é"})
    assert response.status_code == 200
    assert b"<i>" not in response.getvalue() and b"343" not in response.getvalue()


def test_duplicates_lead_to_merge_or_are_told_apart(cataloguer):
    one, other = person("Hugo"), person("Hugo")
    settle()
    listing = cataloguer.get(reverse("quality")).context["same"].figures[0].url
    merging = reverse("merge", args=[one, other])
    assert merging in cataloguer.get(listing).text
    assert sheet(cataloguer.get(reverse("duplicates-csv")))[1][2:] == [one, "Hugo", other, "Hugo"]
    dismissal = reverse("duplicate-dismiss", args=[DuplicatePair.objects.get().pk])
    assert merging not in cataloguer.post(dismissal, follow=True).text
    assert merging in cataloguer.post(dismissal, {"restore": ""}, follow=True).text


@pytest.mark.parametrize(
    ("text", "written"),
    [
        *((text, f"'{text}") for text in ("=1+1", "+33 1", "-2+3", "@SUM(A1)", " =1", "＝1")),
        ("\t=1", "' =1"),
        ("a\r\n=1", "a =1"),
        ("a,=1", "a,'=1"),
        *((text, f"'{text}") for text in ("008", "1/2", "9782070360024", "1e5")),
        *((text, text) for text in ("1984", "11111111-001", "Été ; a = b", "Hugo, Victor")),
        (-3, -3),
    ],
)
def test_cell_is_never_a_formula_nor_altered_by_excel(text, written):
    assert cell(text) == written


def test_result_list_as_csv(cataloguer):
    title = '=Œuvres ; "complètes"'
    number = book("343 ## $a x", title=title)
    book()
    response = cataloguer.get(reverse("export-csv"), {"rule": "zone-unknown"})
    assert response["Content-Disposition"].startswith('attachment; filename="records-')
    header, line = sheet(response)
    row = dict(zip(header, line, strict=True))
    assert (row["Number"], row["Heading or title"]) == (number, f"'{title}")
    # The "=" that a spreadsheet would take for a formula is also stray punctuation.
    assert row["Warnings"] == "2"
    assert row["Findings"] == "Unknown zone (343) | Punctuation typed in a value (245 $a)"


def test_readers_get_no_findings(client):
    edit(book("343 ## $a x"), "909 ## $a Secret")
    assert StoredFinding.objects.exists()
    client.force_login(member("reader"))
    header, line = sheet(client.get(reverse("export-csv")))
    assert "Findings" not in header and not re.search("Unknown|Secret", "".join(line))


def test_dashboard_and_job_report_as_csv(cataloguer):
    number = book("343 ## $a x", title="@home")
    rows = sheet(cataloguer.get(reverse("quality-csv")))
    assert ["By rule", "zone-unknown", "Unknown zone", "Warnings", "1"] in rows
    assert ["By zone", "Zone 343", "", "Warnings", "1"] in rows
    job = finished(start("remove", place="343"))
    rows = sheet(cataloguer.get(reverse("job-csv", args=[job.pk])))
    assert rows[1:] == [[number, "MON", "'@home", "changed", ""]]
