import pytest

from rules import validate
from rules.editing.skeletons import new_link_target, new_record, new_zone
from rules.links.eligibility import check_links
from tests.rules.building import DOCUMENTS, RULES, TYPES, document

KINDS = [RULES.kind_named(code) for code in TYPES]
KINDS += [
    RULES.kind_named(code, column)
    for code in ("MON", "ENS", "REC", "ANL", "PER", "COL")
    for column in DOCUMENTS
]


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: f"{kind.type}-{kind.column}")
def test_a_new_record_has_its_type_and_lacks_only_what_must_be_typed(kind):
    record = new_record(RULES, kind)
    assert RULES.kind_of(record) == kind
    assert RULES.heading_zone(record)
    for found in validate(RULES, record):
        zone = None if found.spot.zone is None else record.zones[found.spot.zone]
        empty = zone and not "".join(found.spot.place.read(zone)).strip()
        assert empty or found.tag == "001", found.message()


def test_a_new_314_takes_the_only_indicator_that_its_document_allows():
    zones = [new_zone(RULES, RULES.kind_named("MON", column), "314") for column in ("SON", "IA")]
    assert [zone.indicators for zone in zones] == ["2 ", "3 "]


@pytest.mark.parametrize(("tag", "type_"), [("700", "PEP"), ("730", "ORG"), ("600", "PEP")])
def test_an_authority_created_for_a_link_may_be_linked(tag, type_):
    record = document(f"{tag} ## $3 90000002")
    kind = RULES.kind_named(type_)
    made = new_link_target(RULES, kind, RULES.kind_of(record), tag, 0, "", "Satie")
    assert RULES.heading_zone(made).first("a") == "Satie"
    assert check_links(RULES, record, {"90000002": made}) == []
    assert bool(made.first("045")) == (tag != "600")
