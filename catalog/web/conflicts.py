"""The side-by-side question that is asked when two people have changed the same zone."""

from typing import Any

from django.http import QueryDict

from catalog.core.errors import StaleVersionError
from catalog.web.shortcuts import integer
from rules.editing.comparison import difference


def settled_in(fields: QueryDict) -> dict[str, Any]:
    """The sides that the user chose for each conflict, as the actions take them."""
    choices = {
        int(name[7:]): str(side)
        for name, side in fields.items()
        if name.startswith("choice.") and name[7:].isdecimal() and len(name) < 16
    }
    return {"choices": choices, "choices_version": integer(fields, "choices_version")}


def conflict_question(error: StaleVersionError, settled: dict[str, Any]) -> dict[str, Any]:
    earlier = settled if error.version == settled["choices_version"] else {}
    conflicts = [(each, difference(each.theirs, each.mine)) for each in error.conflicts]
    return earlier | {"conflicts": conflicts, "choices_version": error.version}
