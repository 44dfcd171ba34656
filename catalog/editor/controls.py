"""The control that an indicator, subfield or position gets from its table."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby

from django.template.loader import render_to_string

from rules.schema.definitions import Element, Kind
from rules.validation.values import offered_values
from rules.values.places import visible


@dataclass(slots=True)
class Control:
    widget: str
    """`text`, `code` (monospaced), `select`, `list` (searchable), `date` or `link`."""
    label: str
    name: str = ""
    text: str = ""
    choices: list[tuple[str, str]] = field(default_factory=list)
    retired: list[tuple[str, str]] = field(default_factory=list)
    """Not offered, but named when the record holds them."""
    code_list: str = ""
    length: int = 0
    required: bool = False
    readonly: bool = False
    folded: bool = False
    """Hidden until the positions of its value are opened."""
    first: bool = False
    """Where the cursor is when the page opens."""
    skipped: bool = False
    """Left out of the order of Tab, and reached by a key of its own."""

    @property
    def template(self) -> str:
        return f"editor/widgets/{'readonly' if self.readonly else self.widget}.html"


def control_for(element: Element | None, kind: Kind, text: str, name: str = "") -> Control:
    if not element:
        return Control("text", "", name, text)
    place, options = element.place, element.options
    length = 1 if place.indicator else place.end - place.start or element.length
    control = Control("text", element.label, name, text, length=length)
    control.required = element.is_required(kind)
    if element.values and "form" not in options:
        control.widget = "list" if "open" in options else "select"
        offered = offered_values(element, kind)
        control.choices = [(visible(value), element.values[value].label) for value in offered]
        others = element.values.items() if place.end else ()
        control.retired = [(visible(v), row.label) for v, row in others if v not in offered]
        # What the record holds is always shown, even where it would not be offered.
        if control.widget == "select" and name and text not in dict(control.choices):
            held = element.values.get(text.replace("#", " "))
            control.choices.insert(0, (text, held.label if held else ""))
    elif "codes" in options and not element.positions:
        control.widget, control.code_list = "list", options["codes"]
    elif options.get("show") == "date" and place.code and not place.end:
        control.widget = "date"
    elif length or element.positions:
        control.widget = "code"
    return control


@dataclass
class PositionControl:
    start: int
    span: str
    control: Control
    numeric: bool
    applies: bool
    """One that does not apply is shown only while it holds something."""

    @cached_property
    def html(self) -> str:
        """Its markup, which comes from the tables alone, and so is the same in every language."""
        return render_to_string("editor/_position.html", {"position": self})


@dataclass(slots=True)
class ControlGroup:
    label: str
    positions: list[PositionControl]


@lru_cache(maxsize=256)
def position_groups(element: Element, kind: Kind) -> list[ControlGroup]:
    """The labelled controls of a fixed-length value. The page keeps them in step with it.

    All requests share the result, so it must not be changed.
    """
    groups = []
    editable = [
        position
        for position in element.positions
        if "system" not in position.options or (not kind.type and position.values)
    ]
    for name, grouped in groupby(editable, key=lambda position: position.option("group", kind)):
        run = list(grouped)
        positions = [_position(position, kind) for position in run]
        if all("number" in position.options for position in run):
            # The digits of one number, which the official table lists one by one.
            place = run[0].place._replace(end=run[-1].place.end)
            number = Control("code", run[0].label, length=place.end - place.start)
            name, positions = (
                "",
                [PositionControl(place.start, place.positions, number, True, True)],
            )
        groups += (
            [ControlGroup(name, positions)]
            if name
            else [ControlGroup("", [each]) for each in positions]
        )
    return groups


def _position(position: Element, kind: Kind) -> PositionControl:
    control = control_for(position, kind, "")
    numeric = bool(position.options.keys() & {"form", "number"})
    if numeric:
        control.widget = "code"
    place = position.place
    applies = position.status(kind) != "I" and position.exists_in(kind)
    return PositionControl(place.start, place.positions, control, numeric, applies)
