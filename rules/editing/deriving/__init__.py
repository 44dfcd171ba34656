"""Fills in the values that follow from what is typed, as the `derived values` tables say.

Each pass takes back what was derived before and is still untouched, then derives afresh. So a
value follows its source, and goes with it.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import Protocol

from rules.editing.deriving.methods import FROM_TEXT, script_of
from rules.editing.deriving.zones import OpenZone, value_at
from rules.editing.skeletons import new_zone, offered_subfields, required_tags
from rules.links.transfer import author_zone
from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.definitions import Kind
from rules.schema.derivations import Derivation, Method
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.values.filing import shown
from rules.values.places import Place

_skeleton = per_ruleset(new_zone)


class Lookups(Protocol):
    """What deriving a link needs to know of the catalogue."""

    def content(self, number: str) -> Record | None: ...

    def titled(self, title: str, types: Collection[str]) -> str:
        """The number of the only record of these types that has this title, if there is one."""


@per_ruleset
def derivations_for(rules: Ruleset, kind: Kind) -> list[Derivation]:
    """The derivations whose target may be typed in this kind of record."""

    def may_be_typed(place: Place) -> bool:
        table = rules.zone(kind, place.tag)
        if not table or not table.is_offered(kind):
            return False
        codes = (subfield.place.code for subfield in offered_subfields(rules, kind, table))
        return not place.code or place.code in codes

    listed = rules.formats[kind.format].derivations
    return [each for each in listed if each.scope.covers(kind) and may_be_typed(each.target)]


@per_ruleset
def tags_concerned(rules: Ruleset, kind: Kind) -> frozenset[str]:
    """The zones that a `Deriver` reads or writes: sources, targets, and names already linked."""
    listed = rules.formats[kind.format].derivations
    tags = {place.tag for each in listed for place in (each.target, *each.sources)}
    links = rules.links(kind)
    named = {links[e.target.tag].targets for e in derivations_for(rules, kind) if _is_link(e)}
    tags |= {t for t, r in links.items() if r.targets in named and "subject" not in r.options}
    return frozenset(tags)


def _is_link(derivation: Derivation) -> bool:
    return derivation.method in (Method.AUTHOR, Method.SAME_TITLE)


class Deriver:
    """One pass over a record that is being typed. It changes the `OpenZone`s that it is given."""

    def __init__(
        self, rules: Ruleset, guide: str, first_guide: str, before: Record | None, lookups: Lookups
    ) -> None:
        self.rules, self.guide, self.before, self.lookups = rules, guide, before, lookups
        self.kind, self.first_kind = (rules.kind_of(Record(each)) for each in (guide, first_guide))
        self.zones: dict[str, list[OpenZone]] = defaultdict(list)

    def derive(self, zones: list[OpenZone], declined: Collection[str] = ()) -> list[OpenZone]:
        """Derive into these zones, and return those to add, of which none has a `declined` tag."""
        for each in zones:
            self.zones[each.zone.tag].append(each)
        for target in dict.fromkeys(
            d.target for d in self.rules.formats[self.kind.format].derivations
        ):
            for each in self.zones[target.tag]:
                self._take_back(each, target)
        self.zones[GUIDE_TAG] = [OpenZone(Zone.control(GUIDE_TAG, self.guide))]
        added = []
        for derivation in derivations_for(self.rules, self.kind):
            tag = derivation.target.tag
            targets = self.zones[tag]
            for rank, each in enumerate(targets):
                self._fill(derivation, each, rank)
            if "adds" in derivation.options and tag not in declined:
                paired = "paired" in derivation.options
                wanted = len(self.zones[derivation.sources[0].tag]) if paired else 1
                while len(targets) < wanted:
                    new = OpenZone(_skeleton(self.rules, self.kind, tag))
                    if self._is_touched(derivation, new, len(targets)):
                        self._fill(derivation, new, len(targets))
                    if not new.derived and not new.suggestion:
                        break
                    targets.append(new)
                    added.append(new)
        return added

    def _take_back(self, each: OpenZone, place: Place) -> None:
        if each.marks.get(place.where) is None:
            return
        if each.marks[place.where] != value_at(each.zone, place):
            each.marks[place.where] = None
            return
        del each.marks[place.where]
        each.released.add(place)
        width = 1 if place.indicator else place.end - place.start
        start = each.stored or _skeleton(self.rules, self.kind, place.tag)
        each.write(place, value_at(start, place).ljust(width) if width else "")

    def _fill(self, derivation: Derivation, each: OpenZone, rank: int) -> None:
        place = derivation.target
        if not self._applies(derivation, each, rank) or not self._is_free(each, place):
            return
        beside = derivation.beside
        if beside and beside not in each.derived and not self._is_free(each, beside):
            return
        result = self._result(derivation, each, rank)
        value = derivation.gives.get(result, derivation.gives.get("%", "")).replace("%", result)
        width = 1 if place.indicator else place.end - place.start
        if not result or not value or width not in (0, len(value)):
            return
        held = value_at(each.zone, place)
        is_typed_default = not each.is_prefilled and not self._is_blank(place, held)
        if is_typed_default and place not in each.released:
            if value != held:
                each.marks[place.where] = None
            return
        each.derived[place] = derivation
        if value != held or derivation.method is Method.DEFAULT:
            each.write(place, value)
            each.marks[place.where] = value

    def _applies(self, derivation: Derivation, each: OpenZone, rank: int) -> bool:
        place, options, zone = derivation.target, derivation.options, each.zone
        if each.stored and ("new" in options or not self._is_touched(derivation, each, rank)):
            return False
        whole = place._replace(start=0, end=0)
        if place.end and len(value_at(zone, whole)) < place.end:
            return False
        if "adds" in options:
            return "paired" in options or rank == 0
        if "fills" in options:
            # The form gives a stored record the required zones that it lacks; nobody asked.
            unasked = self.before and place.tag in required_tags(self.rules, self.kind)
            return bool(place.read(zone)) and not (unasked and not self._has_text(zone))
        return self._has_text(zone)

    def _has_text(self, zone: Zone) -> bool:
        """Whether the zone would be saved, were nothing more derived in it."""
        if zone.value is not None:
            return True
        if zone.tag in self.rules.links(self.kind):
            return bool(zone.first("3"))
        defaults = _skeleton(self.rules, self.kind, zone.tag).subfields
        return any(s[1] and s[0] != "w" and s not in defaults for s in zone.subfields)

    def _is_free(self, each: OpenZone, place: Place) -> bool:
        """Whether the place holds nothing that was typed, stored, or derived by an earlier row."""
        if place.where in each.marks or place in each.derived:
            return False
        held = value_at(each.zone, place)
        if each.stored:
            return self._is_blank(place, held) and self._is_blank(
                place, value_at(each.stored, place)
            )
        default = value_at(_skeleton(self.rules, self.first_kind, place.tag), place)
        return place in each.released or held == default or self._is_blank(place, held)

    @staticmethod
    def _is_blank(place: Place, value: str) -> bool:
        return not value.strip(" ." if place.code and place.end else " ")

    def _is_touched(self, derivation: Derivation, each: OpenZone, rank: int) -> bool:
        """Whether the source differs from the stored record's."""
        if not self.before:
            return True
        return self._values(derivation, each, rank) != self._values(
            derivation, each, rank, old=True
        )

    def _values(
        self, derivation: Derivation, each: OpenZone, rank: int, *, old: bool = False
    ) -> list[str]:
        """What the source holds: as typed, or if `old`, as stored."""
        values = []
        for place in derivation.sources:
            found = [each] if place.tag == each.zone.tag else self.zones[place.tag]
            if "paired" in derivation.options:
                found = found[rank : rank + 1]
            if not old:
                zones = [source.zone for source in found]
            elif self.before and place.tag != each.zone.tag and "paired" not in derivation.options:
                zones = [zone for _, zone in place.zones(self.before)]
            else:
                zones = [source.stored for source in found if source.stored]
            values += [value for zone in zones for value in place.read(zone) if value.strip()]
        return values

    def _result(self, derivation: Derivation, each: OpenZone, rank: int) -> str:
        place, method = derivation.target, derivation.method
        if not derivation.sources:
            return "%"
        values = self._values(derivation, each, rank)
        if method is Method.COUNT:
            return str(len(values)) if len(values) < 2 else "several"
        if not values:
            return ""
        if method is Method.DEFAULT:
            default = value_at(_skeleton(self.rules, self.kind, place.tag), place)
            return default if default.strip() else ""
        if method is Method.SCRIPT:
            return script_of(self.rules, self.guide, each.zone)
        if method is Method.SAME_TITLE:
            each.suggestion = ". ".join(map(shown, values))
            types = self.rules.links(self.kind)[place.tag].targets
            return self._unless_linked(self.lookups.titled(each.suggestion, types))
        if method is Method.AUTHOR:
            return self._unless_linked(self._author(values[0], place.tag))
        return FROM_TEXT[method](values)

    def _author(self, work_number: str, tag: str) -> str:
        """The number of the work's author, if it goes in this zone and no rival zone is filled."""
        work = self.lookups.content(work_number)
        author = author_zone(self.rules, work) if work else None
        if not work or not author or author.tag != tag:
            return ""
        links = self.rules.links(self.rules.kind_of(work))
        rivals = (each for t, r in links.items() if "author" in r.options for each in self.zones[t])
        if any(value for each in rivals for code, value in each.zone.subfields if code != "4"):
            return ""
        number = (author.first("3") or "").strip()
        return number if self.lookups.content(number) else ""

    def _unless_linked(self, number: str) -> str:
        linked = (each.zone.first("3") for zones in self.zones.values() for each in zones)
        return "" if number in linked else number
