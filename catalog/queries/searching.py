"""A search of whole records, with its fields and phrases."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q
from django.db.models.expressions import RawSQL

from catalog.models import RecordTally, SearchText
from catalog.queries.matching import LONGEST_QUERY, MOST_WORDS, Query, identifier_spellings
from catalog.storage import search_index, text_index
from catalog.storage.bulk import ids_in, union_of
from catalog.storage.fingerprint import awaits_recheck
from catalog.storage.terms import Terms, spaced
from catalog.storage.text_index import AllOf, AnyOf, Condition, LowestIds, WordRun
from rules.schema.definitions import SEARCH_FIELDS
from rules.values.filing import fold

FIELD_NAMES = {
    "author": ("auteur",),
    "title": ("titre",),
    "subject": ("sujet",),
    "series": ("collection", "serie"),
    "publisher": ("editeur",),
    "year": ("annee", "date"),
    "note": ("notes",),
    "identifier": ("identifiant", "id", "numero", "number", "isbn", "issn", "ismn", "isni", "ean"),
}
"""The other names that each field has in a query, folded."""
SHORTEST_PREFIX = 4
"""With fewer letters, the start of a word is looked for only in designations and names."""
LIKELIEST = 200
"""How many matches of each likely kind join the first window of a long ranked search."""
_FIELDS = {name: field for field, names in FIELD_NAMES.items() for name in (field, *names)}
_DESIGNATING = ("", "author", "title", "identifier")
_FIELD = re.compile(r"([\w\u0300-\u036f]+):\s*(?=\S)")
_QUOTED = re.compile(r'["“„«]([^"“”»]*)["“”»]')
_UNQUOTED = re.compile(r"\S+")
_SPACED_NUMBER = re.compile(r"\S+(?: +(?:[0-9][0-9.-]*[xX]?|[xX])(?!\S))*")
# A 001 or an ARK mixes letters and figures.
_ADDRESS = re.compile(r"[A-Za-z]\W?[0-9]")
_LONGEST_SPAN = 100
_YEARS = re.compile(r"([0-9]{4})?(?:-|–|\.\.)([0-9]{4})?")


class Clause(NamedTuple):
    field: str
    """One of `SEARCH_FIELDS`, or empty for any."""
    text: str
    is_phrase: bool = False


def _clauses(text: str) -> Iterator[Clause]:
    at = 0
    while following := _UNQUOTED.search(text, at):
        at = following.start()
        named = _FIELD.match(text, at)
        field = _FIELDS.get(fold(named[1]), "") if named else ""
        at = named.end() if named and field else at
        plain = _SPACED_NUMBER if field == "identifier" else _UNQUOTED
        found = _QUOTED.match(text, at) or plain.match(text, at) or following
        is_phrase = found.re is _QUOTED
        if fold(words := found[1] if is_phrase else found[0]):
            yield Clause(field, words, is_phrase)
        at = found.end()


def years_in(text: str) -> list[str]:
    """The years of a span such as `1990-1999`; if it is long or open, only those that documents
    have. Any other text stands for itself."""
    span = _YEARS.fullmatch(text)
    if not span or not any(span.groups()):
        return [text]
    first, last = sorted((span[1] or "0000", span[2] or "9999"))
    held = RecordTally.objects.filter(year__range=(first[0], last))
    years = held.filter(count__gt=0).values_list("year", flat=True).distinct()
    found = {year for year in years if first <= year.replace(".", "0")}
    if int(last) - int(first) < _LONGEST_SPAN:
        found.update(f"{year:04}" for year in range(int(first), int(last) + 1))
    return sorted(found)


def _condition(clause: Clause, fields: Sequence[str], *, prefix: bool) -> Condition:
    field, text, is_phrase = clause
    words = spaced(fold(text)).split()[-MOST_WORDS:]
    if field == "year" and (years := years_in(text)) != [text]:
        return AnyOf([WordRun(field, [year]) for year in years if year.isdigit()])
    fields = [field] if field else fields

    def anywhere(run: list[str], *, is_prefix: bool) -> list[Condition]:
        is_number = run[-1].isdigit()
        return [
            WordRun(each, run, is_prefix and not is_number)
            for each in fields
            if each != "year" or is_number
        ]

    if is_phrase:
        ways = anywhere(words, is_prefix=prefix)
        if "author" in fields and len(words) > 1:  # A heading puts the surname first.
            ways.append(WordRun("author", [words[-1], *words[:-1]]))
    else:
        last = len(words) - 1
        each_word = [
            AnyOf(anywhere([word], is_prefix=prefix and at == last))
            for at, word in enumerate(words)
        ]
        ways = [AllOf(each_word)]
    if "identifier" in fields and (field or re.search("[0-9]", text)):
        ways += [WordRun("identifier", [each]) for each in identifier_spellings(text)]
    return AnyOf(ways)


def field_condition(field: str, text: str, *, phrase: bool = False, prefix: bool = False) -> Q:
    """The records that have these words in a field of `SEARCH_FIELDS`, or with "" in any."""
    if not fold(text := text[:LONGEST_QUERY]):
        return Q(pk__in=[])
    condition = _condition(Clause(field, text, phrase), SEARCH_FIELDS, prefix=prefix)
    return Q(pk__in=text_index.matching(condition))


class RecordQuery(Query):
    """What someone typed in the search box. As a `Query`, it is the same words without fields."""

    def __init__(self, text: str) -> None:
        text = text[:LONGEST_QUERY].replace("\0", " ")
        clauses, room = [], MOST_WORDS
        for clause in reversed(list(_clauses(text))):
            if room > 0:
                clauses.append(clause)
                room -= len(spaced(fold(clause.text)).split())
        self.clauses = clauses[::-1]
        self.is_plain = not any(field or is_phrase for field, _, is_phrase in clauses)
        bare = text if self.is_plain else " ".join(each.text for each in self.clauses)
        super().__init__(bare, prefix=not (clauses and clauses[0].is_phrase))
        # One identifier may also be the record's own number, its 001 or its ARK.
        self._is_identifier = [each.field for each in clauses] == ["identifier"]
        self._first_designated: dict[str, list[int]] = {}

    def numbered(self) -> list[int]:
        return super().numbered() if self.is_plain or self._is_identifier else []

    def in_fields(self, fields: Sequence[str] = SEARCH_FIELDS) -> Condition:
        """The condition on whole texts, where words with no field may be in any of `fields`."""
        if not self.words:
            return AnyOf([])
        is_prefix = self.prefix and len(self.words[-1]) >= SHORTEST_PREFIX
        *others, last = self.clauses or [Clause("", self.text)]
        parts = [_condition(clause, fields, prefix=False) for clause in others]
        parts.append(_condition(last, fields, prefix=is_prefix))
        whole = self.identifiers if self.is_plain else []
        # The whole may be an identifier. Said of each part, that lets them be tested one by one.
        identifiers = [WordRun("identifier", [each]) for each in whole]
        return AllOf([AnyOf([part, *identifiers]) for part in parts])

    def lowest_ids(
        self, facets: Sequence[Sequence[str]], after: int, limit: int, least: int
    ) -> LowestIds:
        """The first matches past the id `after`, as `text_index.lowest_ids` gives them."""
        found = text_index.lowest_ids(self._in_texts(facets), after, limit, least)
        if not (terms := self._in_designations(facets)):
            return found
        has_more = found.cut_short or len(found.ids) >= limit
        until = found.ids[-1] if has_more else search_index.NO_END
        # A long ranked search goes on to ask for the first designations, wherever they are.
        ahead = LIKELIEST if has_more and least < limit and not after else 0
        designated = search_index.lowest_ids(
            terms, after=after, limit=max(limit, ahead), until=until, least=ahead
        )
        if ahead:
            self._first_designated[repr(facets)] = designated[:ahead]
        ids = sorted({*found.ids, *(id_ for id_ in designated if id_ <= until)})
        return LowestIds(ids[:limit], found.cut_short)

    def first_designated(self, facets: Sequence[Sequence[str]]) -> list[int]:
        """The lowest ids of the records that match by a designation, `LIKELIEST` at most."""
        if (known := self._first_designated.get(repr(facets))) is not None:
            return known
        return ids_in(search_index.matching(self.terms(facets), limit=LIKELIEST))

    def _in_texts(self, facets: Sequence[Sequence[str]] = ()) -> Condition:
        return AllOf([self.in_fields(), *map(AnyOf, facets)])

    def _in_designations(self, facets: Sequence[Sequence[str]] = ()) -> Terms | None:
        """What the index of designations can find besides, such as the start of a short word."""
        if self.is_plain:
            return self.terms(facets)
        if self._is_identifier and _ADDRESS.search(self.clauses[0].text):
            return Terms(alternatives=self.identifiers, facets=facets)
        return None

    def condition(self) -> Q:
        if not self.words:
            return Q(pk__in=[])
        parts = [text_index.matching(self._in_texts())]
        if terms := self._in_designations():
            parts.append(search_index.matching(terms))
        if numbered := self.numbered():
            listed = ", ".join(map(str, numbered))
            parts.append(RawSQL(f"SELECT id FROM catalog_record WHERE id IN ({listed})", []))
        found = Q(pk__in=union_of(parts))
        if self.needs_designations:
            unindexed = ~Exists(SearchText.objects.filter(pk=OuterRef("pk")))
            return found | Q(unindexed, pk__in=search_index.matching(self.terms()))
        return found

    @property
    def needs_designations(self) -> bool:
        """Whether designations must stand in for the fields of records that have no text yet."""
        designating = all(each.field in _DESIGNATING for each in self.clauses)
        return designating and not self.is_plain and awaits_recheck()
