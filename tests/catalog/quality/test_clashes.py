"""The warnings that compare a record with the rest of the catalogue."""

import pytest
from django.urls import reverse

from catalog.actions.delete_record import delete_record
from catalog.models import StoredDesignation
from catalog.models.quality import CheckState, DuplicatePair
from catalog.quality.actions.pair_duplicates import dismiss_pair
from catalog.queries.proposals import propose
from tests.catalog.helpers import authority, book, heading, music, receive, row
from tests.catalog.quality.reports import found, named, settle
from tests.factories import W, content, edit, member, person, stored

pytestmark = pytest.mark.django_db
ISBN, TAKEN = "020 ## $a 2-07-036822-X", "identifier-duplicate"


def warned(rule, type_code, *lines):
    findings = propose(None, None, content(type_code, *lines)).findings
    return [(each.tag, each.number) for each in findings if each.rule == rule]


def pairs():
    settle()
    return sorted(DuplicatePair.objects.values_list("one__number", "other__number", "rule"))


@pytest.mark.parametrize(
    ("held", "typed", "same"),
    [
        (ISBN, "020 ## $a 207036822x", True),
        (ISBN, "020 ## $a ISBN 978 2 07 036822 8 (br.)", True),
        (ISBN, "038 ## $a 9782070368228", True),
        ("022 ## $a 0395-2037", "022 ## $a 03952037", True),
        ("038 ## $a 036000291452", "038 ## $a 0036000291452", True),
        (ISBN, "020 ## $a 2-07-036822-1", False),
        (ISBN, "020 ## $z 2-07-036822-X", False),
        ("022 ## $z 0395-2037", "022 ## $a 0395-2037", False),
        ("022 ## $a 0395-2037", "295 1# $a Folio $x 0395-2037", False),
    ],
)
def test_identifier_is_compared_in_any_spelling(held, typed, same):
    first = book(held)
    assert warned(TAKEN, "MON", typed) == ([(typed[:3], first)] if same else [])


def test_identifiers_stored_by_an_earlier_release_are_compared_after_the_recheck():
    first, second = book(ISBN), book(ISBN)
    StoredDesignation.objects.filter(role="i").update(type="", sort_key="")
    CheckState.objects.update(fingerprint="former")
    assert pairs() == [(first, second, "identifier-shared")]
    assert found(TAKEN) == [(first, "020"), (second, "020")]


def test_bar_code_is_checked():
    assert warned("check-character", "MON", "038 ## $a 9782070368221") == [("038", "")]


def test_isni_is_compared_across_types():
    hugo = person("Hugo", "031 ## $a 0000000121200982")
    body = authority("ORG", "Hugo et fils", "031 ## $a 0000 0001 2120 0982")
    assert pairs() == [(hugo, body, "identifier-shared")]


@pytest.mark.parametrize(
    "mend",
    [
        lambda number: edit(number, without=["020", "038"]),
        lambda number: delete_record(None, number, 1),
        lambda _: dismiss_pair(None, DuplicatePair.objects.get().pk, dismissed=True),
    ],
)
def test_both_records_are_warned_until_one_is_mended(client, mend):
    first = book(ISBN)
    assert pairs() == found(TAKEN) == []
    second = book(ISBN, "038 ## $a 9782070368228")
    assert pairs() == [(first, second, "identifier-shared")]
    assert found(TAKEN) == [(first, "020"), (second, "020")]
    client.force_login(member("reviewer"))
    assert f"Record {second}, “Essais”" in client.get(row(first).get_absolute_url()).text
    assert "9782070368228" in client.get(reverse("duplicates")).text
    assert "Identifier held by another record" in client.get(reverse("quality")).text
    mend(second)
    settle()
    assert found(TAKEN) == []
    assert TAKEN not in [f.rule for f in propose(row(first), stored(first), stored(first)).findings]


def test_rejected_form_that_is_a_heading_elsewhere():
    rule = "rejected-form-taken"
    sand = person("Sand", f"400 ## {W} $a Dupin $m Aurore")
    settle()
    dupin = person("Dupin $m Aurore")
    settle()
    assert found(rule) == [(sand, "400")]
    assert warned(rule, "PEP", f"400 ## {W} $a DUPIN $m Aurore") == [("400", dupin)]
    assert warned(rule, "PEP", f"400 ## {W} $a Dupin $m Aurore $d 1950-....") == []
    edit(dupin, heading("PEP", "Dupin $m Amantine"), without=["100"])
    settle()
    assert found(rule) == []


@pytest.mark.parametrize("name", ["Vlaubert", "Laubert", "Pflaubert", "Lfaubert", "Floubert"])
def test_slip_is_found_however_far_away_it_files(name):
    crowd = [
        f"{start}{c * 4} $m {start * 6}"
        for start in ("Fa", "Flb", "M", "W")
        for c in "ghijklmnopqrstuv"
    ]
    receive(*(named(str(40000000 + n), each) for n, each in enumerate(crowd)))
    first = person("Flaubert $m Gustave $d 1821-1880")
    typed = f"{name} $m Gustave"
    assert warned("heading-similar", "PEP", heading("PEP", typed)) == [("100", first)]
    settle()
    second = person(typed)
    assert pairs() == [(first, second, "heading-similar")]


def test_composer_of_the_work_is_among_the_names():
    ravel, satie = person("Ravel $m Maurice"), person("Satie $m Erik")
    work = f"144 0# $3 {music('Boléro', author=ravel)}"
    for name, expected in [
        (f"100 ## $3 {ravel} $4 0220", []),
        (f"700 ## $3 {ravel} $4 0220", []),
        ("100 ## $a Ravel $m Maurice $4 0220", []),
        (f"100 ## $3 {satie} $4 0220", [("144", ravel)]),
        (f"600 ## $3 {ravel}", [("144", ravel)]),
    ]:
        assert warned("composer-missing", "MON", work, name) == expected
    score = book(work)
    settle()
    assert found("composer-missing") == [(score, "144")]
