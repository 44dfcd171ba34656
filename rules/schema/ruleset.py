"""The loaded tables, and the questions that everything else asks of them."""

from collections.abc import Callable, Hashable
from functools import cache, wraps
from typing import Any, TypeVar, cast

from rules.record import Record, Zone
from rules.schema.definitions import (
    AUTHORITY,
    BIBLIOGRAPHIC,
    Code,
    Element,
    Format,
    Kind,
    LinkRule,
    RecordType,
)
from rules.values.places import Place

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


class Ruleset:
    def __init__(self) -> None:
        self.formats = {AUTHORITY: Format(AUTHORITY), BIBLIOGRAPHIC: Format(BIBLIOGRAPHIC)}
        self.codes: dict[str, dict[str, Code]] = {}
        self.local_rules: list[tuple[str, ...]] = []
        """A library's rows as it wrote them, apart from its mappings to other formats."""
        self._kinds: dict[tuple[str, str], Kind] = {}
        self._derived: dict[Hashable, Any] = {}
        self.links = cache(self._links)

    def derived(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once something that depends on the tables alone."""
        if key not in self._derived:
            self._derived[key] = compute()
        return cast(T, self._derived[key])

    def kind_of(self, record: Record) -> Kind:
        key = record[0][7:10], record[0][22:23]
        if not (kind := self._kinds.get(key)):
            kind = self._kinds[key] = self._kind(record)
        return kind

    def _kind(self, record: Record) -> Kind:
        def first_fit(types: dict[str, RecordType]) -> str:
            for found in types.values():
                if all(record.guide[at : at + 1] == value for at, value in found.guide.items()):
                    return found.code
            return ""

        tables = self.formats[AUTHORITY if record.is_authority else BIBLIOGRAPHIC]
        code = first_fit(tables.types)
        return Kind(tables.name, code, first_fit(tables.document_types or tables.types))

    def kind_named(self, type_code: str, document_type: str = "") -> Kind | None:
        for tables in self.formats.values():
            if type_code in tables.types:
                if not tables.document_types:
                    return Kind(tables.name, type_code, type_code)
                if document_type in ("", *tables.document_types):
                    return Kind(tables.name, type_code, document_type)
        return None

    def record_type(self, kind: Kind) -> RecordType | None:
        return self.formats[kind.format].types.get(kind.type)

    def type_label(self, code: str) -> str:
        kind = self.kind_named(code)
        return self.formats[kind.format].types[code].label if kind else ""

    def types_of(self, kind: Kind) -> list[RecordType]:
        """The record type, then the document type, as far as they are known."""
        document = self.formats[kind.format].document_types.get(kind.column)
        return [found for found in (self.record_type(kind), document) if found]

    def zone(self, kind: Kind, tag: str) -> Element | None:
        return self.formats[kind.format].zones.get(tag)

    def element(self, format_name: str, place: Place) -> Element | None:
        found = self.formats[format_name].zones.get(place.tag)
        return found.at(place) if found else None

    def heading_tags(self, kind: Kind) -> tuple[str, ...]:
        if found := self.record_type(kind):
            return found.headings
        types = self.formats[kind.format].types.values()
        return tuple(dict.fromkeys(tag for each in types for tag in each.headings))

    def heading_zone(self, record: Record) -> Zone | None:
        """The first heading, which is the one that links copy; or a document's title."""
        for tag in self.heading_tags(self.kind_of(record)):
            if zone := record.first(tag):
                return zone
        return None

    def _links(self, kind: Kind) -> dict[str, LinkRule]:
        """The link rule of each zone that is a link in this kind of record."""
        return {
            tag: rule
            for tag, candidates in self.formats[kind.format].links.items()
            for rule in reversed(candidates)
            if not rule.source_types or kind.type in rule.source_types
        }

    def label_of(self, element: Element, value: str) -> str:
        """What a coded value means, or an empty string."""
        if found := element.values.get(value):
            return found.label
        code = self.codes.get(element.options.get("codes", ""), {}).get(value)
        if not code and " " in (value[:1], value[-1:]):
            former = value[1:] if value[0] == " " else value[:-1]
            code = self.codes.get(element.options.get("former", ""), {}).get(former)
        return code.label if code else ""


def per_ruleset(function: F) -> F:
    """Cache a function's results in the `Ruleset` that is its first argument."""

    @wraps(function, updated=())
    def cached(rules: Ruleset, *args: Hashable) -> Any:
        try:
            return rules._derived[function, args]
        except KeyError:
            pass
        return rules.derived((function, args), lambda: function(rules, *args))

    return cast(F, cached)
