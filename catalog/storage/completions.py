"""Counts and finds the values of the subfields that the tables mark with `complete`."""

import json
from collections import Counter
from collections.abc import Collection

from catalog.core.tables import tables
from catalog.models import Completion, CountedCompletions, StoredRecord
from catalog.models.records import KEY_LENGTH
from catalog.storage.bulk import add_counts, among, delete_rows, insert_rows, select
from rules.record import Record
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import fold

_SHOWN, _MOST_USED, _NEIGHBOURS = 8, 3000, 500


@per_ruleset
def vocabularies(rules: Ruleset, format_name: str) -> dict[str, dict[str, str]]:
    """By tag and code, the name under which each completed subfield's values are kept."""
    found: dict[str, dict[str, str]] = {}
    for tag, zone in rules.formats[format_name].zones.items():
        for code, subfield in zone.subfields.items():
            options = zone.options.keys() | subfield.options.keys()
            if "complete" in subfield.options and "confidential" not in options:
                name = subfield.options["complete"] or f"{format_name} {tag} {code}"
                found.setdefault(tag, {})[code] = name
    return found


def _values(record: StoredRecord, content: Record) -> list[tuple[str, str, str]]:
    names = vocabularies(tables(), record.format)
    found = {
        (name, fold(text)[:KEY_LENGTH], text)
        for zone in content.zones
        if zone.tag in names
        for code, value in zone.subfields
        if (name := names[zone.tag].get(code)) and 0 < len(text := value.strip()) <= KEY_LENGTH
    }
    return sorted(found)


def count_completions(ids: Collection[int], live: list[tuple[StoredRecord, Record]]) -> None:
    """Count these records' values anew; those not in `live` have none. Call inside `writing()`."""
    if not ids:
        return
    old = dict(CountedCompletions.objects.filter(pk__in=among(ids)).values_list("pk", "values"))
    new = {
        record.pk: json.dumps(values, ensure_ascii=False)
        for record, content in live
        if (values := _values(record, content))
    }
    changed = [id_ for id_ in ids if old.get(id_) != new.get(id_)]
    changes: Counter[tuple[str, ...]] = Counter()
    for id_ in changed:
        changes.update(map(tuple, json.loads(new.get(id_, "[]"))))
        changes.subtract(map(tuple, json.loads(old.get(id_, "[]"))))
    table = CountedCompletions._meta.db_table
    delete_rows(table, "record_id", [id_ for id_ in changed if id_ in old])
    insert_rows(table, ("record_id", "values"), [(i, new[i]) for i in changed if i in new])
    add_counts(Completion._meta.db_table, ("vocabulary", "folded", "text"), changes)
    if lowered := {name for (name, _, _), change in changes.items() if change < 0}:
        Completion.objects.filter(vocabulary__in=lowered, count__lte=0).delete()


def completions(vocabulary: str, typed: str) -> list[str]:
    """The values that begin like this, or the common ones with such a word; most used first.

    Both reads are bounded, so their cost does not grow with the catalogue.
    """
    key = fold(typed[:KEY_LENGTH])
    if not key:
        return []
    values = Completion.objects.filter(vocabulary=vocabulary).order_by("folded")
    starting = values.filter(folded__gte=key, folded__lt=key + "\U0010ffff")
    found = dict(starting.values_list("text", "count")[:_NEIGHBOURS])
    found |= select(
        "SELECT text, count FROM (SELECT text, count, folded FROM catalog_completion "
        "WHERE vocabulary = %s ORDER BY count DESC LIMIT %s) AS common "
        "WHERE ' ' || folded LIKE %s ORDER BY count DESC LIMIT %s",
        [vocabulary, _MOST_USED, f"% {key}%", _SHOWN],
    )
    return sorted(found, key=lambda text: (-found[text], text))[:_SHOWN]
