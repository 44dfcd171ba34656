"""The public view of every real record reads as plain text."""

import pytest

from rules.display.records import display, public_part
from rules.schema.page import INTERMARC
from tests import samples
from tests.rules.building import RULES, document, records_in
from tests.rules.display.public_faults import faults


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
    records = records_in(samples.real_files())
    assert len(records) > 1100
    found = {r.identifier: wrong for r in records if (wrong := faults(r, public_lines(r)))}
    assert found == {}


@pytest.mark.parametrize(
    "line", ["Rome., ISSN 0223-5099", "Paris : : Seuil", "Le |cor", "txt ; n", "b20071012", "620"]
)
def test_the_check_sees_each_kind_of_fault(line):
    assert faults(document("051 ## $a txt $b n", "680 0# $b 620"), [line])
