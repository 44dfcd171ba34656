"""The slips that cataloguers make. Each kind yields every way of making it in one record.

A slip is planted only where its result is surely wrong, and never in the text that a link copies.
"""

import re

from rules.record import Zone
from rules.values.filing import has_sort_key

# Patterns for "A" (authority) or "B" (bibliographic) followed by a tag.
FORMS = "A[14]"
TRANSCRIBED = "A[14]|B(24[357]|250|260|280|29[05]|75[01])"
DATED = "A[14][0-46]|B26"
TEXTS = "A[1-6]|B[2-7]"
YEAR = r"\b(1[5-9]|20)\d\d\b"


def zones(record, tags, links=False):
    for index, zone in enumerate(record.zones):
        name = ("A" if record.is_authority else "B") + zone.tag
        if zone.subfields and re.match(tags, name) and (links or not zone.first("3")):
            yield index, zone


def rewritten(tags, codes, pattern, replacement, links=False):
    """Rewrites the first match of the pattern in one subfield."""

    def plant(record):
        for index, zone in zones(record, tags, links):
            for at, (code, value) in enumerate(zone.subfields):
                if code in codes and not has_sort_key(value):
                    typed = re.sub(pattern, replacement, value, count=1)
                    if typed != value:
                        parts = (*zone.subfields[:at], (code, typed), *zone.subfields[at + 1 :])
                        yield record.with_zone_replaced(index, zone.with_subfields(parts))

    return plant


def recoded(in_authority, in_document, pattern, replacement):
    """Rewrites the positions of 008 that start at one of these, if they match the pattern."""

    def plant(record):
        start = in_authority if record.is_authority else in_document
        value = record.control("008")
        if start is not None and value and (found := re.match(pattern, value[start:])):
            typed = value[:start] + found.expand(replacement) + value[start + found.end() :]
            if typed != value:
                index = record.zones.index(record.first("008"))
                yield record.with_zone_replaced(index, Zone.control("008", typed))

    return plant


def changed(tags, change, links=False):
    """Replaces one zone by each list of zones that `change` yields for it."""

    def plant(record):
        for index, zone in zones(record, tags, links):
            for typed in change(zone):
                if typed != [zone]:
                    yield record.with_zones(
                        (*record.zones[:index], *typed, *record.zones[index + 1 :])
                    )

    return plant


def either(*kinds):
    return lambda record: (slipped for plant in kinds for slipped in plant(record))


def given(test, plant):
    return lambda record: plant(record) if test(record) else ()


def has_coded_year(record):
    start = 28 if record.is_authority else 8
    return (record.control("008") or "")[start : start + 4].isdigit()


def wrong_indicator(zone):
    yield [zone._replace(indicators="8" + zone.indicators[1])]
    yield [zone._replace(indicators=zone.indicators[0] + "7")]


def doubled(zone):
    for at in range(len(zone.subfields)):
        yield [zone.with_subfields(zone.subfields[: at + 1] + zone.subfields[at:])]


def without(code):
    def change(zone):
        if kept := [part for part in zone.subfields if part[0] != code]:
            yield [zone.with_subfields(kept)]

    return change


def entry_moved(zone):
    """Puts the only $a after the subfield of text that follows it."""
    codes = "".join(code for code, _ in zone.subfields)
    if codes.count("a") == 1 and (found := re.search("a[b-v]", codes)):
        parts, at = list(zone.subfields), found.start()
        parts[at : at + 2] = parts[at + 1], parts[at]
        yield [zone.with_subfields(parts)]


def code_typed(zone):
    """Types a subfield, with its code, at the end of the one before."""
    for at in range(1, len(zone.subfields)):
        (before, text), (code, value) = zone.subfields[at - 1 : at + 1]
        if before != "w" and (before + code).isalpha():
            joined = (before, f"{text} ${code} {value}")
            parts = (*zone.subfields[: at - 1], joined, *zone.subfields[at + 1 :])
            yield [zone.with_subfields(parts)]


def emptied(zone):
    yield [zone.with_subfields((c, v if c == "w" else "") for c, v in zone.subfields)]


def copied_to(first_digit):
    return lambda zone: [[zone, zone._replace(tag=first_digit + zone.tag[1:])]]


def moved_year(by):
    return lambda found: str(int(found[0]) + by)


def other_digit(found):
    return str((int(found[0]) + 1) % 10)


SLIPS = {
    "A year that disagrees with 008": given(
        has_coded_year, rewritten("A1[0146]|B260", "d", YEAR, moved_year(-10))
    ),
    "Letters for the year of 008": recoded(28, 8, r"\d{4}", "abcd"),
    "A letter in a written year": rewritten(DATED, "d", r"(?<=\b\d\d)\d(?=\d\b)", "O"),
    "A year in the future": either(
        rewritten(DATED, "d", YEAR, moved_year(1000)), recoded(28, 8, r"1(\d{3})", r"2\1")
    ),
    "An end before its beginning": rewritten(DATED, "d", r"(\d{4})-(\d{4})", r"\2-\1"),
    "An impossible month": recoded(32, None, r"[01]\d", "13"),
    "An unknown language in 008": recoded(14, 31, "[a-z]{3}", "fra"),
    "An unknown language in a subfield": either(
        rewritten(".041", "abc", "^[a-z]{3}$", "fra"),
        rewritten(".", "w", "(?<=^.{6})[a-z]{3}", "fra"),
    ),
    "An unknown country": either(
        recoded(12, 29, "[a-z]{2}", "uk"), rewritten(".040|B314", "ap", "^[a-z]{2}$", "uk")
    ),
    # The BnF's corporate bodies have `mul` alone, and its table asks no 041 of them.
    "`mul` without 041": given(
        lambda r: not r.first("041") and r.guide[8:10] != "ac",
        recoded(14, 31, "[a-z]{3}", "mul"),
    ),
    "A `$w` one character short": rewritten(".", "w", "^.(?=.{9}$)", ""),
    "A wrong digit in an identifier": rewritten("B02[02]|A031", "a", r"\d(?=\d\d)", other_digit),
    "A wrong indicator": changed(".[0-8]", wrong_indicator, links=True),
    "A subfield entered twice": changed(".[0-8]", doubled),
    "A name, title or note without its `$a`": changed("A[14]|B(24|29|3[0-5]|75)", without("a")),
    "A `$a` after the next subfield": changed(TRANSCRIBED, entry_moved),
    "A link without its function": changed("B(1[01]|7[0-3])", without("4"), links=True),
    # A part may be known by its work alone.
    "A heading or title left out": given(
        lambda r: r.is_authority or not (r.first("144") and r.guide[8] == "d"),
        changed("A1[2467]|B245", lambda zone: [[]]),
    ),
    "A rejected form equal to the heading": changed("A1", copied_to("4")),
    "A rejected form entered twice": changed("A4", lambda zone: [[zone, zone]]),
    "A script that `$w` does not announce": rewritten(
        "A[14]|B(245|29[05]|75[01])", "a", "^[ -ſ]+$", "Война и мир"
    ),
    "An article with no filing bar": rewritten(".", "a", r"(?<=\w[ '’])\|", ""),
    "A bracket left open": rewritten(TEXTS, "abcdefghijr", r"[])]", ""),
    "ISBD punctuation after a value": either(
        *(rewritten(TRANSCRIBED, "acef", r"(?<=\w)$", mark) for mark in (" :", " /", " ;", ","))
    ),
    "A full stop after a heading or title": rewritten("A1|B245", "a", r"(?<=\w)$", "."),
    "A subfield code typed in a value": changed(TEXTS, code_typed),
    "A zone with no text": changed(TEXTS, emptied),
    "The same zone twice": changed(".[0-8]", lambda zone: [[zone, zone]], links=True),
    "One name and function in 1XX and 7XX": changed("B1[01]", copied_to("7"), links=True),
    "A `$4` outside its zone's range": either(
        rewritten("B[17][01]0", "4", r"^0\d+", "3250", links=True),
        rewritten("B([17][01]1|7[23])", "4", r"^[13]\d+", "0070", links=True),
    ),
}
