// Applies the cure of a finding. The server works it out; only the fields that differ are touched.
import { csrfToken } from "../accounts/login.js";
import { jumpTo } from "./findings.js";
import { byId, changed, elementsOf, field, focusIn, form, request } from "./form.js";
import { goToLine } from "./lines.js";
import { placeZone, prepare, takeOut } from "./structure.js";

const typed = () => new URLSearchParams(new FormData(form));
let isCuring = false;

// Gives a field a new value, and keeps its cursor beside the same characters.
function rewrite(input, value) {
  const { value: old, selectionStart, selectionEnd } = input;
  if (old === value) return;
  let [start, end] = [0, old.length];
  const growth = value.length - old.length;
  while (start < end && old[start] === value[start]) start += 1;
  while (end > start && end + growth > start && old[end - 1] === value[end + growth - 1]) end -= 1;
  const hasCursor = input === document.activeElement && typeof selectionStart === "number";
  if (hasCursor) {
    // Typed in, so that Ctrl+Z takes it back.
    input.setSelectionRange(start, end);
    document.execCommand("insertText", false, value.slice(start, end + growth));
  }
  if (input.value !== value) input.value = value;
  const moved = (at) => (at >= end ? at + growth : Math.min(at, end + growth));
  if (hasCursor) input.setSelectionRange(moved(selectionStart), moved(selectionEnd));
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function update(zone, cured) {
  const rows = [...cured.querySelectorAll(".rows > .row")];
  for (const input of cured.querySelectorAll("[name]")) {
    const shown = zone.querySelector(`[name="${CSS.escape(input.name)}"]`);
    if (shown) rewrite(shown, input.value);
  }
  rows.forEach((row, rank) => {
    if (byId(row.id)) return;
    if (rank) byId(rows[rank - 1].id).after(row);
    else zone.querySelector(".rows").prepend(row);
  });
  for (const row of zone.querySelectorAll(".rows > .row")) if (!rows.some(({ id }) => id === row.id)) takeOut(row);
}

function carryOut({ text, line, guide, key, html, needs_input: needsInput }) {
  if (guide) rewrite(field("guide"), guide);
  if (text) rewrite(byId("text"), text);
  if (text && needsInput) goToLine(line);
  if (!key) return;
  const [cured] = elementsOf(html);
  if (!cured) return takeOut(byId(key));
  if (byId(key)) update(byId(key), cured);
  else placeZone(cured);
  prepare(byId(key));
  if (needsInput) focusIn(byId(key));
}

export async function applyCure(button) {
  if (isCuring || !button) return;
  isCuring = true;
  try {
    // The button is about to go, and the focus must not go with it.
    if (button === document.activeElement && button.closest("li")) await jumpTo(button.closest("li"));
    let sent, answer;
    // An answer is good only for the sheet that was sent, so typing meanwhile means asking again.
    while (sent !== `${typed()}`) {
      const body = typed();
      sent = `${body}`;
      body.set("cure", button.dataset.cure);
      body.set("csrfmiddlewaretoken", csrfToken());
      answer = await (await request("cure/", { method: "POST", body })).json();
    }
    if (!byId("sheet").inert) carryOut(answer);
    changed();
  } finally {
    isCuring = false;
  }
}

// The cure of the finding at the cursor, or in its zone, or else the first.
export function cureAtCursor() {
  const active = document.activeElement;
  const line = active.id === "text" && `${active.value.slice(0, active.selectionStart).split("\n").length}`;
  const position = Number(active.closest(".position")?.dataset.start ?? active.selectionStart);
  const [row, zone] = [".row, .indicator, .zone", ".zone"].map((holder) => active.closest(holder)?.id);
  const nearness = (anchor) => {
    const [id, start, end] = anchor.split(/@(\d+)-/);
    if (id === (line || row)) return position >= start && position < end ? 3 : 2;
    return id.split("-")[0] === zone ? 1 : 0;
  };
  const score = (button) => Math.max(...button.closest("li").dataset.anchors.split(" ").map(nearness));
  return applyCure([...byId("feedback").querySelectorAll("[data-cure]")].sort((a, b) => score(b) - score(a))[0]);
}

// A click on a cure leaves the cursor where it is.
form.addEventListener("mousedown", (event) => event.target.closest("[data-cure]") && event.preventDefault());
