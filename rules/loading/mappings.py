"""Reads the rows of the `dublin core` and `skos` tables."""

from rules.loading.rows import Row, check_known
from rules.loading.sections import check_test, quoted
from rules.schema.definitions import Mapping
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, Test

DUBLIN_CORE, SKOS = "dublin core", "skos"
SKOS_LABELS = ("prefLabel", "altLabel", "hiddenLabel")
SKOS_LINKS = (
    *("broader", "narrower", "related"),
    *("exactMatch", "closeMatch", "broadMatch", "narrowMatch", "relatedMatch", "mappingRelation"),
)
TERMS = {
    DUBLIN_CORE: (
        *("title", "creator", "contributor", "subject", "description", "publisher", "date"),
        *("type", "format", "identifier", "source", "language", "relation", "coverage", "rights"),
    ),
    SKOS: (
        *(*SKOS_LABELS, "notation", "note", "scopeNote", "definition"),
        *("example", "historyNote", "editorialNote", "changeNote", *SKOS_LINKS),
    ),
}
_OF_RECORD = ("heading", "parallel", "rejected", "titles", "type")
_OF_ZONE = ("text", "name", "target", "uri")


def add_mapping(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    term, tags, take, when, pattern = row.columns(5)
    terms = TERMS[row.section]
    check_known([term], terms, f"term ({', '.join(terms)})")
    check_known(tags.split(), tables.zones, "zone")
    if not take.startswith("$") and not take[:1].isdigit():
        names = _OF_RECORD + _OF_ZONE
        check_known([take], names, f"value ({', '.join(names)}, a subfield or positions)")
    if bool(tags) == (take in _OF_RECORD):
        raise ValueError(f"{take} {'takes no' if tags else 'needs'} zones")
    for tag in tags.split() if take not in _OF_ZONE else ():
        if code := Place.parse(f"{tag} {take}").code:
            check_known([code], tables.zones[tag].subfields, f"subfield of {tag}")
    test = Test.parse(when) if when else None
    if test:
        check_test(tables, test)
    pattern = quoted(pattern) if pattern else "%"
    if pattern.count("%") != 1:
        raise ValueError("a pattern holds % once")
    mapping = Mapping(term, tuple(tags.split()), take, test, pattern)
    tables.mappings.setdefault(row.section, []).append(mapping)
