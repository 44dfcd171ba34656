"""Filing bars in the records of the BnF's SRU service, which leaves them all out."""

from rules.record import Record
from rules.reporting.findings import Finding
from rules.schema.ruleset import Ruleset
from rules.validation import validate

# The `sense` tables ask for no bar in a record whose Guide/12-16 holds this.
_FROM_SRU = "00027"


def bars_missing_where_typed(
    rules: Ruleset, record: Record, before: Record | None
) -> list[Finding]:
    """The missing bars of the titles that are new since `before`, which `validate` passes over."""
    if record.guide[12:17] != _FROM_SRU or record == before:
        return []
    old = {(z.tag, part) for z in (before.zones if before else ()) for part in z.subfields}
    unmarked = record._replace(guide=f"{record.guide[:12]}00000{record.guide[17:]}")
    known = validate(rules, record)
    return [
        found
        for found in validate(rules, unmarked)
        if found.rule == "filing-bar-missing"
        and found not in known
        and (index := found.spot.zone) is not None
        and (found.tag, record.zones[index].subfields[found.spot.subfield or 0]) not in old
    ]
