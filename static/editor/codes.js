// Searchable code lists, and the labelled controls that stand beside a fixed-length string.
import { defineCombo, optionsFrom } from "./combobox.js";
import { showDate } from "./dates.js";
import { changed, fetchElements, fetchList, form } from "./form.js";
import { showUnplaced } from "./typeahead.js";

const isBlank = (code) => /^[#. ]*$/.test(code);

async function choicesOf(input) {
  if (input.dataset.list) return fetchList(`codes/${input.dataset.list}`, { guide: "" });
  return JSON.parse(input.dataset.choices).map(([value, label]) => ({ value, label }));
}

async function showCode(input) {
  const choices = await choicesOf(input).catch(() => []);
  if ("typed" in input.dataset) return;
  const code = input.previousElementSibling.value;
  const label = choices.find(({ value }) => value === code)?.label;
  const shown = label && label !== code ? `${code} · ${label}` : code;
  input.placeholder = isBlank(code) && label ? shown : "#".repeat(input.dataset.length);
  // The label may come after the cursor, and what is typed next must still replace it.
  const isSelected = input === document.activeElement && input.selectionEnd - input.selectionStart === input.value.length;
  input.value = isBlank(code) ? "" : shown;
  if (isSelected && input.closest(".position")) input.select();
  const indicator = input.closest(".indicator");
  if (indicator) showIndicator(indicator, code, label);
}

// An indicator's box shows its code alone. Its meaning is written after the zone's label.
function showIndicator(indicator, code, label = "") {
  const box = indicator.querySelector("[data-combo]");
  if (box) Object.assign(box, { value: isBlank(code) ? "" : code, placeholder: "#" });
  const title = indicator.closest("header").querySelector(".zone-label");
  let meaning = title.querySelector(`[data-of="${indicator.id}"]`);
  if (!meaning && (isBlank(code) || !label)) return;
  meaning ??= title.appendChild(Object.assign(document.createElement("small"), { lang: "fr" }));
  meaning.dataset.of = indicator.id;
  meaning.textContent = isBlank(code) ? "" : label;
}

function showChoice(select) {
  const words = select.selectedOptions[0]?.text ?? "";
  const indicator = select.closest(".indicator");
  select.nextElementSibling.textContent = indicator ? select.value : words;
  if (indicator) showIndicator(indicator, select.value, words.split(" · ")[1]);
}

function setCode(input, code) {
  const hidden = input.previousElementSibling;
  hidden.value = code;
  hidden.dispatchEvent(new Event("input", { bubbles: true }));
  return showCode(input);
}

defineCombo("code", {
  options: async (input, query) => optionsFrom(await choicesOf(input), query),
  choose: (input, option) => setCode(input, option.dataset.value),
  // A code that the list lacks may still be right; any other text stands for its best match.
  async leave(input) {
    const text = input.value.trim();
    const length = Number(input.dataset.length);
    const choices = await choicesOf(input).catch(() => []);
    const best = optionsFrom(choices, text).find((option) => option.dataset.value)?.dataset;
    const isCode = !text || (length ? text.length <= length && best?.label !== text : !best);
    if (isCode || best) return setCode(input, isCode ? text : best.value);
    if (!input.closest(".position, .indicator")) return setCode(input, text);
    // A position has no room for words, so it keeps its code and they are shown apart.
    showUnplaced(text, { takesFocus: false });
    return showCode(input);
  },
});

const rawOf = (holder) => holder.querySelector(":scope > header > input.code, :scope > .field > input.code");
const controlOf = (position) => position.querySelector("select, input");

// Shows a fixed-length string in the controls of its positions.
function readPositions(holder) {
  const raw = rawOf(holder).value;
  // A brief value that its positions cannot show whole is shown as it is, too.
  if (holder.matches(".brief") && raw.length > rawOf(holder).dataset.length) rawOf(holder).hidden = false;
  for (const position of holder.querySelectorAll(".position")) {
    const start = Number(position.dataset.start);
    const length = Number(position.dataset.length);
    const code = raw.slice(start, start + length).padEnd(length, "#").replaceAll(" ", "#");
    const control = controlOf(position);
    if ("foreign" in position.dataset && !isBlank(code)) position.hidden = false;
    if (control.matches("select")) {
      const has = (value) => [...control.options].some((option) => option.value === value);
      const value = isBlank(code) && holder.dataset.code === "w" && has("#") ? "#" : code;
      if (!has(value)) control.prepend(new Option(value, value));
      control.value = value;
      showChoice(control);
    } else if (control.type === "hidden") {
      control.value = code;
      showCode(control.nextElementSibling);
    } else {
      control.placeholder = position.closest(".parts") ? control.ariaLabel : "#".repeat(length);
      control.value = /[^#]/.test(code) ? code : "";
    }
  }
}

// Writes one position's control into its fixed-length string.
function writePosition(holder, position) {
  const raw = rawOf(holder);
  const start = Number(position.dataset.start);
  const length = Number(position.dataset.length);
  let code = controlOf(position).value.replaceAll(" ", "#");
  if ("numeric" in position.dataset && /^\d+$/.test(code)) code = code.padStart(length, "0");
  const whole = raw.value.padEnd(Number(raw.dataset.length ?? 0), "#").padEnd(start, "#");
  raw.value = whole.slice(0, start) + code.padEnd(length, "#").slice(0, length) + whole.slice(start + length);
  if (holder.matches(".brief") && isBlank(raw.value)) raw.value = "";
  changed(raw);
}

// Gives a zone such as 009 the controls of its first character. The control of that character stays, with its focus.
async function followVariant(zone, chosen) {
  const raw = rawOf(zone);
  const variant = raw.value.slice(0, 1);
  if (!zone.dataset.variants || variant === zone.dataset.variant) return;
  zone.dataset.variant = variant;
  const length = JSON.parse(zone.dataset.variants)[variant] ?? 0;
  raw.dataset.length = length;
  raw.size = Math.max(length, raw.value.length, 1);
  if (chosen && length) {
    raw.value = raw.value.replace(/#+$/, "").padEnd(length, "#");
    changed(raw);
  }
  const panel = zone.querySelector(".positions");
  const clear = () => [...panel.children].slice(1).forEach((control) => control.remove());
  clear();
  const [fetched] = await fetchElements("positions", { tag: zone.dataset.tag, variant });
  if (variant !== zone.dataset.variant) return;
  clear();
  panel.append(...[...fetched.children].slice(1));
  readPositions(zone);
}

// Controls changed before the scripts loaded are written to their string, or it would reset them.
export function keepEarlyPositions() {
  for (const position of form.querySelectorAll(".position")) {
    const control = controlOf(position);
    const touched = control.matches("select")
      ? control.selectedIndex > 0 && !control.selectedOptions[0].defaultSelected
      : control.value !== control.defaultValue;
    if (touched) writePosition(position.closest(".coded"), position);
  }
}

export function prepareCodes(root) {
  for (const panel of root.querySelectorAll(".positions, .parts")) readPositions(panel.closest(".coded"));
  for (const input of root.querySelectorAll("[data-combo=code]")) {
    if (!input.closest(".position")) showCode(input);
  }
  root.querySelectorAll(".choice > select").forEach(showChoice);
  root.querySelectorAll("[data-date]").forEach(showDate);
}

const panels = new Map();

// The controls of a subfield's positions, fetched once for all the subfields like it.
function panelFor(row) {
  const parameters = { tag: row.closest(".zone").dataset.tag, code: row.dataset.code };
  const key = `${parameters.tag} ${parameters.code}`;
  if (!panels.has(key)) {
    panels.set(key, fetchElements("positions", parameters));
    panels.get(key).catch(() => panels.delete(key));
  }
  return panels.get(key);
}

export const summaryOf = (holder) => holder.querySelector(":scope > :is(header, .field) > .summary");
export const isOpen = (holder) => summaryOf(holder)?.ariaExpanded === "true";

// Opens or folds the positions of the Guide, a control zone or a subfield.
export async function togglePositions(holder, wanted) {
  const opening = typeof wanted === "boolean" ? wanted : !isOpen(holder);
  const summary = summaryOf(holder);
  if (!summary) return;
  summary.ariaExpanded = opening;
  rawOf(holder).hidden = !opening && holder.matches(".zone, .folding");
  if (opening && !holder.querySelector(".positions")) {
    const [panel] = await panelFor(holder);
    if (!holder.querySelector(".positions")) holder.querySelector(".field").append(panel.cloneNode(true));
    prepareCodes(holder);
  }
  holder.querySelector(".positions")?.toggleAttribute("hidden", !isOpen(holder));
}

form.addEventListener("input", ({ target }) => {
  if (target.dataset.combo) return;
  if (target.matches(".choice > select")) showChoice(target);
  // A script has set the code, and the box beside it follows.
  if (target.name && target.nextElementSibling?.dataset.combo === "code") showCode(target.nextElementSibling);
  if (target.matches("input.code[name]") && target.value.includes(" ")) {
    const caret = target.selectionStart;
    target.value = target.value.replaceAll(" ", "#");
    target.setSelectionRange(caret, caret);
  }
  const holder = target.closest(".coded");
  const position = target.closest(".position");
  if (position) writePosition(holder, position);
  else if (holder) readPositions(holder);
  if (holder) followVariant(holder, Boolean(position));
});

form.addEventListener("focusin", ({ target }) => {
  // What is typed replaces the code and its label, however the cursor came.
  if (target.matches("[data-combo=code]:not([data-typed])")) target.select();
  // An empty brief value, such as an instrument, opens on its list.
  if (target.matches(".parts [data-combo=code]") && !target.value) target.click();
});

form.addEventListener("change", ({ target }) => {
  if (target.matches(".position input.code")) readPositions(target.closest(".coded"));
});
