"""A sample of the real records, read on their pages."""

import pytest

from catalog.models import StoredRecord
from tests import samples
from tests.catalog.browse.reading import fetch, words
from tests.catalog.helpers import receive, stored
from tests.rules.building import records_in
from tests.rules.display.public_faults import faults

pytestmark = [pytest.mark.django_db, pytest.mark.bnf]
# These once showed codes or doubled marks.
HARD = {"45498284", "41131539", "38487164", "40860412", "12006541", "38852037", "13926683"}


def test_the_page_adds_no_doubled_mark_sort_key_or_bare_code(cataloguer):
    records = records_in(samples.real_files())
    receive(*(r for at, r in enumerate(records) if at % 50 == 0 or r.identifier[5:13] in HARD))
    numbers = set(StoredRecord.objects.values_list("number", flat=True))
    assert numbers > HARD
    for number in numbers:
        view = fetch(cataloguer, f"/records/{number}/").get_element_by_id("public-view")
        lines = [words(line) for line in view.iter("p", "dt")]
        assert lines
        assert faults(stored(number), lines) == [], number
