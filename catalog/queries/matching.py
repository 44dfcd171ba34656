"""Finds records by their headings, other designations, titles and identifiers."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from django.db.models import Q, QuerySet, Value
from django.db.models.expressions import RawSQL
from django.db.models.functions import Concat, Replace
from stdnum import isbn

from catalog.models import StoredDesignation, StoredRecord
from catalog.models.records import KEY_LENGTH, FormerIdentifier
from catalog.models.tallies import FACETS
from catalog.storage.bulk import among, gathered, id_among, id_in, ids_in, look_up, union_of
from catalog.storage.reading import resolve
from catalog.storage.search_index import matching
from catalog.storage.tallies import JOINED_FACETS, combination_in
from catalog.storage.terms import Terms, exact_term, facet_term, glued, spaced
from rules.schema.definitions import AUTHORITY
from rules.values.checksums import NUMBER, ark_number, typed_number
from rules.values.filing import BREAK, filing_key, fold, fold_with_breaks

LONGEST_QUERY, MOST_WORDS, _MOST_DATES, _MOST_TYPES = 2000, 40, 6, 30
_ARK = re.compile(r"ark:/?\w+/(\w+)", re.ASCII | re.IGNORECASE)
_LABELLED = re.compile(
    r"(?:isni|issn|ismn|ean|isbn(?:[- ]?1[03](?=[\s:]))?|\S*isni\.org/(?:isni/)?)"
    r"[\s:]*(\d[\d\sx-]{7,})/?",
    re.IGNORECASE,
)
# This character sorts after any text that begins the same.
_LAST_CHARACTER = "\U0010ffff"


class Hit(NamedTuple):
    record: StoredRecord
    via: str = ""
    """The designation that matched, when it is not the heading."""


class Match(NamedTuple):
    """As much of a record as ranking and facets need."""

    id: int
    format: str
    sort_key: str
    words: str
    heading: str
    facets: str
    """As `JOINED_FACETS` has them."""

    def has_facets(self, wanted: Mapping[str, Collection[str]]) -> bool:
        """Whether it has one of the values given for each of these facets."""
        held = zip(FACETS, combination_in(self.facets), strict=True)
        return all(value in wanted[name] for name, value in held if name in wanted)

    def is_of(self, types: Collection[str]) -> bool:
        return not types or self.has_facets({"type": types})


_MATCHES = (
    f"SELECT id, format, sort_key, words, heading, {JOINED_FACETS} AS facets "
    "FROM catalog_record WHERE NOT deleted"
)


def matches(ids: Collection[int]) -> list[Match]:
    """The live records that have these ids, in any order."""
    listed = id_among(ids)
    return _read_matches(RawSQL(f"{_MATCHES} AND {listed.sql}", listed.params)) if ids else []


def _read_matches(rows: RawSQL) -> list[Match]:
    ids, *others = gathered(rows.sql, rows.params, len(Match._fields))
    # A named tuple's own constructor would take three times as long.
    return [tuple.__new__(Match, row) for row in zip(map(int, ids), *others, strict=True)]


def _starting_with(key: str, types: Collection[str], limit: int) -> RawSQL:
    """The first matches whose sort key begins so. Each type is read apart, from its own index: one
    plan for several types would walk all the headings in search of a rare one."""
    rows, order = f"{_MATCHES} AND sort_key >= %s AND sort_key < %s", "ORDER BY sort_key, id"
    ends = [key[:KEY_LENGTH], key[:KEY_LENGTH] + _LAST_CHARACTER]
    if not types:
        return RawSQL(f"{rows} {order} LIMIT {limit:d}", ends)
    of_type = f"{rows} AND type = %s {order} LIMIT {limit:d}"
    each = union_of([RawSQL(of_type, [*ends, code]) for code in sorted({*types})[:_MOST_TYPES]])
    return RawSQL(f"{each.sql} {order} LIMIT {limit:d}", each.params)


def heirs_of(identifier: str, **conditions: object) -> list[int]:
    """The live records that absorbed one with this identifier, through any chain of merges."""
    found = FormerIdentifier.objects.filter(
        term=glued(identifier), record__merged_into__deleted=False, **conditions
    )
    return list(found.values_list("record__merged_into", flat=True))


def identifier_spellings(text: str) -> list[str]:
    """A text closed up. An ISBN also in its other length, and a UPC with and without its 0."""
    found = [whole := glued(text)]
    if isbn.is_valid(text):
        long = isbn.to_isbn13(isbn.compact(text))
        found += [long, glued(isbn.to_isbn10(long))] if long[:3] == "978" else []
    elif re.fullmatch("0?[0-9]{12}", whole):
        found += [whole[-12:], whole.zfill(13)]
    return list(filter(None, dict.fromkeys(found)))


class Query:
    """What someone typed. Punctuation separates words and means nothing else."""

    def __init__(self, text: str, *, prefix: bool = True) -> None:
        text = text[:LONGEST_QUERY].replace("\0", " ").strip()
        if labelled := _LABELLED.fullmatch(text):
            text = labelled[1]
        self.number = typed_number(text)
        if ark := _ARK.search(text):
            text = ark[1]
        if number := ark_number(text):
            self.number = number
        elif re.fullmatch(NUMBER, text) and (
            self.number in ("", text) or StoredRecord.with_deleted.filter(number=text).exists()
        ):
            self.number = text
        # Most queries are names, with no digit, and are spared the look-up of identifiers.
        self._identifier = glued(text) if ark or re.search("[0-9]", text) else ""
        self.key = fold(text)
        self._filed = filing_key(text)
        self.text = spaced(self.key)
        self.words = self.text.split()[-MOST_WORDS:]
        closed_up = spaced(fold_with_breaks(text).replace(BREAK, "")).split()[-MOST_WORDS:]
        self.readings = [self.words] if closed_up == self.words else [self.words, closed_up]
        self.prefix = prefix
        # An identifier typed with its hyphens or spaces, or an acronym with its stops.
        spellings = identifier_spellings(text)
        self.alternatives = [each for each in spellings if [each] != self.words]
        self.identifiers = spellings if self.words else []
        end = "" if prefix else " "
        self._needed = [[f" {term} "] for term in self.alternatives] + [
            [*(f" {word} " for word in words[:-1]), f" {words[-1]}{end}"]
            for words in self.readings
            if words
        ]
        self._name = sorted(word for word in self.words if not word.isdigit())
        self._name_word = max(self._name, key=len, default="")

    def terms(self, facets: Sequence[Sequence[str]] = ()) -> Terms:
        return Terms(self.readings, self.prefix, self.alternatives, facets)

    def by_number(self) -> list[int]:
        """The record that has this number, or that took the place of the one that had."""
        return [record.pk for record in resolve([self.number]).values()] if self.number else []

    def numbered(self) -> list[int]:
        """The records that this leads to as a number, or as an absorbed record's identifier."""
        heirs = heirs_of(self._identifier) if self._identifier else []
        return list(dict.fromkeys([*self.by_number(), *heirs]))

    def condition(self) -> Q:
        if not self.words:
            return Q(pk__in=[])
        found = Q(pk__in=matching(self.terms()))
        return found | Q(pk__in=numbered) if (numbered := self.numbered()) else found

    def is_in(self, words: str) -> bool:
        """Whether this text, of terms one space apart, matches the query."""
        padded = f" {words} "
        for needed in self._needed:
            for piece in needed:
                if piece not in padded:
                    break
            else:
                return True
        return False

    def is_in_heading(self, words: str) -> bool:
        """Whether the heading matches, given the `words` of its record."""
        return self.is_in(words.partition("|")[0])

    def _names(self, designation: str) -> bool:
        """Whether a designation has the words of the query in any order, dates aside."""
        if self._name_word not in designation:
            return False
        words = designation.split()
        if len(words) > len(self.words) + _MOST_DATES:
            return False
        name = [word for word in words if not word.isdigit()]
        is_same = len(name) == len(self._name) and self._name == sorted(name)
        return is_same and self.is_in(designation)

    def rank(self, found: Match) -> tuple[float, bool, str, int]:
        heading, _, others = found.words.partition("|")
        heading = heading[:-1]
        is_authority = found.format == AUTHORITY
        in_heading = self.is_in(heading)
        if heading == self.text or found.sort_key == self._filed:
            tier = 0.0 if is_authority else 1.5
        elif in_heading and self._names(heading):
            tier = 1 if is_authority else 2.5
        elif (
            is_authority
            and self._name_word in others
            and any(map(self._names, others.split("|")[:-1]))
        ):
            tier = 2
        elif found.sort_key.startswith(self._filed) or heading.startswith(self.text):
            tier = 3 if is_authority else 5
        elif in_heading:
            tier = 4 if is_authority else 6
        else:
            tier = 7
        return tier, not is_authority, found.sort_key, found.id

    def likeliest(self, types: Collection[str], limit: int) -> list[Match]:
        """The headings that a long result must not leave out: those that begin with the query,
        its words taken in turn ("Victor Hugo", "Hugo Victor"), and the exact ones."""
        exact = id_in(matching(Terms([[exact_term(self.text)]]), limit=limit))
        parts, words = [RawSQL(f"{_MATCHES} AND {exact.sql}", exact.params)], self._filed.split()
        for at in range(len(words) if len(words) <= 5 else 1):
            parts.append(_starting_with(" ".join(words[at:] + words[:at]), types, limit))
        found = _read_matches(union_of(parts))
        return [each for each in found if self.is_in(each.words) and each.is_of(types)]

    def ranked(self, found: list[Match], numbered: Collection[int] = ()) -> list[Match]:
        distinct = {each.id: each for each in found}.values()
        return sorted(distinct, key=lambda each: (each.id not in numbered, self.rank(each)))


def search(query: str, types: Collection[str] = ()) -> QuerySet[StoredRecord]:
    """Every record that matches the query, in no order; with no query, every record."""
    records = StoredRecord.objects.filter(type__in=types) if types else StoredRecord.objects.all()
    return records.filter(Query(query).condition()) if query.strip() else records


def matching_designations(query: str, *, prefix: bool = True) -> QuerySet[StoredDesignation]:
    """The designations that each match the query by themselves."""
    asked = Query(query, prefix=prefix)
    if not asked.words:
        return StoredDesignation.objects.none()
    every_word = Q()
    for at, word in enumerate(asked.words, 1):
        if len(word) == 1 and not word.isascii():  # From a script that has no spaces.
            every_word &= Q(words__contains=word)
        else:
            is_prefix = prefix and at == len(asked.words)
            every_word &= Q(padded__contains=f" {word}" if is_prefix else f" {word} ")
    text = StoredDesignation._meta.get_field("words")
    designations = StoredDesignation.objects.alias(
        padded=Concat(Value(" "), "words", Value(" "), output_field=text),
        closed_up=Replace("words", Value(" "), output_field=text),
    )
    found = every_word | Q(closed_up__in=[*asked.alternatives, glued(query)])
    return designations.filter(found, record__in=matching(asked.terms()))


def hits(query: Query | None, ids: Sequence[int]) -> list[Hit]:
    if not ids:
        return []
    records = {record.id: record for record in StoredRecord.objects.filter(id_among(ids))}
    via = matched_designations(query, {id_: record.words for id_, record in records.items()})
    return [Hit(records[id_], via.get(id_, "")) for id_ in ids if id_ in records]


def matched_designations(query: Query | None, words: Mapping[int, str]) -> dict[int, str]:
    """By id, the first designation that matches where the heading does not, given the `words` of
    each record."""
    if not query or not query.words:
        return {}
    ids = [id_ for id_, own in words.items() if query.is_in(own) and not query.is_in_heading(own)]
    if not ids:
        return {}
    listed = among(ids)
    rows = f"SELECT record_id, text, words FROM catalog_form WHERE record_id IN ({listed.sql})"
    last_first = look_up(f"{rows} ORDER BY id DESC", listed.params)
    return {id_: text for id_, text, own in last_first if query.is_in(spaced(own))}


def best_hits(text: str, types: Collection[str], limit: int) -> list[Hit]:
    query = Query(text)
    return hits(query, best_ids(query, types, limit))


def best_ids(query: Query, types: Collection[str], limit: int) -> list[int]:
    return [each.id for each in ranked_matches(query, types, limit)[:limit]]


def ranked_matches(query: Query, types: Collection[str], limit: int) -> list[Match]:
    """A bounded share of the matches, best first, that holds the best `limit` of them."""
    if not query.words:
        return []
    terms = query.terms([[facet_term("type", code) for code in types]])
    window = limit * 3
    found = matches(ids_in(matching(terms, limit=window)))
    if len(found) == window:
        found += query.likeliest(types, limit)
    numbered = query.numbered()
    found += (each for each in matches(numbered) if each.is_of(types))
    return query.ranked(found, numbered)
