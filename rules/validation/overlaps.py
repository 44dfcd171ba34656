"""Keeps one finding where several would share a place and a cause."""

from rules.reporting.findings import ERROR, Finding

_WRONG_VALUE = {"length", "code-unknown", "value-unknown", "value-forbidden", "position-forbidden"}
_WRONG_DATE = {"date-invalid", "date-future", "date-order"}
_TWICE = {"zone-repeated", "link-duplicate", "parallel-form"}
# A rule's finding gives way to a finding of these rules at the same spot.
_AT_SAME_SPOT = {
    "position-conflict": _WRONG_VALUE,
    "function-range": _WRONG_VALUE,
    "script-unannounced": _WRONG_VALUE | {"subfield-required"},
    "date-invalid": _WRONG_VALUE | {"subfield-code-typed"},
    "date-conflict": _WRONG_VALUE,
    "date-future": _WRONG_VALUE | {"date-conflict", "date-invalid"},
    "date-order": _WRONG_VALUE | {"date-conflict", "date-invalid", "date-future"},
    "zone-unexpected": {"zone-forbidden"},
}
# A rule's finding gives way to a finding of these rules anywhere in the same zone.
_IN_SAME_ZONE = {
    "zone-empty": {"subfield-required", "zone-shape", "zone-forbidden"},
    "zone-repeated": {"link-duplicate", "parallel-form", "subfield-required"},
    "zone-duplicate": _TWICE,
    "form-duplicate": _TWICE | {"zone-duplicate"},
    "access-duplicate": _TWICE | {"zone-duplicate"},
}
# A rule's finding gives way to a finding of these rules at the place that it was compared with.
_AT_OTHER_END = {
    "date-conflict": _WRONG_DATE,
    "date-order": {"date-conflict", "date-invalid", "date-future"},
}


def one_per_cause(found: list[Finding]) -> list[Finding]:
    """The findings, less those that another explains. An error gives way only to an error."""
    if len(found) < 2:
        return found
    by_spot: dict[object, dict[str, Finding]] = {}
    by_zone: dict[object, dict[str, Finding]] = {}
    for each in sorted(found, key=lambda each: each.severity != ERROR):
        by_spot.setdefault(each.spot, {}).setdefault(each.rule, each)
        by_zone.setdefault(each.spot.zone, {}).setdefault(each.rule, each)

    def gives_way(each: Finding) -> bool:
        rule, here = each.rule, by_spot[each.spot]
        groups = [(here, _AT_SAME_SPOT), (by_zone[each.spot.zone], _IN_SAME_ZONE)]
        groups += [(by_spot.get(spot, {}), _AT_OTHER_END) for spot in each.related]
        rivals = [group[r] for group, table in groups for r in table.get(rule, ()) if r in group]
        if here[rule] is not each:
            return True
        return any(each.severity != ERROR or rival.severity == ERROR for rival in rivals)

    return list({id(each): each for each in found if not gives_way(each)}.values())
