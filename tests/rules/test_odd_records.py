"""Import refuses nothing, so everything must cope with anything."""

import re
import subprocess
import sys
from datetime import date
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from rules import Record, Zone, validate
from rules.display.headings import designations
from rules.display.records import display
from rules.editing.comparison import differences
from rules.editing.managed import stamped, with_managed_parts
from rules.editing.merging import choices, default_selection, merged
from rules.editing.reconciling import reconcile
from rules.links.eligibility import check_links
from rules.links.transfer import copied_content, with_fresh_copies
from rules.reporting.findings import introduced_errors
from tests.rules.building import RULES, TYPES, authority, document, errors, warnings

WHERE = re.compile(r"|ind[12]|\$.|(\$./)?\d\d(-\d\d)?")
GUIDES = [authority(t).guide for t in TYPES] + [document().guide, "", "00000n0 a", "00000n0 ad"]
GUIDES += ["00000n0 az" + " " * 14, " " * 24]
TAGS = ["000", "001", "008", "009", "031", "045", "048", "100", "110", "144", "145", "166", "245"]
TAGS += ["301", "314", "321", "410", "460", "502", "604", "606", "617", "700", "ZZZ"]
tags = st.sampled_from(TAGS)
values = st.sampled_from(
    ["", " ", "a", "90000002", "145", "²²²²²²²²", "+:|", "....b.....", "1" * 65]
)
subfields = st.lists(st.tuples(st.sampled_from("33adprtuwy9"), values), max_size=5).map(tuple)
zones = st.builds(Zone, tags, st.sampled_from(["", "  ", "1 ", "2 "]), subfields)
zones |= st.builds(Zone.control, tags, values)
records = st.builds(Record, st.sampled_from(GUIDES), st.lists(zones, max_size=7).map(tuple))


@settings(max_examples=400, derandomize=True, database=None, deadline=None)
@given(records, records)
def test_any_record_is_checked_shown_linked_and_merged(record, other):
    targets = {"90000002": other}
    for found in validate(RULES, record) + check_links(RULES, record, targets):
        assert len(found.tag) == 3
        assert WHERE.fullmatch(found.where)
        assert found.message("en") != found.message("fr")
    assert "|" not in display(RULES, record).heading
    assert all(form.text for form in designations(RULES, record))
    fresh = with_fresh_copies(RULES, record, targets)
    assert copied_content(RULES, fresh) is not None
    assert bool(differences(record, other)) == (record != other)
    assert reconcile(RULES, record, record, other, {}) == (other, [])
    dated = stamped(RULES, with_managed_parts(RULES, record, record), date(2020, 1, 1), new=False)
    assert len(dated.zones) == len(record.zones)
    selection = default_selection(RULES, choices(RULES, record, other), record)
    assert merged(RULES, record, other, selection, ["90000002"]).guide == record.guide


def test_a_data_zone_is_not_taken_for_the_control_zone_of_the_same_tag():
    record = authority("PEP")
    assert errors(record) == []
    assert warnings(record.with_zone_replaced(1, Zone("008", ""))) == ["zone-shape 008"]


def test_a_missing_008_or_a_short_guide_is_one_error():
    record = authority("PEP")
    assert errors(record.with_zones(z for z in record.zones if z.tag != "008")) == [
        "zone-required 008"
    ]
    assert errors(record._replace(guide=record.guide[:12])) == ["length 000"]


def test_an_empty_required_subfield_is_reported_once():
    record = authority("PEP").with_zone_added(Zone("400", "  ", (("w", ""), ("a", "Varda"))))
    record = record.with_zone_added(Zone("321", "4 ", (("3", ""),)))
    assert errors(record) == ["subfield-required 321 $3", "subfield-required 400 $w"]
    assert warnings(record) == []


def test_only_new_errors_are_introduced():
    before = validate(RULES, authority("PEP", "045 ## $a g"))
    after = validate(RULES, authority("PEP", "031 ## $a 1", "045 ## $a z $a g"))
    assert [found.details["value"] for found in introduced_errors(before, after)] == ["z"]


def test_the_library_imports_no_django():
    script = (
        "import importlib, pkgutil, sys, rules\n"
        "for m in pkgutil.walk_packages(rules.__path__, 'rules.'):\n"
        "    importlib.import_module(m.name)\n"
        "assert 'rules.editing.merging' in sys.modules\n"
        "sys.exit(bool({'django', 'catalog'} & set(sys.modules)))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[2]).returncode
        == 0
    )
