"""Random cataloguing, checked after each step by code that shares nothing with the product's."""

import random
from collections import Counter

import pytest

from catalog.actions import commit
from catalog.actions.delete_record import delete_record
from catalog.actions.save_record import save_record
from catalog.core.errors import RefusedError
from catalog.models import StoredLink, StoredRecord
from catalog.quality.integrity import index_problems, problems
from catalog.site import worker
from catalog.storage.reading import with_contents
from rules.formats.text import parse_zone
from tests.catalog.helpers import authority, book, merge, row, state
from tests.factories import edit, person, stored, work

HEADING = {"PEP": "100", "TIC": "145", "RAM": "166"}
# For each type: the tag, first indicator and type of target of the links that it can hold.
LINKS = {
    "PEP": ["301 # PEP", "321 2 TIC", "321 4 TIC", "510 # RAM"],
    "TIC": ["321 1 PEP", "321 3 PEP", "301 # TIC", "302 # TIC", "100 # PEP", "510 # RAM"],
    "RAM": ["302 # RAM", "502 # RAM", "301 # RAM", "310 # PEP", "310 # TIC"],
    "MON": ["700 # PEP", "600 # PEP", "606 # RAM", "745 # TIC"],
}
RECIPROCAL = {"301": "301", "302": "502", "502": "302", "310": "510", "510": "310", "321": "321"}
FLIPPED = {" ": " ", "1": "2", "2": "1", "3": "4", "4": "3"}
STEPS = ["link"] * 6 + ["unlink", "retarget", "retarget", "rename", "rename", "merge", "delete"]


def check_invariants():
    found = with_contents(StoredRecord.objects.all())
    records = {record.number: (record.type, content) for record, content in found}
    links = Counter()
    for number, (type_code, content) in records.items():
        for zone in (zone for zone in content.zones if zone.first("3")):
            assert zone.first("3") in records.keys() - {number}
            links[number, zone.tag, zone.indicators[0], zone.first("3")] += 1
            target_type, target = records[zone.first("3")]
            name = target.first(HEADING[target_type]).all("a")
            expected = name, []
            if target_type == "TIC" and type_code != "MON":
                author = target.first("100")
                expected = (
                    records[author.first("3")][1].first("100").all("a") if author else [],
                    name,
                )
            assert (zone.all("a"), zone.all("t")) == expected
    for (source, tag, indicator, target), count in links.items():
        if tag in RECIPROCAL:
            assert (count, links[target, RECIPROCAL[tag], FLIPPED[indicator], source]) == (1, 1)
    rows = StoredLink.objects.values_list("source__number", "tag", "indicator", "target")
    assert Counter(rows) == links

    upward = {(source, target) for source, tag, _, target in links if tag in ("502", "510")}
    while upward:
        lower = {source for source, _ in upward}
        rest = {edge for edge in upward if edge[1] in lower}
        assert rest != upward, "a circle of broader terms"
        upward = rest


def take_step(step, chance, name):
    records = list(StoredRecord.objects.order_by("pk"))
    record = chance.choice(records)
    number, typed = record.number, stored(record.number)
    linked = [at for at, zone in enumerate(typed.zones) if zone.first("3")]

    def any_of(type_code):
        return chance.choice([each.number for each in records if each.type == type_code])

    if step == "link":
        tag, indicator, type_code = chance.choice(LINKS[record.type]).split()
        function = " $4 0070" if tag == "700" else ""
        edit(number, f"{tag} {indicator}# $3 {any_of(type_code)}{function}")
    elif step == "unlink" and linked:
        gone = chance.choice(linked)
        typed = typed.with_zones(z for at, z in enumerate(typed.zones) if at != gone)
        save_record(None, number, typed, record.version)
    elif step == "retarget" and linked:
        zone = typed.zones[at := chance.choice(linked)]
        target = any_of(row(zone.first("3")).type)
        zone = zone.with_subfields((c, target if c == "3" else v) for c, v in zone.subfields)
        save_record(None, number, typed.with_zone_replaced(at, zone), record.version)
    elif step == "rename" and record.is_authority:
        zone = typed.first(HEADING[record.type])
        new = zone.with_subfields(parse_zone(f"100 ## $w ....b..... $a {name}").subfields)
        typed = typed.with_zone_replaced(typed.zones.index(zone), new)
        save_record(None, number, typed, record.version)
    elif step == "merge" and record.is_authority:
        merge(any_of(record.type), number)
        add(record.type, name)
    elif step == "delete":
        delete_record(None, number, record.version)
        add(record.type, name)


def add(type_code, name):
    makers = {"PEP": person, "TIC": work, "RAM": lambda name: authority("RAM", name)}
    return makers.get(type_code, lambda name: book(title=name))(name)


@pytest.mark.django_db
@pytest.mark.parametrize("seed", range(4))
def test_links_stay_right_through_random_steps(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(commit, "INLINE_COPIES", 1)
        monkeypatch.setattr(commit, "STEP", 2)
    chance, done = random.Random(seed), set()
    for index, type_code in enumerate([*LINKS] * 3):
        add(type_code, f"First {index}")
    for index in range(120):
        step, before = chance.choice(STEPS), state()
        try:
            take_step(step, chance, f"Name {index}")
        except RefusedError:
            assert state() == before
        if state() != before:
            done.add(step)
        worker.run_pending_jobs()
        check_invariants()
    assert done == set(STEPS)
    assert [*index_problems(), *problems()] == []
