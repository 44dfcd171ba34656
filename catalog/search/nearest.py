"""The headings that come nearest to a query that found nothing, by look-ups in their index."""

from difflib import SequenceMatcher

from catalog.core.tables import tables
from catalog.models import StoredDesignation
from catalog.queries.slips import slipped
from catalog.search.alphabetical import TITLES, linked_count, nearest_keys
from catalog.web.paging import Cursor
from rules.schema.definitions import AUTHORITY
from rules.values.filing import filing_key

_MOST_PROPOSED, _NEIGHBOURS, _MOST_WORDS, _LONGEST_KEY = 3, 12, 3, 60
_LEAST_LIKENESS, _MARGIN = 0.6, 0.05
_EARLY = 6


def nearest_headings(text: str, types: list[str]) -> list[StoredDesignation]:
    """Forms that file beside the text or are a typing slip from it, the likest first.

    A name may be typed in direct order, so each of a few words is tried as the first. If `types`
    names authorities, only theirs are proposed.
    """
    words = filing_key(text)[:_LONGEST_KEY].split()
    if all(word.isdigit() for word in words):
        return []
    known = tables().formats[AUTHORITY].types
    groups = list(dict.fromkeys(code if code in known else TITLES for code in types))
    groups = groups or [*known, TITLES]
    starts = range(len(words) if len(words) <= _MOST_WORDS else 1)
    keys = [" ".join(words[at:] + words[:at]) for at in starts]
    beside = {
        id_: key
        for typed in keys
        for backwards in (False, True)
        for key, id_ in nearest_keys(groups, Cursor(typed, 0, backwards), _NEIGHBOURS)
    }
    forms = StoredDesignation.objects.select_related("record").annotate(linked=linked_count(100))
    found = list(forms.filter(pk__in=beside))
    # An early slip files far away. It is sought among the likest form's type, and the first type.
    likest = max(found, key=lambda each: _likeness(keys, each.sort_key), default=None)
    sought = dict.fromkeys([groups[0], likest.type if likest else groups[0]])
    slips = [
        row[0] for code in sought for key in keys for row in slipped(code, key, [key[:_EARLY]])
    ]
    found += forms.filter(pk__in=slips)
    scored = [(_likeness(keys, each.sort_key), each) for each in found]
    least = max([_LEAST_LIKENESS, *(score - _MARGIN for score, _ in scored)])
    scored.sort(key=lambda pair: (-pair[0], not pair[1].type, -pair[1].linked, pair[1].role))
    best: dict[int, StoredDesignation] = {}
    for score, each in scored:
        if score >= least:
            best.setdefault(each.record_id, each)
    return list(best.values())[:_MOST_PROPOSED]


def _likeness(keys: list[str], sort_key: str) -> float:
    """How like the start of a form is to any of the keys, from 0 to 1."""
    start = " ".join(sort_key.split()[: keys[0].count(" ") + 1])
    return max(SequenceMatcher(None, key, start).ratio() for key in keys)
