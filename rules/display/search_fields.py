"""The texts of a record that each field of a search covers, as the `search` tables say."""

import re
from typing import NamedTuple

from rules.record import Record
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import shown
from rules.values.years import dating, is_coded_year

Passage = tuple[str, str, str]
"""A field, a tag, and what that zone holds for that field. Each identifier is a passage."""
_YEAR = re.compile(r"(?<![0-9])(?!9999)[0-9]{4}(?![0-9])")


class Searchable(NamedTuple):
    passages: list[Passage]
    publisher: str
    year: str
    """Four characters, with a dot for each unknown digit, or empty."""


class _Share(NamedTuple):
    """What one zone gives to one field."""

    field: str
    codes: set[str]
    spans: list[slice]
    shown_codes: set[str]
    shown_spans: list[slice]


@per_ruleset
def _shares(rules: Ruleset, format_name: str) -> dict[str, list[_Share]]:
    tables = rules.formats[format_name]
    found: dict[str, dict[str, _Share]] = {}
    for place, (field, is_shown) in tables.search.items():
        if "confidential" in tables.zones[place.tag].options:
            continue
        share = found.setdefault(place.tag, {}).setdefault(
            field, _Share(field, set(), [], set(), [])
        )
        if place.code:
            share.codes.add(place.code)
            share.shown_codes.update(place.code * is_shown)
        else:
            share.spans.append(span := slice(place.start, place.end))
            share.shown_spans.extend([span] * is_shown)
    return {tag: list(shares.values()) for tag, shares in found.items()}


def searchable(rules: Ruleset, format_name: str, record: Record) -> Searchable:
    """What a search can find in a record. Confidential zones are never part of it."""
    shares = _shares(rules, format_name)
    passages: list[Passage] = []
    listed = {"publisher": "", "year": ""}
    for tag, _, subfields, value in record.zones:
        for field, codes, spans, shown_codes, shown_spans in shares.get(tag, ()):
            if value is None:
                texts = [text for code, text in subfields if code in codes]
            else:
                texts = [value[span] for span in spans]
            if not texts:
                continue
            if (shown_codes or shown_spans) and not listed[field]:
                held = [text for code, text in subfields if code in shown_codes]
                held += [value[span] for span in shown_spans] if value else []
                if held:
                    listed[field] = _year_in(held[0]) if field == "year" else shown(held[0])
            if field == "identifier":
                passages += [(field, tag, text) for text in texts]
            elif field == "year":
                passages.append((field, tag, " ".join(_YEAR.findall(" ".join(texts)))))
            else:
                text = " ".join(texts)
                passages.append((field, tag, " ".join(map(shown, texts)) if "+" in text else text))
    return Searchable(passages, listed["publisher"], listed["year"])


def _year_in(text: str) -> str:
    if not is_coded_year(text):
        found = dating(text)
        text = found.years[0].zfill(4) if found.years and not found.before_christ else ""
    return text.replace("?", ".") if is_coded_year(text) and text != "0000" else ""
