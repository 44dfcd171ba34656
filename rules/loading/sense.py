"""Reads the rows of the `sense` tables."""

import re
from collections.abc import Iterator

from rules.loading.rows import Row, check_known
from rules.loading.sections import check_rule_and_types, check_test
from rules.schema.definitions import Format, SenseRule
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, Test, tag_matches

_MARKS, _PAIRS = '"marks" in double quotes', "pairs of brackets such as ()"
_PLACES, _POSITIONS = "places such as 245 $a", "positions such as 008 28-31"
_INNER = "positions of a subfield such as $w/04"
_LIST, _WORDS, _NUMBER, _NOTHING = "a code list", "some values", "a number", "nothing"
# What follows each verb.
VERBS = {
    "holds a date or a word of": _LIST,
    "holds a year": _NOTHING,
    "runs forwards": _NOTHING,
    "is no later than this year plus": _NUMBER,
    "is not before": _POSITIONS,
    "begins in": _POSITIONS,
    "ends in": _POSITIONS,
    "includes the year of": _POSITIONS,
    "is among": _PLACES,
    "includes one of": _WORDS,
    "starts with": _WORDS,
    "has at neither end": _MARKS,
    "does not hold": _MARKS,
    "is free of": _MARKS,
    "is not inside": _PAIRS,
    "has no final full stop": _NOTHING,
    "holds no subfield code": _NOTHING,
    "closes": _PAIRS,
    "files after an article in the language of": _PLACES,
    "is in the script of": _INNER,
    "has text": _NOTHING,
    "has one of these subfields": _NOTHING,
    "is not entered twice": _NOTHING,
    "repeats only with another": _INNER,
    "differs from": _PLACES,
    "gives nobody a function given in": _PLACES,
}
_PATTERNS = {
    _MARKS: r'(?:"[^"]+" *)+',
    _PAIRS: r"\S\S(?: +\S\S)*",
    _INNER: r"\$\w/\d\d(?:-\d\d)?",
    _NUMBER: r"[0-9]{1,3}",
    _NOTHING: "",
}
_GROUP = re.compile(
    r"(?P<tags>(?:\w{3} +)*\w{3})(?: +except(?P<except>(?: +\w{3})+))?"
    r"(?:(?P<codes>(?: +\$\w)+)|(?P<inner> +(?:\$\w/)?\d\d(?:-\d\d)?))?"
)


def add_sense_rule(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    rule, types, place_text, check, when, standing = row.columns(6)
    check_rule_and_types(tables, rule, types)
    verb = next((v for v in VERBS if f"{check} ".startswith(f"{v} ")), "")
    if not verb:
        raise ValueError(f'"{check}" is not a check; use one of: {", ".join(VERBS)}')
    rest, needed = check.removeprefix(verb).strip(), VERBS[verb]
    if not re.fullmatch(_PATTERNS.get(needed, ".+"), rest):
        raise ValueError(f'"{verb}" must be followed by {needed}')
    places = tuple(places_in(tables, place_text))
    words = tuple(re.findall(r'"([^"]+)"', rest) if needed == _MARKS else rest.split())
    others: tuple[Place, ...] = ()
    if needed == _LIST:
        check_known([rest], rules.codes, "code list")
    elif needed == _INNER:
        words, others = (), (Place.parse(f"XXX {rest}"),)
    elif needed in (_PLACES, _POSITIONS):
        words, others = (), tuple(places_in(tables, rest))
        if needed == _POSITIONS and any(p.code or p.end - p.start < 4 for p in others):
            raise ValueError(f'"{verb}" must be followed by {needed}')
    test = Test.parse(when) if when else None
    if test:
        check_test(tables, test)
    tables.sense.append(
        SenseRule(
            rule, tuple(types.split()), places, verb, words, others, test, row.standing(standing)
        )
    )


def places_in(tables: Format, text: str) -> Iterator[Place]:
    """The places of a cell such as `1XX 4XX except 186 $a $b; 008 28-31`."""
    for group in map(str.strip, text.split(";")):
        if not (found := _GROUP.fullmatch(group)):
            raise ValueError(f'"{group}" is not a list of places such as 245 247 $a $e')
        patterns, left_out = found["tags"].split(), (found["except"] or "").split()
        check_known([tag for tag in patterns if "X" not in tag], tables.zones, "zone")
        inner = (found["codes"] or found["inner"] or "").split() or [""]
        places = [
            Place.parse(f"{tag} {where}")
            for pattern in patterns
            for tag in (_matching(tables, pattern) if "X" in pattern else [pattern])
            if not any(tag_matches(other, tag) for other in left_out)
            for where in inner
        ]
        known = [p for p in places if not p.code or p.code in tables.zones[p.tag].subfields]
        if not known:
            raise ValueError(f'"{group}" names no known place')
        yield from known


def _matching(tables: Format, pattern: str) -> list[str]:
    fits = re.compile(pattern.replace("X", ".")).fullmatch
    return [tag for tag in tables.zones if fits(tag) and not tag.startswith("00")]
