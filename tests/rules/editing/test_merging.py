import pytest

from rules import Record
from rules.editing.joining import doubled_tags
from rules.editing.merging import choices, default_selection, merged, with_links_moved
from rules.formats.text import parse_zone
from tests.rules.building import RULES, authority, errors, lines

NUMBERS = ["90000001", "90000002"]
KEPT = authority("PEP", "301 ## $3 90000002", "321 4# $3 90000008", "600 ## $a Cinéaste")
ABSORBED = authority(
    *("PEP", "301 ## $3 90000001", "321 4# $3 90000008", "321 4# $3 90000009"),
    *("600 ## $a Cinéaste", "600 ## $a Photographe"),
    number="90000002",
    heading="100 ## $w .0..b..... $a Varda $m Arlette",
)


def test_by_default_nothing_is_lost_or_doubled():
    selection = default_selection(RULES, choices(RULES, KEPT, ABSORBED), KEPT)
    result = merged(RULES, KEPT, ABSORBED, selection, NUMBERS)
    assert (result.identifier, result.all("100")) == (KEPT.identifier, KEPT.all("100"))
    assert lines(result, "400") == ["400 ## $w ....b..... $a Varda $m Arlette"]
    assert [z.first("a") for z in result.all("600")] == ["Cinéaste", "Photographe"]
    assert [z.first("3") for z in result.all("321")] == ["90000008", "90000009"]
    assert result.all("301") == []
    assert errors(result) == []


def test_the_other_heading_may_win_and_links_stay_unasked():
    (line,) = (line for line in choices(RULES, KEPT, ABSORBED) if line.tag == "100")
    result = merged(RULES, KEPT, ABSORBED, {line.names["absorbed"]}, NUMBERS)
    assert result.all("100") == ABSORBED.all("100")
    assert result.first("400").first("m") == "Agnès"
    assert len(result.all("321")) == 2


def test_links_move_without_doubling():
    zones = ["321 3# $3 90000001", "321 3# $3 90000002", "321 5# $3 90000002"]
    work = with_links_moved(RULES, authority("TIC", *zones, number="90000008"), NUMBERS[1:], KEPT)
    assert [(z.indicators, z.first("3")) for z in work.all("321")] == [
        ("3 ", "90000001"),
        ("5 ", "90000001"),
    ]


def merged_by_default(kept, absorbed):
    selection = default_selection(RULES, choices(RULES, kept, absorbed), kept)
    return merged(RULES, kept, absorbed, selection, NUMBERS)


@pytest.mark.parametrize(
    "spelling",
    [
        "$w ....b..... $a L'E\u0301toile",
        "$w ....b..... $a L'|Étoile",
        "$w ####b##### $a L'Étoile",
        "$w ....b..... $a L’Étoile\xa0",
        "$a L'Étoile",
    ],
)
def test_no_form_is_left_twice_or_equal_to_the_heading(spelling):
    form = "$w ....b..... $a L'Étoile"
    absorbed = authority("PEP", f"400 ## {spelling}", heading=f"100 ## {spelling}")
    rejecting, heading = (
        authority("PEP", f"400 ## {form}"),
        authority("PEP", heading=f"100 ## {form}"),
    )
    assert lines(merged_by_default(rejecting, absorbed), "400") == [f"400 ## {form}"]
    assert lines(merged_by_default(heading, absorbed), "400") == []


def test_forms_in_two_languages_stay_and_a_twin_gives_its_language():
    kept = authority("PEP", "400 ## $w ....b..... $a Agnes")
    absorbed = authority("PEP", "400 ## $w ....b.ger. $a Agnes", "400 ## $w ....b.eng. $a Agnes")
    assert merged_by_default(kept, absorbed).all("400") == absorbed.all("400")


def test_access_points_that_say_different_things_are_not_joined():
    zones = ["701 ## $3 90000001 $4 1000 $9 Cléo", "701 ## $3 90000002 $4 1000 $9 Mona"]
    film = Record("00000n  m 2200000   45a ", tuple(map(parse_zone, zones)))
    moved = with_links_moved(RULES, film, NUMBERS[1:], KEPT)
    assert [zone.first("9") for zone in moved.zones] == ["Cléo", "Mona"]
    assert doubled_tags(RULES, moved, NUMBERS[0]) == ["701"]
