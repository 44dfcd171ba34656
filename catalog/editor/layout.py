"""What the templates need to draw the zones of a sheet."""

from dataclasses import dataclass, field
from itertools import islice

from django.utils.translation import gettext as _

from catalog.core.tables import tables
from catalog.editor.controls import Control, ControlGroup, control_for, position_groups
from catalog.editor.sheet import Sheet, SheetRow, SheetZone
from catalog.storage.pending import load_draft_targets
from catalog.storage.reading import load_targets
from rules.display.decoding import summary
from rules.display.zones import copy_text
from rules.editing.managed import is_managed
from rules.links.elements import links_in, number_of, split, system_codes
from rules.links.reciprocals import default_wording, reciprocal_of, wording_code
from rules.links.transfer import added_carried_zones, carried_numbers, is_carried, refreshed
from rules.record import Record, Subfield, Zone
from rules.schema.definitions import Kind
from rules.values.places import blanks, visible


@dataclass(slots=True)
class RowLayout:
    id: str
    code: str
    control: Control
    shape: str = ""
    """Its CSS classes: `coded` if it has positions; also `folding` if it is shown as a line of
    words, or `brief` if the controls of its positions stand in for it."""
    groups: list[ControlGroup] = field(default_factory=list)
    """The positions of a brief value. Those of any other are fetched when it is opened."""
    words: str = ""
    repeatable: bool = True
    heading: str = ""
    copy: list[Subfield] = field(default_factory=list)


@dataclass(slots=True)
class ZoneLayout:
    sheet: SheetZone
    label: str
    known: bool
    locked: bool
    """Written by the system: shown, not edited."""
    repeatable: bool
    confidential: bool
    indicators: list[Control] = field(default_factory=list)
    value: Control | None = None
    groups: list[ControlGroup] = field(default_factory=list)
    words: str = ""
    variant_lengths: dict[str, int] = field(default_factory=dict)
    """For a control zone whose positions follow its first character."""
    rows: list[RowLayout] = field(default_factory=list)
    asks_wording: str | None = None
    """The first indicators for which the other record's wording is asked; None if it has none."""
    usual_wording: str = ""
    is_subject: bool = False
    folds: bool = False
    """Whether a long run of such zones is folded: links, and what nobody is invited to enter."""


def copies_in(kind: Kind, zone: Zone) -> dict[str, tuple[str, list[Subfield]]]:
    """For each record that the zone links to: its copy, punctuated and as subfields."""
    rules = tables()
    rule = rules.links(kind).get(zone.tag)
    if not rule:
        return {}
    codes = system_codes(rules, kind, rule)
    found = {}
    for rank, element in enumerate(split(zone, rule)):
        copy = [(c, visible(v) if c == "w" else v) for c, v in element if c in codes]
        found[number_of(element)] = copy_text(rules, kind, rule, copy, rank > 0), copy
    return found


def row_layout(kind: Kind, zone: SheetZone, row: SheetRow) -> RowLayout:
    element = zone.element(kind, row.code)
    control = control_for(element, kind, row.text, f"zone.{zone.key}.{row.key}.{row.code}")
    control.label = control.label or (_("Unknown subfield") if not element else f"${row.code}")
    layout = RowLayout(f"{zone.key}-{row.key}", row.code, control)
    layout.repeatable = not element or element.repeatable is not False
    rule = tables().links(kind).get(zone.tag)
    if row.code == "3" and rule:
        control.widget, control.label = "link", _("Linked record")
        layout.repeatable = "subject" in rule.options and bool(rule.subdivisions)
        if row.text:
            layout.heading, layout.copy = copies_in(kind, zone.without_additions).get(
                row.text.strip(), ("", [])
            )
    elif element and (element.positions or control.widget == "date"):
        layout.words = summary(tables(), kind, element, blanks(row.text))
        if control.widget == "code" and "show" in element.options:
            control.folded, layout.shape = True, "coded brief"
            layout.groups = position_groups(element, kind)
        elif control.widget == "code":
            control.folded = "dots" in element.options
            layout.shape = "coded folding" if control.folded else "coded"
    return layout


def zone_layout(kind: Kind, zone: SheetZone, *, carried: bool = False) -> ZoneLayout:
    rules = tables()
    table = rules.zone(kind, zone.tag) if zone.tag != "000" else None
    layout = ZoneLayout(
        zone,
        table.label if table else _("Unknown zone"),
        known=bool(table),
        locked=carried or is_managed(rules, kind, zone.tag),
        repeatable=not table or table.repeatable is not False,
        confidential=bool(table and "confidential" in table.options),
    )
    if zone.original.value is not None:
        layout.value = Control("code", layout.label, f"zone.{zone.key}.value", zone.text)
        layout.value.readonly = layout.locked
        if table:
            variant = table.variant_for(zone.text)
            layout.value.length, layout.groups = variant.length, position_groups(variant, kind)
            layout.variant_lengths = {key: each.length for key, each in table.variants.items()}
            layout.words = summary(rules, kind, table, blanks(zone.text))
            layout.value.folded = bool(layout.groups)
        return layout
    rule = rules.links(kind).get(zone.tag)
    layout.folds = bool(rule or (table and not table.is_offered(kind)))
    for number, label in ((1, _("First indicator")), (2, _("Second indicator"))):
        element = table.indicators.get(number) if table else None
        text = zone.indicators[number - 1]
        control = control_for(element, kind, text, f"zone.{zone.key}.ind{number}")
        control.label, control.length, control.skipped = label, 1, True
        control.widget = control.widget if element else "code"
        copied = number == 2 and rule and "copy-ind2" in rule.options
        control.readonly = bool(carried or copied) or (
            [c for c, _label in control.choices] == [text] and control.widget == "select"
        )
        layout.indicators.append(control)
    layout.rows = [row_layout(kind, zone, row) for row in zone.rows]
    for row in layout.rows if carried else ():
        row.control.readonly, row.control.folded, row.shape, row.groups = True, False, "", []
    if rule:
        layout.is_subject = bool(rule.subdivisions)
        first = table.indicators.get(1) if table else None
        if wording_code(rules, kind, rule.reciprocal_tag):
            layout.asks_wording = ""
            for value in first.values if first else ():
                reciprocal = reciprocal_of(rule, value)
                if reciprocal and (
                    default := default_wording(
                        rules, kind, reciprocal.tag, reciprocal.indicator or ""
                    )
                ):
                    layout.asks_wording += visible(value)
                    layout.usual_wording = default
    return layout


def zone_layouts(sheet: Sheet) -> list[ZoneLayout]:
    rules, kind, content = tables(), sheet.kind, sheet.content()
    added = added_carried_zones(rules, content, load_draft_targets(carried_numbers(rules, content)))
    carried = [z for z in content.zones if is_carried(rules, content, z) and z not in added]
    layouts = [zone_layout(kind, z, carried=z.original in carried) for z in sheet.zones]
    _name_new_links(kind, layouts)
    return layouts


def _name_new_links(kind: Kind, zones: list[ZoneLayout]) -> None:
    """Give a heading to each link that has no copy yet, such as one picked in a draft."""
    bare = [
        (zone.sheet, row)
        for zone in zones
        for row in zone.rows
        if row.control.widget == "link" and row.control.text.strip() and not row.heading
    ]
    targets = load_draft_targets(row.control.text.strip() for _zone, row in bare) if bare else {}
    for zone, row in bare:
        if (number := row.control.text.strip()) in targets:
            copies = copies_in(kind, refreshed(tables(), kind, zone.zone(kind), targets))
            row.heading, row.copy = copies.get(number, ("", []))


def place_cursor(kind: Kind, zones: list[ZoneLayout]) -> None:
    """Have the cursor start in the heading or the title."""
    headings = (z for tag in tables().heading_tags(kind) for z in zones if z.sheet.tag == tag)
    rows = [row for zone in islice(headings, 1) for row in zone.rows]
    typed = [row for row in rows if row.control.widget == "text" and not row.control.readonly]
    if typed:
        next((row for row in typed if row.code == "a"), typed[0]).control.first = True


def add_wordings(sheet: Sheet, number: str) -> None:
    """Fill in how the linked records word their side of each link."""
    rules, kind = tables(), sheet.kind
    asked = []
    for zone in sheet.zones:
        rule = rules.links(kind).get(zone.tag)
        reciprocal = reciprocal_of(rule, blanks(zone.indicators[:1])) if rule else None
        if reciprocal and (code := wording_code(rules, kind, reciprocal.tag)):
            asked.append((zone, reciprocal, code))
    numbers = (zone.original.first("3") or "" for zone, _reciprocal, _code in asked)
    others = load_targets(numbers, {reciprocal.tag for _zone, reciprocal, _code in asked})
    for zone, reciprocal, code in asked:
        other = others.get(zone.original.first("3") or "", Record(""))
        for link in links_in(rules, other):
            if link.number == number and reciprocal.fits(link.tag, link.indicator):
                zone.wording = zone.old_wording = other.zones[link.zone].first(code) or ""
                break
