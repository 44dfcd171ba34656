"""A typist who enters any record in the editor's form, by keyboard alone.

It knows the editor's keys and nothing of any one record. It reads the page, types what is
lacking, and keeps its keys, so that they can be struck again without looking.
"""

import re
import unicodedata

from catalog.core.tables import tables
from rules.links.elements import links_in, typed_indexes
from rules.values.places import visible

PER_CHOICE = 4
SIGHT = """async () => {
  const { isHolding } = await import("/static/editor/typeahead.js");
  const pause = (time) => new Promise((resolve) => setTimeout(resolve, time));
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const stops = (root) => all("a[href], button, input, select, textarea", root)
    .filter((each) => each.tabIndex >= 0 && each.checkVisibility());
  const first = (root) => stops(root).find((each) => !each.matches("button"));
  const tabsTo = (stop) => stop && stops().includes(document.activeElement)
    ? stops().indexOf(stop) - stops().indexOf(document.activeElement) : 99;
  const valueOf = (holder) => holder.querySelector(":is(header, .field) [name]").value;
  window.sight = {
    async still(checked) {
      do await pause(checked ? 300 : 5);
      while (isHolding() || (checked && document.querySelector("#checker.htmx-request")));
    },
    zones: () => all(".zone").map((zone) => ({ id: zone.id, tag: zone.dataset.tag })),
    here: (selector) => document.activeElement.closest(selector)?.id,
    tabs: (id) => tabsTo(first(document.getElementById(id))),
    value: (id) => valueOf(document.getElementById(id)),
    rows(id) {
      // A derived value is announced, but not written, while the cursor is in its field.
      const { fields } = JSON.parse(document.getElementById("derived").dataset.answer);
      const coming = (code) => fields.find((f) => f.key === id && f.where === `$${code}`)?.value;
      return all(`#${id} .rows > .row`).map((row) => ({
        id: row.id, code: row.dataset.code, value: valueOf(row) || coming(row.dataset.code) || "",
      }));
    },
    indicators: (id) => all(`#${id} .indicator [name]`).map((each) => each.value),
    positions: (id) => all(`#${id} .position`).filter(first).map((each) => ({
      start: Number(each.dataset.start), length: Number(each.dataset.length),
      tabs: tabsTo(first(each)), isList: Boolean(first(each).dataset.combo),
      choices: first(each).options && [...first(each).options].filter((o) => !o.disabled)
        .map((o) => o.value),
    })),
    field: () => ({ ...document.activeElement.dataset, tag: document.activeElement.localName }),
    arrowsTo(number) {
      const options = all("#listbox [role=option]");
      const at = options.findIndex((each) => each.dataset.value === number);
      return at < 0 ? 99 : at - options.findIndex((each) => each.ariaSelected === "true");
    },
  };
}"""


def undotted(value):
    return visible(value).replace(".", "#")


def composed(value):
    return unicodedata.normalize("NFC", value.strip())


def content_to_enter(record):
    """What a cataloguer decides in a record, by tag: not what the system writes or a link copies,
    nor the zones that the editor does not offer. A dot in `$w` is a blank."""
    rules = tables()
    kind = rules.kind_of(record)
    entered = {"000": [masked(record.guide, rules.formats[kind.format].zones["000"])]}
    for zone in record.zones:
        table = rules.zone(kind, zone.tag)
        if not table or not table.is_offered(kind):
            continue
        if zone.is_control:
            part = masked(zone.value, table.variant_for(zone.value))
        else:
            typed = (zone.subfields[at] for at in typed_indexes(rules, kind, zone))
            subfields = [
                (c, undotted(v) if c == "w" else composed(v)) for c, v in typed if v.strip()
            ]
            part = visible(zone.indicators), subfields
        entered.setdefault(zone.tag, []).append(part)
    return entered


def masked(value, element):
    """A coded value with `*` in the positions that the system writes."""
    characters = list(visible(value))
    for position in element.positions:
        if position.options.keys() & {"system", "computed", "stamp", "modified"}:
            start, end = position.place.start, position.place.end
            characters[start:end] = "*" * (end - start)
    return "".join(characters)


def strike_all(page, keys):
    for key in keys:
        (page.keyboard.type if len(key) == 1 else page.keyboard.press)(key)


class Typist:
    def __init__(self, page, record, names):
        """`names` gives the heading of each linked record, by number."""
        self.page, self.record, self.names = page, record, names
        self.kind = tables().kind_of(record)
        self.derivable = {
            (each.target.tag, each.target.code)
            for each in tables().formats[self.kind.format].derivations
        }
        self.keys = []
        self.needed = 0
        """The characters of the text that had to be typed, and four for each link or code."""
        self.filled = set()
        page.evaluate(SIGHT)

    def see(self, what, about=None):
        return self.page.evaluate(f"(about) => sight.{what}(about)", about)

    def strike(self, *keys):
        self.keys += keys
        strike_all(self.page, keys)
        self.see("still", False)

    def tab(self, count):
        self.strike(*["Tab" if count > 0 else "Shift+Tab"] * abs(count))

    def enter_record(self):
        """The heading or title, where the cursor is; the other zones in order; the coded ones."""
        content = content_to_enter(self.record)
        start = self.see("here", ".zone")
        heading = next(zone["tag"] for zone in self.see("zones") if zone["id"] == start)
        # A link that the editor would add by itself is made first, as it might come too late.
        derivations = tables().formats[self.kind.format].derivations
        linked = {link.tag for link in links_in(tables(), self.record)}
        early = linked & {each.target.tag for each in derivations if "adds" in each.options}
        for tag in sorted(content, key=lambda t: (t != heading, t not in early, t < "010", t)):
            for rank, part in enumerate(content[tag]):
                if tag < "010":
                    self.enter_control_zone(tag, rank, part)
                else:
                    self.enter_zone(tag, *part)

    def reach_zone(self, tag):
        zones = {zone["id"]: zone["tag"] for zone in self.see("zones")}
        free = next((z for z in zones if zones[z] == tag and z not in self.filled), None)
        here = self.see("here", ".zone")
        if not free and zones.get(here) == tag:
            self.strike("Alt+Shift+Enter")
        elif free and 0 < abs(tabs := self.see("tabs", free)) < 4 and free != here:
            self.tab(tabs)
        elif not free or free != here:
            self.strike("F2", *tag)
        return self.see("here", ".zone")

    def enter_zone(self, tag, indicators, subfields):
        given = [z["id"] for z in self.see("zones") if z["tag"] == tag]
        given = [zone for zone in given if zone not in self.filled][:1]
        for zone in given:
            held = [(row["code"], row["value"]) for row in self.see("rows", zone) if row["value"]]
            if held == subfields and "".join(self.see("indicators", zone)) == indicators:
                self.filled.add(zone)
                return
        zone = self.reach_zone(tag)
        self.filled.add(zone)
        self.set_indicators(zone, indicators, tag)
        typed = [each for each in subfields if each[0] != "w"]
        done = []
        for at, (code, value) in enumerate(typed):
            if done and (tag, code) in self.derivable:
                self.see("still", True)
            done.append(self.enter_subfield(zone, done, code, value))
            if code == "3" and "typed" in self.see("field"):
                self.take_link(zone, tag, [each for each, _ in typed[at + 1 :]])
        for coded in (value for code, value in subfields if code == "w"):
            self.enter_w(zone, coded)

    def set_indicators(self, zone, wanted, tag):
        link = tables().links(self.kind).get(tag)
        held = self.see("indicators", zone)
        wrong = [at for at in (0, 1) if held[at] != wanted[at]]
        wrong = [at for at in wrong if not (at and link and "copy-ind2" in link.options)]
        for at in wrong:
            if at == wrong[0]:
                self.strike("Shift+F4")
            if self.see("here", ".indicator") != f"{zone}-ind{at + 1}":
                self.strike("Tab")
            self.needed += PER_CHOICE
            self.strike(wanted[at])
        if wrong:
            self.strike(*["Enter"] * ("typed" in self.see("field")), "Escape")

    def enter_subfield(self, zone, done, code, value):
        def rows():
            return [row["id"] for row in self.see("rows", zone)]

        def is_early(row):
            return done and rows().index(row) < rows().index(done[-1])

        free = (r for r in self.see("rows", zone) if r["code"] == code and r["id"] not in done)
        row = next(free, None)
        is_given = row and row["value"] == value
        if is_given and not is_early(row["id"]):
            return row["id"]
        here = self.see("here", ".row")
        if row and not row["value"] and abs(tabs := self.see("tabs", row["id"])) < 2:
            self.tab(tabs)
        elif not row and any(r["id"] == here and r["code"] == code for r in self.see("rows", zone)):
            self.strike("Alt+Enter")
        else:
            self.strike("$", code)
        here = self.see("here", ".row")
        while is_early(here):
            self.strike("Alt+ArrowDown")
        if not is_given:
            self.type_value(here, value)
        return here

    def type_value(self, row, value):
        field = self.see("field")
        if self.see("positions", row):
            self.set_positions(row, visible(value))
            return
        self.needed += PER_CHOICE if "combo" in field or field["tag"] == "select" else len(value)
        if field.get("combo") == "link":
            self.find_link(value)
        else:
            self.strike(*value.replace("$", "$$"))

    def find_link(self, number):
        """Three letters of the heading, then more until the record is among the first three."""
        name = self.names[number]
        for length in range(min(3, len(name)), len(name) + 1):
            for key in name[length - 1 :][:1] if length > 3 else name[:3]:
                with self.page.expect_response(re.compile("/candidates/.*q=.")):
                    self.strike(key)
            self.page.wait_for_timeout(150)
            if 0 <= (arrows := self.see("arrowsTo", number)) < 3:
                return self.strike(*["ArrowDown"] * arrows)
        raise AssertionError(f"{name} is not offered")

    def take_link(self, zone, tag, codes_to_come):
        # If the next subfield is not on the form, its `$` takes the record on the way.
        codes = [row["code"] for row in self.see("rows", zone)]
        if "subject" in tables().links(self.kind)[tag].options:
            self.strike("Enter")
        elif not codes_to_come or codes_to_come[0] in codes:
            self.strike("Tab")

    def enter_w(self, zone, wanted):
        self.see("still", True)
        row = next((row for row in self.see("rows", zone) if row["code"] == "w"), None)
        if row and undotted(row["value"]) == wanted:
            return
        # In a document, the row may be a derived one, which F4 would not find until it has come.
        self.strike(*["F4"] if row and self.record.is_authority else "$w")
        self.see("still", not row)
        self.set_positions(self.see("here", ".row"), wanted)
        self.strike("F4")

    def enter_control_zone(self, tag, rank, wanted):
        self.see("still", True)
        zones = [zone["id"] for zone in self.see("zones") if zone["tag"] == tag][rank:]
        if zones and not self.differences(zones[0], wanted):
            return
        rows = self.see("rows", self.see("here", ".zone"))
        if not zones:
            self.strike("F2", *tag)
        elif tag == "008" and rows and all(row["code"] != "w" for row in rows):
            self.strike("F4")
        else:
            self.strike("F7", *tag)
        self.set_positions(self.see("here", ".zone"), wanted)

    def differences(self, holder, wanted):
        held = undotted(self.see("value", holder)).ljust(len(wanted), "#")
        return [at for at, each in enumerate(undotted(wanted)) if each not in ("*", held[at])]

    def set_positions(self, holder, wanted):
        """Each wrong position through its control, or else through the whole string."""
        for at in self.differences(holder, wanted):
            if at not in self.differences(holder, wanted):
                continue
            self.needed += PER_CHOICE
            positions = self.see("positions", holder)
            found = next((p for p in positions if 0 <= at - p["start"] < p["length"]), None)
            code = wanted[found["start"] :][: found["length"]] if found else ""
            if not found or code not in (found["choices"] or [code]):
                self.tab(positions[0]["tabs"] - 1)
                held = self.see("value", holder).ljust(len(wanted), "#")
                self.strike(*(h if w == "*" else w for h, w in zip(held, wanted, strict=False)))
                return
            self.tab(found["tabs"])
            self.strike(*code if found["choices"] else code.rstrip("#") or ["Delete"])
            if found["isList"]:
                self.strike("Tab")
            # A change of kind in a 009 brings other controls, and a code box takes its code late.
            self.see("still", True)
