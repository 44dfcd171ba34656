"""Identifiers and rejected forms that clash with another record's. Each lookup uses an index."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from django.db.models import Q

from catalog.core.tables import tables
from catalog.models import StoredDesignation, StoredLink
from catalog.models.findings import FORM_TAKEN, IDENTIFIER_TAKEN
from catalog.models.quality import SAME_IDENTIFIER, DuplicatePair
from catalog.models.records import KEY_LENGTH
from catalog.storage.bulk import select
from catalog.storage.derived import STANDARD_IDENTIFIERS
from catalog.storage.reading import chunks, linked_numbers
from rules.display.headings import HEADING, IDENTIFIER, REJECTED, Designation, designations
from rules.display.identifiers import held_identifiers
from rules.record import Record
from rules.reporting.findings import WARNING, Finding, finding
from rules.values.filing import fold
from rules.values.places import Place

_MOST_NAMED = 3
_KEYS_A_QUERY = 100
# The limit is for each key, so that a number that thousands of records hold costs no more.
_HOLDERS = f"""
SELECT * FROM (
    SELECT f.sort_key, r.id, r.number, r.heading, f.words
    FROM catalog_form f JOIN catalog_record r ON r.id = f.record_id
    WHERE f.type = %s AND f.sort_key = %s AND f.role = %s ORDER BY f.id LIMIT {4 * _MOST_NAMED}
) AS holders"""


class Holder(NamedTuple):
    """A record that has a designation, whose folded text is `words`."""

    id: int
    number: str
    heading: str
    words: str


def holders(group: str, role: str, keys: Iterable[str]) -> dict[str, list[Holder]]:
    """The first records that have a designation of this type and role under each sort key."""
    found = defaultdict(list)
    wanted = sorted(set(keys))
    for start in range(0, len(wanted), _KEYS_A_QUERY):
        some = wanted[start : start + _KEYS_A_QUERY]
        values = [value for key in some for value in (group, key, role)]
        for key, *holder in select(" UNION ALL ".join([_HOLDERS] * len(some)), values):
            found[key].append(Holder(*holder))
    return found


def identifiers_of(ids: Iterable[int]) -> dict[int, set[str]]:
    found = defaultdict(set)
    for chunk in chunks(ids):
        rows = StoredDesignation.objects.filter(record__in=chunk, role=IDENTIFIER)
        for id_, standard in rows.values_list("record", "sort_key"):
            if standard:
                found[id_].add(standard)
    return found


def clash_findings(content: Record, numbers: Collection[str]) -> list[Finding]:
    """Warnings that name other records than `numbers`, unless a reviewer has told them apart."""
    found = [*_of_identifiers(content, numbers), *_of_rejected_forms(content, numbers)]
    if not found:
        return []
    named = {each.number for each in found}
    pairs = DuplicatePair.objects.filter(
        Q(one__number__in=numbers, other__number__in=named)
        | Q(one__number__in=named, other__number__in=numbers)
    )
    rows = pairs.values_list("rule", "dismissed", "one__number", "other__number")
    cleared = {
        (IDENTIFIER_TAKEN if rule == SAME_IDENTIFIER else FORM_TAKEN, number)
        for rule, dismissed, *ends in rows
        for number in ends
        if dismissed
    }
    return [each for each in found if (each.rule, each.number) not in cleared]


def _of_identifiers(content: Record, numbers: Collection[str]) -> Iterator[Finding]:
    held = held_identifiers(tables(), content)
    sharing = holders(STANDARD_IDENTIFIERS, IDENTIFIER, (each.standard for each in held))
    for spot, name, text, standard in held:
        # An ISBN and its bar code are one cause, so only the first of the two is reported.
        others = {h.number: h for h in sharing.pop(standard, ()) if h.number not in numbers}
        for other in list(others.values())[:_MOST_NAMED]:
            warning = _naming(other, IDENTIFIER_TAKEN, spot.place, name=name, text=text)
            yield warning._replace(spot=spot)


def _of_rejected_forms(content: Record, numbers: Collection[str]) -> Iterator[Finding]:
    """Records that link to each other, like a name and a pseudonym, are known to be two."""
    if not content.is_authority:
        return
    rules = tables()
    type_code = rules.kind_of(content).type
    forms = [each for each in designations(rules, content) if each.role == REJECTED]
    headed = holders(type_code, HEADING, (form.sort_key[:KEY_LENGTH] for form in forms))
    for form in {fold(each.text): each for each in reversed(forms)}.values():
        for other in headed.get(form.sort_key[:KEY_LENGTH], [])[:_MOST_NAMED]:
            if (
                other.number not in numbers
                and other.words == fold(form.text)
                and other.number not in linked_numbers(content)
                and not StoredLink.objects.filter(source=other.id, target__in=numbers).exists()
            ):
                index = _zone_giving(content, form)
                yield _naming(other, FORM_TAKEN, Place(content.zones[index].tag)).at(index)


def _zone_giving(content: Record, form: Designation) -> int:
    """The index of the zone from which this designation comes."""

    def is_given_by(last: int) -> bool:
        return form in designations(tables(), content.with_zones(content.zones[: last + 1]))

    return bisect_left(range(len(content.zones)), True, key=is_given_by)


def _naming(other: Holder, rule: str, place: Place, **details: str) -> Finding:
    heading = other.heading or other.number
    warning = finding(rule, WARNING, place, "", value=other.number, heading=heading, **details)
    return warning._replace(number=other.number)
