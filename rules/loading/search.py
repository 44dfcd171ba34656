"""Reads the rows of the `search` tables."""

import re

from rules.loading.rows import Row, check_known
from rules.schema.definitions import SEARCH_FIELDS, SearchSource
from rules.schema.ruleset import Ruleset
from rules.values.places import Place

_NO_FIELD = "none"


def add_search_source(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    field, patterns, parts, shown = row.columns(4)
    fields = (*SEARCH_FIELDS, _NO_FIELD)
    check_known([field], fields, f"field ({', '.join(fields)})")
    if shown and (shown != "shown" or field not in ("publisher", "year")):
        raise ValueError('the last cell is empty, or "shown" for a publisher or a year')
    for pattern in patterns.split() or [""]:
        shape = re.escape(pattern).replace("X", ".")
        tags = [tag for tag in tables.zones if re.fullmatch(shape, tag)]
        check_known([] if tags else [pattern], tags, "zone")
        places = [Place.parse(f"{tag} {part}".strip()) for tag in tags for part in parts.split()]
        if any(bool(place.code) == bool(place.end) for place in places):
            raise ValueError(f'"{parts}" is not subfields such as $a, or positions such as 08-11')
        for tag in () if parts else tags:
            subfields = tables.zones[tag].subfields
            places += [
                Place(tag, code=code)
                for code, subfield in subfields.items()
                if field == _NO_FIELD or (_holds_words(code) and "codes" not in subfield.options)
            ]
        for place in places:
            if field == _NO_FIELD:
                tables.search.pop(place, None)
            else:
                tables.search[place] = SearchSource(field, bool(shown))


def _holds_words(code: str) -> bool:
    return code.isalpha() and code not in "uw"
