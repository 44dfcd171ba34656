"""Reads the rows of the `derived values` and `starting zones` tables."""

from rules.loading.rows import Row, check_known, parse_options
from rules.loading.sense import places_in
from rules.schema.definitions import Format
from rules.schema.derivations import Derivation, Method, Scope
from rules.schema.ruleset import Ruleset
from rules.values.places import Place, blanks

_OPTIONS = ("adds", "beside", "fills", "new", "paired")


def add_derivation(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    targets, types, source_text, how, gives, option_text = row.columns(6)
    check_known([how or Method.COPY], list(Method), f"method ({', '.join(Method)})")
    method, options = Method(how or Method.COPY), parse_options(option_text, _OPTIONS)
    if not source_text and (how or not gives or "paired" in options):
        raise ValueError("the row needs a source, unless it just gives a value")
    values = _values(gives)
    for target in _places(tables, targets):
        if method in (Method.AUTHOR, Method.SAME_TITLE) and (
            target.code != "3" or target.tag not in tables.links
        ):
            raise ValueError(f'"{method}" gives a link, and {target} is not one')
        if not target.where and not target.tag.startswith("00"):
            raise ValueError(f"{target} needs a subfield or an indicator")
        width = 1 if target.indicator else target.end - target.start
        for value in values.values():
            if "%" not in value and width not in (0, len(value)):
                raise ValueError(f'"{value}" does not fit {target}; write # for a blank')
        # A source with no tag is in the target's own zone.
        own = f"{target.tag} " if source_text.startswith("$") else ""
        sources = _places(tables, own + source_text) if source_text else []
        beside = Place.parse(f"{target.tag} {options['beside']}") if "beside" in options else None
        derivation = Derivation(
            target,
            _scope(tables, types),
            tuple(sources),
            method,
            values,
            frozenset(options),
            beside,
        )
        listed = tables.derivations
        # A library's row goes before the others for its place, and after what those rely on.
        same = (at for at, other in enumerate(listed) if row.local and other.target == target)
        listed.insert(next(same, len(listed)), derivation)


def add_starting_zones(rules: Ruleset, row: Row) -> None:
    tables = rules.formats[row.subject]
    types, tags = row.columns(2)
    check_known(tags.split(), tables.zones, "zone")
    tables.starting_zones[_scope(tables, types)] = tuple(tags.split())


def _places(tables: Format, text: str) -> list[Place]:
    if " ind" not in text:
        return list(places_in(tables, text))
    *tags, indicator = text.split()
    check_known(tags, tables.zones, "zone")
    return [Place.parse(f"{tag} {indicator}") for tag in tags]


def _scope(tables: Format, text: str) -> Scope:
    names = frozenset(text.split())
    check_known(sorted(names), {*tables.types, *tables.document_types}, "type")
    return Scope(names.intersection(tables.types), names.intersection(tables.document_types))


def _values(text: str) -> dict[str, str]:
    """Read a cell such as `0070`, `....%.....` or `paris=fr; s l=xx`."""
    pairs = (item.rpartition("=") for item in (text or "%").split(";"))
    return {result.strip() or "%": blanks(value.strip()) for result, _, value in pairs}
