"""Reads the rows of the `cures` tables."""

import re

from rules.loading.rows import Row, check_known
from rules.loading.sections import check_test
from rules.schema.cures import Prescription, Remedy
from rules.schema.definitions import Format
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, Test

_REMEDY = re.compile(rf"({'|'.join(Remedy)})(?: +(.+))?")
_QUOTED = re.compile(r'"([^"]*)"')
# How many quoted texts may follow a remedy, and an example for the table's author.
_TEXTS = {
    Remedy.SET: ({1}, 'set "fre"'),
    Remedy.REPLACE: ({2}, 'replace "old" "new"'),
    Remedy.LISTED_CODE: ({0, 1}, 'listed code, or listed code "list"'),
    Remedy.ADD: ({0, 1}, 'add, or add "value"'),
}


def add_cure(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    names, place, cure, when = row.columns(4)
    for name in names.split() or [""]:
        if not re.fullmatch(r"[a-z][a-z0-9-]*", name):
            raise ValueError(f'"{name}" is not a rule name such as zone-required')
    if not (found := _REMEDY.fullmatch(cure)):
        raise ValueError(f'"{cure}" is not a remedy; use one of {", ".join(Remedy)}')
    remedy, rest = Remedy(found[1]), found[2] or ""
    source = _known_place(tables, rest) if remedy is Remedy.COPY else None
    test = Test.parse(when) if when else None
    if test:
        check_test(tables, test)
    prescription = Prescription(
        tuple(names.split()),
        _known_place(tables, place) if place else None,
        remedy,
        () if source else _texts(remedy, rest),
        source,
        test,
        row.local,
    )
    if remedy is Remedy.LISTED_CODE:
        check_known(prescription.texts, rules.codes, "code list")
    tables.cures.append(prescription)


def _known_place(tables: Format, text: str) -> Place:
    place = Place.parse(text)
    check_test(tables, Test(place, "present"))
    return place


def _texts(remedy: Remedy, written: str) -> tuple[str, ...]:
    texts = tuple(_QUOTED.findall(written))
    counts, example = _TEXTS.get(remedy, ({0}, f"{remedy}, with nothing after it"))
    if len(texts) not in counts or _QUOTED.sub("", written).strip() or "" in texts[:1]:
        raise ValueError(f'"{remedy} {written}" is not complete or has too much; write {example}')
    return texts
