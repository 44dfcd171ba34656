"""Plants slips in the BnF's records, and counts those that draw a new finding.

`pytest -s` on this file prints the table of docs/slips.md.
"""

import random
from collections import Counter

import pytest

from rules import validate
from rules.learning.inference import Thresholds
from tests.benchmarks.held_out import folds_by_number, rules_learned_from
from tests.rules.building import RULES, all_real, document, warnings, with_008
from tests.rules.validation.slips import SLIPS

PER_KIND = 50


def places_found(rules, record):
    return Counter((found.rule, found.spot.place) for found in validate(rules, record))


def planted(name, records):
    """Records before and after one slip of this kind, drawn with a fixed seed."""
    draw, pairs = random.Random(name), []
    for record in draw.sample(records, len(records)):
        if ways := list(SLIPS[name](record)):
            pairs.append((record, draw.choice(ways)))
        if len(pairs) == PER_KIND:
            break
    return pairs


def is_caught(rules, before, after):
    return bool(places_found(rules, after) - places_found(rules, before))


@pytest.mark.bnf
@pytest.mark.parametrize("held_out", [False, True])
def test_nine_slips_in_ten_are_caught(held_out):
    rules, records = RULES, all_real()
    if held_out:
        records, *others = folds_by_number(records, 3).values()
        rules = rules_learned_from([record for fold in others for record in fold], Thresholds())
    results = {name: [is_caught(rules, *pair) for pair in planted(name, records)] for name in SLIPS}
    results["All"] = [caught for kind in results.values() for caught in kind]
    for name, kind in results.items():
        print(f"| {name} | {sum(kind)} of {len(kind)} |")
    assert [name for name, kind in results.items() if sum(kind) <= len(kind) / 2] == []
    assert sum(results["All"]) >= 0.9 * len(results["All"])


def test_a_book_with_three_slips_has_a_finding_for_each():
    book = with_008(document("260 97 $a Paris $c Seuil", column="IMP"), {8: "abcd", 31: "fra"})
    places = {found.split(" ", 1)[1] for found in warnings(book)}
    assert places >= {"008 08-11", "008 31-33", "260 ind1", "260 ind2"}


def test_nobody_is_told_to_change_the_date_of_creation():
    (found,) = (each for each in validate(RULES, document()) if each.tag == "051")
    assert found.message() == (
        "Given the date on which this record was created, 051 is required. Add it."
    )
