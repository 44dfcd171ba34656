"""An existing record as the start of a new one."""

from rules.editing.skeletons import new_guide, new_zone
from rules.record import Record, Zone
from rules.schema.ruleset import Ruleset

_STATUS = slice(5, 7)


def starting_copy(rules: Ruleset, record: Record, *, keep_heading: bool = True) -> Record:
    """A copy of the record without its identifiers, status and management data.

    Without `keep_heading`, as for a template, its heading is blank and its variants go."""
    kind = rules.kind_of(record)
    heading = rules.heading_zone(record)
    dropped_roles = ("identifier",) if keep_heading else ("identifier", "rejected", "title")
    own = rules.codes[f"not-copied-{kind.format}"]
    zones: list[Zone] = []
    for zone in record.zones:
        if zone.tag in own:
            continue
        table = rules.zone(kind, zone.tag)
        options = table.options if table else {}
        if not keep_heading and zone.tag in rules.heading_tags(kind):
            if zone is heading:
                zones.append(new_zone(rules, kind, zone.tag)._replace(indicators=zone.indicators))
        elif not (options.keys() & {"system", "legacy"} or options.get("role") in dropped_roles):
            zones.append(zone)
    guide = (
        record.guide[: _STATUS.start]
        + new_guide(rules, kind)[_STATUS]
        + record.guide[_STATUS.stop :]
    )
    return Record(guide, tuple(zone for zone in zones if zone.tag != "000"))
