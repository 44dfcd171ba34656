"""What the tables say of values that follow from others, and of the zones of a new record."""

from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from rules.values.places import Place

if TYPE_CHECKING:
    from rules.schema.definitions import Kind


class Method(StrEnum):
    """How a value is worked out from its source."""

    COPY = "copy"
    ONLY_VALUE = "only value"
    WORDS = "words"
    COUNT = "count"
    FIRST_YEAR = "first year"
    FIRST_ERA = "first era"
    FIRST_DOUBT = "first doubt"
    LAST_YEAR = "last year"
    LAST_ERA = "last era"
    LAST_DOUBT = "last doubt"
    ANY_YEAR = "any year"
    DATE_SHAPE = "date shape"
    ISBN_GROUP = "isbn group"
    SCRIPT = "script"
    DEFAULT = "default"
    AUTHOR = "author"
    SAME_TITLE = "same title"


class Scope(NamedTuple):
    """Some record types and some document types. Where none is named, all are meant."""

    types: frozenset[str]
    document_types: frozenset[str]

    def covers(self, kind: "Kind") -> bool:
        return (not self.types or kind.type in self.types) and (
            not self.document_types or kind.column in self.document_types
        )


class Derivation(NamedTuple):
    """One place of a row of a `derived values` table."""

    target: Place
    scope: Scope
    sources: tuple[Place, ...]
    method: Method
    gives: dict[str, str]
    """The value to write for each result of the method; under `%`, for any other result."""
    options: frozenset[str]
    beside: Place | None
    """A place of the target's zone that must not hold a typed or stored value."""
