"""The records offered for a link, each with the reason why it cannot be used, if it cannot."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from catalog.core.tables import tables
from catalog.queries.matching import Hit, Query, best_ids, hits
from catalog.storage.reading import chunks, load_targets, resolve
from rules.links.elements import Link
from rules.links.eligibility import objections, target_types
from rules.reporting.findings import ERROR
from rules.schema.definitions import AUTHORITY, Kind, LinkRule

_SHOWN = 12


@dataclass(slots=True)
class Candidate:
    hit: Hit
    objection: str
    usable: bool


@dataclass(slots=True)
class Offer:
    types: list[str]
    candidates: list[Candidate]
    creatable: list[tuple[str, str]]
    """A type and a heading tag for each sort of authority that could be created instead."""
    unknown_number: str


def offer(
    kind: Kind, rule: LinkRule, indicator: str, query: str, earlier: list[str], own_number: str
) -> Offer:
    """The candidates for a link. `earlier` numbers the elements before it in a subject string."""
    rules = tables()
    rank = len(earlier) if "subject" in rule.options else 0
    types = target_types(rules, kind, rule, indicator, rank)
    asked = Query(query)
    candidates: list[Candidate] = []
    for ids in chunks(best_ids(asked, types, _SHOWN * 3) if types else [], _SHOWN):
        candidates += _judged(hits(asked, ids), kind, rule, indicator, earlier[:rank], own_number)
        if sum(candidate.usable for candidate in candidates) >= _SHOWN:
            break
    authorities = rules.formats[AUTHORITY].types
    creatable = [
        (code, tag)
        for code, tags in types.items()
        if query and code in authorities and authorities[code].creatable
        for tag in tags or ("",)
    ]
    unknown = query if re.fullmatch(r"[0-9]{8}", query) and not resolve([query]) else ""
    candidates.sort(key=lambda candidate: not candidate.usable)
    return Offer(list(types), candidates[:_SHOWN], [] if unknown else creatable, unknown)


def _judged(
    found: list[Hit], kind: Kind, rule: LinkRule, indicator: str, earlier: list[str], own: str
) -> Iterator[Candidate]:
    targets = load_targets([*earlier, *(hit.record.number for hit in found)])
    before = [targets.get(number) for number in earlier]
    for hit in found:
        number = hit.record.number
        link = Link(0, 0, len(earlier), number, indicator, rule)
        if number == own:
            yield Candidate(hit, _("A record cannot link to itself."), False)
        elif number in targets:
            problem = next(objections(tables(), kind, link, targets[number], before), None)
            usable = not problem or problem.severity != ERROR
            yield Candidate(hit, problem.message(get_language()) if problem else "", usable)
