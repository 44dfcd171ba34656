"""Replaces text in a value as it is displayed, and keeps its filing bar where it makes sense."""

import re

from rules.schema.ruleset import Ruleset
from rules.validation.sense.writing import ARTICLES

# Many of the BnF's records have a space between an elided article and the bar.
_BAR = re.compile(r"(?<=['’]) ?\||\|")


def without_bar(value: str) -> str:
    return _BAR.sub("", value, 1) if "|" in value else value


def replaced(rules: Ruleset, value: str, old: str, new: str) -> str:
    """The value with `new` for each `old`, even for one that the filing bar runs through."""
    bar = _BAR.search(value)
    if not bar or "|" in old:
        return value.replace(old, new)
    plain, at = without_bar(value), bar.start()
    starts = (found.start() for found in re.finditer(re.escape(old), plain))
    start = next((start for start in starts if start < at < start + len(old)), None)
    if start is None:
        return value.replace(old, new)
    before, after = (text.replace(old, new) for text in (plain[:start], plain[start + len(old) :]))
    if "|" in new:
        return before + new + after
    skipped, filed = old[: at - start], old[at - start :]
    if new.startswith(skipped):
        head, tail = before + skipped + bar[0], new.removeprefix(skipped) + after
    else:
        cut = _filing_start(rules, new, filed)
        head, tail = f"{before}{new[:cut]}|", new[cut:] + after
    # A bar that skips nothing, or everything, has no use.
    return head + tail if head != "|" and tail else before + new + after


def _filing_start(rules: Ruleset, text: str, filed: str) -> int:
    """Where new text files from: after an article, or a short word before what filed."""
    lowered = text.lower().replace("’", "'")
    for row in rules.codes[ARTICLES].values():
        for article in row.synonyms:
            if lowered.startswith(opening := article if article.endswith("'") else f"{article} "):
                return len(opening)
    word = re.match(r"\w*", filed)
    found = re.match(rf"\w{{1,4}}[ '’](?={word[0]})", text, re.I) if word and word[0] else None
    return found.end() if found else 0
