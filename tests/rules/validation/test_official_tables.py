"""Our tables against the official ones: first cell by cell, then by what each cell does."""

import pytest

from rules import validate
from rules.editing.skeletons import offered_subfields
from rules.record import Zone
from rules.validation.values import offered_values
from rules.values.filing import fold
from tests.rules import official
from tests.rules.building import (
    DOCUMENTS,
    RULES,
    TYPES,
    authority,
    document,
    overwritten,
    with_008,
)

COLUMNS = [(n, c) for n in official.NAMES for c in (TYPES if n[0] == "A" else DOCUMENTS)]


def ours(name):
    def walk(element):
        place = element.place
        key = (place.indicator, place.code, (place.start, place.end) if place.end else None)
        yield (*key, None), element
        for value, row in element.values.items():
            yield (*key, value), row
        for child in (*element.indicators.values(), *element.subfields.values()):
            yield from walk(child)
        if "layout" not in element.options:
            for child in element.positions:
                yield from walk(child)

    tables = RULES.formats["authority" if name[0] == "A" else "bibliographic"]
    return dict(walk(tables.zones[name[2:]]))


def transcribed(name):
    """The rows of an official table as our tables give them, which a clone can read."""
    return [
        official.Row(
            *key,
            element.label,
            {True: "R", False: "NR", None: ""}[element.repeatable],
            {column: status for column, (status, _) in element.statuses.items()},
        )
        for key, element in ours(name).items()
        if {standing for _, standing in element.statuses.values()} == {"official"}
    ]


@pytest.mark.bnf
@pytest.mark.parametrize("name", official.NAMES)
def test_every_cell_label_and_repeatability(name):
    elements = ours(name)
    assert {row[:4] for row in transcribed(name)} == {row[:4] for row in official.rows(name)}
    for row in official.rows(name):
        element = elements.pop(row[:4])
        assert element.statuses == {c: (s, "official") for c, s in row.statuses.items()}, row
        assert fold(element.label) == fold(row.label), row
        assert element.repeatable == {"R": True, "NR": False, "": None}[row.repeat], row
        assert not row.repeat or element.standings.repeat == "official"
    assert [key for key, extra in elements.items() if extra.standings.label == "official"] == []


def reported(record, tag, where):
    found = validate(RULES, record)
    return {f.rule for f in found if (f.severity, f.tag, f.where) == ("error", tag, where)}


def span_text(span):
    return f"{span[0]:02}" + (f"-{span[1] - 1:02}" if span[1] - span[0] > 1 else "")


@pytest.mark.parametrize("type_", TYPES)
def test_each_cell_of_008_does_what_it_says(type_):
    base = authority(type_)
    rows = [row for row in transcribed("A-008") if row.span]
    statuses = {row.span: row.statuses[type_] for row in rows if row.value is None}
    listed = {row.span for row in rows if row.value is not None}
    assert reported(base.with_zones(z for z in base.zones if z.tag != "008"), "008", "") == {
        "zone-required"
    }
    for row in rows:
        start, end = row.span
        status = row.statuses[type_]

        def said(text, start=start, span=row.span):
            found = reported(with_008(base, {start: text}), "008", span_text(span))
            return found - {"position-conflict"}

        if row.value is not None:
            # A forbidden position holds blanks, whatever its value rows say.
            refused = row.value != " " if statuses[row.span] == "I" else status == "I"
            assert bool(said(row.value)) == refused, row
        elif status == "I":
            assert said("1" * (end - start)) == {"position-forbidden"}, row
            assert not said(" " * (end - start)), row
        elif row.span in listed:
            assert said("§") == {"value-unknown"}, row
        else:
            blank = {"position-required"} if status == "O" else set()
            assert said(" " * (end - start)) == blank, row
            assert not said("1" * (end - start)), row


SOUND = {"045": {}, "048": {"a": "sa01", "b": "ka01"}, "314": {"d": "19990101", "p": "fr"}}


@pytest.mark.parametrize(("name", "column"), [pair for pair in COLUMNS if pair[0] != "A-008"])
def test_each_cell_of_a_data_zone_does_what_it_says(name, column):
    tag = name[2:]
    base = authority(column) if name[0] == "A" else document(column=column)
    kind = RULES.kind_of(base)
    first, *rows = transcribed(name)
    elements = ours(name)

    def said(where, subfields=(), indicators="  ", times=1):
        zones = [Zone(tag, indicators, tuple(subfields))] * times
        return reported(base.with_zones((*base.zones, *zones)), tag, where)

    if first.statuses[column] == "I":
        assert said("") == {"zone-forbidden"}
        return
    assert said("") == set()
    assert said("", times=2) == ({"zone-repeated"} if first.repeat == "NR" else set())
    for row in rows:
        status = row.statuses[column]
        sound = SOUND.get(tag, {}).get(row.code) or {"w": "....b.....", "3": "90000002"}.get(
            row.code, "a"
        )
        if row.indicator:
            indicators = overwritten("  ", {row.indicator - 1: row.value or "§"})
            expected = {"value-forbidden"} if status == "I" else set()
            found = said(f"ind{row.indicator}", indicators=indicators)
            assert found == (expected if row.value else {"value-unknown"}), row
        elif row.span:
            text = row.value or " " * (row.span[1] - row.span[0])
            value = overwritten(sound, {row.span[0]: text})
            found = said(f"${row.code}/{span_text(row.span)}", [(row.code, value)])
            assert found == ({"position-required"} if status == "O" else set()), row
        elif row.value:
            assert said(f"${row.code}", [(row.code, row.value)]) == set(), row
            offered = offered_values(elements[(*row[:3], None)], kind)
            assert (row.value in offered) == (status != "C"), row
        else:
            where, subfield = f"${row.code}", (row.code, sound)
            assert said(where, [subfield]) == set(), row
            assert ("subfield-repeated" in said(where, [subfield] * 2)) == (row.repeat == "NR"), row
            assert bool(said(where, indicators="2 ")) == (status == "O"), row
            if status == "C":
                offered = offered_subfields(RULES, kind, RULES.zone(kind, tag))
                assert elements[row[:4]] not in offered, row
