"""The ISBD description of a document, with its notes and numbers."""

from collections.abc import Iterator
from itertools import zip_longest

from rules.display import zones
from rules.record import Record, Zone
from rules.schema.definitions import Area, Kind
from rules.schema.punctuation import PARALLEL_CODE, joined
from rules.schema.ruleset import Ruleset, per_ruleset

_PARALLEL = " = "
_BETWEEN_AREAS = ". - "
# ISBD's order within a title: the title proper, its complement, further titles, the
# responsibility, then a series' ISSN and number.
_RANKS = {
    code: rank for rank, codes in enumerate(("adhiu", "e", "b", "cfgjrt", "xv")) for code in codes
}


def description(rules: Ruleset, record: Record) -> str:
    """The first paragraph of the ISBD; empty for an authority."""
    kind = rules.kind_of(record)
    text = ""
    for area, found in _areas(rules, kind, record):
        previous = None
        for zone in found:
            if piece := zones.text(rules, kind, zone):
                text = joined(text, _separator(area, previous, zone), piece)
                previous = zone
    return text.rstrip(" ,;")


def further_paragraphs(rules: Ruleset, record: Record) -> list[str]:
    """What follows the description in a whole ISBD: the notes, then the ISBN and other numbers."""
    kind = rules.kind_of(record)
    paragraphs = _paragraphs(rules, kind)
    notes, numbers = [], ""
    for zone in record.zones:
        if zone.tag not in paragraphs or not (text := zones.text(rules, kind, zone)):
            continue
        if paragraphs[zone.tag] == "numbers":
            numbers = joined(numbers, _BETWEEN_AREAS, text)
        else:
            notes.append(joined(zones.phrase(rules, kind, zone), " ", text))
    return [*notes, numbers] if numbers else notes


def further_tags(rules: Ruleset, record: Record) -> set[str]:
    """The zones that `further_paragraphs` displays, which need no label of their own."""
    return set(_paragraphs(rules, rules.kind_of(record)))


@per_ruleset
def _paragraphs(rules: Ruleset, kind: Kind) -> dict[str, str]:
    return {
        tag: zone.options["paragraph"]
        for tag, zone in rules.formats[kind.format].zones.items()
        if "paragraph" in zone.options
        and "confidential" not in zone.options
        and zone.options.get("reads") != "nothing"
    }


def _areas(rules: Ruleset, kind: Kind, record: Record) -> Iterator[tuple[Area, list[Zone]]]:
    """Each area with its zones. An area that " = " opens goes inside the zones that it doubles."""
    areas = rules.formats[kind.format].areas
    for area, following in zip_longest(areas, areas[1:]):
        if area.separator == _PARALLEL and area is not areas[0]:
            continue
        tags = following.tags if following and following.separator == _PARALLEL else ()
        if len(tags) == len(area.tags):
            pairs = [([own], [other]) for own, other in zip(area.tags, tags, strict=True)]
        else:
            pairs = [(list(area.tags), list(tags))]
        found = []
        for own, others in pairs:
            found += _with_parallels(
                rules,
                kind,
                [zone for tag in own for zone in record.all(tag)],
                [zone for tag in others for zone in record.all(tag)],
            )
        yield area, found


def _with_parallels(rules: Ruleset, kind: Kind, own: list[Zone], others: list[Zone]) -> list[Zone]:
    """The zones, with each parallel zone's text after the last element that it translates."""
    if not own or not others:
        return own or others
    own = list(own)
    # A zone that has a parallel states its language in $w.
    doubled = [at for at, zone in enumerate(own) if zone.first("w")] or [0]
    for number, other in enumerate(others):
        at = doubled[number if len(doubled) == len(others) else 0]
        rank = max((_RANKS.get(code, 0) for code, _ in other.subfields), default=0)
        subfields = list(own[at].subfields)
        later = (i for i, (code, _) in enumerate(subfields) if i and _RANKS.get(code, 0) > rank)
        subfields.insert(
            next(later, len(subfields)), (PARALLEL_CODE, zones.text(rules, kind, other))
        )
        own[at] = own[at].with_subfields(subfields)
    return own


def _separator(area: Area, previous: Zone | None, zone: Zone) -> str:
    if not previous:
        return area.separator
    # $w/04-05 give the script and the transliteration.
    scripts = {(each.first("w") or "")[4:6].strip(" .") for each in (previous, zone)}
    doubled = previous.tag == zone.tag and len(scripts) == 2 and all(scripts)
    return _PARALLEL if doubled else area.between_repeats
