// Shows the server's findings beside their fields. It never changes a value or moves the focus.
import { isOpen, summaryOf, togglePositions } from "./codes.js";
import { byId, focusIn, form } from "./form.js";
import { goToLine, lineMark } from "./lines.js";
import { drawOutline, unfold } from "./outline.js";

const findings = () => [...byId("feedback").querySelectorAll(".findings [data-anchors]")];
const CONTROL = "textarea, select, input:not([type=hidden], [hidden])";
// The ids of the zones and subfields that the cursor has left, or whose content was taken out.
const settled = new Set();
// The coded values that a finding has opened. Folded again by hand, they stay folded.
const opened = new Set();
const openGroups = new Set();
let isSaveTried = false;
let shown = [];
let marked = [];
let faulty = new Set();
let visited = -1;

// A finding's anchor is "z3" or "z3-s1", with "@12-14" for positions, or a line number in text mode.
function locate(anchor) {
  const [id, span] = anchor.split("@");
  const holder = byId(id);
  const [start, end] = span?.split("-").map(Number) ?? [];
  const within = (position) => position.dataset.start >= start && position.dataset.start < end;
  const position = span && [...(holder?.querySelectorAll(".position") ?? [])].find(within);
  return { holder, position, hasPositions: Boolean(span) };
}

// What is merely not typed yet is no mistake until its place has been left, or a save tried.
function isDue(finding) {
  const { omission, anchors, blocking } = finding.dataset;
  if (omission === undefined || isSaveTried || byId("text")) return true;
  const ids = anchors.split(" ").map((anchor) => anchor.split("@")[0]);
  // Words in a link's field are a search for as long as the cursor is there.
  if (finding.dataset.rule === "link-unpicked") return !byId(ids[0])?.contains(document.activeElement);
  const isOld = finding.matches(".error") && blocking === undefined && !byId(ids[0])?.matches(".row");
  return isOld || ids.some((id) => settled.has(id));
}

function noteFor(finding, id, withCure) {
  const note = Object.assign(document.createElement("p"), { className: `note ${finding.classList[0]}`, id });
  note.textContent = finding.firstElementChild.textContent;
  const cure = withCure && finding.querySelector("[data-cure]")?.cloneNode(true);
  if (cure) note.append(Object.assign(cure, { tabIndex: -1 }));
  return note;
}

function flagFor(finding, id) {
  const title = finding.firstElementChild.textContent.trim();
  return Object.assign(document.createElement("span"), { className: "flag", id, title, textContent: finding.dataset.flag });
}

// `notes` holds the finding's notes by zone, as two places of one zone share a note.
function showAt(finding, anchor, id, notes) {
  const severity = finding.classList[0];
  const line = lineMark(Number(anchor));
  line?.classList.add(severity);
  if (line) shown.push(() => line.classList.remove(severity));
  const { holder, position, hasPositions } = locate(anchor);
  if (!holder) return;
  const zone = holder.closest(".zone");
  const label = finding.dataset.flag && holder.querySelector(".row-label");
  const note = label ? flagFor(finding, id) : (notes.get(zone) ?? noteFor(finding, id, !notes.size));
  if (!label) notes.set(zone, note);
  (label || zone).append(note);
  // An unresolved link has no other record to write the wording in.
  const wording = finding.dataset.rule === "link-unresolved" && zone.querySelector(".wording input");
  if (wording) wording.readOnly = true;
  shown.push(() => {
    note.remove();
    if (wording) wording.readOnly = false;
  });
  if (label) return;
  unfold(zone);
  if (position) position.hidden = false;
  if (holder.matches(".coded") && (hasPositions || finding.dataset.rule === "length")) faulty.add(holder);
  const place = position || holder;
  const control = place.matches(".zone") ? null : place.querySelector(CONTROL);
  place.classList.add(`has-${severity}`);
  control?.setAttribute("aria-describedby", note.id);
  if (severity === "error") control?.setAttribute("aria-invalid", "true");
  shown.push(() => {
    place.classList.remove(`has-${severity}`);
    for (const name of ["aria-describedby", "aria-invalid"]) control?.removeAttribute(name);
  });
}

// Opens or folds positions without moving the field that is being typed in.
async function toggleInPlace(holder, opening) {
  const field = document.activeElement.closest(".zone");
  const top = field?.getBoundingClientRect().top;
  const toggled = togglePositions(holder, opening);
  if (field) scrollBy(0, field.getBoundingClientRect().top - top);
  await toggled;
}

// A coded value opens on a finding, and folds again once mended unless the cursor is in it.
function followFaultyCodes() {
  for (const holder of opened) {
    if (faulty.has(holder)) continue;
    opened.delete(holder);
    if (!holder.matches(":focus-within")) toggleInPlace(holder, false);
  }
  for (const holder of faulty) {
    if (opened.has(holder) || !summaryOf(holder) || isOpen(holder)) continue;
    opened.add(holder);
    const isFetched = !holder.querySelector(".positions");
    toggleInPlace(holder, true).then(() => isFetched && showFindings());
  }
}

// Most checks find what the last one did, and redrawing that would hold up the next keystroke.
function markPlaces() {
  const due = findings().filter((finding) => finding.classList.toggle("due", isDue(finding)));
  const placesOf = ({ dataset }) => dataset.anchors.split(" ").map(locate).flatMap(({ holder, position }) => [holder, position]);
  const state = due.flatMap((finding) => [finding.outerHTML, ...placesOf(finding)]);
  if (!byId("text") && state.length === marked.length && state.every((each, at) => each === marked[at])) return;
  marked = state;
  for (const undo of shown) undo();
  shown = [];
  faulty = new Set();
  due.forEach((finding, index) => {
    const notes = new Map();
    finding.dataset.anchors.split(" ").forEach((anchor, end) => showAt(finding, anchor, `note-${index}-${end}`, notes));
  });
  followFaultyCodes();
  drawOutline();
}

export function showFindings() {
  markPlaces();
  for (const group of byId("feedback").querySelectorAll("[data-group]")) group.open = openGroups.has(group.dataset.group);
  for (const echo of byId("feedback").querySelectorAll("[data-echo]")) {
    const holder = byId(echo.dataset.echo);
    const target = holder?.querySelector(".echo");
    const value = holder?.querySelector(holder.matches(".zone") ? "input.code[name]" : "[name]")?.value;
    const isSame = target?.textContent.trim() === echo.textContent.trim();
    if (target && value === echo.dataset.value && !isSame) target.replaceChildren(...(echo.textContent.trim() ? echo.childNodes : []));
    echo.remove();
  }
}

export async function jumpTo(finding) {
  const anchor = finding.dataset.anchors.split(" ")[0];
  if (byId("text")) return goToLine(Number(anchor) || undefined);
  const { holder, hasPositions } = locate(anchor);
  if (!holder) return byId("add-zone").focus();
  unfold(holder.closest(".zone"));
  if (hasPositions) await togglePositions(holder, true);
  const { position } = locate(anchor);
  if (position) position.hidden = false;
  return focusIn(position || holder);
}

// A folded group counts as one finding.
export function jumpToNext(backward = false) {
  const all = findings().filter((finding) => !finding.matches("details:not([open]) li + li"));
  visited = (backward ? Math.max(visited, 0) + all.length - 1 : visited + 1) % all.length || 0;
  if (all.length) jumpTo(all[visited]);
}

export function jumpToFirstBlocking() {
  const first = form.querySelector("#feedback [data-blocking]");
  if (first) jumpTo(first);
}

// The address may name a finding, as `?finding=RULE&tag=TAG`. If it is mended, its zone is shown.
export function jumpToAsked() {
  const { finding: rule, tag } = Object.fromEntries(new URLSearchParams(location.search));
  const finding = findings().find(({ dataset }) => rule && dataset.rule === rule && (!tag || dataset.tag === tag));
  if (finding) return jumpTo(finding);
  if (!tag) return null;
  if (byId("text")) return goToLine(byId("text").value.split("\n").findIndex((line) => line.startsWith(tag)) + 1 || undefined);
  const zone = form.querySelector(`.zone[data-tag="${CSS.escape(tag)}"]`);
  return zone ? focusIn(zone) : byId("add-zone").focus();
}

function settle(holders) {
  const fresh = holders.filter((holder) => holder && !settled.has(holder.id));
  for (const { id } of fresh) settled.add(id);
  return fresh.length > 0;
}

// A note that appears under a pressed button would move it from under the pointer.
function showSoon() {
  if (form.matches(":active")) addEventListener("click", () => showFindings(), { once: true });
  else setTimeout(showFindings);
}

// The findings on screen may be older than what was just typed, so those of a filled field wait for the next check.
form.addEventListener("focusout", ({ target, relatedTarget }) => {
  if (!relatedTarget?.closest("#sheet") || relatedTarget.closest(".folding, .indicator, footer")) return;
  const left = [".rows > .row", ".zone"].map((name) => target.closest(name)).filter((each) => !each?.contains(relatedTarget));
  if (settle(left) && !target.value && findings().some((finding) => !finding.matches(".due") && isDue(finding))) showSoon();
});

form.addEventListener("focusout", ({ target }) => {
  if (target.dataset.combo === "link" && target.value && target.value === target.previousElementSibling.value) showSoon();
});

form.addEventListener("input", ({ target, isTrusted }) => {
  if (target.closest(".coded") && (target.closest(".position") || isTrusted)) settle([target.closest(".coded")]);
  else if (target.defaultValue && !target.value) settle([target.closest(".row"), target.closest(".zone")]);
});

form.addEventListener("submit", () => (isSaveTried = true));

byId("feedback").addEventListener(
  "toggle",
  ({ target }) => openGroups[target.open ? "add" : "delete"](target.dataset.group),
  true,
);
