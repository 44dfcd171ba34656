"""Text that was typed in a link's `$3` and that names no record."""

import re

from rules.record import Record
from rules.reporting.findings import ERROR, Finding, finding
from rules.schema.definitions import LinkRule
from rules.schema.ruleset import Ruleset
from rules.values.checksums import NUMBER
from rules.values.places import Place

_NUMBER = re.compile(NUMBER)
_CLASS_NUMBER = re.compile(r"[0-9]{3}(?:[.,/ ][0-9./ ]*)?")


def is_unpicked(value: str) -> bool:
    return bool(value.strip()) and not _NUMBER.fullmatch(value.strip())


def unlinked_code(rule: LinkRule, text: str) -> str:
    """The subfield that takes this text in place of a link, if it is a class number."""
    return rule.options.get("unlinked", "") if _CLASS_NUMBER.fullmatch(text.strip()) else ""


def unpicked_findings(rules: Ruleset, record: Record, before: Record | None) -> list[Finding]:
    """An error for each `$3` that holds words, unless the stored record had them there too."""
    links = rules.links(rules.kind_of(record))
    old = {(z.tag, value) for z in (before.zones if before else ()) for value in z.all("3")}
    return [
        finding("link-unpicked", ERROR, Place(zone.tag, code="3"), tag=zone.tag, value=value).at(
            index, at
        )
        for index, zone in enumerate(record.zones)
        if zone.tag in links
        for at, (code, value) in enumerate(zone.subfields)
        if code == "3" and is_unpicked(value) and (zone.tag, value) not in old
    ]
