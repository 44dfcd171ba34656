"""The tables of derived values, and the display of ISBNs."""

import pytest

from rules.display.zones import text
from rules.editing.deriving import Deriver
from rules.editing.deriving.zones import OpenZone
from rules.editing.skeletons import new_record
from rules.errors import TableError
from rules.loading import load_rules
from tests.rules.building import RULES, document


class EmptyCatalogue:
    def content(self, number):
        return None

    def titled(self, title, types):
        return ""


def local_rules(folder, row):
    (folder / "ours.txt").write_text(f"[bibliographic derived values]\n{row}\n")
    return load_rules(folder)


def test_a_library_gives_its_own_usual_values(tmp_path):
    rules = local_rules(tmp_path, "008 29-30 | MON IMP | | | be | new")
    record = new_record(rules, rules.kind_named("MON", "IMP"))
    zones = [OpenZone(zone) for zone in record.zones]
    Deriver(rules, record.guide, record.guide, None, EmptyCatalogue()).derive(zones)
    assert zones[0].zone.value[29:31] == "be"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("008 29-30 | | | | bel", "does not fit"),
        ("008 29-30 | BOOK | | | be", "not a known type"),
        ("008 29-30 | | 260 $a | guess", "not a known method"),
        ("008 29-30", "needs a source"),
        ("245 $a | | 144 $3 | author", "gives a link"),
        ("245 | | 260 $a", "needs a subfield"),
        ("410 $v | | | | 1 | paired", "needs a source"),
    ],
)
def test_a_faulty_row_is_refused_with_its_cause(tmp_path, row, cause):
    with pytest.raises(TableError, match=cause):
        local_rules(tmp_path, row)


@pytest.mark.parametrize(
    ("held", "shown"),
    [
        ("9782070360024", "978-2-07-036002-4"),
        ("207036002X", "207036002X"),
        ("2070360024", "2-07-036002-4"),
        ("978-2070360024", "978-2070360024"),
    ],
)
def test_a_sound_isbn_is_displayed_with_its_hyphens(held, shown):
    record = document(f"020 ## $a {held}")
    assert text(RULES, RULES.kind_of(record), record.first("020")).endswith(shown)
