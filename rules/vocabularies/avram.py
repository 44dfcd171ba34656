"""The rule tables as Avram schemas: https://format.gbv.de/schema/avram/specification

Avram forbids whatever a schema does not list, and what is not known is not enforced here. So an
unknown repeatability becomes "repeatable", and an open list of values is not stated at all. An
indicator that is not stated would have to be blank, so an open one is given every code.
"""

from string import ascii_lowercase, digits
from typing import Any

from rules.record import GUIDE_TAG
from rules.schema.definitions import Element, Kind
from rules.schema.ruleset import Ruleset

Definition = dict[str, Any]
_ANY_CODE = digits + ascii_lowercase


def type_codes(rules: Ruleset) -> list[str]:
    return [code for tables in rules.formats.values() for code in tables.types]


def avram_schema(rules: Ruleset, kind: Kind) -> Definition:
    """The Avram schema of a kind. Without a document type, it holds what is true of them all."""
    builder = _Builder(rules, kind)
    zones = sorted(rules.formats[kind.format].zones.items())
    fields = [builder.field(zone) for _, zone in zones if builder.allows(zone)]
    names = ", ".join(f"{each.label} ({each.code})" for each in rules.types_of(kind))
    return {
        "$schema": "https://format.gbv.de/schema/avram/schema.json",
        "title": f"INTERMARC : {names}",
        "family": "marc",
        "language": "fr",
        "fields": {field["tag"]: field for field in fields},
        "codelists": {name: {"codes": codes} for name, codes in sorted(builder.lists.items())},
    }


def _labelled(label: str) -> Definition:
    return {"label": label} if label else {}


class _Builder:
    def __init__(self, rules: Ruleset, kind: Kind) -> None:
        self.rules, self.kind = rules, kind
        columns = [kind.column] if kind.column else rules.formats[kind.format].columns
        self.kinds = [kind._replace(column=column) for column in columns]
        self.lists: dict[str, Definition] = {}

    def allows(self, element: Element) -> bool:
        return element.exists_in(self.kind) and any(element.status(k) != "I" for k in self.kinds)

    def field(self, zone: Element) -> Definition:
        tag = zone.place.tag
        field = {"tag": "LDR" if tag == GUIDE_TAG else tag, **self._occurring(zone)}
        if not tag.startswith("00"):
            for number in (1, 2):
                field[f"indicator{number}"] = self._indicator(zone.indicators.get(number))
            field["subfields"] = {code: {"code": code, "repeatable": True} for code in _ANY_CODE}
        if zone.subfields:
            field["subfields"] = {
                code: {"code": code, **self._subfield(tag, subfield)}
                for code, subfield in zone.subfields.items()
                if self.allows(subfield)
            }
        if zone.variants:
            field["types"] = {
                letter: {**_labelled(variant.label), **self._content(variant)}
                for letter, variant in zone.variants.items()
            }
        return field

    def _subfield(self, tag: str, subfield: Element) -> Definition:
        found = self._occurring(subfield)
        if "copied" in subfield.options and tag in self.rules.links(self.kind):
            # A link's copy is judged in the record that it comes from.
            return {key: found[key] for key in ("label", "repeatable") if key in found}
        return found

    def _indicator(self, indicator: Element | None) -> Definition:
        # Codes are listed, since marcvalidate reads no pattern and no named list.
        codes: Definition = {code: {} for code in f" {_ANY_CODE}"}
        if not indicator:
            return {"codes": codes}
        for value, row in indicator.values.items():
            if self.allows(row):
                codes[value] = _labelled(row.label)
            else:
                codes.pop(value, None)
        return {**_labelled(indicator.label), "codes": self._values(indicator) or codes}

    def _occurring(self, element: Element) -> Definition:
        return {
            **_labelled(element.label),
            "repeatable": element.repeatable is not False,
            "required": all(element.is_required(kind) for kind in self.kinds),
            **self._content(element),
        }

    def _content(self, element: Element) -> Definition:
        found: Definition = {}
        if element.length:
            found["pattern"] = f"^.{{{element.length}}}$"
        if codes := self._values(element) or self._code_list(element, ""):
            found["codes"] = codes
        if element.positions:
            blanks = " ." if "dots" in element.options else " "
            found["positions"] = {
                position.place.positions: self._position(position, blanks)
                for position in element.positions
            }
        return found

    def _position(self, position: Element, blanks: str) -> Definition:
        found = _labelled(position.label)
        width = position.place.end - position.place.start
        if position.statuses and not any(position.status(kind) for kind in self.kinds):
            return found  # The table has no column for this type of record.
        codes = self._values(position) if self.allows(position) else {" " * width: {}}
        if " " * width in codes:
            codes |= {blank * width: codes[" " * width] for blank in blanks}
        if stated := codes or self._code_list(position, blanks):
            found["codes"] = stated
        return found

    def _values(self, element: Element) -> Definition:
        if element.options.keys() & {"open", "form"}:
            return {}
        rows = element.values.items()
        return {value: _labelled(row.label) for value, row in rows if self.allows(row)}

    def _code_list(self, element: Element, blanks: str) -> str:
        """The name of the element's list, which is then added to the schema."""
        options = element.options
        if "codes" not in options or "open" in options:
            return ""
        name = options["codes"]
        if name not in self.lists:
            self.lists[name] = {c.code: _labelled(c.label) for c in self.rules.codes[name].values()}
        # The BnF also writes an unknown country or language with literal hashes.
        for blank in blanks and f"{blanks}#":
            self.lists[name].setdefault(blank * (element.place.end - element.place.start), {})
        for former in self.rules.codes.get(options.get("former", ""), {}).values():
            for padded in (f" {former.code}", f"{former.code} "):
                self.lists[name].setdefault(padded, _labelled(former.label))
        return name
