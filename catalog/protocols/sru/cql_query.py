"""Turns a CQL query into a condition on records."""

import logging
import re
import threading
from functools import cache
from typing import Any

from cql.lexer import CQLLexerError
from cql.parser import CQLParser12, CQLSearchClause, CQLTriple
from django.db.models import Q

from catalog.protocols.sru.diagnostics import DiagnosticError, Fault
from catalog.protocols.sru.indexes import CONTEXT_SETS, INDEXES, RANGES, Index, Order, Words, either
from catalog.protocols.sru.sorting import SortKey, sort_by_key
from rules.values.filing import fold

LONGEST_QUERY, MOST_BOOLEANS, MOST_WORDS, DEEPEST = 2000, 20, 40, 5
SHORTEST_STEM = 2
RELATIONS = {
    **dict.fromkeys(("=", "scr", "all", "any"), Order.ANY),
    **{"adj": Order.PHRASE, "==": Order.WHOLE, "exact": Order.WHOLE},
}
_INDEXES = {name.lower(): index for name, index in INDEXES.items()}
_SET_NAMES = {uri: name for name, uri in CONTEXT_SETS.items()}
_SET_NAMES["info:srw/cql-context-set/1/cql-v1.1"] = "cql"
_DEFAULT_SET = ""

Node = CQLSearchClause | CQLTriple

# The parser logs each faulty query as an error of ours, and keeps its state while it runs.
logging.getLogger("cql").setLevel(logging.CRITICAL)
_parsing = threading.Lock()


class _Parser(CQLParser12):
    def p_error(self, p: Any) -> None:
        """Raise the diagnostic for the token that cannot stand there; `None` is the end."""
        if p is None:
            cause = "The query ends too soon. A term or a closing parenthesis is missing"
        else:
            cause = f'"{p.value[:40]}" is not expected at character {p.lexpos + 1}'
        advice = 'Put several words in quotes, as in bib.title all "notre dame".'
        raise DiagnosticError(Fault.QUERY_SYNTAX_ERROR, f"{cause}. {advice}")


@cache
def _parser() -> _Parser:
    parser = _Parser()
    parser.build()
    return parser


def read_query(query: str) -> tuple[Q, list[SortKey]]:
    """The condition and the order that a CQL query states, or a `DiagnosticError`."""
    if len(query) > LONGEST_QUERY:
        raise DiagnosticError(Fault.TOO_MANY_CHARACTERS_IN_QUERY, LONGEST_QUERY)
    try:
        with _parsing:
            root = _parser().parse(query).root
    except CQLLexerError:
        quote = query.rfind('"')
        raise DiagnosticError(Fault.INVALID_OR_UNSUPPORTED_USE_OF_QUOTES, quote) from None
    keys = [
        sort_by_key(str(spec.index), (str(modifier.name) for modifier in spec.modifiers or ()))
        for spec in root.sortSpecs or ()
    ]
    terms = _terms(root)
    if len(terms) - 1 > MOST_BOOLEANS:
        raise DiagnosticError(Fault.TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY, MOST_BOOLEANS)
    if len(" ".join(terms).split()) > MOST_WORDS:
        raise DiagnosticError(Fault.QUERY_FEATURE_UNSUPPORTED, f"more than {MOST_WORDS} words")
    return _condition(root, {name: name for name in CONTEXT_SETS}, 0), keys


def _terms(root: Node) -> list[str]:
    terms, pending = [], [root]
    while pending:
        node = pending.pop()
        if isinstance(node, CQLTriple):
            pending += [node.left, node.right]
        else:
            terms.append(node.term)
    return terms


def _condition(node: Node, sets: dict[str, str], depth: int) -> Q:
    for assigned in node.prefixes:
        if assigned.uri not in _SET_NAMES:
            raise DiagnosticError(Fault.UNSUPPORTED_CONTEXT_SET, assigned.uri)
        sets = sets | {(assigned.prefix or _DEFAULT_SET).lower(): _SET_NAMES[assigned.uri]}
    if isinstance(node, CQLSearchClause):
        return _clause(node, sets)
    operator = _operator(node)
    if operator == "and":
        return _condition(node.left, sets, depth) & _condition(node.right, sets, depth)
    # SQLite reads only so many parentheses inside one another.
    if depth == DEEPEST:
        details = f"or and not nested more than {DEEPEST} deep"
        raise DiagnosticError(Fault.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, details)
    if operator == "not":
        return _condition(node.left, sets, depth) & ~_condition(node.right, sets, depth + 1)
    return either(_condition(each, sets, depth + 1) for each in _alternatives(node))


def _operator(node: CQLTriple) -> str:
    if node.operator.value.lower() == "prox":
        raise DiagnosticError(Fault.PROXIMITY_NOT_SUPPORTED, "prox")
    if node.operator.modifiers:
        raise DiagnosticError(Fault.UNSUPPORTED_BOOLEAN_MODIFIER, node.operator.modifiers[0].name)
    return node.operator.value.lower()


def _alternatives(node: CQLTriple) -> list[Node]:
    found: list[Node] = []
    for side in (node.left, node.right):
        if isinstance(side, CQLTriple) and not side.prefixes and _operator(side) == "or":
            found += _alternatives(side)
        else:
            found.append(side)
    return found


def _index(name: str, sets: dict[str, str]) -> Index:
    prefix, _, short = name.lower().rpartition(".")
    if prefix and prefix not in sets:
        raise DiagnosticError(Fault.UNSUPPORTED_CONTEXT_SET, prefix)
    if found := _INDEXES.get(f"{sets.get(prefix, 'bib')}.{short}"):
        return found
    raise DiagnosticError(Fault.UNSUPPORTED_INDEX, name)


def _clause(clause: CQLSearchClause, sets: dict[str, str]) -> Q:
    name = str(clause.index or "cql.serverChoice")
    index = _index(name, sets)
    relation = str(clause.relation.comparitor if clause.relation else "=").lower()
    relation = relation.removeprefix("cql.")
    if relation not in RELATIONS and not (index.by_range and relation in RANGES):
        raise DiagnosticError(Fault.UNSUPPORTED_RELATION, relation)
    if clause.relation and clause.relation.modifiers:
        raise DiagnosticError(
            Fault.UNSUPPORTED_RELATION_MODIFIER, clause.relation.modifiers[0].name
        )
    if index.by_range and relation in RANGES:
        return index.by_range(relation, clause.term)
    if not (index.by_words or index.by_value):
        return Q(pk__gt=0)
    term = _unescaped(clause.term)
    _refuse_character_mask(term, bool(index.by_words), RELATIONS[relation])
    if not fold(term):
        raise DiagnosticError(Fault.EMPTY_TERM_UNSUPPORTED, clause.term)
    found = []
    if index.by_words:
        found = [either(map(index.by_words, _readings(words))) for words in _words(term, relation)]
    elif index.by_value:
        if "*" in term:
            raise DiagnosticError(Fault.MASKING_CHARACTER_NOT_SUPPORTED, f"* in {name}")
        # An ISBN or an ISNI may be written with spaces; a list of them is asked for with "any".
        found = [index.by_value(value) for value in (term.split() if relation == "any" else [term])]
    condition = either(found) if relation == "any" else Q(*found)
    return condition & Q(format=index.format) if index.format else condition


def _unescaped(term: str) -> str:
    """The term without its escaped marks, which are not searched. Only a final `*` may mask."""
    term = re.sub(r"\\([*?^\\])|\0", " ", term).strip()
    if "^" in term:
        raise DiagnosticError(Fault.ANCHORING_CHARACTER_NOT_SUPPORTED, term.index("^"))
    if re.search(r"\*\S", term):
        raise DiagnosticError(Fault.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, term)
    for stem in re.findall(r"(\S*)\*", term):
        if len(fold(stem).rpartition(" ")[2]) < SHORTEST_STEM:
            raise DiagnosticError(Fault.MASKED_WORDS_TOO_SHORT, SHORTEST_STEM)
    return term


def _refuse_character_mask(term: str, by_words: bool, order: Order) -> None:
    """Refuse a `?` that may stand for a character. Alone, as in a French title, it is punctuation,
    unless it holds a place between words whose order counts."""
    masks = r"\S\?|\?\w" if order is Order.ANY else r"\S\?|\?.*\w"
    if re.search(masks if by_words else r"\?", term, re.DOTALL):
        advice = r"? cannot stand for a character. End a word with *, or write \? for the mark."
        raise DiagnosticError(Fault.MASKING_CHARACTER_NOT_SUPPORTED, advice)


def _readings(words: Words) -> list[Words]:
    """The words as typed, and closed up if an apostrophe may be a mark of transliteration."""
    closed_up = re.sub(r"(?<=\w)['’](?=\w)", "", words.text)
    return [words] if closed_up == words.text else [words, words._replace(text=closed_up)]


def _words(term: str, relation: str) -> list[Words]:
    """The searches that a term takes: only the last word of each can be truncated."""
    if relation == "any":
        pieces = term.split()
    elif RELATIONS[relation] is Order.ANY:
        pieces = re.findall(r"[^*]+\*?", term)
    elif "*" in term[:-1]:
        raise DiagnosticError(Fault.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, term)
    else:
        pieces = [term]
    order = RELATIONS[relation]
    return [Words(each.rstrip("*"), order, each.endswith("*")) for each in pieces if fold(each)]
