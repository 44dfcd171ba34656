// Adding, repeating, moving and removing zones and subfields.
import { prepareCodes } from "./codes.js";
import { defineCombo, optionsFrom } from "./combobox.js";
import { byId, changed, fetchElements, fetchList, field, focusIn, form } from "./form.js";
import { prepareWordings } from "./links.js";

const tools = { zone: byId("zone-tools"), row: byId("row-tools") };
const toast = byId("undo");
const removed = [];
let insertAfter = null;

export const isMovable = (element) => Boolean(element?.closest("#zones") && !element.closest(".locked"));
const isZone = (element) => element.matches(".zone");

export function prepare(root) {
  prepareCodes(root);
  prepareWordings(root);
}

function arrive(element) {
  prepare(element);
  focusIn(element);
  changed();
  return element;
}

export function placeZone(zone, after) {
  const zones = byId("zones");
  after ??= [...zones.children].findLast((other) => other.dataset.tag <= zone.dataset.tag);
  if (after) after.after(zone);
  else zones.prepend(zone);
  return zone;
}

export async function addZone(tag, after) {
  const [zone] = await fetchElements("zone", { tag });
  return arrive(placeZone(zone, after));
}

export async function addRow(zone, code, after) {
  const [row] = await fetchElements("subfield", { tag: zone.dataset.tag, zone: zone.id, code });
  if (after?.isConnected) after.after(row);
  else zone.querySelector(".rows").append(row);
  return arrive(row);
}

export function askForSubfield(zone, after) {
  const input = zone?.querySelector("[data-combo=subfield]");
  input?.focus();
  input?.click();
  insertAfter = after;
}

export function repeat(element) {
  if ("once" in element.dataset) return null;
  if (isZone(element)) return addZone(element.dataset.tag, element);
  return addRow(element.closest(".zone"), element.dataset.code, element);
}

// A zone or subfield is moved by moving its neighbour, so that it keeps the focus.
export function move(element, upward) {
  const neighbour = upward ? element.previousElementSibling : element.nextElementSibling;
  if (!neighbour) return;
  if (upward) element.after(neighbour);
  else element.before(neighbour);
  element.scrollIntoView({ block: "nearest" });
  changed();
}

// Removes a zone or subfield so that it can be put back. A cursor that is elsewhere stays there.
export function takeOut(element, movesFocus = element.contains(document.activeElement)) {
  const { parentElement: holder, previousElementSibling: previous, nextElementSibling: next } = element;
  const zone = element.closest(".zone");
  removed.push({ element, holder, previous });
  toast.querySelector("b").textContent = zone.dataset.tag + (isZone(element) ? "" : ` $${element.dataset.code}`);
  toast.hidden = false;
  element.remove();
  if (movesFocus) focusIn(next ?? previous ?? (zone.isConnected ? zone : form));
  changed();
}

export const remove = (element) => takeOut(element, true);

export function putBack() {
  const { element, holder, previous } = removed.pop() ?? {};
  toast.hidden = true;
  if (!element) return;
  if (previous?.parentElement === holder) previous.after(element);
  else holder.prepend(element);
  arrive(element);
}

// A zone or subfield that cannot repeat is not offered once the record has it.
const lacking = (choices, present) => choices.filter(({ once, value }) => !once || !present(value));

function asSearch(choose) {
  return {
    leave: (input) => (input.value = ""),
    choose(input, option) {
      input.value = "";
      return choose(input, option.dataset.value);
    },
  };
}

defineCombo("zone", {
  ...asSearch((input, tag) => addZone(tag)),
  async options(input, query) {
    const choices = await fetchList("zones", { guide: field("guide").value });
    return optionsFrom(lacking(choices, (tag) => form.querySelector(`.zone[data-tag="${tag}"]`)), query);
  },
});

defineCombo("subfield", {
  ...asSearch((input, code) => addRow(input.closest(".zone"), code, insertAfter)),
  async options(input, query) {
    const zone = input.closest(".zone");
    const choices = await fetchList("subfields", { tag: zone.dataset.tag, guide: field("guide").value });
    const present = (code) => zone.querySelector(`.row[data-code="${code}"]`);
    return optionsFrom(lacking(choices, present), query.replace(/^\$/, ""));
  },
});

function showTools({ target, type }) {
  if (type === "focusin") insertAfter = null;
  const zone = target.closest(".zone");
  const row = target.closest(".rows > .row");
  if (zone && tools.zone.closest(".zone") !== zone) zone.querySelector("header").append(tools.zone);
  if (isMovable(row) && tools.row.parentElement !== row) row.append(tools.row);
}

form.addEventListener("pointerover", showTools);
form.addEventListener("focusin", showTools);
form.addEventListener("mousedown", (event) => {
  if (event.target.closest(".tools")) event.preventDefault();
});
