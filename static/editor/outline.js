// The outline of the record, and the folding of its long runs of zones.
import { byId, focusIn, form } from "./form.js";

const SHORTEST_FOLDED = 6;
const KEPT_IN_SIGHT = 3;
const outline = byId("outline");
const zonesOf = (tag) => [...form.querySelectorAll(`.zone[data-tag="${CSS.escape(tag)}"]`)];
let drawn = "";
let typed = "";
let lastVisited = null;

// The zones of the sheet, in runs of one tag.
function runs() {
  const found = [];
  for (const zone of form.querySelectorAll(".zone")) {
    if (found.at(-1)?.[0].dataset.tag === zone.dataset.tag) found.at(-1).push(zone);
    else found.push([zone]);
  }
  return found;
}

export function foldRuns() {
  for (const run of runs().filter((each) => each.length >= SHORTEST_FOLDED && "folds" in each[0].dataset)) {
    const rest = run.slice(KEPT_IN_SIGHT);
    if (rest.some((zone) => zone.matches(":focus-within, :has(.note)"))) continue;
    for (const zone of rest) zone.hidden = true;
    const button = byId("unfolder").content.firstElementChild.cloneNode(true);
    button.querySelector(".count").textContent = rest.length;
    run[KEPT_IN_SIGHT - 1].append(button);
  }
}

// Shows the zones of this tag that were folded away, and returns the first of them.
export function unfoldTag(tag) {
  const zones = zonesOf(tag);
  const first = zones.find((zone) => zone.hidden);
  for (const zone of zones) {
    zone.hidden = false;
    zone.querySelector("[data-unfold]")?.remove();
  }
  return first;
}

export const unfold = (zone) => zone.hidden && unfoldTag(zone.dataset.tag);

function entryFor({ id, tag, label, count, severity }) {
  const entry = Object.assign(document.createElement("button"), { type: "button", className: severity, tabIndex: -1 });
  const part = (name, textContent) => Object.assign(document.createElement(name), { textContent });
  entry.append(part("b", tag), " ", part("small", count > 1 ? `×${count}` : ""), " ", part("span", label));
  Object.assign(entry.dataset, { zone: id, of: tag });
  return entry;
}

export function drawOutline() {
  const entries = runs().map((run) => {
    run.forEach((zone, rank) => zone.classList.toggle("again", rank > 0));
    const holds = (severity) => run.some((zone) => zone.querySelector(`.note.${severity}`));
    const label = run[0].querySelector(".zone-label").firstChild.textContent.trim();
    return { id: run[0].id, tag: run[0].dataset.tag, label, count: run.length, severity: ["error", "warning"].find(holds) ?? "" };
  });
  if (JSON.stringify(entries) === drawn) return;
  drawn = JSON.stringify(entries);
  const focused = outline.querySelector(":focus")?.dataset.zone;
  outline.replaceChildren(...entries.map(entryFor));
  if (focused) outline.querySelector(`[data-zone="${focused}"]`)?.focus();
  markCurrent(document.activeElement.closest(".zone"));
}

// The outline is one stop of Tab: the entry of the zone that has the cursor.
function markCurrent(zone) {
  const entries = [...outline.children];
  const isAtOrBefore = (entry) => !(byId(entry.dataset.zone)?.compareDocumentPosition(zone) & Node.DOCUMENT_POSITION_PRECEDING);
  const current = (zone && entries.findLast((entry) => entry.dataset.of === zone.dataset.tag && isAtOrBefore(entry))) ?? entries[0];
  for (const entry of entries) Object.assign(entry, { tabIndex: entry === current ? 0 : -1, ariaCurrent: entry === current ? "true" : null });
}

export function enterOutline() {
  typed = "";
  outline.querySelector("[aria-current]")?.focus();
}

form.addEventListener("focusin", ({ target }) => {
  const zone = target.closest(".zone");
  if (!zone || zone === lastVisited) return;
  lastVisited = zone;
  markCurrent(zone);
});

// An entry leads to the first zone of its run, and from within the run to the next one.
function zoneFor(entry) {
  const run = runs().find(([first]) => first.id === entry.dataset.zone);
  const zone = run[(run.indexOf(lastVisited) + 1) % run.length];
  unfold(zone);
  return zone;
}

form.addEventListener("click", ({ target }) => {
  const unfolder = target.closest("[data-unfold]");
  const entry = target.closest("#outline button");
  if (unfolder) focusIn(unfoldTag(unfolder.closest(".zone").dataset.tag));
  if (entry) focusIn(zoneFor(entry));
});

// Arrows move through the outline. A tag is typed to find its entry, and a whole one goes to its zone.
outline.addEventListener("keydown", (event) => {
  const { key, target } = event;
  const entries = [...outline.children];
  const step = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[key];
  if (!step && !/^\d$/.test(key)) return;
  event.preventDefault();
  typed = step ? "" : typed + key;
  const entry = step ? entries.at((entries.indexOf(target) + step) % entries.length) : entries.find(({ dataset }) => dataset.of.startsWith(typed));
  entry?.focus();
  if (typed.length === 3) entry?.click();
  if (typed.length === 3 || !entry) typed = "";
});
