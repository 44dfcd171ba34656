"""What is asked of a new record, and not of a stored one."""

import pytest

from catalog.actions.save_record import create_record
from catalog.models import StoredRecord
from catalog.queries.proposals import InvalidRecordError, propose
from catalog.storage.reading import with_contents
from rules.formats.text import parse_zone
from tests.catalog.helpers import HEADINGS, foreign, heading, receive
from tests.factories import W, content, edit, lines, load
from tests.samples import every_file

pytestmark = pytest.mark.django_db
DOCUMENTS = ["MON", "ENS", "REC", "ANL", "PER", "COL"]


@pytest.mark.parametrize("type_code", [*HEADINGS, *DOCUMENTS])
def test_record_without_title_or_heading_is_refused_once(type_code):
    start = f"{HEADINGS[type_code]} {W}" if type_code in HEADINGS else "245 1# $f Hugo"
    for zones in ([], [start], [f"{start} $a |"]):
        blocking = propose(None, None, content(type_code, *zones)).blocking
        assert len([each for each in blocking if each.tag[:2] == start[:2]]) == 1, zones


def test_imported_record_without_a_title_is_kept_and_can_be_saved():
    with pytest.raises(InvalidRecordError, match="needs a title"):
        create_record(None, content("MON"))
    receive(foreign("40000001", "MON"))
    edit("40000001", "300 ## $a Note")
    assert lines("40000001", "300")


@pytest.mark.parametrize("type_code", [*HEADINGS, *DOCUMENTS])
def test_record_typed_without_its_008_is_given_one(type_code):
    name = heading(type_code, "Essai") if type_code in HEADINGS else "245 1# $a Essai"
    typed = content(type_code).with_zones([parse_zone(name)])
    proposal = propose(None, None, typed)
    if type_code == "ANL":
        assert not proposal.content.all("008")
    else:
        assert proposal.content.control("008")[:6].isdigit()
    # A musical work's genre and a brand's category are the cataloguer's to choose.
    to_choose = {"TUM": ["008/18-20"], "MAR": ["008/57"]}.get(type_code, [])
    assert [str(each.spot.place) for each in proposal.blocking] == to_choose


@pytest.mark.bnf
def test_every_stored_record_takes_a_new_note():
    load(*every_file())
    for record, before in with_contents(StoredRecord.objects.all()):
        typed = before.with_zone_added(parse_zone("999 ## $a Note"))
        assert propose(record, before, typed).blocking == [], record.number
