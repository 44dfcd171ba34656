"""One zone as a line of text, with its links."""

from typing import NamedTuple

from stdnum import isbn

from rules.display.decoding import in_words
from rules.links.elements import codes_marked, number_of, rule_for, split, system_codes
from rules.links.eligibility import target_types
from rules.links.reciprocals import reciprocal_of, wording_code
from rules.record import Subfield, Zone
from rules.schema.definitions import AUTHORITY, Element, Kind, LinkRule
from rules.schema.punctuation import scheme
from rules.schema.ruleset import Ruleset
from rules.values.filing import shown


class Part(NamedTuple):
    text: str
    number: str = ""
    """The record that this text links to."""
    caption: str = ""
    """The label of the subfield, where punctuation alone would not make it clear."""


def with_one_colon(phrase: str) -> str:
    return phrase.strip().rstrip(": \xa0\u202f") + " :"


def phrase(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    """What introduces the zone: its own wording, or the phrase of an indicator. Never stored."""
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
    return ""


def parts(rules: Ruleset, kind: Kind, zone: Zone) -> list[Part]:
    if zone.value is not None:
        return [Part(zone.value)]
    table = rules.zone(kind, zone.tag)
    if not table:
        return [Part(value, caption=f"${code}") for code, value in zone.subfields]
    if rule := rules.links(kind).get(zone.tag):
        return _link_parts(rules, kind, table, rule_for(rule, dict(zone.subfields)), zone)
    subfields = _decoded(rules, table, list(zone.subfields))
    marks = scheme(rules, kind.format, zone.tag)
    texts = [s for s in subfields if s[0] != "w" and s[1].strip()]
    role = table.options.get("role")
    plain = role in ("rejected", "title") or zone.tag in rules.heading_tags(kind)
    if marks.marks or plain or all(code == "a" for code, _ in texts):
        suffixes = [value.options.get("suffix") for value in _indicator_values(table, zone)]
        return [Part(" ".join(filter(None, (marks.join(subfields), *suffixes))))]
    labels = {code: subfield.label for code, subfield in table.subfields.items()}
    return [Part(shown(value), caption=labels.get(code) or f"${code}") for code, value in texts]


def text(rules: Ruleset, kind: Kind, zone: Zone) -> str:
    found = parts(rules, kind, zone)
    separator = " ; " if any(part.caption for part in found) else ""
    return separator.join(part.text for part in found)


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
        else:
            found.append((code, _readable(rules, subfield, value) if subfield else value))
    return found


def _readable(rules: Ruleset, subfield: Element, value: str) -> str:
    # The hyphens of a wrong number cannot be known, and those that were typed are kept.
    if subfield.options.get("check") == "isbn" and "-" not in value and isbn.is_valid(value):
        return str(isbn.format(value))
    return in_words(rules, subfield, value)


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
            name, local = marks.join(s for s in element if s[0] != wording), []
        else:
            name = copy_text(rules, kind, rule, [s for s in element if s[0] in copied], bool(found))
            local = [s for s in element if s[0] not in copied and s[0] != wording]
        if found:
            found.append(Part(" -- "))
        found.append(Part(name or number, number))
        if rest := marks.join(_decoded(rules, table, local), start=name or " ")[len(name or " ") :]:
            found.append(Part(rest))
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
        return scheme(rules, kind.format, rule.tag).join(copy)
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
