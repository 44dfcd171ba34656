"""Keeps the list of records that may be duplicates, and lets a reviewer clear a pair."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter

from django.contrib.auth.models import User
from django.db.models import F, OuterRef, Q, Subquery, Window
from django.db.models.functions import RowNumber

from catalog.core import permissions
from catalog.core.database import writing
from catalog.core.tables import tables
from catalog.models import StoredLink, StoredRecord
from catalog.models.findings import UPKEEP
from catalog.models.quality import (
    SAME_HEADING,
    SAME_IDENTIFIER,
    SIMILAR_HEADING,
    DuplicatePair,
    NameKey,
)
from catalog.quality.link_findings import link_findings
from catalog.queries.clashes import holders, identifiers_of
from catalog.queries.duplicates import nearly_the_same
from catalog.queries.slips import slipped
from catalog.storage.bulk import insert_rows
from catalog.storage.derived import STANDARD_IDENTIFIERS
from catalog.storage.findings import TallyKey, add_to_tallies, replace_link_findings
from catalog.storage.reading import chunks, with_contents
from rules.display.headings import HEADING, IDENTIFIER, designations
from rules.record import Record
from rules.values.filing import fold

# A hundred records under one heading must not make five thousand pairs.
_MOST_PAIRS = 3
_MOST_NAMESAKES = 100

Ids = tuple[int, int]
Key = tuple[int, int, str, bool]
"""The columns of a `NameKey`."""


def pair_duplicates(ids: list[int], live: list[tuple[StoredRecord, Record]]) -> None:
    """Compare these records anew; those that are not `live` lose their pairs."""
    authorities = [(r, content) for r, content in live if r.is_authority and r.type and r.heading]
    keys = [key for record, content in authorities for key in _keys(record, content)]
    NameKey.objects.filter(record__in=ids).delete()
    insert_rows(NameKey._meta.db_table, ("record_id", "key", "words", "is_heading"), keys)

    alike: dict[int, set[int]] = defaultdict(set)
    for id_, other in (*_namesakes(keys), *_neighbours([record.pk for record, _ in authorities])):
        alike[id_].add(other)
    found = {_ordered(id_, other) for id_, others in alike.items() for other in others}
    wanted = {
        _ordered(id_, other)
        for id_, others in alike.items()
        for other in sorted(others)[:_MOST_PAIRS]
    }
    wanted |= set(_sharing_identifiers([record.pk for record, _ in live]))
    held = DuplicatePair.objects.filter(Q(one__in=ids) | Q(other__in=ids))
    old = {(pair.one_id, pair.other_id): pair for pair in held}
    new = _pairs(wanted | old.keys(), found)
    gist = attrgetter("type", "headings")
    kept = {at for at in old.keys() & new.keys() if gist(old[at]) == gist(new[at])}
    gone, added = ([pairs[at] for at in sorted(pairs.keys() - kept)] for pairs in (old, new))
    for chunk in chunks(pair.pk for pair in gone):
        DuplicatePair.objects.filter(pk__in=chunk).delete()
    DuplicatePair.objects.bulk_create(added)
    changes = _tallied(added)
    changes.subtract(_tallied(gone))
    add_to_tallies(changes)
    _renew_warnings({id_ for p in gone + added for id_ in (p.one_id, p.other_id)} - set(ids))


def dismiss_pair(user: User | None, pk: int, *, dismissed: bool) -> None:
    """Say that two records are not the same one, or take that back."""
    with writing():
        if pair := DuplicatePair.objects.filter(pk=pk, dismissed=not dismissed).first():
            permissions.require(user, permissions.MERGE, pair.type)
            pair.dismissed = dismissed
            pair.save()
            add_to_tallies({_tally_key(pair): -1 if dismissed else 1})
            _renew_warnings({pair.one_id, pair.other_id})


def _renew_warnings(ids: set[int]) -> None:
    """A warning that names another record comes and goes with their pair."""
    for chunk in chunks(ids):
        live = with_contents(StoredRecord.objects.filter(pk__in=chunk))
        replace_link_findings([record.pk for record, _ in live], link_findings(live))


def _sharing_identifiers(ids: list[int]) -> Iterator[Ids]:
    held = identifiers_of(ids)
    sharing = holders(STANDARD_IDENTIFIERS, IDENTIFIER, set().union(*held.values()))
    for id_, identifiers in held.items():
        for identifier in identifiers:
            others = dict.fromkeys(each.id for each in sharing[identifier] if each.id != id_)
            yield from (_ordered(id_, other) for other in list(others)[:_MOST_PAIRS])


def _keys(record: StoredRecord, content: Record) -> Iterator[Key]:
    for role, text, _ in designations(tables(), content):
        words = fold(text)
        names = sorted(word for word in words.split() if not word.isdigit())
        if role != IDENTIFIER and words:
            name = " ".join([record.type, *(names or [words])])
            digest = hashlib.blake2b(name.encode(), digest_size=7).digest()
            yield record.pk, int.from_bytes(digest), words, role == HEADING


def _namesakes(keys: list[Key]) -> Iterator[Ids]:
    """The pairs in which one record's heading has the words of a designation of the other."""
    sharing: dict[int, list[tuple[int, str, bool]]] = defaultdict(list)
    rank = Window(RowNumber(), partition_by=F("key"), order_by="record")
    for chunk in chunks({key for _, key, _, _ in keys}):
        rows = NameKey.objects.filter(key__in=chunk).annotate(rank=rank)
        first = rows.filter(rank__lte=_MOST_NAMESAKES)
        for row in first.values_list("key", "record", "words", "is_heading"):
            sharing[row[0]].append(row[1:])
    for id_, key, words, is_heading in keys:
        for other, other_words, other_is_heading in sharing[key]:
            if other != id_ and (is_heading or other_is_heading) and _alike(words, other_words):
                yield id_, other


def _neighbours(ids: list[int]) -> Iterator[Ids]:
    """The pairs of records that differ by one typing slip, or by little and file side by side."""
    beside: dict[tuple[int, str, str, str], list[str]] = defaultdict(list)
    same_type = StoredRecord.objects.filter(type=OuterRef("type")).exclude(pk=OuterRef("pk"))
    for side in (
        same_type.filter(sort_key__gte=OuterRef("sort_key")).order_by("sort_key", "pk"),
        same_type.filter(sort_key__lt=OuterRef("sort_key")).order_by("-sort_key", "-pk"),
    ):
        columns = ("pk", "heading", "sort_key")
        near = {f"near_{name}": Subquery(side.values(name)[:1]) for name in columns}
        rows = StoredRecord.objects.filter(pk__in=ids).annotate(**near)
        for row in rows.values_list("type", *columns, *near):
            type_code, id_, heading, key, other, other_heading, other_key = row
            if other:
                beside[id_, type_code, fold(heading), key].append(other_key)
                if _alike(fold(heading), fold(other_heading)):
                    yield id_, other
    for (id_, type_code, words, key), keys in beside.items():
        for _, other, role, other_words in slipped(type_code, key, keys):
            if other != id_ and role == HEADING and _alike(words, other_words):
                yield id_, other


def _pairs(candidates: set[Ids], found: set[Ids]) -> dict[Ids, DuplicatePair]:
    """The candidates that are still pairs. A link, as to a pseudonym, excuses like headings."""
    records = StoredRecord.objects.in_bulk({id_ for ids in candidates for id_ in ids})
    linked = {
        link
        for ids in chunks(records)
        for link in StoredLink.objects.filter(source__in=ids).values_list("source", "target")
    }
    identifiers = identifiers_of(records)
    pairs = {}
    for ids in candidates:
        one, other = records.get(ids[0]), records.get(ids[1])
        if not one or not other:
            continue
        if shared := " ".join(sorted(identifiers[one.pk] & identifiers[other.pk])):
            pairs[ids] = DuplicatePair(
                one=one, other=other, rule=SAME_IDENTIFIER, type=one.type, headings=shared
            )
        if shared or one.type != other.type or not one.is_authority:
            continue
        words = fold(one.heading), fold(other.heading)
        related = (one.pk, other.number) in linked or (other.pk, one.number) in linked
        if not related and (ids in found or _alike(*words)):
            rule = SAME_HEADING if words[0] == words[1] else SIMILAR_HEADING
            pairs[ids] = DuplicatePair(
                one=one, other=other, rule=rule, type=one.type, headings="\n".join(words)
            )
    return pairs


def _alike(one: str, other: str) -> bool:
    return bool(one) and (one == other or nearly_the_same(one, other))


def _ordered(one: int, other: int) -> Ids:
    return min(one, other), max(one, other)


def _tally_key(pair: DuplicatePair) -> TallyKey:
    return pair.rule, "", UPKEEP, pair.type


def _tallied(pairs: Iterable[DuplicatePair]) -> Counter[TallyKey]:
    return Counter(_tally_key(pair) for pair in pairs if not pair.dismissed)
