"""The public view of every real record reads as plain text."""

import re

import pytest

from rules.display.records import display, public_part
from rules.schema.page import INTERMARC
from rules.values.filing import shown
from tests import samples
from tests.rules.building import RULES, document, records_in

# Dots also stand for unknown digits (18..) and for omissions (...).
DOUBLED = re.compile(
    r"[,;:] ?[,;:]|[,;:] ?\.(?!\.)|(?<![.\d])\. ?\.(?!\.)|[?!]\.(?!\.)|\S [.,] |\(\(|\[\[|\(\)|\[]"
    r"|- -(?!-)|[=/] [=/]|\., ISSN"
)
SORT_KEY = re.compile(r"\||\+[*-]|\+:|:\+")
CODE_SHAPE = re.compile(r"\$\w\b|#|(?<![\w/.=-])(?:[a-z]\d{2,}|\d{12})(?![\w/.-])")
BETWEEN_VALUES = re.compile(r" [;:·] |, |\. (?:- )?| ?[()]")


def faults(record, lines):
    """What the lines show that a reader should not see, unless a cataloguer typed it as text."""
    kind = RULES.kind_of(record)
    prose, codes = [], {}
    for zone in record.zones:
        table = RULES.zone(kind, zone.tag)
        for code, value in zone.subfields:
            element = table.subfields.get(code) if table else None
            is_coded = element and (
                element.values or element.positions or "codes" in element.options
            )
            if is_coded or zone.tag in ("042", "044"):
                codes[value] = element
            else:
                prose.append(shown(value))
    typed = "\n".join(prose)
    words = set(re.findall(r"\w+", typed))
    bare = {
        value
        for value, element in codes.items()
        if re.fullmatch(r"[a-z]{1,3}|[a-z]*\d[a-z\d]*|c[a-z]{3}", value) and value not in words
        if not element or RULES.label_of(element, value) != value
    }
    found = []
    for line in lines:
        found += [line for _ in SORT_KEY.findall(line)]
        for pattern in (DOUBLED, CODE_SHAPE):
            found += [f"{m[0]} in {line}" for m in pattern.finditer(line) if m[0] not in typed]
        found += [f"{word} in {line}" for word in BETWEEN_VALUES.split(line) if word in bare]
    return found


def public_lines(record):
    view = display(RULES, public_part(RULES, record))
    lines = [view.heading, view.description, *view.further]
    for section, paragraphs in view.sections.items():
        for paragraph in paragraphs if section != INTERMARC else ():
            lines.append(paragraph.label)
            for line in paragraph.lines:
                captioned = any(part.caption for part in line.parts)
                lines += [part.text for part in line.parts] if captioned else [line.text]
                lines += line.notes
    return lines


@pytest.mark.bnf
def test_no_real_record_shows_a_doubled_mark_a_sort_key_or_a_bare_code():
    records = records_in(samples.every_file())
    assert len(records) > 1100
    found = {r.identifier: wrong for r in records if (wrong := faults(r, public_lines(r)))}
    assert found == {}


@pytest.mark.parametrize(
    "line", ["Rome., ISSN 0223-5099", "Paris : : Seuil", "Le |cor", "txt ; n", "b20071012", "620"]
)
def test_the_check_sees_each_kind_of_fault(line):
    assert faults(document("051 ## $a txt $b n", "680 0# $b 620"), [line])
