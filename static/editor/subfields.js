// Subfields opened by typing `$` and their code, and zones or subfields that are pasted.
import { csrfToken } from "../accounts/login.js";
import { accept } from "./combobox.js";
import { byId, changed, elementsOf, field, focusIn, form, request } from "./form.js";
import { isBlank, isMovable, isVacant, openSubfield, placeZone, prepare, rowsOf, subfieldsOf, takeOut } from "./structure.js";
import { characterOf, holdKeys, showUnplaced, typeText } from "./typeahead.js";

const hint = byId("subfield-hint");
// The field in which a `$` was typed. The sign is not written until the next key tells what it means.
let waiting = null;

const rowOf = (element) => element.closest(".rows > .row");
const hasSubfields = (zone) => isMovable(zone) && Boolean(zone.querySelector(".rows"));

async function showHint(input) {
  const choices = await subfieldsOf(input.closest(".zone"));
  if (waiting !== input) return;
  const items = choices.map(({ value, label }) => {
    const item = document.createElement("span");
    item.append(Object.assign(document.createElement("b"), { textContent: `$${value}` }), ` ${label}`);
    return item;
  });
  hint.firstElementChild.replaceChildren(...items);
  hint.hidden = false;
}

function stopWaiting({ writesSign }) {
  const input = waiting;
  waiting = null;
  hint.hidden = true;
  if (!writesSign || !input?.setRangeText) return;
  if (input === document.activeElement) return typeText("$");
  input.setRangeText("$");
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

async function followSign(input, code) {
  const zone = input.closest(".zone");
  const choices = await subfieldsOf(zone).catch(() => []);
  if (!choices.some(({ value }) => value === code)) return typeText(`$${code}`);
  await accept(input);
  const at = input.matches("textarea") && input.selectionStart === input.selectionEnd ? input.selectionStart : 0;
  await openSubfield(zone, code, rowOf(input));
  // Typed in the middle of a text, the code cuts it in two.
  const opened = document.activeElement;
  if (!at || !input.value.slice(at).trim() || !opened.matches("textarea") || opened.value) return;
  opened.value = input.value.slice(at).trim();
  input.value = input.value.slice(0, at).trimEnd();
  opened.setSelectionRange(0, 0);
  for (const each of [input, opened]) each.dispatchEvent(new Event("input", { bubbles: true }));
}

function readKey(event) {
  const { target, key } = event;
  const character = characterOf(event);
  if (event.isComposing || /^(Shift|Control|Alt|AltGraph|Meta|CapsLock)$/.test(key)) return;
  if (waiting) {
    const isCode = /^[a-z0-9]$/.test(character);
    const cancels = key === "Backspace" || key === "Escape";
    stopWaiting({ writesSign: !isCode && !cancels });
    if (isCode) holdKeys(followSign(target, character));
    else if (!cancels && character !== "$") return;
  } else if (character === "$" && hasSubfields(target.closest(".zone")) && !target.matches("[data-combo=subfield]")) {
    waiting = target;
    showHint(target);
  } else return;
  event.preventDefault();
  event.stopPropagation();
}

form.addEventListener("keydown", readKey, true);
for (const type of ["pointerdown", "focusout"]) form.addEventListener(type, () => stopWaiting({ writesSign: true }), true);

function placePastedZones(zones) {
  const older = [...byId("zones").children];
  for (const zone of zones) {
    const gives = (other) => isMovable(other) && (isBlank(other) || ("once" in other.dataset && !hasSubfields(other)));
    const replaced = older.find((other) => other.isConnected && other.dataset.tag === zone.dataset.tag && gives(other));
    prepare(placeZone(zone, replaced));
    if (replaced && isBlank(replaced)) replaced.remove();
    else if (replaced) takeOut(replaced);
  }
  focusIn(zones.at(-1), { atEnd: true });
}

function placePastedRows(zone, rows, cursor) {
  let previous = cursor;
  for (const row of rows) {
    const present = rowsOf(zone);
    const replaced = present.find((other) => !rows.includes(other) && other.dataset.code === row.dataset.code && isVacant(other));
    if (replaced && present.indexOf(replaced) >= present.indexOf(previous)) replaced.replaceWith(row);
    else {
      if (previous) previous.after(row);
      else zone.querySelector(".rows").append(row);
      replaced?.remove();
    }
    prepare((previous = row));
  }
  focusIn(previous, { atEnd: true });
}

// Says what the reader had to guess, above the zones, until the next paste.
function showPasteNotices(notices) {
  byId("paste-notices")?.remove();
  if (!notices.length) return;
  const box = Object.assign(document.createElement("div"), { id: "paste-notices", className: "notice warning", role: "alert" });
  box.append(...notices.map((textContent) => Object.assign(document.createElement("div"), { textContent })));
  byId("zones").before(box);
}

async function paste(input, text) {
  const zone = input.closest(".zone");
  const body = new URLSearchParams({ text, csrfmiddlewaretoken: csrfToken() });
  const place = new URLSearchParams({ guide: field("guide").value, ...(hasSubfields(zone) && { tag: zone.dataset.tag, zone: zone.id }) });
  const asked = request(`paste/?${place}`, { method: "POST", body }).then((response) => response.json());
  const answer = await asked.catch(() => ({}));
  input.focus();
  if (answer.zones) placePastedZones(elementsOf(answer.zones));
  else if (answer.rows) {
    if (answer.lead) typeText(answer.lead);
    placePastedRows(zone, elementsOf(answer.rows), rowOf(input));
  } else return typeText(text);
  showPasteNotices(answer.notices ?? []);
  showUnplaced(answer.left_out ?? "", { takesFocus: false });
  return changed();
}

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const input = document.activeElement;
  const mayBeTagged = /\$[a-z0-9]|^\s*=?00\d\s/.test(text);
  if (!mayBeTagged || !byId("zones") || !(input.closest(".zone, #add-zone") || input === document.body)) return;
  event.preventDefault();
  holdKeys(paste(input, text));
});
