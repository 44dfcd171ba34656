// Adding, repeating, moving and removing zones and subfields.
import { prepareCodes } from "./codes.js";
import { defineCombo, leave, optionsFrom } from "./combobox.js";
import { byId, changed, elementsOf, fetchList, fetchOnce, field, focusIn, form } from "./form.js";
import { prepareWordings } from "./links.js";
import { characterOf, holdKeys, typeText } from "./typeahead.js";

const tools = { zone: byId("zone-tools"), row: byId("row-tools") };
const toast = byId("undo");
const removed = [];
let cursorRow = null;

export const isMovable = (element) => Boolean(element?.closest("#zones") && !element.closest(".locked"));
const isZone = (element) => element.matches(".zone");
export const rowsOf = (zone) => [...zone.querySelectorAll(".rows > .row")];
const zonesOf = (tag) => [...byId("zones").children].filter((zone) => zone.dataset.tag === tag);
const isDerived = (row) => row.matches("[data-derived], :has([data-derived])");
// Whether nobody has typed or chosen anything in a subfield.
export const isVacant = (row) =>
  isDerived(row) || [...row.querySelectorAll("[name], [data-combo=link]")].every(({ value }) => /^[#\s]*$/.test(value));
export const isBlank = (zone) => rowsOf(zone).length > 0 && rowsOf(zone).every((row) => row.dataset.code === "w" || isVacant(row));

const newKey = () => `n${crypto.getRandomValues(new Uint32Array(1))[0].toString(16).padStart(8, "0")}`;
const forRecord = (parameters) => ({ guide: field("guide").value, ...parameters });
const AHEAD = { isAhead: true };
export const subfieldsOf = (zone, options) => fetchList("subfields", forRecord({ tag: zone.dataset.tag }), options);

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
  const html = await fetchOnce("zone", forRecord({ tag }));
  const [zone] = elementsOf(html.replaceAll(elementsOf(html)[0].id, newKey()));
  return arrive(placeZone(zone, after));
}

// Goes to the zone if it is there and empty, or cannot repeat; adds it otherwise.
function openZone(tag) {
  const present = zonesOf(tag).find((zone) => "once" in zone.dataset || isBlank(zone));
  return present ? focusIn(present, { atEnd: true }) : addZone(tag);
}

async function newRow(zone, code) {
  const offered = (await subfieldsOf(zone)).find(({ value }) => value === code);
  const html = offered?.html ?? (await fetchOnce("subfield", forRecord({ tag: zone.dataset.tag, zone: "ZONE_KEY", code })));
  const key = elementsOf(html)[0].id.split("-")[1];
  return elementsOf(html.replaceAll("ZONE_KEY", zone.id).replaceAll(key, newKey()))[0];
}

export async function addRow(zone, code, after) {
  const row = await newRow(zone, code);
  if (after?.isConnected) after.after(row);
  else zone.querySelector(".rows").append(row);
  return arrive(row);
}

// The index at which real records have this subfield, or -1 if they tell nothing about these neighbours.
// Where they have both orders, it goes past the cursor, in the order of the zone's table.
function usualIndex(codes, code, choices, cursorAt) {
  const rank = (wanted) => choices.findIndex(({ value }) => value === wanted);
  const precedes = (first, second) => choices[rank(first)]?.precedes.includes(second);
  const earlier = codes.findLastIndex((each, at) => each === code || (precedes(each, code) && codes.indexOf(each) === at));
  const mayPrecede = (each, at) => earlier >= 0 && at > cursorAt && !precedes(each, code) && rank(code) < rank(each);
  const later = codes.findIndex((each, at) => at > earlier && (precedes(code, each) || mayPrecede(each, at)));
  return later >= 0 ? later : earlier >= 0 ? codes.length : -1;
}

// Goes to the subfield if it is there and empty, or cannot repeat. A new one takes its usual place,
// except in a repeated group, where it follows the row of the cursor.
export async function openSubfield(zone, code, cursor) {
  const choices = await subfieldsOf(zone);
  const rows = rowsOf(zone);
  const codes = rows.map((row) => row.dataset.code);
  const at = rows.indexOf(cursor);
  const isInGroup = at >= 0 && codes.indexOf(codes[at]) < at;
  const same = (some) => some.filter((row) => row.dataset.code === code);
  const present =
    same(rows.slice(Math.max(at, 0))).find(isVacant) ??
    same(rows).find((row) => "once" in row.dataset || (!isInGroup && isVacant(row)));
  if (present) {
    focusIn(present, { atEnd: true });
    if (isVacant(present) || !document.activeElement.matches("textarea")) document.activeElement.select?.();
    return present;
  }
  // The coded `$w` opens its zone, even in zones where too few records have it to show a habit.
  const leads = code === "w" && !codes.includes("3") && choices.find(({ value }) => value === code)?.html.includes("folding");
  const follows = at >= 0 && (isInGroup || codes.includes(code));
  const index = leads && rows.length ? 0 : follows ? -1 : usualIndex(codes, code, choices, at);
  if (index) return addRow(zone, code, index > 0 ? rows[index - 1] : cursor);
  const row = await newRow(zone, code);
  rows[0].before(row);
  return arrive(row);
}

export function askForSubfield(zone, after) {
  const input = zone?.querySelector("[data-combo=subfield]");
  input?.focus();
  input?.click();
  cursorRow = after;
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

// A zone or subfield that the record has and cannot repeat is listed only when it is asked for.
const lacking = (choices, query, present) => choices.filter(({ once, value }) => query || !once || !present(value));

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
  ...asSearch((input, tag) => openZone(tag)),
  async options(input, query) {
    const choices = await fetchList("zones", forRecord());
    const found = optionsFrom(lacking(choices, query, (tag) => zonesOf(tag).length), query);
    if (query.length > 2 && found.length) fetchOnce("zone", forRecord({ tag: found[0].dataset.value }), AHEAD);
    return found;
  },
});

// The third digit of a tag opens its zone. An Enter typed after it, out of habit, is spent.
let isEnterSpare = false;

async function completeTag(input, tag) {
  const choices = await fetchList("zones", forRecord());
  if (!choices.some(({ value }) => value === tag)) return typeText(tag.at(-1));
  input.value = "";
  await leave(input);
  await openZone(tag);
  isEnterSpare = true;
}

function readTag(event) {
  const { target, key } = event;
  const isSpent = isEnterSpare && key === "Enter" && !event.altKey;
  const tag = target.id === "add-zone" && target.selectionStart === 2 ? target.value + characterOf(event) : "";
  isEnterSpare = false;
  if (/^\d{3}$/.test(tag) && characterOf(event)) holdKeys(completeTag(target, tag));
  else if (!isSpent) return;
  event.preventDefault();
  event.stopPropagation();
}

document.addEventListener("keydown", readTag, true);
for (const type of ["pointerdown", "input", "focusout"]) form.addEventListener(type, () => (isEnterSpare = false));

defineCombo("subfield", {
  ...asSearch((input, code) => openSubfield(input.closest(".zone"), code, cursorRow)),
  async options(input, query) {
    const zone = input.closest(".zone");
    const choices = await subfieldsOf(zone);
    const present = (code) => zone.querySelector(`.row[data-code="${code}"]`);
    return optionsFrom(lacking(choices, query, present), query.replace(/^\$/, ""));
  },
});

function showTools({ target, type }) {
  if (type === "focusin") cursorRow = null;
  const zone = target.closest(".zone");
  if (type === "focusin" && zone?.querySelector(".rows")) subfieldsOf(zone, AHEAD);
  const row = target.closest(".rows > .row");
  if (zone && tools.zone.closest(".zone") !== zone) zone.querySelector("header").append(tools.zone);
  if (isMovable(row) && tools.row.parentElement !== row) row.append(tools.row);
}

fetchOnce("zones", forRecord(), AHEAD);
form.addEventListener("pointerover", showTools);
form.addEventListener("focusin", showTools);
form.addEventListener("mousedown", (event) => {
  if (event.target.closest(".tools")) event.preventDefault();
});
