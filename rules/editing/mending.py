"""Changes an authority so that a zone which refuses it may link to it."""

from rules.editing.skeletons import with_conditions_met, with_places_called_for
from rules.record import Record
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset
from rules.validation import validate


def mended_for_link(rules: Ruleset, record: Record, source: Kind, tag: str, rank: int) -> Record:
    """The authority fit for this link, with empty fields for what its new positions call for."""
    mended = with_conditions_met(rules, record, source, tag, rank)
    return with_places_called_for(rules, mended, validate(rules, record))
