"""Transfer, reciprocals and eligibility."""

import pytest

from rules.links.elements import links_in
from rules.links.eligibility import check_links, target_types
from rules.links.provenance import with_past
from rules.links.reciprocals import reciprocal_of, reciprocal_zone, reciprocated_links
from rules.links.transfer import with_carried_zones, with_fresh_copies
from tests.rules.building import RULES, authority, brief, document, errors, lines, zone

TWO, THREE = "90000002", "90000003"
PLACE = "167 ## $w ....b..... $a France"


def target(type_, *texts, number=TWO, **more):
    return authority(type_, *texts, number=number, **more)


def copied(record, tag, linked):
    return lines(with_fresh_copies(RULES, record, {TWO: linked}), tag)


def refusals(record, *linked):
    targets = dict(zip((TWO, THREE), linked, strict=False))
    return [text.split()[0] for text in brief(check_links(RULES, record, targets), "error")]


def test_321_copies_the_first_heading():
    person = target("PEP", "100 ## $w .0..c.rus. $a Варда")
    assert copied(authority("TIC", f"321 3# $3 {TWO}"), "321", person) == [
        f"321 3# $3 {TWO} $9 100 $w .0..b..... $a Varda $m Agnès $d 1928-2019"
    ]


def test_321_to_a_conventional_title_copies_author_then_title():
    work = target("TIC", f"100 ## $3 {THREE} $1 ISNI0 $w .0..b..... $a Demy $m Jacques")
    assert copied(authority("PEP", f"321 2# $3 {TWO}"), "321", work) == [
        f"321 2# $3 {TWO} $9 145 $a Demy $m Jacques $t Le |bonheur (film)"
    ]


def test_a_subfield_that_the_link_lacks_is_not_copied():
    work = target("TUT", heading="141 ## $w .0..b.fre. $a Renart $f roman")
    assert copied(authority("PEP", f"321 2# $3 {TWO}"), "321", work) == [
        f"321 2# $3 {TWO} $9 141 $w .0..b.fre. $a Renart"
    ]


def test_a_copy_loses_what_the_heading_lost_and_keeps_its_own():
    person = target("PEP", heading="100 #5 $w .0..b..... $a Bach")
    person = with_past(person, lambda: [target("PEP", heading="100 ## $a Back $d 1685")])
    record = document(f"700 ## $3 {TWO} $w .0..b..... $a Back $d 1685 $4 0220")
    assert copied(record, "700", person) == [f"700 #5 $3 {TWO} $w .0..b..... $a Bach $4 0220"]


def test_a_subdivision_takes_the_code_of_its_kind():
    record = document(f"606 ## $3 {THREE} $a Jazz $3 {TWO}")
    assert copied(record, "606", target("RAM", heading=PLACE)) == [
        f"606 ## $3 {THREE} $a Jazz $3 {TWO} $y France"
    ]


def test_048_comes_and_goes_with_144():
    targets = {TWO: target("TUM", "048 ## $a sa01 $a ka01")}
    record = with_fresh_copies(RULES, document("048 0# $a oa01", f"144 1# $3 {TWO}"), targets)
    assert lines(record, "048") == ["048 0# $a oa01", "048 1# $a sa01 $a ka01"]
    changed = with_past(target("TUM", "048 ## $a sc01"), targets.values)
    assert copied(record, "048", changed)[1:] == ["048 1# $a sc01"]
    unlinked = record.with_zones(z for z in record.zones if z.tag != "144")
    for after in (unlinked, unlinked.with_zone_added(zone(f"144 0# $3 {TWO}"))):
        assert lines(with_carried_zones(RULES, after, targets, record), "048") == ["048 0# $a oa01"]
    assert with_carried_zones(RULES, record, {}, record) == record


@pytest.mark.parametrize(("one", "other"), ["12", "34", "56", "78", "  "])
def test_the_indicator_of_321_flips(one, other):
    rule = RULES.links(RULES.kind_named("TIC"))["321"]
    assert (reciprocal_of(rule, one), reciprocal_of(rule, other)) == (("321", other), ("321", one))


def test_every_reciprocal_is_reciprocated_in_its_turn():
    links = RULES.formats["authority"].links
    for rule in (rule for found in links.values() for rule in found if rule.reciprocal_tag):
        assert {back.reciprocal_tag for back in links[rule.reciprocal_tag]} == {rule.tag}


@pytest.mark.parametrize(
    ("indicator", "typed", "expected"),
    [("3", None, None), ("#", None, "Voir aussi :"), ("#", "A inspiré", "A inspiré")],
)
def test_a_wording_is_never_copied_into_the_reciprocal(indicator, typed, expected):
    work = authority("TIC", f"321 {indicator}# $r Inspiré par $3 {TWO}")
    ((_, reciprocal),) = reciprocated_links(RULES, work)
    made = reciprocal_zone(RULES, RULES.kind_named("PEP"), reciprocal, "90000001", work, typed)
    assert made.first("r") == expected
    assert errors(target("PEP").with_zone_added(made)) == []


@pytest.mark.parametrize(
    ("type_", "indicator", "expected"),
    [
        ("TIC", "3", {"PEP", "ORG"}),
        ("TIC", "7", {"ORG"}),
        ("PEP", "2", {"TUT", "TIC"}),
        ("PEP", "4", {"TIC"}),
        ("PEP", "6", {"TIC"}),
        ("TUT", " ", {"PEP", "ORG"}),
    ],
)
def test_both_ends_of_321_must_be_allowed(type_, indicator, expected):
    kind = RULES.kind_named(type_)
    assert set(target_types(RULES, kind, RULES.links(kind)["321"], indicator)) == expected


@pytest.mark.parametrize(
    ("tag", "type_", "sound", "unfit"),
    [
        ("100", "PEP", {59: "a"}, {60: "c"}),
        ("711", "ORG", {59: "a"}, {}),
        ("720", "PEP", {60: "c"}, {59: "a"}),
        ("730", "ORG", {60: "c"}, {}),
        ("723", "MAR", {}, {61: " "}),
        ("700", "PEP", {59: "a", 61: "0"}, {59: "a", 61: "2"}),
        ("600", "PEP", {61: "0"}, {61: "1"}),
        ("606", "RAM", {62: "0"}, {62: "2"}),
        ("617", "GEO", {62: "1"}, {62: "2"}),
    ],
)
def test_008_decides_what_may_be_linked(tag, type_, sound, unfit):
    record = document(f"{tag} ## $3 {TWO}")
    assert refusals(record, target(type_, at=sound)) == []
    assert refusals(record, target(type_, at=unfit)) == ["link-not-allowed"]


@pytest.mark.parametrize(
    ("head", "place", "allowed"),
    [("1", "0", True), ("2", "2", True), ("0", "0", False), ("3", "0", False), ("1", "1", False)],
)
def test_geographic_subdivision(head, place, allowed):
    linked = target("RAM", at={63: head}), target("RAM", heading=PLACE, at={62: place})
    found = refusals(document(f"606 ## $3 {TWO} $3 {THREE}"), *linked)
    assert found == ([] if allowed else ["link-not-allowed"])


def test_wrong_type_self_duplicate_and_unresolved_links():
    work = authority("TIC", f"321 7# $3 {TWO}")
    assert refusals(work, target("PEP")) == ["link-type"]
    assert brief(check_links(RULES, work, {}), "warning") == ["link-unresolved 321 $3"]
    assert errors(authority("TIC", "301 ## $3 90000001")) == ["link-self 301 $3"]
    assert errors(work.with_zone_added(work.first("321"))) == ["link-duplicate 321 $3"]


def test_a_link_between_documents_copies_the_title_but_never_points_at_a_part():
    record = document(f"460 ## $3 {TWO} $v 2", f"480 ## $3 {THREE}")
    whole = document(type_="ENS", number=TWO, title="245 1# $a Oeuvres $f Gracq")
    assert copied(record, "460", whole) == [f"460 ## $3 {TWO} $t Oeuvres $v 2"]
    _, link = links_in(RULES, record)
    types = target_types(RULES, RULES.kind_of(record), link.rule, " ")
    assert set(types) == {"MON", "ENS", "REC", "PER", "COL"}
