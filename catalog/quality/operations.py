"""Makes a batch operation from what was typed, or says what is wrong with it."""

import re
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from catalog.web.filters import translated_cause
from catalog.web.rule_titles import rule_title
from rules.editing.operations import Action, Operation
from rules.formats.entry import DamagedRecordError
from rules.formats.structure import is_control_tag
from rules.formats.text import format_zone, parse_zone
from rules.record import GUIDE_LENGTH, GUIDE_TAG
from rules.values.places import Place, visible

ADD_ZONE = "add-zone"


def operation_from(typed: dict[str, Any]) -> Operation:
    """The operation that a batch form describes. Raises `ValidationError`, keyed by field."""
    if typed["action"] == Action.CURE:
        return Operation(Action.CURE, Place(typed["tag"]), rule=typed["rule"])
    return _new_zone(typed) if typed["action"] == ADD_ZONE else _in_place(typed)


def _new_zone(typed: dict[str, Any]) -> Operation:
    try:
        zone = parse_zone(typed["zone"])
    except DamagedRecordError as error:
        cause = translated_cause(error.cause)
        message = _("This is not a zone such as “600 ## $a Text”: %(cause)s.") % {"cause": cause}
        raise ValidationError({"zone": message}) from None
    if zone.tag == GUIDE_TAG:
        raise ValidationError({"zone": _("A record has one Guide. Set its positions instead.")})
    if not (zone.value or any(value for _code, value in zone.subfields)):
        raise ValidationError({"zone": _("The zone is empty. Give it a value.")})
    return Operation(Action.ADD, Place(zone.tag), zone=zone, only_if_absent=typed["only_if_absent"])


def _in_place(typed: dict[str, Any]) -> Operation:
    action, place = Action(typed["action"]), Place.typed(typed["place"])
    if not place:
        message = _("Name a place such as 245, 245 $a, 245 ind1, 008/12-13 or Guide/06.")
        raise ValidationError({"place": message})
    if fault := _misfit(action, place):
        raise ValidationError({"place": fault})
    operation = Operation(action, place, typed["value"], containing=typed["containing"])
    if action is Action.REMOVE:
        operation = operation._replace(value="")
    elif action is Action.REPLACE:
        operation = operation._replace(find=typed["find"])
    elif action is Action.ADD:
        before = typed["before"].strip().removeprefix("$")
        if not re.fullmatch("[0-9A-Za-z]?", before):
            raise ValidationError({"before": _("Give one subfield code, such as $f.")})
        if typed["creates_zone"] and ("X" in place.tag or operation.containing):
            message = _("To create the zone, name one tag, and no text that it must contain.")
            raise ValidationError({"place": message})
        options = {name: typed[name] for name in ("only_if_absent", "creates_zone")}
        operation = operation._replace(before=before, **options)
    _check_values(operation)
    return operation


def _misfit(action: Action, place: Place) -> str:
    control = is_control_tag(place.tag)
    if control and (place.code or place.indicator):
        return _("A control zone has positions, and no subfields or indicators.")
    if action is Action.SET:
        if not (place.indicator or (place.end and (control or place.code))):
            return _("Name positions or an indicator, such as 008/12-13, 100 $w/04 or 245 ind1.")
        if place.tag == GUIDE_TAG and place.end > GUIDE_LENGTH:
            return _("The Guide ends at position 23.")
    elif place.end or place.indicator or (place.tag == GUIDE_TAG and action != Action.REMOVE):
        return _("To change the Guide, a position or an indicator, choose to set it.")
    elif action is Action.ADD and not place.code:
        return _("Name the subfield too, as in 245 $e.")
    return ""


def _check_values(operation: Operation) -> None:
    action, place, value = operation.action, operation.place, operation.value
    width = place.end - place.start or 1
    if action is Action.SET and len(value) != width:
        message = _("The length must be %(width)s, not %(length)s. Write # for a blank.")
        raise ValidationError({"value": message % {"width": width, "length": len(value)}})
    if action is Action.REPLACE and not operation.find and not place.code:
        raise ValidationError({"find": _("Give the text to replace, or name a subfield.")})
    if action in (Action.ADD, Action.REPLACE) and not (value.strip() or operation.find):
        raise ValidationError({"value": _("Give a value.")})


def in_words(operation: Operation) -> str:
    parts = operation._asdict()
    if operation.action is Action.CURE:
        parts["rule"] = rule_title(operation.rule)
        text = _("Cure “%(rule)s” in %(place)s") if operation.place.tag else _("Cure “%(rule)s”")
    elif operation.zone:
        parts["zone"] = format_zone(operation.zone)
        text = _("Add %(zone)s")
    elif operation.action is Action.ADD:
        text = _("Add %(place)s “%(value)s”")
    elif operation.action is Action.REMOVE:
        parts["place"] = f"{operation.place.tag} {operation.place.where}".strip()
        text = _("Remove %(place)s")
    elif operation.action is Action.SET:
        parts["value"] = visible(operation.value)
        text = _("Set %(place)s to “%(value)s”")
    elif operation.find:
        text = _("In %(place)s, replace “%(find)s” with “%(value)s”")
    else:
        text = _("Replace all of %(place)s with “%(value)s”")
    parts["change"] = text % parts
    if operation.containing:
        parts["change"] = _("%(change)s, where it contains “%(containing)s”") % parts
    if operation.only_if_absent:
        parts["change"] = _("%(change)s, where there is none") % parts
    if operation.creates_zone:
        parts["change"] = _("%(change)s, creating the zone if need be") % parts
    return str(parts["change"])
