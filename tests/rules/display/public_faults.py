"""What a reader should never see in the public view of a record."""

import re

from rules.values.filing import shown
from tests.rules.building import RULES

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
