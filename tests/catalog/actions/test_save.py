import pytest
from django.utils import timezone

from catalog.actions.delete_record import delete_record
from catalog.actions.save_record import create_record, save_record
from catalog.core.errors import RefusedError, StaleVersionError
from catalog.queries.proposals import InvalidRecordError
from rules import Zone
from rules.editing.reconciling import MINE, THEIRS
from rules.formats.text import parse_zone
from tests.catalog.helpers import book, foreign, heading, receive, replaced, row, state
from tests.factories import UserFactory, W, content, edit, lines, person, stored

pytestmark = pytest.mark.django_db


def test_each_save_keeps_a_revision_with_its_author():
    user, hugo = UserFactory(is_superuser=True), person("Hugo")
    first = stored(hugo)
    edit(hugo, "600 ## $a Poète", user=user)
    old, new = row(hugo).revisions.order_by("version")
    assert (old.content, new.content, new.user) == (first, stored(hugo), user)
    assert lines(hugo, "600") == ["600 ## $a Poète"]


def test_untouched_save_keeps_unknown_zones_order_and_decomposed_text():
    odd = ["245 1# $a A $h 1 $i X $h 2 $i Y $Z e\u0301", "ZZZ 12 $q ?", "100 ## $a Late"]
    record = foreign("30000001", "MON", *odd)
    receive(record)
    save_record(None, "30000001", stored("30000001"), 1)
    assert (stored("30000001"), row("30000001").version) == (record, 1)
    edit("30000001", "300 ## $a Note")
    assert set(record.zones) - set(stored("30000001").zones) <= {record.first("008")}


def test_only_errors_that_a_save_brings_in_refuse_it():
    receive(foreign("10000001", "PEP", heading("PEP", "Hugo"), "321 ## $3 10000009"))
    edit("10000001", "600 ## $a Poète")
    assert (row("10000001").version, row("10000001").error_count > 0) == (2, True)
    before = state()
    with pytest.raises(InvalidRecordError) as refusal:
        edit("10000001", "321 ## $3 10000008")
    assert [(f.tag, f.where) for f in refusal.value.findings] == [("321", "$r")]
    assert state() == before


@pytest.mark.parametrize(
    ("typed", "kept"),
    [("E\u0301mile", "Émile"), ("a\x0bb", "a b"), ("a\x1fb\x1ec", "a b c"), ("12 $US", "12 $US")],
)
def test_typed_text_is_cleaned(typed, kept):
    hugo = person("Hugo")
    save_record(None, hugo, stored(hugo).with_zone_added(Zone("600", "  ", (("a", typed),))), 1)
    assert stored(hugo).first("600").subfields == (("a", kept),)


def test_system_keeps_the_number_type_and_creation_date():
    record = foreign("10000001", "PEP", heading("PEP", "Hugo"))
    record = replaced(record, "008 990101990101" + record.control("008")[12:].replace(" ", "#"))
    receive(record)
    typed = replaced(replaced(record, "001 FRBNF1"), heading("PEP", "Hugot"))
    typed = replaced(typed, "008 111111111111" + record.control("008")[12:].replace(" ", "#"))
    save_record(None, "10000001", typed._replace(guide=typed.guide.replace("ap", "ac")), 1)
    saved = stored("10000001")
    assert (saved.identifier, saved.guide[9]) == ("OTHER10000001", "p")
    assert saved.control("008")[:12] == f"990101{timezone.localdate():%y%m%d}"


def test_local_numbers_are_neither_reused_nor_taken_from_a_waiting_link(settings):
    settings.VEDETTE_PREFIX = "BM"
    first = person("Hugo")
    assert (first, stored(first).identifier[:10]) == ("90000001", "BM90000001")
    delete_record(None, first, 1)
    assert person("Sand", "301 ## $3 90000002", "301 ## $3 90000004") == "90000003"
    assert person("Zola") == "90000005"


def test_highest_number_does_not_use_up_the_others():
    receive(foreign("99999999", "PEP", heading("PEP", "Hugo")))
    assert [person("Sand"), person("Zola")] == ["90000001", "90000002"]


def test_new_record_cannot_claim_the_identity_of_another():
    typed = foreign("11907966", "PEP", heading("PEP", "Hugo"), prefix="FRBNF")
    typed = typed.with_zone_added(parse_zone("003 http://catalogue.bnf.fr/ark:/12148/cb11907966z"))
    saved = stored(create_record(None, typed).number)
    assert (saved.identifier[:13], saved.control("003")) == ("LOCAL90000001", None)


def test_parts_are_numbered_under_their_parent():
    parent, part = book(), content("ANL", "245 1# $a Préface")
    numbers = [create_record(None, part, parent=parent).number for _ in range(2)]
    assert numbers == [f"{parent}-001", f"{parent}-002"]
    for wrong in ("", person("Hugo"), numbers[0], "12345678"):
        with pytest.raises(RefusedError):
            create_record(None, part, parent=wrong)


def test_stale_save_keeps_both_changes():
    hugo = person("Hugo")
    opened = stored(hugo)
    edit(hugo, "600 ## $a Poète")
    save_record(None, hugo, opened.with_zone_added(parse_zone(f"400 ## {W} $a Olympio")), 1)
    assert [stored(hugo).first(tag).first("a") for tag in ("400", "600")] == ["Olympio", "Poète"]


@pytest.mark.parametrize(("side", "kept"), [(MINE, "Mine"), (THEIRS, "Theirs")])
def test_conflict_overwrites_nothing_until_it_is_settled(side, kept):
    hugo = person("Hugo", "600 ## $a Old")
    mine = replaced(stored(hugo), "600 ## $a Mine")
    edit(hugo, "600 ## $a Theirs", without=["600"])
    with pytest.raises(StaleVersionError) as stale:
        save_record(None, hugo, mine, 1)
    choices = {stale.value.conflicts[0].key: side}
    with pytest.raises(StaleVersionError):
        save_record(None, hugo, mine, 1, choices=choices, choices_version=1)
    assert lines(hugo, "600") == ["600 ## $a Theirs"]
    save_record(None, hugo, mine, 1, choices=choices, choices_version=2)
    assert lines(hugo, "600") == [f"600 ## $a {kept}"]


@pytest.mark.parametrize("version", [0, 2])
def test_version_that_never_was_is_refused(version):
    hugo = person("Hugo")
    with pytest.raises(StaleVersionError):
        save_record(None, hugo, stored(hugo), version)
