"""Learns habits from some of the BnF's records, and counts the warnings that they give the others.

Run `python -m tests.benchmarks.held_out [NAME=NUMBER…]`, where a name is one of `Thresholds`.
"""

import sys
import tempfile
import zlib
from collections import Counter
from pathlib import Path

from rules import load_rules, validate
from rules.learning.census import Census
from rules.learning.inference import Thresholds
from rules.learning.table import learned_table
from rules.schema.habits import habits_of
from rules.validation.habits import HABIT_RULES
from rules.values.checksums import record_number
from tests import samples
from tests.rules.building import RULES, records_in


def folds_by_source():
    """One fold for each SRU answer, one for the InterXMarc files, one for each ISO 2709 file."""
    files = [samples.shared(name) for name, *_ in samples.ISO_FILES] + samples.sru_responses()
    works = sorted(samples.shared("records/interxmarc").glob("*.xml"))
    return {path.name: records_in([path]) for path in files} | {"interxmarc": records_in(works)}


def folds_by_number(records, count=5):
    """Folds that mix the files, and keep a record with its ANL."""
    folds = {rank: [] for rank in range(count)}
    for record in records:
        folds[zlib.crc32(record_number(record.identifier).encode()) % count].append(record)
    return folds


def rules_learned_from(records, least):
    census = Census(RULES)
    for record in records:
        census.add(record)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "learned.txt").write_text(learned_table(census, least), "utf-8")
        rules = load_rules(folder)
    # The shipped habits were learned from the held-out records too.
    for name in rules.formats:
        for habits in habits_of(rules, name).values():
            for topic in [topic for topic, habit in habits.items() if not habit.local]:
                del habits[topic]
    return rules


def held_out_warnings(folds, least):
    """For each fold, the warnings of each of its records under the other folds' habits."""
    found = {}
    for name, held in folds.items():
        others = [record for other in folds if other != name for record in folds[other]]
        rules = rules_learned_from(others, least)
        found[name] = [
            {f"{f.rule} {f.spot.place}" for f in validate(rules, record) if f.rule in HABIT_RULES}
            for record in held
        ]
    return found


def main():
    least = Thresholds(**{name: int(n) for name, n in (word.split("=") for word in sys.argv[1:])})
    sources = folds_by_source()
    for folds in (sources, folds_by_number([r for fold in sources.values() for r in fold])):
        found = held_out_warnings(folds, least)
        for name, fold in found.items():
            print(f"{name}: {sum(map(bool, fold))} of {len(fold)}")
        every = [warnings for fold in found.values() for warnings in fold]
        print(f"All: {sum(map(bool, every))} of {len(every)}")
        print(Counter(warning for warnings in every for warning in warnings).most_common(40), "\n")


if __name__ == "__main__":
    main()
