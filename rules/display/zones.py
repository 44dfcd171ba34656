"""One zone as a line of text, with its links."""

import re
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from stdnum import isbn

from rules.display.decoding import for_readers
from rules.links.elements import codes_marked, number_of, rule_for, split, system_codes
from rules.links.eligibility import target_types
from rules.links.reciprocals import reciprocal_of, wording_code
from rules.record import Subfield, Zone
from rules.schema.definitions import AUTHORITY, Element, Kind, LinkRule
from rules.schema.punctuation import joined, scheme
from rules.schema.ruleset import Ruleset
from rules.values.filing import shown

_LAST_WORD = re.compile(r"(?<![\w.])(\w{2,}|\d)\.$|[])?!]\.$")


class Part(NamedTuple):
    text: str
    number: str = ""
    """The record that this text links to."""
    caption: str = ""
    """The label of the subfield, where punctuation alone would not make it clear."""


def with_one_colon(phrase: str) -> str:
    return phrase.strip().rstrip(": \xa0\u202f") + " :"


def phrase(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """What introduces the zone: its own wording, or a phrase of the tables. Never stored."""
    table = rules.zone(kind, zone.tag)
    if not table:
        return ""
    wording = zone.first(wording_code(rules, kind, zone.tag)) or ""
    if wording.strip(": \xa0"):
        return with_one_colon(wording)
    for value in _indicator_values(table, zone):
        if found := value.option("phrase", kind) or (value.label.endswith(":") and value.label):
            return with_one_colon(found)
    for code, _ in zone.subfields:
        if code in table.subfields and (found := table.subfields[code].options.get("phrase", "")):
            return with_one_colon(found)
    return with_one_colon(found) if (found := table.option("phrase", kind)) else ""


def parts(rules: Ruleset, kind: Kind, zone: Zone) -> list[Part]:
    """What the public sees of a zone; nothing if it cannot be put in words."""
    table = rules.zone(kind, zone.tag)
    if not table or table.options.get("reads") == "nothing":
        return []
    return [part for part in _parts(rules, kind, table, zone) if part.text]


def text(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """A zone in one string, even if the public view leaves it out."""
    table = rules.zone(kind, zone.tag)
    if not table:
        return zone.value or " ; ".join(value for _, value in zone.subfields)
    found = _parts(rules, kind, table, zone)
    separator = " ; " if any(part.caption for part in found) else ""
    return separator.join(part.text for part in found)


def _parts(rules: Ruleset, kind: Kind, table: Element, zone: Zone) -> list[Part]:
    if zone.value is not None:
        return [Part(zone.value)]
    if rule := rules.links(kind).get(zone.tag):
        return _link_parts(rules, kind, table, rule_for(rule, dict(zone.subfields)), zone)
    subfields = _decoded(rules, table, list(zone.subfields))
    marks = scheme(rules, kind.format, zone.tag)
    role = table.options.get("role")
    plain = role in ("rejected", "title") or zone.tag in rules.heading_tags(kind)
    if not (marks.punctuated or plain):
        return _captioned(table, subfields)
    suffixes = [value.options.get("suffix") for value in _indicator_values(table, zone)]
    line = marks.join(subfields)
    return [Part(" ".join(filter(None, (line, *suffixes))))] if line else []


def _captioned(table: Element, subfields: list[Subfield]) -> list[Part]:
    """The subfields of a zone that has no punctuation. Neighbours of one code share a caption."""
    known = [s for s in subfields if s[0] in table.subfields and s[0] != "w" and s[0] > "9"]
    found = []
    for code, run in groupby(known, key=itemgetter(0)):
        element = table.subfields[code]
        line = ""
        for _, value in run:
            line = joined(line, " ; ", shown(value))
        # The zone's own label introduces a lone $a, unless it could be one of several places.
        alone = all(other == "a" for other, _ in known) and element.options.get("show") != "place"
        found.append(Part(line, caption="" if alone else element.label))
    return found


def designation_notes(rules: Ruleset, kind: Kind, zone: Zone) -> list[str]:
    """The words that follow a heading, drawn from its `$w`: language, "pseudonyme"."""
    table = rules.zone(kind, zone.tag)
    layout = table.subfields.get("w") if table else None
    value = zone.first("w") or ""
    notes = []
    for position in layout.positions if layout else ():
        code = value[position.place.start : position.place.end]
        if row := position.values.get(code):
            notes.append(row.options.get("phrase", ""))
        elif len(code) > 1 and code.strip(" ."):
            notes.append(rules.label_of(position, code))
    return [note for note in notes if note]


def link_notes(rules: Ruleset, kind: Kind, zone: Zone) -> list[str]:
    """What the first indicator says of a link between authorities that has no known phrase."""
    table = rules.zone(kind, zone.tag)
    if (
        not table
        or kind.format != AUTHORITY
        or zone.indicators[:1] == " "
        or phrase(rules, kind, zone)
    ):
        return []
    return [value.label for value in _indicator_values(table, zone)[:1] if value.label]


def notes_at_other_end(rules: Ruleset, kind: Kind, zone: Zone) -> list[str]:
    """The notes of the reciprocal, for links named on one side only, such as a librettist's."""
    rule = rules.links(kind).get(zone.tag)
    reciprocal = reciprocal_of(rule, zone.indicators[:1]) if rule else None
    if not reciprocal or not reciprocal.indicator or phrase(rules, kind, zone):
        return []
    return link_notes(rules, kind, Zone(reciprocal.tag, f"{reciprocal.indicator} "))


def _indicator_values(table: Element, zone: Zone) -> list[Element]:
    found = (i.values.get(zone.indicators[n - 1 : n]) for n, i in table.indicators.items())
    return [value for value in found if value]


def _decoded(rules: Ruleset, table: Element, subfields: list[Subfield]) -> list[Subfield]:
    if order := table.options.get("order"):
        subfields = sorted(subfields, key=lambda s: order.find(s[0]) % (len(order) + 1))
    found: list[Subfield] = []
    for code, value in subfields:
        subfield = table.subfields.get(code)
        is_place = subfield and subfield.options.get("show") == "place"
        if is_place and len(value) == 2 and (country := rules.codes["countries"].get(value)):
            follows = found and found[-1][0] == code
            text = f"{found.pop()[1]} ({country.label})" if follows else country.label
            found.append((code, text))
        elif (words := _readable(rules, subfield, value) if subfield else value).strip():
            found.append((code, words))
    return found


def _readable(rules: Ruleset, subfield: Element, value: str) -> str:
    # The hyphens of a wrong number cannot be known, and those that were typed are kept.
    if subfield.options.get("check") == "isbn" and "-" not in value and isbn.is_valid(value):
        return str(isbn.format(value))
    if subfield.options.get("reads") == "title":
        return _without_full_stop(rules, value)
    return for_readers(rules, subfield, value)


def _without_full_stop(rules: Ruleset, title: str) -> str:
    """A title without the full stop that closes it. An abbreviation keeps its own."""
    title = title.rstrip()
    last = _LAST_WORD.search(title, max(len(title) - 40, 0))
    return (
        title[:-1]
        if last and (last[1] or "").lower() not in rules.codes["abbreviations"]
        else title
    )


def _link_parts(
    rules: Ruleset, kind: Kind, table: Element, rule: LinkRule, zone: Zone
) -> list[Part]:
    marks = scheme(rules, kind.format, zone.tag)
    copied = system_codes(rules, kind, rule) or codes_marked(rules, kind, zone.tag, "copied")
    wording = wording_code(rules, kind, zone.tag)
    found: list[Part] = []
    for element in split(zone, rule):
        number = number_of(element)
        if "no-copy" in rule.options:
            own = [s for s in element if s[0] != wording]
            name, local = marks.join(_decoded(rules, table, own)), []
        else:
            # In a subject, what follows the cataloguer's own words ($7) qualifies those words.
            codes = [code for code, _ in element]
            end = codes.index("7") if "subject" in rule.options and "7" in codes else len(codes)
            copy = [s for s in element[:end] if s[0] in copied]
            name = copy_text(rules, kind, rule, copy, bool(found))
            local = [s for s in element[:end] if s[0] not in copied and s[0] != wording]
            local += element[end:]
        if found:
            found.append(Part(" -- "))
        name = name or (f"Notice {number}" if number else "")
        whole = marks.join(_decoded(rules, table, local), start=name)
        if not whole.startswith(name):  # Its last mark has given way to the next one.
            name = name.rstrip(" ,;:/=")
        found += [Part(each, to) for each, to in ((name, number), (whole[len(name) :], "")) if each]
    return found


def copy_text(
    rules: Ruleset, kind: Kind, rule: LinkRule, copy: list[Subfield], subdivision: bool = False
) -> str:
    """A copied heading, punctuated as the heading that it most likely comes from."""
    tables = rules.formats[AUTHORITY]
    types = target_types(rules, kind, rule, "", int(subdivision))
    tags = [
        tag
        for code, only in types.items()
        if code in tables.types
        for tag in only or tables.types[code].headings
    ]
    if not tags:
        titled = [(c, _without_full_stop(rules, v) if c == "t" else v) for c, v in copy]
        return scheme(rules, kind.format, rule.tag).join(titled)
    heading_tag = codes_marked(rules, kind, rule.tag, "heading-tag")
    stated = [value for code, value in copy if code in heading_tag and value in tables.zones]
    if "own-heading" not in rule.options and any(tag in tables.titles for tag in stated or tags):
        # What comes before the title's subfield is its author's name.
        authors = [t for t, found in tables.links.items() if "author" in found[0].options]
        if any(code == "t" for code, _ in copy):
            stated, tags = [], authors
    codes = {code for code, _ in copy if not code.isdigit()}
    known = {tag: tables.zones[tag].subfields.keys() for tag in stated or tags}
    best = min(known, key=lambda tag: (len(codes - known[tag]), len(known[tag])))
    return scheme(rules, AUTHORITY, best).join(copy)
