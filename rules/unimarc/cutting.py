"""Applies the rows of the table to one zone, and gives the stencils of its fields.

Whatever is decided here from a value must be named in `shapes.py`, or the stencils would be
used for zones that they do not fit.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from rules.display import zones as display
from rules.links.reciprocals import wording_code
from rules.record import GUIDE_TAG, Record, Zone
from rules.schema.definitions import Kind
from rules.schema.ruleset import Ruleset, per_ruleset
from rules.schema.unimarc import (
    AGENCY,
    LABEL,
    NOWHERE,
    OTHER_VALUES,
    PHRASE,
    TEXT,
    FieldRow,
    Recipe,
    SubfieldRow,
)
from rules.unimarc.stencils import (
    Neighbours,
    Outline,
    Piece,
    Positions,
    Stencil,
    WholeZone,
    Worked,
    changed,
    stencil,
)
from rules.unimarc.texts import CHANGES, with_non_sort_marks
from rules.values.places import Place, Test

# UNIMARC files on descriptions, headings, links and access points, and not on codes or notes.
_FILING_BLOCKS = "24567"


class Step(NamedTuple):
    """A subfield row, as one field uses it."""

    row: SubfieldRow
    rank: int
    """Its place in what the field lists."""
    group: str
    """A subfield of the zone goes only where the first group that takes it says."""


class FieldSteps(NamedTuple):
    by_code: dict[str, list[Step]]
    """The steps that take a subfield of the zone."""
    others: list[Step]
    positions: list[Step]


class Cut(NamedTuple):
    """What becomes of the zones of one shape."""

    fields: Stencil
    additions: Stencil | None
    """The fields whose subfields go into another of the same tag."""
    stand_ins: tuple[tuple[str, Stencil], ...]
    """Each with the beginning of the tags that make it needless."""
    files: bool
    """Whether a bar in the zone is a filing mark. In a mere note, it is text."""
    left_out: tuple[str, ...]
    """The subfields that no field takes."""


class _Entry(NamedTuple):
    step: Step
    piece: Piece
    taken: tuple[int, ...]
    """The ranks of the zone's subfields that it holds."""


_Draft = list[tuple[str, list[Piece]]]


@per_ruleset
def steps_of(rules: Ruleset, format_name: str, field: FieldRow, tag: str) -> FieldSteps:
    """The steps that make this field from a zone of this tag. A library's rows come first."""
    table = rules.formats[format_name].unimarc.subfields

    def rows(name: str) -> list[SubfieldRow]:
        fitting = [row for row in table.get(name, ()) if not row.tags or tag in row.tags]
        return _with_pairs_gathered(sorted(fitting, key=lambda row: not row.local))

    listed = [
        (row, item if isinstance(item, str) else "listed")
        for item in field.contents
        for row in (rows(item) if isinstance(item, str) else [item])
    ]
    named = [(row, f"local: {row.local}") for row in (*rows(NOWHERE), *rows(field.tag))]
    ranked = [Step(row, rank, group) for rank, (row, group) in enumerate(listed + named)]
    steps = FieldSteps({}, [], [])
    for step in ranked[len(listed) :] + ranked[: len(listed)]:
        source = step.row.source
        if step.row.target.end:
            steps.positions.append(step)
        elif isinstance(source, Place) and source.code and not source.tag:
            steps.by_code.setdefault(source.code, []).append(step)
        elif step.row.target.tag != NOWHERE:
            steps.others.append(step)
    return steps


def _with_pairs_gathered(rows: list[SubfieldRow]) -> list[SubfieldRow]:
    """One row for each run of rows that differ only by their pairs, as function codes do."""
    gathered: list[SubfieldRow] = []
    alike = attrgetter("target", "source", "joins", "when", "local")
    for row in rows:
        pairs = gathered[-1].recipe.pairs if gathered else {}
        if (
            pairs
            and row.recipe.pairs
            and OTHER_VALUES not in pairs
            and alike(row) == alike(gathered[-1])
        ):
            gathered[-1] = replace(row, recipe=Recipe(pairs={**row.recipe.pairs, **pairs}))
        else:
            gathered.append(row)
    return gathered


def is_coded(row: SubfieldRow) -> bool:
    """Whether the row's result is decided by the value, and not only filled with it."""
    recipe, source = row.recipe, row.source
    if not isinstance(source, Place):
        return False
    if recipe.pairs or recipe.method in ("words", "dots") or source.indicator:
        return True
    return source.tag == AGENCY or bool(source.end and (source.code or recipe.opening != "%"))


def holds(test: Test, zone: Zone, neighbours: Neighbours) -> bool:
    tested = neighbours.get(test.place.tag) if test.place.tag else zone
    return test.holds(test.place.read(tested) if tested else [])


class Cutter:
    def __init__(
        self, rules: Ruleset, format_name: str, zone: Zone, neighbours: Neighbours
    ) -> None:
        self.rules, self.format_name = rules, format_name
        self.zone, self.neighbours = zone, neighbours
        self.codes = tuple(code for code, _ in zone.subfields) or ("",)
        self.taken: set[int] = set()

    def cut(self, rows: list[FieldRow], *, is_first: bool) -> Cut:
        made: list[tuple[FieldRow, Outline]] = []
        for row in self._chosen(rows, is_first=is_first):
            earlier, files = [each for _, each in made], row.tag[0] in _FILING_BLOCKS
            outlines = (Outline(row.tag, row.indicators, each, files) for each in self._drafts(row))
            made += [(row, each) for each in outlines if each not in earlier]
        additions = [each for row, each in made if row.joins]
        lost = (code for at, code in enumerate(self.codes) if code and at not in self.taken)
        return Cut(
            fields=stencil([each for row, each in made if not (row.joins or row.unless_written)]),
            additions=stencil(additions) if additions else None,
            stand_ins=tuple(
                (row.unless_written.rstrip("X"), stencil([each]))
                for row, each in made
                if row.unless_written
            ),
            files=any(each.files for _, each in made),
            left_out=tuple(f"{self.zone.tag[:3]} ${code}" for code in lost),
        )

    def _passes(self, tests: tuple[Test, ...]) -> bool:
        return not tests or all(holds(test, self.zone, self.neighbours) for test in tests)

    def _chosen(self, rows: list[FieldRow], *, is_first: bool) -> list[FieldRow]:
        """The first row that fits, with those marked `also`. A library's replaces all of ours."""
        fitting = [r for r in rows if (is_first or not r.first_only) and self._passes(r.when)]
        main = min((r for r in fitting if not r.also), key=lambda r: not r.local, default=None)
        replaces = main and main.local and self.zone.tag != GUIDE_TAG
        chosen = [r for r in fitting if r is main or (r.also and (r.local or not replaces))]
        if self.zone.tag == GUIDE_TAG:
            # The Guide makes unrelated fields, so a library's row replaces only those of its tag.
            local = {r.tag for r in fitting if r.local and not r.also}
            chosen = [r for r in fitting if r.local or r.tag not in local]
        # A subfield that chose the field is not lost.
        choosing = {
            t.place.code for r in chosen for t in r.when if t.verb == "is" and not t.place.tag
        }
        self.taken.update(at for at, code in enumerate(self.codes) if code in choosing)
        return [row for row in chosen if row.tag != NOWHERE]

    def _drafts(self, field: FieldRow) -> Iterator[_Draft]:
        steps = steps_of(self.rules, self.format_name, field, self.zone.tag)
        for ranks in self._runs(field.each):
            entries = [
                entry
                for at in ranks
                for entry in self._entries(steps.by_code.get(self.codes[at], []), at)
            ]
            for entry in self._entries(steps.others, None):
                later = (at for at, e in enumerate(entries) if e.step.rank > entry.step.rank)
                entries.insert(next(later, len(entries)), entry)
            if field.in_order:
                entries.sort(key=lambda entry: entry.step.rank)
            taken = [at for entry in entries for at in entry.taken]
            # Fixed text makes no field by itself out of a data zone.
            if entries and (taken or self.zone.is_control):
                self.taken.update(taken)
                draft = _assembled(entries, field.pattern)
                self._set_positions(draft, steps.positions)
                yield draft

    def _runs(self, each: str) -> list[list[int]]:
        """The ranks of the subfields of each field.

        What stands before the first `each`, such as a label before its numbers, goes in every
        field until another of its code takes its place.
        """
        codes = self.codes
        if codes.count(each) < 2:
            return [list(range(len(codes)))]
        start = codes.index(each)
        leading = {code: at for at, code in enumerate(codes[:start])}
        runs = [list(range(start + 1))]
        last = len(codes) - 1 - codes[::-1].index(each)
        for at, code in enumerate(codes[start + 1 :], start + 1):
            if code == each:
                runs.append([*leading.values(), at])
            elif code in leading and at < last:
                leading[code] = at
            else:
                runs[-1].append(at)
        return runs

    def _entries(self, steps: list[Step], at: int | None) -> Iterator[_Entry]:
        """What the steps make of one subfield, or of none. The first to fill a place wins."""
        filled: set[object] = set()
        group = None
        for step in steps:
            row = step.row
            if at is not None and group not in (None, step.group):
                return
            place = row.target.code, row.joins and row.source
            if place in filled or not self._passes(row.when):
                continue
            if row.target.tag == NOWHERE:
                return
            if (piece := self._piece(row, at)) is not None:
                filled.add(place)
                group = step.group
                shown = self._shown() if row.source == TEXT else ()
                yield _Entry(step, piece, shown if at is None else (at,))

    def _set_positions(self, draft: _Draft, steps: list[Step]) -> None:
        if not steps:
            return
        texts = {code: pieces for code, pieces in draft if all(isinstance(p, str) for p in pieces)}
        cells: dict[str, list[Piece]] = {}
        filled: set[tuple[str, int]] = set()
        for row, *_ in steps:
            code, start, end = row.target[2:]
            if code not in texts or (code, start) in filled or not self._passes(row.when):
                continue
            own = row.source.code if isinstance(row.source, Place) and not row.source.tag else ""
            if own and own not in self.codes:
                continue
            places = {(code, at) for at in range(start, end)}
            at = self.codes.index(own) if own else None
            if filled & places or (piece := self._piece(row, at)) is None:
                continue
            filled |= places
            self.taken.update(() if at is None else (at,))
            text = cells.setdefault(code, [c for piece in texts[code] for c in str(piece)])
            text += [" "] * (end - len(text))
            text[start:end] = [
                _fitted(piece, row.recipe.opening, end - start),
                *[""] * (end - start - 1),
            ]
        for code, text in cells.items():
            texts[code][:] = text

    def _piece(self, row: SubfieldRow, at: int | None) -> Piece | None:
        """The value that a row takes, or nothing if the zone gives it none."""
        source, recipe = row.source, row.recipe
        if isinstance(source, str):
            return self._in_words(source) if source else ""
        zone = self.neighbours.get(source.tag) if source.tag else self.zone
        if at is not None:
            values = [self.zone.subfields[at][1][source.start : source.end or None]]
        else:
            values = source.read(zone) if zone else []
        if recipe.method == "date" and not values:
            return Worked(CHANGES[recipe.method], "")
        if not values or (source.code and not any(map(str.strip, values))):
            return None
        if is_coded(row):
            return self._decoded(source, recipe, values[0])
        if "%" not in recipe.opening:
            return ""
        piece = at if at is not None else _read(source)
        if isinstance(piece, Positions) and not row.target.end and recipe.method != "date":
            piece = changed(piece, _unless_blank)
        if recipe.method:
            return Worked(CHANGES[recipe.method], piece, may_be_empty=recipe.method != "date")
        return piece

    def _decoded(self, source: Place, recipe: Recipe, value: str) -> str | None:
        value = value.ljust(source.end - source.start) if source.end else value.strip() or value
        if pairs := recipe.pairs:
            result = pairs.get(value) or pairs.get(OTHER_VALUES)
            return result.replace("%", value) if result else None
        if recipe.method == "words":
            place = source._replace(tag=(source.tag or self.zone.tag)[:3])
            element = self.rules.element(self.format_name, place)
            value = (element and self.rules.label_of(element, value)) or value
        elif recipe.method:
            value = CHANGES[recipe.method](value)
        return value if value.strip(" .") else None

    def _in_words(self, what: str) -> Piece | None:
        """The zone as the record page shows it, the phrase that introduces it, or its label."""
        if what == TEXT and self.zone.is_control:
            return Positions("", 0, None)
        rules, zone = self.rules, self.zone
        kind = rules.kind_of(Record(self.neighbours[GUIDE_TAG].value or ""))
        if what == LABEL:
            return display.with_one_colon(rules.formats[kind.format].zones[zone.tag[:3]].label)
        if what == PHRASE:
            wording = wording_code(rules, kind, zone.tag)
            unworded = zone.with_subfields(s for s in zone.subfields if s[0] != wording)
            return display.phrase(rules, kind, unworded) or None
        return Worked(partial(display.text, rules, kind), WholeZone(), may_be_empty=True)

    def _shown(self) -> tuple[int, ...]:
        """The ranks of the subfields that the zone's text holds."""
        kind, tag = Kind(self.format_name, "", ""), self.zone.tag
        # A link shows its number only for want of any text.
        return tuple(
            at
            for at, each in enumerate(self.zone.subfields)
            if each[0] != "3" and display.text(self.rules, kind, Zone(tag, "  ", (each,)))
        )


def _read(place: Place) -> Piece:
    """What a control zone holds at this place, or a subfield of another zone."""
    if place.code:
        return Worked(partial(_first_text, place.code), WholeZone(place.tag))
    return Positions(place.tag, place.start, place.end or None)


def _first_text(code: str, zone: Zone) -> str:
    return next(with_non_sort_marks(v) for c, v in zone.subfields if c == code and v.strip())


def _unless_blank(text: str) -> str:
    return text if text.strip(" .") else ""


def _fitted(piece: Piece, pattern: str, width: int) -> Piece:
    if pattern == "%":
        return changed(piece, f"%-{width}.{width}s".__mod__)
    return changed(piece, lambda text: pattern.replace("%", text)[:width].ljust(width))


def _assembled(entries: list[_Entry], pattern: str) -> _Draft:
    """The subfields of a field, each as the pieces of its text."""
    draft: _Draft = []
    last: dict[str, list[Piece]] = {}
    open_patterns: dict[int, str] = {}
    for (row, *_), piece, _ in entries:
        code = row.target.code
        pieces = last.get(code) if row.joins else None
        form = row.recipe.opening if pieces is None else row.recipe.following
        before, *between, after = form.split("%") if "%" in form else (form, "")
        if "%" not in form:
            piece = ""
        elif form.strip() != "%":
            piece = changed(piece, str.strip)
        if pieces is None:
            code = code or ("a" if row.joins else "")
            pieces = last[code] = []
            draft.append((code, pieces))
            # A bare + joins the last text, and never a number or a code.
            last[""] = pieces if not code.isdigit() else last.get("", pieces)
        elif between and open_patterns[id(pieces)] == form:
            pieces.pop()
            before = between[0]
        elif form.strip() != "%" and len(pieces) > 1 and not pieces[-1]:
            pieces[-2] = changed(pieces[-2], _without_stop if before[:1] == "." else str.strip)
        pieces += [before, piece, after]
        open_patterns[id(pieces)] = row.recipe.following
    before, _, after = pattern.partition("%")
    first = next((pieces for code, pieces in draft if not code.isdigit()), [])
    first[:] = [before, *first, after]
    return draft


def _without_stop(text: str) -> str:
    return text.strip().removesuffix(".")
