// Shows the values that the server derives, and tells it which of them are still untouched.
// A save does not wait for any of this: the server derives again from what is posted.
import { byId, elementsOf, form } from "./form.js";
import { placeZone, prepare } from "./structure.js";

// By zone id and then by place: { value, source }. The value is null once someone has typed over it.
const marks = new Map();
// The tags of zones that were added for the cataloguer, by id. Removing one declines it.
const added = new Map();
// Marks that belong to no zone on the page: those of text mode, and declined tags.
let carried = {};
// The values that wait for the cursor to leave their field.
let waiting = [];
let isWriting = false;

const CONTROLS = "textarea, select, input:not([type=hidden]), .summary";
const zonesOf = (tag) => [...form.querySelectorAll(`#zones > .zone[data-tag="${tag}"]`)];
const zoneNamed = (name) => zonesOf(name.slice(0, 3))[name.slice(4)];
const marksOf = (zone) => marks.get(zone.id) ?? marks.set(zone.id, new Map()).get(zone.id);

// The elements of a place such as `28-31`, `ind1`, `$d` or `$w/04`. The empty place is a whole control zone.
function locate(zone, where) {
  const [, indicator, code, first, last] = /^(?:(ind\d)|\$(\w))?\/?(\d\d)?(?:-(\d\d))?/.exec(where);
  let holder = zone;
  if (indicator) holder = byId(`${zone.id}-${indicator}`);
  else if (code) holder = zone.querySelector(`.rows > .row[data-code="${code}"]`);
  const field = holder?.querySelector(`[name^="zone.${zone.id}."]`);
  const span = first && [Number(first), Number(last ?? first) + 1];
  const position = span && holder?.querySelector(`.position[data-start="${span[0]}"]`);
  return { holder, field, span, position, isCoded: !code || Boolean(field?.matches(".code")) };
}

function read({ field, span, isCoded }) {
  const text = field?.value ?? "";
  return isCoded ? text.replaceAll("#", " ").slice(...(span || [])) : text.trim();
}

function write({ field, span, isCoded }, { value, label }) {
  const text = isCoded ? value.replaceAll(" ", "#") : value;
  field.value = span ? field.value.slice(0, span[0]) + text + field.value.slice(span[1]) : text;
  const link = field.parentElement.querySelector("[data-combo=link]");
  if (link) {
    link.value = link.defaultValue = label;
    link.dataset.number = value;
    link.nextElementSibling.replaceChildren();
  }
  isWriting = true;
  field.dispatchEvent(new Event("input", { bubbles: true }));
  isWriting = false;
}

// The server has checked and kept the record with these values, so writing them is no edit.
addEventListener("edited", (event) => isWriting && event.stopImmediatePropagation(), true);

// Writes one derived value, unless its field has changed since. Returns false if it has to wait.
function apply(derived, isBusy) {
  const zone = byId(derived.key);
  if (!zone || marksOf(zone).get(derived.where)?.value === null) return true;
  if (derived.row && !locate(zone, derived.where).holder) addRow(zone, derived);
  const place = locate(zone, derived.where);
  if (!place.field) return true;
  const held = read(place);
  const isUnchanged = held === derived.was && !place.field.parentElement.querySelector("[data-typed]");
  if (held !== derived.value) {
    if (!isUnchanged) return true;
    if (isBusy(place)) return false;
    write(place, derived);
  } else if (held !== derived.was && !derived.isInserted) return true; // Someone typed the same.
  if (derived.source) marksOf(zone).set(derived.where, { value: derived.value, source: derived.source });
  else marksOf(zone).delete(derived.where);
  return true;
}

function addRow(zone, derived) {
  const [row] = elementsOf(derived.row);
  zone.querySelector(".rows")[row.dataset.code === "w" ? "prepend" : "append"](row);
  prepare(row);
  derived.isInserted = true;
}

function follow(answer) {
  if (answer.inText || !byId("zones")) return;
  const inserted = [];
  for (const [name, html] of Object.entries(answer.zones)) {
    const tag = name.slice(0, 3);
    if (zonesOf(tag).length !== Number(name.slice(4))) continue;
    const zone = placeZone(elementsOf(html)[0]);
    prepare(zone);
    added.set(zone.id, tag);
    inserted.push(zone.id);
  }
  const hasCursor = ({ holder }) => holder.contains(document.activeElement) && !document.activeElement.matches("button");
  const fields = answer.fields.map((each) => ({ ...each, isInserted: inserted.includes(each.key) }));
  waiting = fields.filter((each) => !apply(each, hasCursor));
  // A zone that came with its value already has it, but not yet its link's heading.
  for (const each of fields.filter(({ isInserted, where }) => isInserted && where === "$3")) {
    write(locate(byId(each.key), each.where), each);
  }
  suggest(answer.suggestions);
  draw();
}

// Takes over the marks of a form or a text that has just come from the server.
function adopt(answer) {
  marks.clear();
  added.clear();
  waiting = [];
  const inText = !byId("zones");
  const all = inText && answer.inText ? answer.postedMarks : answer.marks;
  carried = Object.fromEntries(Object.entries(all).filter(([name]) => inText || name.endsWith("+")));
  if (inText) return;
  for (const [name, places] of Object.entries(all)) {
    const zone = zoneNamed(name);
    for (const [where, value] of zone ? Object.entries(places) : []) {
      const source = answer.fields.find((each) => each.name === name && each.where === where)?.source;
      marksOf(zone).set(where, { value, source });
      if (where === "$3") added.set(zone.id, zone.dataset.tag);
    }
  }
  for (const zone of Object.keys(answer.zones).map(zoneNamed).filter(Boolean)) added.set(zone.id, zone.dataset.tag);
  suggest(answer.suggestions);
  draw();
}

function suggest(suggestions) {
  for (const row of form.querySelectorAll(".row[data-suggest]")) delete row.dataset.suggest;
  for (const [key, text] of Object.entries(suggestions)) {
    byId(key)?.querySelector('.row[data-code="3"]')?.setAttribute("data-suggest", text);
  }
}

// Marks each derived value with its source, beside its label and in its controls' description.
function draw() {
  for (const note of form.querySelectorAll("#sheet .derived-mark")) note.remove();
  for (const element of form.querySelectorAll("[data-derived]")) {
    delete element.dataset.derived;
    element.removeAttribute("aria-description");
  }
  const notes = new Map();
  function note(zone, where, words) {
    const { holder, position, span } = locate(zone, where);
    if (!holder) return;
    const bySource = notes.get(holder) ?? notes.set(holder, new Map()).get(holder);
    const named = (span && holder === zone) || where.startsWith("ind");
    bySource.set(words, [...(bySource.get(words) ?? []), named ? where : ""]);
    for (const control of position?.querySelectorAll(CONTROLS) ?? []) describe(control, words);
  }
  for (const [id, places] of marks) {
    for (const [where, { value, source }] of byId(id) ? places : []) if (value !== null && source) note(byId(id), where, source);
  }
  for (const { key, where, label, source } of waiting) if (source && byId(key)) note(byId(key), where, `${label} ${source}`);
  for (const [holder, bySource] of notes) {
    const text = [...bySource].map(([words, places]) => `${places.sort().join(", ")} ${words}`.trim()).join(" · ");
    const mark = Object.assign(document.createElement("small"), { className: "derived-mark", textContent: text });
    const label = holder.matches(".indicator") ? holder.closest("header").querySelector(".zone-label") : holder.querySelector(".row-label");
    (label ?? holder).append(mark);
    for (const control of holder.querySelectorAll(CONTROLS)) if (!control.closest(".position, footer")) describe(control, text);
  }
}

function describe(control, words) {
  control.dataset.derived = "";
  control.setAttribute("aria-description", words);
}

form.addEventListener("edited", ({ target }) => {
  let hasEnded = false;
  for (const [id, places] of marks) {
    for (const [where, mark] of byId(id) ? places : []) {
      if (mark.value === null || read(locate(byId(id), where)) === mark.value) continue;
      mark.value = null;
      hasEnded = true;
    }
  }
  const row = target.closest(".row");
  const left = waiting.filter(({ key, where }) => !row || !byId(key) || locate(byId(key), where).holder !== row);
  if (!hasEnded && left.length === waiting.length) return;
  waiting = left;
  draw();
});

form.addEventListener("focusout", ({ target, relatedTarget }) => {
  if (!waiting.length || document.activeElement === target) return;
  const isNext = ({ holder, field, position }) => field === relatedTarget || (position ?? holder).contains(relatedTarget);
  waiting = waiting.filter((each) => !apply(each, isNext));
  draw();
});

form.addEventListener("focusin", ({ target }) => {
  const zone = target.closest(".zone");
  if (!marks.get(zone?.id)?.size) return;
  // The controls of a subfield's positions come only when they are opened.
  if (target.closest(".position") && !("derived" in target.dataset)) draw();
  // What is typed in a derived value replaces it.
  if ("derived" in target.dataset && target.matches("textarea, [data-combo]")) target.select();
});

form.addEventListener("click", ({ target }) => {
  const { decline, where } = target.closest("[data-decline]")?.dataset ?? {};
  if (!decline) return;
  carried[decline] = { ...carried[decline], [where]: null };
  form.dispatchEvent(new CustomEvent("edited", { bubbles: true }));
});

// The server names a zone by its tag and its rank among those of that tag, as text mode has no other name.
form.addEventListener("formdata", ({ formData }) => {
  const posted = { ...carried };
  for (const [id, tag] of added) if (!byId(id)) posted[`${tag}:+`] = {};
  for (const [id, places] of marks) {
    const zone = byId(id);
    if (!zone || !places.size) continue;
    const name = `${zone.dataset.tag}:${zonesOf(zone.dataset.tag).indexOf(zone)}`;
    posted[name] = Object.fromEntries([...places].map(([where, { value }]) => [where, value]));
  }
  if (Object.keys(posted).length) formData.set("derived", JSON.stringify(posted));
});

const answerIn = (root) => JSON.parse(root.getElementById("derived").dataset.answer);

// Before the findings are shown, as they may stand on what is added here.
addEventListener(
  "htmx:afterSwap",
  ({ target, detail }) => {
    if (target.id === "feedback") follow(answerIn(document));
    else if (target.id === "sheet") adopt(answerIn(new DOMParser().parseFromString(detail.xhr.responseText, "text/html")));
  },
  true,
);

adopt(answerIn(document));
