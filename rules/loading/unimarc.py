"""Reads the rows of the `unimarc` tables, which have the columns of the other mappings."""

import re
from collections.abc import Iterator

from rules.loading.rows import Row, check_known
from rules.loading.sections import check_test
from rules.record import GUIDE_LENGTH, GUIDE_TAG
from rules.schema.definitions import Format
from rules.schema.ruleset import Ruleset
from rules.schema.unimarc import (
    AGENCY,
    LABEL,
    METHODS,
    NOWHERE,
    OTHER_VALUES,
    OWN_ZONE,
    PHRASE,
    TEXT,
    FieldRow,
    Recipe,
    SubfieldRow,
)
from rules.values.places import Place, Test, blanks, tag_matches

UNIMARC = "unimarc"

_FIELD = re.compile(r"(also +)?(?:(00\d)|(?!00)(\d{3}) +([0-9a-z#_]{2})( +\+)?)")
_SUBFIELD = re.compile(r"(\d{3}|@[a-z][a-z-]*)( +\$[0-9a-z])?([ /]+\d\d(?:-\d\d)?)?( +\+)?")
_ITEM = re.compile(r'(?:"([^"]*)"|\$(\w)|(text|phrase|label))(?:=\$([0-9a-z]))?|(@[a-z][a-z-]*)')
_MANNER = re.compile(r"(in order: *)?(?:each \$(\w): *)?(.*)")
_RECIPE = re.compile(r'([a-z]+)? *(?:"([^"]*)")? *(?:"([^"]*)")?')
_TAG = re.compile(r"(@agency|\d{3}[a-z]?|[0-9A-Za-z]{3})(?= |$)(?<!ind)")
_MAPPING_TEST = re.compile(r"(.+?) +(?:(repeated)|(contains) +(.+))")
_UNWRITTEN = re.compile(r"no (\d{3}|\d\dX|\dXX) written")


def add_unimarc_row(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    term, zones, value, when, pattern, standing = row.columns(6)
    row.standing(standing)
    tags = _tags(tables, zones)
    if not tags and not term.startswith("@"):
        raise ValueError("the zones are missing; write 000 for a field that every record has")
    if _FIELD.fullmatch(term) or (term == NOWHERE and not value):
        field = _field_row(tables, row, tags)
        for tag in tags:
            tables.unimarc.fields.setdefault(tag, []).append(field)
        return
    target, joins = _target(term)
    _check_reached(tables, target, tags)
    if target.tag == GUIDE_TAG and not 0 < target.end <= GUIDE_LENGTH:
        raise ValueError("the leader has the positions 00 to 23")
    if term == NOWHERE and not value.startswith("$"):
        raise ValueError("none takes subfields, or no value at all")
    tests = _tests(tables, tags, _clauses(when))
    for source in _sources(tables, tags, value):
        recipe = _recipe(pattern, has_value=bool(source))
        if target.end:
            _check_width(target, source, recipe)
        made = SubfieldRow(target, source, recipe, joins, frozenset(tags), tests, row.local)
        tables.unimarc.subfields.setdefault(target.tag, []).append(made)


def _field_row(tables: Format, row: Row, tags: list[str]) -> FieldRow:
    term, _, value, when, pattern, _ = row.columns(6)
    found = _FIELD.fullmatch(term)
    also, control, tag, indicators, joins = found.groups("") if found else ("", NOWHERE, "", "", "")
    manner = _MANNER.fullmatch(value)
    in_order, each, items = manner.groups("") if manner else ("", "", value)
    if found and not items:
        raise ValueError("the value is missing; list what the field takes, such as $a")
    if each:
        _check_own(tables, tags, Place(OWN_ZONE, code=each))
    clauses = _clauses(when)
    unwritten = [found for found in map(_UNWRITTEN.fullmatch, clauses) if found]
    if row.local and control == GUIDE_TAG:
        raise ValueError("change the leader by its positions, as in 000 17")
    if unwritten and tags != [GUIDE_TAG]:
        raise ValueError('only the zone 000 can ask for "no … written"')
    recipe = _recipe(pattern, has_value=True)
    if recipe.method or recipe.pairs or "%" not in recipe.opening:
        raise ValueError('the pattern of a field is a text such as "Note : %"')
    tests = [each for each in clauses if each != "first" and not _UNWRITTEN.fullmatch(each)]
    return FieldRow(
        tag=control or tag,
        indicators=_filled(indicators),
        contents=tuple(_contents(tables, tags, items, is_control=bool(control))),
        when=_tests(tables, tags, tests),
        pattern=recipe.opening,
        also=bool(also),
        joins=bool(joins),
        first_only="first" in clauses,
        unless_written=unwritten[0][1] if unwritten else "",
        each=each,
        in_order=bool(in_order),
        local=row.local,
    )


def _contents(
    tables: Format, tags: list[str], cell: str, *, is_control: bool
) -> Iterator[SubfieldRow | str]:
    for word in re.findall(r'"[^"]*"\S*|\S+', cell):
        if not (found := _ITEM.fullmatch(word)):
            raise ValueError(
                f'"{word}" is not a value such as $a, $d=$b, "text"=$2, text, phrase or @layout'
            )
        fixed, code, name, new_code, layout = found.groups("")
        if layout:
            check_known([layout], tables.unimarc.subfields, "layout")
            yield layout
            continue
        source = Place(OWN_ZONE, code=code) if code else name
        if code:
            _check_own(tables, tags, Place(OWN_ZONE, code=code))
        target = Place("", code="" if is_control else new_code or code or "a")
        recipe = Recipe() if source else Recipe(opening=_filled(fixed))
        yield SubfieldRow(target, source, recipe, joins=bool(name) and not new_code)


def _target(term: str) -> tuple[Place, bool]:
    if term == NOWHERE:
        return Place(NOWHERE), False
    found = _SUBFIELD.fullmatch(term)
    if not found or not any(found.groups()[1:]) or (found[3] and found[4]):
        raise ValueError(
            f'"{term}" is not a field with its indicators, such as 300 ##, a subfield such as'
            " 200 $a or 200 $a +, positions such as 100 $a/08, or none"
        )
    place = Place.parse(f"000{found[2] or ''}{found[3] or ''}")
    if found[1].isdigit() and not found[4] and found[1].startswith("00") == bool(place.code):
        raise ValueError(f"{term} does not fit: only the fields from 010 on have subfields")
    return place._replace(tag=found[1]), bool(found[4])


def _check_reached(tables: Format, target: Place, tags: list[str]) -> None:
    """Refuse a row for a field that is never made: it would do nothing."""
    made = {field.tag for tag in tags for field in tables.unimarc.fields.get(tag, ())}
    if target.tag.isdigit() and target.tag not in made:
        raise ValueError(
            f"no row makes a {target.tag} from {' or '.join(tags)}; give the field its row first"
        )


def _tags(tables: Format, cell: str) -> list[str]:
    """The zones of a row. One that has kinds, as 009 has, is named by them: `009a`."""
    tags: list[str] = []
    for word in cell.split():
        fitting = [t for t in tables.zones if tag_matches(word[:3], t)] if "X" in word else []
        for tag in fitting or [word[:3]]:
            check_known([tag], tables.zones, "zone")
            kinds = [tag + letter for letter in tables.zones[tag].variants]
            if word[3:]:
                check_known([word], kinds, "zone")
            tags += [word] if word[3:] else kinds or [tag]
    return list(dict.fromkeys(tags))


def _split_tag(tables: Format, text: str) -> tuple[str, str]:
    """The tag that opens a place, and the place under a tag that `Place` can read."""
    found = _TAG.match(text)
    if not found:
        return OWN_ZONE, f"{GUIDE_TAG} {text}"
    tag = found[1]
    if tag != AGENCY and (named := _tags(tables, tag)) != [tag]:
        raise ValueError(f"name one zone in place of {tag}, such as {named[0]}")
    return tag, (tag if tag == AGENCY else tag[:3]) + text[len(tag) :]


def _sources(tables: Format, tags: list[str], cell: str) -> Iterator[Place | str]:
    if cell in ("", TEXT, PHRASE, LABEL):
        yield cell
        return
    for word in cell.split() if cell.startswith("$") else [cell]:
        tag, text = _split_tag(tables, word)
        try:
            place = Place.parse(text)
        except ValueError:
            raise ValueError(
                f'"{word}" is not a value such as $a, $w/06-08, 008 31-33, text or phrase'
            ) from None
        _check(tables, tags, tag, Test(place, "present"))
        yield place._replace(tag=tag)


def _clauses(cell: str) -> list[str]:
    return [clause.strip() for clause in cell.split(";") if clause.strip()]


def _tests(tables: Format, tags: list[str], clauses: list[str]) -> tuple[Test, ...]:
    tests = []
    for clause in clauses:
        tag, text = _split_tag(tables, clause)
        try:
            if found := _MAPPING_TEST.fullmatch(text):
                words = tuple((found[4] or "").split())
                test = Test(Place.parse(found[1]), found[2] or found[3], words)
            else:
                test = Test.parse(text)
        except ValueError as error:
            raise ValueError(str(error).replace(text, clause)) from None
        _check(tables, tags, tag, test)
        # As in the other mappings, a test that names the row's zone is about each such zone.
        is_own = tags == [tag]
        tests.append(test._replace(place=test.place._replace(tag=OWN_ZONE if is_own else tag)))
    return tuple(tests)


def _check(tables: Format, tags: list[str], tag: str, test: Test) -> None:
    if tag == AGENCY:
        check_known([test.place.code], ("a", "b"), f"subfield of {AGENCY} ($a or $b)")
        return
    if tag == OWN_ZONE:
        _check_own(tables, tags, test.place)
        test = test._replace(place=test.place._replace(tag="XXX"))
    check_test(tables, test)


def _check_own(tables: Format, tags: list[str], place: Place) -> None:
    if place.code and tags and not any(place.code in tables.zones[t[:3]].subfields for t in tags):
        raise ValueError(f'"{place.code}" is not a known subfield of {" or ".join(tags)}')


def _recipe(cell: str, *, has_value: bool) -> Recipe:
    if has_value and "=" in cell and '"' not in cell:
        pairs = [word.partition("=") for word in cell.split()]
        for value, sign, result in pairs:
            if not (value and sign and result):
                raise ValueError(f'"{value}{sign}{result}" is not a pair such as s=d')
        return Recipe(pairs={blanks(value): _filled(result) for value, _, result in pairs})
    if not (found := _RECIPE.fullmatch(cell)):
        raise ValueError(f"{cell} is not a pattern between double quotes, a method, or pairs")
    method, first, second = found.groups("")
    check_known([method] if method else [], METHODS, f"method ({', '.join(METHODS)})")
    first, second = _filled(first), _filled(second)
    if not has_value and (not first or "%" in first):
        raise ValueError('a row with no value needs a fixed text, such as "rameau"')
    if max(first.count("%"), second.count("%")) > 2:
        raise ValueError("a pattern holds % once or twice")
    if not first:
        return Recipe(method)
    if second:
        return Recipe(method, {}, first, second)
    # A value that finds nothing to join loses the punctuation before it.
    return Recipe(method, {}, first.lstrip(" ,.;:/=+-") if "%" in first else first, first)


def _check_width(target: Place, source: Place | str, recipe: Recipe) -> None:
    results = [
        result for value, result in recipe.pairs.items() if (value, result) != (OTHER_VALUES, "%")
    ]
    for result in results if source else [recipe.opening]:
        if len(result) != target.end - target.start:
            raise ValueError(f'"{result}" does not fit {target.positions}; write # for a blank')


def _filled(text: str) -> str:
    """A bar would end the cell, so the tables write the fill character as `_`."""
    return blanks(text).replace("_", "|")
