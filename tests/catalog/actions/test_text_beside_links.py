"""One person drops a link while another edits the text that was added beside its copy."""

import pytest

from catalog.actions.save_record import save_record
from catalog.actions.undo_merge import undo_merge
from catalog.core.errors import StaleVersionError
from rules.editing.reconciling import MINE, THEIRS
from tests.catalog.helpers import book, foreign, heading, merge, receive, replaced, row
from tests.factories import edit, stored

pytestmark = pytest.mark.django_db
AIR, WATER = "10000001", "10000002"


@pytest.fixture
def study():
    receive(
        foreign(AIR, "RAM", heading("RAM", "Air")), foreign(WATER, "RAM", heading("RAM", "Eau"))
    )
    return book(f"606 ## $3 {AIR} $a Air $x Mesure")


def dropped(record, how):
    if how == "repointed":
        return replaced(record, f"606 ## $3 {WATER}")
    return record.with_zones(zone for zone in record.zones if zone.tag != "606")


@pytest.mark.parametrize("how", ["removed", "repointed"])
@pytest.mark.parametrize("editor_is", [MINE, THEIRS])
def test_the_second_to_save_is_asked(study, how, editor_is):
    base, version = stored(study), row(study).version
    edits = [dropped(base, how), replaced(base, f"606 ## $3 {AIR} $a Air $x Pollution")]
    first, second = edits if editor_is == MINE else reversed(edits)
    save_record(None, study, first, version)
    with pytest.raises(StaleVersionError) as stale:
        save_record(None, study, second, version)
    choices = {conflict.key: editor_is for conflict in stale.value.conflicts}
    save_record(None, study, second, version, choices=choices, choices_version=version + 1)
    assert "Pollution" in [zone.first("x") for zone in stored(study).all("606")]


@pytest.mark.parametrize("how", ["removed", "repointed"])
def test_a_refreshed_copy_asks_nothing(study, how):
    base, version = stored(study), row(study).version
    edit(AIR, heading("RAM", "Atmosphère") + " $x Chimie", without=["166"])
    assert row(study).version > version
    save_record(None, study, dropped(base, how), version)
    assert AIR not in [zone.first("3") for zone in stored(study).all("606")]


def test_undoing_a_merge_takes_the_edited_text_along(study):
    merge(WATER, AIR)
    edit(study, f"606 ## $3 {WATER} $a Eau $x Pollution", without=["606"])
    undo_merge(None, AIR)
    zone = stored(study).first("606")
    assert (zone.first("3"), list(zone.all("a")), list(zone.all("x"))) == (
        AIR,
        ["Air"],
        ["Pollution"],
    )
