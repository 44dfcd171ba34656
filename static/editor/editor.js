// The editor's buttons and keys.
import { keepEarlyPositions, togglePositions } from "./codes.js";
import { applyCure, cureAtCursor } from "./cures.js";
import { jumpTo, jumpToAsked, jumpToNext } from "./findings.js";
import { byId, changed, fetchElements, form } from "./form.js";
import { announceReady } from "./frame.js";
import "./derived.js";
import "./layout.js";
import "./text_mode.js";
import "./subfields.js";
import { openPalette } from "./palette.js";
import { abandon, start, switchMode } from "./saving.js";
import { addRow, askForSubfield, isMovable, move, putBack, remove, repeat } from "./structure.js";
import { dismissUnplaced, holdKeys } from "./typeahead.js";

let helpOpener = null;

async function showHelp(zone) {
  if (!zone || !("known" in zone.dataset)) return;
  helpOpener = document.activeElement;
  byId("help").replaceChildren(...(await fetchElements("help", { tag: zone.dataset.tag })));
  byId("help").firstElementChild.focus();
}

function closeHelp() {
  if (byId("help").contains(document.activeElement)) helpOpener?.focus();
  byId("help").replaceChildren();
}

const BUTTONS = {
  up: (element) => move(element, true),
  down: (element) => move(element, false),
  repeat,
  remove,
  undo: putBack,
  help: showHelp,
  "close-help": closeHelp,
  positions: togglePositions,
  subdivide: (zone) => addRow(zone, "3"),
  jump: jumpTo,
  cure: (holder, button) => applyCure(button),
  close: (dialog) => dialog.close(),
  abandon,
  mode: switchMode,
  palette: openPalette,
  "dismiss-unplaced": dismissUnplaced,
};

form.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-do]");
  if (button) holdKeys(BUTTONS[button.dataset.do]?.(button.closest(".row, .zone, li, dialog"), button));
});

function actionFor({ key, code, target, altKey, ctrlKey, metaKey, shiftKey, isComposing }) {
  const zone = target.closest(".zone");
  const row = target.closest(".rows > .row");
  if ((ctrlKey || metaKey) && !altKey && key.toLowerCase() === "s") return () => form.requestSubmit();
  if (ctrlKey || metaKey || isComposing || target.closest("dialog")) return null;
  if (altKey) {
    if (key === "z" || code === "KeyZ") return putBack;
    // On a Mac, Option+C types a character that cataloguers need.
    if ((key === "c" || code === "KeyC") && !"çÇ©".includes(key)) return cureAtCursor;
    const name = { ArrowUp: "up", ArrowDown: "down", Enter: "repeat", Delete: "remove" }[key];
    const element = shiftKey ? zone : row;
    return name && isMovable(element) ? () => BUTTONS[name](element) : null;
  }
  if (key === "F1") return () => showHelp(zone);
  if (key === "F2" && shiftKey) return () => askForSubfield(zone, row);
  if (key === "F2") return () => [byId("add-zone").focus(), byId("add-zone").click()];
  if (key === "F3") return openPalette;
  if (key === "F9") return switchMode;
  if (key === "F8") return () => jumpToNext(shiftKey);
  if (key === "Escape") return closeHelp;
  // A value has no lines, and Enter must not save by accident.
  const inZone = zone && target.matches("input, textarea, select");
  return key === "Enter" && inZone ? () => {} : null;
}

document.addEventListener("keydown", (event) => {
  const action = actionFor(event);
  if (!action) return;
  event.preventDefault();
  holdKeys(action());
});

keepEarlyPositions();
start();
if (document.activeElement === document.body) jumpToAsked();
// On a slow line, typing can begin before these scripts have come.
if ([...form.querySelectorAll("#sheet textarea")].some((each) => each.textLength !== each.defaultValue.length)) changed();
announceReady();
