"""The records offered for a link, each with the reason why it cannot be used, if it cannot."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from catalog.core.tables import tables
from catalog.models import PendingRecord
from catalog.queries.matching import Hit, Query, best_hits, hits, ranked_matches
from catalog.storage.bulk import among, select
from catalog.storage.pending import (
    as_pending_target,
    draft_target_headings,
    load_draft_targets,
    pending_in_view,
)
from catalog.storage.reading import chunks, load_targets, resolve
from rules.editing.skeletons import with_conditions_met
from rules.links.elements import Link
from rules.links.eligibility import objections, target_types
from rules.links.unpicked import unlinked_code
from rules.loading.mappings import SKOS
from rules.reporting.findings import ERROR, Finding
from rules.schema.definitions import AUTHORITY, Kind, LinkRule
from rules.vocabularies.mapping import skos

_SHOWN, _MOST_PENDING, _MOST_MENDS, _MOST_USES = 12, 5, 3, 200
# The first tiers of `Query.rank` in which only part of a heading matches, and none of it.
_PARTIAL, _ELSEWHERE = 3, 7
_NOTE_TERMS = ("note", "scopeNote")


@dataclass(slots=True)
class Candidate:
    hit: Hit
    objection: str
    usable: bool
    mendable: bool = False
    """Whether setting positions of the authority would make it usable."""
    note: str = ""
    uses: int = 0

    @property
    def is_much_used(self) -> bool:
        return self.uses >= _MOST_USES


@dataclass(slots=True)
class PendingCandidate:
    record: PendingRecord
    objection: str
    usable: bool


@dataclass(slots=True)
class Offer:
    types: list[str]
    candidates: list[Candidate]
    creatable: list[tuple[str, str, bool]]
    """For each sort of record that could be created: type, heading tag, and if an authority."""
    pending: list[PendingCandidate]
    unknown_number: str
    unlinked: bool
    """Whether the text is a class number that no candidate has, and that can stand alone."""


def offer(
    kind: Kind, rule: LinkRule, indicator: str, query: str, earlier: list[str], own_number: str
) -> Offer:
    """The candidates for a link. `earlier` numbers the elements before it in a subject string."""
    rules = tables()
    rank = len(earlier) if "subject" in rule.options else 0
    types = target_types(rules, kind, rule, indicator, rank)
    asked = Query(query)
    found = ranked_matches(asked, types, _SHOWN * 3) if types else []
    tiers = {each.id: asked.rank(each)[0] for each in found} | dict.fromkeys(asked.numbered(), -1)
    uses = _uses([each.id for each in found])

    def order(id_: int) -> tuple[float, int]:
        tier = tiers[id_]
        return _PARTIAL if _PARTIAL <= tier < _ELSEWHERE else tier, -uses[id_]

    candidates: list[Candidate] = []
    for ids in chunks(sorted((each.id for each in found), key=order)[: _SHOWN * 3], _SHOWN):
        candidates += _judged(hits(asked, ids), kind, rule, indicator, earlier[:rank], own_number)
        if sum(candidate.usable for candidate in candidates) >= _SHOWN:
            break
    # A refused record that has the very name typed stays in sight, or it would be created again.
    candidates.sort(key=lambda each: (tiers[each.hit.record.pk] >= _PARTIAL, not each.usable))
    del candidates[_SHOWN:]
    for extra in [each for each in candidates if each.mendable][_MOST_MENDS:]:
        extra.mendable = False
    _describe(candidates, uses)
    pending = list(_judged_pending(_pending(asked, types), kind, rule, indicator, earlier[:rank]))
    is_unknown = asked.number and not draft_target_headings([asked.number])
    creatable = [
        (code, tag, format_.name == AUTHORITY)
        for format_ in rules.formats.values()
        for code, type_ in format_.types.items()
        if query and not asked.number and code in types and type_.creatable and code != "ANL"
        for tag in types[code] or ("",)
    ]
    unlinked = bool(unlinked_code(rule, query))
    if unlinked and (same := [each for each in candidates if _has_class_number(each, asked)]):
        candidates.sort(key=lambda each: each not in same)
        unlinked = False
    return Offer(
        list(types), candidates, creatable, pending, asked.number if is_unknown else "", unlinked
    )


def identified(text: str) -> tuple[str, str]:
    """The number and heading that a number, a 001 or an ARK stands for; empty for other text."""
    if number := Query(text).number:
        if record := resolve([number]).get(number):
            return record.number, str(record)
        return number, draft_target_headings([number]).get(number, number)
    found = best_hits(text, (), 2) if "ark:" in text.lower() else []
    return (found[0].record.number, str(found[0].record)) if len(found) == 1 else ("", "")


def _pending(asked: Query, types: Collection[str]) -> list[PendingRecord]:
    if not asked.words:
        return []
    waiting = pending_in_view().filter(type__in=types)
    likely = Q(words__contains=max(asked.words, key=len)) | Q(number=asked.number)
    found = waiting.filter(likely).select_related("draft__author").order_by("heading")[: _SHOWN * 5]
    matching = [each for each in found if each.number == asked.number or asked.is_in(each.words)]
    return matching[:_MOST_PENDING]


def _judged_pending(
    found: list[PendingRecord], kind: Kind, rule: LinkRule, indicator: str, earlier: list[str]
) -> Iterator[PendingCandidate]:
    targets = load_draft_targets(earlier) if found else {}
    before = [targets.get(number) for number in earlier]
    for record in found:
        link = Link(0, 0, len(earlier), record.number, indicator, rule)
        problem = next(objections(tables(), kind, link, as_pending_target(record), before), None)
        yield PendingCandidate(record, *_verdict(problem))


def _verdict(problem: Finding | None) -> tuple[str, bool]:
    """What speaks against a link, and whether it can be made all the same."""
    return (problem.message(get_language()), problem.severity != ERROR) if problem else ("", True)


def _has_class_number(candidate: Candidate, asked: Query) -> bool:
    """Whether the heading begins with this class number, and not with a longer one."""
    heading = candidate.hit.record.heading
    digits = heading[: len(heading) - len(heading.lstrip("0123456789. "))]
    return "".join(filter(str.isdigit, digits)) == "".join(asked.words)


def _uses(ids: list[int]) -> dict[int, int]:
    """How many records link to each, counted only so far that the cost stays bounded."""
    if not ids:
        return {}
    listed = among(ids)
    rows = select(
        "SELECT id, (SELECT COUNT(DISTINCT source_id) FROM (SELECT source_id FROM catalog_link "
        "WHERE target = catalog_record.number LIMIT %s) AS some_links) "
        f"FROM catalog_record WHERE id IN ({listed.sql})",
        [_MOST_USES * 2, *listed.params],
    )
    return {id_: min(count, _MOST_USES) for id_, count in rows}


def _describe(candidates: list[Candidate], uses: dict[int, int]) -> None:
    """Add what tells namesakes apart: their use, and a public note or a document's author."""
    rules = tables()
    rows = rules.formats[AUTHORITY].mappings.get(SKOS, ())
    tags = {tag for row in rows if row.term in _NOTE_TERMS for tag in row.tags}
    numbers = [each.hit.record.number for each in candidates if each.hit.record.is_authority]
    noted = load_targets(numbers, tags) if tags else {}
    for candidate in candidates:
        record = candidate.hit.record
        terms = skos(rules, noted[record.number], str) if record.number in noted else {}
        notes = (note.text for term in _NOTE_TERMS for note in terms.get(term, ()))
        candidate.note = next(notes, "" if record.is_authority else record.author)
        candidate.uses = uses[record.pk]


def _judged(
    found: list[Hit], kind: Kind, rule: LinkRule, indicator: str, earlier: list[str], own: str
) -> Iterator[Candidate]:
    rules = tables()
    targets = load_draft_targets([*earlier, *(hit.record.number for hit in found)])
    before = [targets.get(number) for number in earlier]
    for hit in found:
        number = hit.record.number
        link = Link(0, 0, len(earlier), number, indicator, rule)
        if number == own:
            yield Candidate(hit, _("A record cannot link to itself."), False)
        elif target := targets.get(number):
            problem = next(objections(rules, kind, link, target, before), None)
            candidate = Candidate(hit, *_verdict(problem))
            if not candidate.usable:
                mended = with_conditions_met(rules, target, kind, rule.tag, link.rank)
                left = objections(rules, kind, link, mended, before)
                candidate.mendable = all(each.severity != ERROR for each in left)
            yield candidate
