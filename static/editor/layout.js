// Where the cursor starts, and the keys that reach what Tab passes over: codes, indicators and the outline.
import { isOpen, summaryOf, togglePositions } from "./codes.js";
import { byId, focusIn, form } from "./form.js";
import { drawOutline, enterOutline, foldRuns, unfoldTag } from "./outline.js";
import { holdKeys } from "./typeahead.js";

const INDICATOR = ".indicator :is(select, input:not([type=hidden], [readonly]))";
const POSITION = ".position:not([hidden]) :is(select, input:not([type=hidden]))";
// The field that the cursor left for codes, indicators or the outline, and that Escape returns to.
let origin = null;

async function enterCodes(holder) {
  await togglePositions(holder, true);
  holder.querySelector(POSITION)?.focus();
}

function goBack(fallback) {
  (origin?.isConnected && origin.checkVisibility() ? origin : fallback)?.focus();
  origin = null;
}

function leaveCodes(holder) {
  togglePositions(holder, false);
  goBack(holder.parentElement.matches(".rows") ? (holder.parentElement.querySelector("textarea") ?? summaryOf(holder)) : summaryOf(holder));
}

// The codes at the cursor: its zone's own, or else those of the record's general codes.
function codesFor(target) {
  const folded = (selector, root = form) => [...(root?.querySelectorAll(selector) ?? [])].filter(summaryOf);
  const own = target.closest(".coded:not(.brief)");
  return (own && summaryOf(own) && own) || (folded(".row.coded", target.closest(".zone"))[0] ?? folded("#zones > .coded")[0] ?? byId("guide"));
}

function actionFor({ key, shiftKey, target }) {
  const holder = target.closest(".coded");
  const away = (go) => () => {
    if (!target.closest(".indicator, #outline, .positions")) origin = target;
    return go();
  };
  if (key === "F7") return away(enterOutline);
  if (key === "F4" && shiftKey) return away(() => target.closest(".zone")?.querySelector(INDICATOR)?.focus());
  if ((key === "F4" || key === "Escape") && holder && isOpen(holder)) return () => leaveCodes(holder);
  if (key === "F4") return away(() => enterCodes(codesFor(target)));
  if (key === "Escape" && target.closest(".indicator, #outline")) return () => goBack(target.closest(".zone")?.querySelector(".rows textarea"));
  return null;
}

document.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || !byId("zones") || event.target.closest("dialog")) return;
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  holdKeys(action());
});

form.addEventListener("focusin", ({ target }) => {
  // A folded value has no field to take the focus, so being given it opens the value.
  if (target.matches(".coded") && summaryOf(target)) holdKeys(enterCodes(target));
  // Once in the indicators, Tab goes from one to the other.
  const zone = target.closest(".zone");
  for (const control of zone?.querySelectorAll(INDICATOR) ?? []) control.tabIndex = target.closest(".indicator") ? 0 : -1;
  if (target.matches(".indicator input")) target.select();
});

form.addEventListener("focusout", ({ target, relatedTarget }) => {
  const header = target.closest(".indicator")?.closest("header");
  if (header && !header.contains(relatedTarget)) for (const control of header.querySelectorAll(INDICATOR)) control.tabIndex = -1;
});

// The cursor starts at the end of the heading or the title.
function startTyping() {
  const field = form.querySelector("#sheet [autofocus]");
  if (!field || ![document.body, field].includes(document.activeElement)) return;
  field.focus();
  // The focus came before the scripts that answer it.
  queueMicrotask(() => field.dispatchEvent(new FocusEvent("focusin", { bubbles: true })));
  if (field.value === field.defaultValue) field.setSelectionRange(field.textLength, field.textLength);
}

// A change among zones of one tag shows them all, so that nothing is moved or added out of sight.
const zonesWatcher = new MutationObserver((changes) => {
  const zones = changes.flatMap(({ addedNodes, removedNodes }) => [...addedNodes, ...removedNodes]);
  for (const tag of new Set(zones.map((zone) => zone.dataset?.tag).filter(Boolean))) {
    const first = unfoldTag(tag);
    if (first && document.activeElement === document.body) focusIn(first);
  }
  drawOutline();
});

function arrange() {
  foldRuns();
  drawOutline();
  zonesWatcher.disconnect();
  if (byId("zones")) zonesWatcher.observe(byId("zones"), { childList: true });
}

document.addEventListener("htmx:afterSwap", ({ target }) => target.id === "sheet" && arrange());
arrange();
startTyping();

// Where a browser cannot size a field to its text, this does.
if (!CSS.supports("field-sizing", "content")) {
  const fit = (fields) => {
    for (const { style, value } of fields) style.setProperty("--characters", value.length || 20), (style.height = "");
    const heights = fields.map((field) => field.scrollHeight);
    fields.forEach(({ style }, at) => heights[at] && (style.height = `${heights[at] + 2}px`));
  };
  const fitAll = () => fit([...form.querySelectorAll(".field > textarea")]);
  form.addEventListener("input", ({ target }) => target.matches(".field > textarea") && fit([target]));
  document.addEventListener("htmx:afterSwap", ({ target }) => target.id === "sheet" && fitAll());
  addEventListener("resize", fitAll);
  fitAll();
}
