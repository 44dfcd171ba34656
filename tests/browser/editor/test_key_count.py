"""Real records, entered from an empty form in few keys. `pytest -s` prints the counts."""

import pytest

from catalog.core.tables import tables
from rules import Zone, read_records
from rules.editing.skeletons import new_record
from rules.links.elements import number_of, split, system_codes
from rules.values.filing import shown
from tests.browser.editing import saved_number, slow_down
from tests.browser.typist import Typist, content_to_enter, strike_all
from tests.catalog.helpers import receive
from tests.factories import stored
from tests.samples import AUTHORITIES, ISO_FILES, shared, sru_responses


def records_in(*paths):
    return [entry.record for path in paths for entry in read_records(path)]


def median_record(kind):
    """The record of this kind that has as many shorter ones as longer ones."""
    records = records_in(*(shared(name) for name, *_ in ISO_FILES), *sru_responses())
    alike = {r.identifier: r for r in records if tables().kind_of(r) == kind}.values()
    ranked = sorted(alike, key=lambda r: sum(len(v) for z in r.zones for _, v in z.subfields))
    return ranked[len(ranked) // 2]


def target_of(rule, zone, rank, copy):
    """The linked record, made from its copy, as the samples hold few of their own authorities."""
    rules = tables()
    headings = {
        tag: code
        for code, each in rules.formats["authority"].types.items()
        for tag in each.headings
    }
    wanted = min(rule.targets)
    if rank:
        wanted = next(tag for tag, code in rule.subdivisions.items() if code == copy[0][0])
        copy = [("a", copy[0][1]), *copy[1:]]
    kind = rules.kind_named(headings.get(wanted, wanted), "IMP")
    tag = wanted if wanted in headings else rules.heading_tags(kind)[0]
    if kind.format != "authority":
        copy = [("a", dict(copy)["t"])]
    record = new_record(rules, kind)
    fixed = record.control("008") or " " * 65
    if record.is_authority:
        fixed = fixed[:59] + "ac001" + fixed[64:]
    heading = Zone(tag, " " + zone.indicators[1], tuple(copy))
    return record.with_zones([Zone.control("008", fixed), heading])


def receive_targets(record):
    """Store the records that this one links to, among real authorities. Return their names."""
    rules = tables()
    kind = rules.kind_of(record)
    targets, names = [], {}
    for zone in record.zones:
        rule = rules.links(kind).get(zone.tag)
        for rank, element in enumerate(split(zone, rule) if rule else ()):
            if (number := number_of(element)) and number not in names:
                codes = system_codes(rules, kind, rule)
                copy = [(c, v) for c, v in element if c in codes and not c.isdigit()]
                target = target_of(rule, zone, rank, copy)
                targets.append(target.with_zone_added(Zone.control("001", f"OTHER{number}")))
                names[number] = " ".join(shown(v) for c, v in copy if c != "w")
    others = records_in(shared(AUTHORITIES))
    taken = {*names, record.identifier[5:13]}
    receive(*targets, *(each for each in others if each.identifier[5:13] not in taken))
    return names


def keys_per_character(page, record):
    """Work out the keys on one empty form, then strike them on another, on a slow line."""
    kind = tables().kind_of(record)
    address = f"/records/new/{kind.type}/?document={kind.column}"
    names = receive_targets(record)
    page.goto(address)
    typist = Typist(page, record, names)
    typist.enter_record()
    keys = [*typist.keys, "Control+s"]
    ratio = len(keys) / typist.needed
    print(f"\n{record.identifier}: {len(keys)} keys for {typist.needed} characters, {ratio:.2f}")

    page.goto(address)
    slow_down(page)
    strike_all(page, keys)
    entered = content_to_enter(stored(saved_number(page)))
    # The editor gives every new document a 051, which older records lack.
    if not record.first("051"):
        entered.pop("051", None)
    assert entered == content_to_enter(record)
    return ratio


@pytest.mark.bnf
@pytest.mark.parametrize("kind", [("MON", "IMP"), ("PEP", "PEP"), ("MON", "SON")], ids="-".join)
def test_a_real_record_takes_few_more_keys_than_it_has_characters(page, kind):
    assert keys_per_character(page, median_record(tables().kind_named(*kind))) <= 1.3
