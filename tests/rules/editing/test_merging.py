from rules.editing.merging import choices, default_selection, merged, with_links_moved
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
