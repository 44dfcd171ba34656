from io import StringIO

import pytest
from django.core.management import call_command

from catalog.actions.delete_record import delete_record
from catalog.actions.import_records import Replace, import_records, preview_records
from catalog.models import StoredRecord
from catalog.quality.integrity import problems
from catalog.queries.links import parts_of
from rules import Zone
from rules.formats import write_records
from tests.catalog.helpers import book, foreign, heading, links, merge, receive, row, state
from tests.factories import content, edit, lines, member, person, stored, work

pytestmark = pytest.mark.django_db
NUMBER = "10000001"


def author(name, **options):
    return foreign(NUMBER, "PEP", heading("PEP", name), **options)


def test_same_record_twice_changes_nothing_whatever_its_file_format():
    record = author("Hugo")
    assert receive(record) == ["new"]
    before = state()
    assert receive(record, record._replace(guide="01234" + record.guide[5:])) == ["identical"] * 2
    assert state() == before


@pytest.mark.parametrize("odd", ["\\", "\\N", "\\.", "\t", "\n", "\r", "%s"])
def test_zones_keep_the_characters_that_a_bulk_load_gives_a_meaning(odd):
    note = Zone("600", "  ", (("a", f"Avant{odd}après{odd}"),))
    others = [foreign(10_000_002 + n, "PEP", heading("PEP", "Autre")) for n in range(40)]
    receive(author("Hugo").with_zone_added(note), *others)
    assert row(NUMBER).zones.get(tag="600").data == f"\x1faAvant{odd}après{odd}"
    assert list(problems()) == []


def test_export_without_confidential_zones_does_not_erase_them():
    public = author("Hugo")
    receive(public.with_zone_added(Zone("601", "  ", (("a", "Secret"),))))
    assert receive(public, replace=Replace.ALL) == ["identical"]
    assert lines(NUMBER, "601") == ["601 ## $a Secret"]


def test_newer_record_replaces_and_reaches_its_copies():
    receive(author("Hugo"))
    essay = book(f"600 ## $3 {NUMBER}")
    assert receive(author("Hugot"), author("Hugon")) == ["replaced"] * 2
    assert (row(NUMBER).version, stored(essay).first("600").first("a")) == (3, "Hugon")


def test_existing_records_can_all_be_kept():
    receive(author("Hugo"))
    other = foreign("10000002", "PEP", heading("PEP", "Sand"))
    assert receive(author("Hugot"), other, replace=Replace.NONE) == ["kept", "new"]
    assert stored(NUMBER) == author("Hugo")


def test_results_give_the_versions_that_undoing_needs():
    results = list(import_records(None, [author("Hugo"), author("Hugot"), author("Hugot")]))
    assert {result.record_id for result in results} == {row(NUMBER).pk}
    assert [(r.version_before, r.version_after) for r in results] == [(0, 1), (1, 2), (0, 0)]


@pytest.mark.parametrize("replace", Replace)
def test_preview_foretells_the_import_and_stores_nothing(replace):
    def batch(*names):
        return [foreign(f"1000000{n}", "PEP", heading("PEP", x)) for n, x in enumerate(names, 1)]

    receive(*batch("Hugo", "Sand", "Zola"))
    edit(NUMBER, "600 ## $a Poète")
    incoming, before = batch("Hugot", "Sandeau", "Zola", "Staël"), state()
    foretold = [each.outcome for each in preview_records(incoming, replace)]
    assert state() == before
    assert foretold == receive(*incoming, replace=replace)


def test_work_done_here_is_overwritten_only_on_request():
    receive(author("Hugo"))
    edit(NUMBER, "600 ## $a Poète")
    film = work("Cléo", f"321 3# $3 {NUMBER}")
    assert receive(author("Hugot")) == ["edited here"]
    assert lines(NUMBER, "600") == ["600 ## $a Poète"]
    assert receive(author("Hugot"), replace=Replace.ALL) == ["replaced"]
    assert (lines(NUMBER, "600"), links(NUMBER)) == ([], [("321", "4", film)])


@pytest.mark.parametrize("removal", ["delete", "merge"])
def test_removed_record_comes_back_only_on_request(removal):
    receive(author("Hugo"))
    if removal == "merge":
        merge(person("Hugot"), NUMBER)
    else:
        delete_record(None, NUMBER, 1)
    assert (receive(author("Hugo")), row(NUMBER).deleted) == (["edited here"], True)
    receive(author("Hugo"), replace=Replace.ALL)
    assert (stored(NUMBER), row(NUMBER).merged_into) == (author("Hugo"), None)


def test_number_held_by_another_source_or_format_is_not_taken_over():
    receive(author("Hugo"))
    others = author("Sand", prefix="ELSE"), foreign(NUMBER, "MON", "245 1# $a Essais")
    assert receive(*others, replace=Replace.ALL) == ["number taken"] * 2
    assert stored(NUMBER) == author("Hugo")


def test_records_without_a_number_get_one_and_are_known_again():
    bare = content("PEP", heading("PEP", "Hugo"))
    named = [foreign("-x", "PEP", heading("PEP", name)) for name in ("Sand", "Zola")]
    assert receive(bare, named[0]) == ["new", "new"]
    assert receive(bare, named[1]) == ["identical", "replaced"]
    assert [stored(record.number) for record in StoredRecord.objects.order_by("pk")] == [
        bare,
        named[1],
    ]


def test_parts_share_the_number_of_their_parent_in_any_order():
    parts = [foreign(f"3000000100{n}000", "ANL", f"245 1# $a Part {n}") for n in (2, 1)]
    assert receive(*parts, foreign("30000001000000", "MON", "245 1# $a Whole")) == ["new"] * 3
    assert [part.number for part in parts_of("30000001")] == ["30000001-001", "30000001-002"]


def test_part_within_a_part_does_not_replace_it():
    ranks = ["001001", "002000", "001000", "001002"]
    parts = [foreign(f"30000001{rank}", "ANL", f"245 1# $a {rank}") for rank in ranks]
    assert receive(*parts[:2]) + receive(*parts[2:]) == ["new"] * 4
    assert receive(*parts) == ["identical"] * 4
    assert [part.heading for part in parts_of("30000001")] == sorted(ranks)


def test_number_given_here_is_not_taken_over():
    receive(content("PEP", heading("PEP", "Hugo")))
    assert receive(foreign("90000001", "PEP", heading("PEP", "Sand"), prefix="")) == [
        "number taken"
    ]


def test_reviewer_of_other_types_cannot_import_over_a_validated_authority():
    first = author("Hugo")
    receive(first._replace(guide=f"{first.guide[:6]}0{first.guide[7:]}"))
    for types, outcome in ((["RAM"], "kept"), (["PEP"], "replaced")):
        (result,) = import_records(member("reviewer", types), [author("Olympio")])
        assert result.outcome == outcome


def run_command(folder, *files):
    """`import_records` on a file for each list of records. Returns its summary."""
    paths = [folder / f"{rank}.txt" for rank in range(len(files))]
    for path, records in zip(paths, files, strict=True):
        with path.open("wb") as stream:
            write_records(records, stream, "text")
    call_command("import_records", *paths, stderr=(said := StringIO()))
    return said.getvalue().strip()


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("names", [["A B"], ["A B A"], ["A A B C"], ["A B", "C"]])
def test_files_with_several_versions_of_a_record_change_nothing_twice(tmp_path, names):
    files = [[author(name) for name in file.split()] for file in names]
    run_command(tmp_path, *files)
    before = state()
    summary = run_command(tmp_path, *files)
    assert summary.startswith(f"Records: {sum(map(len, files))}, ")
    assert (state(), stored(NUMBER)) == (before, files[-1][-1])


@pytest.mark.django_db(transaction=True)
def test_an_older_file_takes_a_record_back(tmp_path):
    receive(author("Hugo"), author("Hugot"))
    with pytest.raises(SystemExit):  # The second is not stored, so it supersedes nothing.
        run_command(tmp_path, [author("Hugo"), author("Other", prefix="ELSE")])
    assert (row(NUMBER).version, stored(NUMBER)) == (3, author("Hugo"))
