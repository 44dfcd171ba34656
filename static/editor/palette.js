// The palette of special characters. It writes at the cursor of whichever field had the focus.
import { fold } from "./combobox.js";
import { byId, fetchList, form } from "./form.js";
import { typeText } from "./typeahead.js";

const palette = byId("palette");
const search = palette.querySelector("input");
const list = byId("characters");
let characters = [];
// The field to write in, with its selection: a range in text mode, or else two offsets.
let cursor = null;

const active = () => list.querySelector("[aria-selected=true]");

function activate(option) {
  active()?.removeAttribute("aria-selected");
  option?.setAttribute("aria-selected", "true");
  option?.scrollIntoView({ block: "nearest" });
  search.setAttribute("aria-activedescendant", option?.id ?? "");
  byId("character-name").textContent = option?.title ?? byId("listbox").dataset.nothing;
}

function showMatches() {
  const words = fold(search.value).match(/\S+/g) ?? [];
  const matches = ({ label, also }) => {
    const known = fold(`${label} ${also}`).split(/[\s'’(),-]+/);
    // A single letter asks for that letter, not for every word that starts with it.
    return words.every((word) => known.some((each) => (word.length > 1 ? each.startsWith(word) : each === word)));
  };
  const wantsCapital = /^\p{Lu}(\s|$)/u.test(search.value);
  const rank = ({ value, label }) => (fold(label) === words.join(" ") ? 0 : 2) + (wantsCapital !== /\p{Lu}/u.test(value));
  const found = characters.filter(matches);
  if (words.length) found.sort((one, other) => rank(one) - rank(other));
  const options = found.map(({ value, label }, index) => {
    const option = Object.assign(document.createElement("li"), { id: `character-${index}`, role: "option", title: label, ariaLabel: label });
    option.textContent = /\p{M}/u.test(value) ? `◌${value}` : /[\p{Z}\p{C}]/u.test(value) ? "␣" : value;
    option.dataset.value = value;
    return option;
  });
  list.replaceChildren(...options);
  activate(options[0]);
}

function noteCursor(input) {
  if (palette.open || !input.closest("#sheet") || !input.matches("textarea, input, [contenteditable=true]")) return;
  const range = input.isContentEditable && getSelection().rangeCount ? getSelection().getRangeAt(0).cloneRange() : null;
  cursor = { input, range, start: input.selectionStart, end: input.selectionEnd };
}

export async function openPalette() {
  noteCursor(document.activeElement);
  characters = await fetchList("characters", { guide: "" });
  search.value = "";
  palette.showModal();
  showMatches();
}

// A dialog that closes gives the focus back, but not always the cursor.
function close() {
  const { input, range, start, end } = cursor ?? {};
  palette.close();
  input?.focus();
  if (range) getSelection().setBaseAndExtent(range.startContainer, range.startOffset, range.endContainer, range.endOffset);
  else if (typeof start === "number") input.setSelectionRange(start, end);
}

function insert(option) {
  if (!option) return;
  close();
  typeText(option.dataset.value);
}

// A click on the palette's button takes the focus, so the cursor is noted as it leaves its field.
form.addEventListener("focusout", ({ target }) => noteCursor(target));

search.addEventListener("input", showMatches);
search.addEventListener("keydown", (event) => {
  const options = [...list.children];
  const columns = getComputedStyle(list).gridTemplateColumns.split(" ").length;
  const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
  if (event.isComposing || (!step && event.key !== "Enter" && event.key !== "Escape")) return;
  event.preventDefault();
  if (step) activate(options[options.indexOf(active()) + step] ?? active());
  else if (event.key === "Escape") close();
  else insert(active());
});
list.addEventListener("mousedown", (event) => event.preventDefault());
list.addEventListener("click", ({ target }) => insert(target.closest("[role=option]")));
