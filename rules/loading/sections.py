"""Reads the rows of every table but `zones`."""

import re
from collections.abc import Iterator
from dataclasses import replace

from rules.loading.rows import Row, check_known, parse_options
from rules.schema.definitions import (
    AUTHORITY,
    Area,
    Code,
    Condition,
    Format,
    LinkCondition,
    LinkRule,
    Mark,
    RecordType,
    TitleRule,
)
from rules.schema.ruleset import Ruleset
from rules.values.places import Test, blanks

_LINK_OPTIONS = {
    *("as", "author", "broader", "carries", "copy-ind2", "narrower", "no-copy", "own-heading"),
    *("relation", "subdivisions", "subject", "unlinked", "when"),
}


def add_code(rules: Ruleset, row: Row) -> None:
    code, label, synonyms = row.columns(3)
    if not code:
        raise ValueError("the code is missing; write # for a blank")
    names = tuple(filter(None, map(str.strip, synonyms.split(";"))))
    rules.codes.setdefault(row.subject, {})[blanks(code)] = Code(blanks(code), label, names)


def add_type(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    code, label, guide, headings, starting, usual = row.columns(6)
    needed, given = {}, {}
    for found in _words(guide, r"(\(?)([01]\d|2[0-3])=(.)\)?", "a Guide value such as 09=p"):
        given[int(found[2])] = blanks(found[3])
        if not found[1]:
            needed[int(found[2])] = blanks(found[3])
    types = tables.document_types if row.section == "document types" else tables.types
    if row.local:
        # The format's own rows have one status a type, so the types themselves cannot change.
        check_known([code], types, f"type ({' '.join(types)}); a local table cannot add one")
        if guide or headings:
            raise ValueError("a local table cannot change the Guide or the headings of a type")
        old = types[code]
        types[code] = replace(
            old,
            label=label or old.label,
            starting_zones=_tags(starting) or old.starting_zones,
            usual_zones=_tags(usual) or old.usual_zones,
        )
        return
    types[code] = RecordType(
        *(code, label, needed, given, _tags(headings), _tags(starting), _tags(usual)),
        creatable=row.section != "other types",
    )


def add_condition(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    rule, types, when, then, standing = row.columns(5)
    check_rule_and_types(tables, rule, types)
    tests = Test.parse(when) if when else None, Test.parse(then)
    for test in filter(None, tests):
        check_test(tables, test)
    tables.conditions.append(Condition(rule, tuple(types.split()), *tests, row.standing(standing)))


def add_link(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    tags, sources, targets, reciprocal, indicators, standing, option_text = row.columns(7)
    options = parse_options(option_text, _LINK_OPTIONS)
    check_known(tags.split() or [""], tables.zones, "zone")
    check_known([reciprocal] if reciprocal else [], tables.zones, "zone")
    if "carries" in options:
        check_known([options["carries"]], tables.zones, "zone")
    check_known(sources.split(), tables.types, "type")
    all_types = [t for format_ in rules.formats.values() for t in format_.types.values()]
    names = {name for t in all_types for name in (t.code, *t.headings)}
    check_known(targets.split() or [""], {*names, "same", "other", "any"}, "target")
    widths = len(options.get("when", "")), len(options.get("as", ""))
    if "carries" in options and widths != (1, 2):
        raise ValueError("carries needs when= (a first indicator) and as= (two indicators)")
    pairs = {} if indicators == "same" else _pairs(indicators, r"(.)=(.)", "1=2")
    for tag in tags.split():
        if "3" not in tables.zones[tag].subfields:
            raise ValueError(f"{tag} has no $3 to link with")
        for name in options.keys() & {"relation", "unlinked"}:
            check_known([options[name]], tables.zones[tag].subfields, f"subfield of {tag}")
        rule = LinkRule(
            tag=tag,
            source_types=tuple(sources.split()),
            targets=tuple(targets.split()),
            reciprocal_tag=reciprocal,
            indicator_pairs=pairs | {right: left for left, right in pairs.items()},
            same_indicator=indicators == "same",
            standing=row.standing(standing),
            options=options,
            subdivisions=_pairs(options.get("subdivisions", ""), r"(\d{3})=(\w)", "166=x"),
        )
        # The first rule that fits is used, so that a local one wins.
        tables.links.setdefault(tag, []).insert(0, rule)


def add_link_condition(rules: Ruleset, row: Row) -> None:
    tags, element, test, standing, unless = row.columns(5)
    found = re.fullmatch(r"(any|head|subdivision)(?: +before +\$(\w))?", element)
    if not found:
        raise ValueError(f'"{element}" is not any, head or subdivision')
    parsed = Test.parse(test)
    waivers = tuple(Test.parse(each.strip()) for each in unless.split(";") if each)
    for each in (parsed, *waivers):
        check_test(rules.formats[AUTHORITY], each)
    rules.formats[row.subject].link_conditions.append(
        LinkCondition(
            _tags(tags), found[1], found[2] or "", parsed, row.standing(standing), waivers
        )
    )


def add_title(rules: Ruleset, row: Row) -> None:
    tag, codes, extra = row.columns(3)
    check_known([tag], rules.formats[row.subject].zones, "zone")
    rules.formats[row.subject].titles[tag] = TitleRule(tag, _codes(codes), _codes(extra))


def add_mark(rules: Ruleset, row: Row) -> None:
    tags, codes, pattern, after = row.columns(4)
    pattern = "" if pattern == "hidden" else quoted(pattern)
    if pattern and pattern.count("%") not in (1, 2):
        raise ValueError("a pattern holds % once or twice")
    names = (codes,) if codes in ("all", "other") else tuple(_codes(codes))
    marks = rules.formats[row.subject].marks
    marks.insert(0 if row.local else len(marks), Mark(_tags(tags), names, pattern, _codes(after)))


def add_area(rules: Ruleset, row: Row) -> None:
    tags, separator, between = row.columns(3)
    rules.formats[row.subject].areas.append(Area(_tags(tags), quoted(separator), quoted(between)))


def check_rule_and_types(tables: Format, rule: str, types: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9-]*", rule):
        raise ValueError(f'"{rule}" is not a rule name such as zone-required')
    check_known(types.split(), [*tables.types, *tables.document_types], "type")


def check_test(tables: Format, test: Test) -> None:
    """Refuse a test on an unknown place or a misfit value: it would never hold, or always."""
    place = test.place
    if "X" not in place.tag:
        check_known([place.tag], tables.zones, "zone")
        if place.code:
            check_known([place.code], tables.zones[place.tag].subfields, f"subfield of {place.tag}")
    width = 1 if place.indicator else place.end - place.start
    for value in test.values:
        if width not in (0, len(value)):
            raise ValueError(f'the value "{value}" does not fit {place}; write # for a blank')


def _words(text: str, pattern: str, what: str) -> Iterator[re.Match[str]]:
    """Match each word of a cell; `what` tells the table's author what was expected."""
    for word in text.split():
        if not (found := re.fullmatch(pattern, word)):
            raise ValueError(f'"{word}" is not {what}')
        yield found


def _tags(text: str) -> tuple[str, ...]:
    return tuple(found[0] for found in _words(text, r"[0-9A-Za-z]{3}", "a tag"))


def _codes(text: str) -> str:
    return "".join(found[1] for found in _words(text, r"\$(\w)", "a subfield such as $a"))


def _pairs(text: str, pattern: str, example: str) -> dict[str, str]:
    pairs = _words(text, pattern, f"a pair such as {example}")
    return {blanks(found[1]): blanks(found[2]) for found in pairs}


def quoted(text: str) -> str:
    if len(text) < 2 or text[0] != '"' or text[-1] != '"':
        raise ValueError(f"{text or 'the punctuation'} must stand between double quotes")
    return text[1:-1]
