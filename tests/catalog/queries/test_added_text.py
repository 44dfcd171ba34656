"""A refresh replaces only what came from the authority."""

import pytest

from catalog.actions.save_record import save_record
from catalog.core.tables import tables
from catalog.editor.layout import zone_layouts
from catalog.editor.sheet import Sheet, SheetRow
from catalog.quality.link_findings import link_findings
from catalog.queries.faulty_links import with_repaired_copies
from catalog.queries.proposals import propose
from rules.display.zones import text
from tests.catalog.helpers import (
    authority,
    book,
    foreign,
    heading,
    merge,
    music,
    receive,
    replaced,
    row,
)
from tests.factories import W, edit, lines, person, stored

pytestmark = pytest.mark.django_db


def rename(number, name):
    line = heading(row(number).type, name)
    edit(number, line, without=[line[:3]])


def copy_rules(number):
    ((_, found),) = link_findings([(row(number), stored(number))])
    return [each.rule for each in found if each.rule.startswith("copy-")]


def test_a_typed_subdivision_outlives_renames_and_the_headings_own_does_not():
    air = authority("RAM", "Air $x Qualité")
    essay = book(f"606 ## $3 {air} $a Air $x Qualité $x Mesure")
    rename(air, "Atmosphère")
    assert lines(essay, "606") == [f"606 ## $3 {air} $a Atmosphère $x Mesure"]
    assert copy_rules(essay) == ["copy-extra"]
    assert "Mesure" in text(tables(), row(essay).kind, stored(essay).first("606"))


def test_added_text_has_a_field_and_survives_the_form():
    hugo = person("Hugo $d 1802")
    essay = book(f"700 ## $3 {hugo} $e poète $4 0070")
    sheet = Sheet.of(stored(essay), stored(essay))
    assert sheet.content() == stored(essay)
    rows = {r.code: r for z in sheet.zones if z.tag == "700" for r in z.rows}
    assert list(rows) == ["3", "e", "4"]
    rows["e"].text = "romancier"
    rename(hugo, "Hugot")
    save_record(None, essay, sheet.content(), 1)
    assert lines(essay, "700") == [f"700 ## $3 {hugo} {W} $a Hugot $e romancier $4 0070"]


def test_a_subdivision_typed_after_a_newly_linked_one_is_not_taken_for_its_copy():
    air, history = authority("RAM", "Air"), authority("RAM", "Histoire")
    essay = book(f"606 ## $3 {air}")
    sheet = Sheet.of(stored(essay), stored(essay))
    (zone,) = (each for each in sheet.zones if each.tag == "606")
    zone.rows += [SheetRow("n1", "3", history), SheetRow("n2", "x", "Sources")]
    content = propose(row(essay), stored(essay), sheet.content()).content
    assert content.first("606").all("x") == ["Histoire", "Sources"]


def test_text_typed_over_a_copy_is_reported():
    hugo = person("Hugo")
    essay = book(f"700 ## $3 {hugo} $4 0070")
    typed = replaced(stored(essay), f"700 ## $3 {hugo} {W} $a Hugho $4 0070")
    (found,) = propose(row(essay), stored(essay), typed).findings
    assert found.rule == "copy-replaced"
    assert "Hugho" in found.message("fr")


def test_a_link_pointed_elsewhere_leaves_its_old_copy_behind():
    hugo, sand = person("Hugo $d 1802"), person("Sand")
    essay = book(f"700 ## $3 {hugo} $4 0070")
    edit(essay, f"700 ## $3 {sand} {W} $a Hugo $d 1802 $e poète $4 0070", without=["700"])
    assert lines(essay, "700") == [f"700 ## $3 {sand} {W} $a Sand $e poète $4 0070"]


def test_an_imported_subdivision_stays_when_its_authority_arrives_and_is_renamed():
    receive(
        foreign("30000001", "MON", "245 1# $a Essais", "606 ## $3 10000001 $a Aire $x Pollution")
    )
    receive(foreign("10000001", "RAM", heading("RAM", "Air")))
    assert copy_rules("30000001") == ["copy-extra", "copy-stale"]
    (repaired,) = with_repaired_copies([stored("30000001")])
    assert repaired.first("606").subfields[1:] == (("a", "Air"), ("x", "Pollution"))
    rename("10000001", "Atmosphère")
    assert lines("30000001", "606") == ["606 ## $3 10000001 $a Atmosphère $x Pollution"]
    assert copy_rules("30000001") == ["copy-extra"]


def test_a_carried_zone_that_the_work_never_had_stays_and_can_be_edited():
    sonata = music("Sonates", "048 ## $a ka01", author=person("Liszt"))
    score = book("048 1# $a sa01", f"144 1# $3 {sonata}", document="MUS")
    edit(sonata, "048 ## $a kb01", without=["048"])
    assert lines(score, "048") == ["048 1# $a sa01", "048 1# $a kb01"]
    assert copy_rules(score) == ["copy-extra"]
    layouts = zone_layouts(Sheet.of(stored(score), stored(score)))
    assert [each.locked for each in layouts if each.sheet.tag == "048"] == [False, True]


def test_a_merge_takes_away_the_absorbed_heading_and_leaves_added_text():
    kept, absorbed = person("Hugo"), person("Hugot $d 1802")
    essay = book(f"700 ## $3 {absorbed} $e poète $4 0070")
    merge(kept, absorbed)
    assert lines(essay, "700") == [f"700 ## $3 {kept} {W} $a Hugo $e poète $4 0070"]
