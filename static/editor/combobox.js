// One list of choices, shown under whichever searchable field has the focus.
import { byId, form } from "./form.js";

const MOST_SHOWN = 400;
const listbox = byId("listbox");
const kinds = {};
let input = null;
let latest = 0;
let pending = Promise.resolve();

// Each kind of searchable field gives options(input, query) and choose(input, option), and may give leave(input).
export function defineCombo(name, kind) {
  kinds[name] = kind;
}

const fold = (text) =>
  text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("œ", "oe").replaceAll("æ", "ae");

// Options for the choices that match every word; a code or label typed in full comes first.
export function optionsFrom(choices, query) {
  const typed = fold(query.trim());
  const words = typed.split(/\s+/);
  const rank = ({ value, label }) =>
    [value.replace(/#+$/, "") === typed, fold(label) === typed, fold(label).startsWith(typed), true].indexOf(true);
  const found = choices.filter(({ value, label, also = "" }) => {
    const text = fold(`${value} ${label} ${also}`);
    return words.every((word) => text.includes(word));
  });
  // Usual zones stay ahead of the others, unless a tag was typed in full.
  const order = (choice) => (choice.group ? Math.min(rank(choice), 1) : rank(choice));
  if (typed) found.sort((one, other) => order(one) - order(other));
  let group;
  return found.slice(0, MOST_SHOWN).flatMap((choice) => {
    const option = item("option", "");
    option.append(span("tag", choice.value), span("", choice.label));
    Object.assign(option.dataset, { value: choice.value, label: choice.label });
    if (typed || choice.group === group) return [option];
    group = choice.group;
    return [item("presentation", group), option];
  });
}

function item(role, text) {
  const element = Object.assign(document.createElement("li"), { textContent: text });
  element.setAttribute("role", role);
  if (role !== "option") element.className = "hint";
  return element;
}

const span = (className, textContent) => Object.assign(document.createElement("span"), { className, textContent });
const options = () => [...listbox.querySelectorAll("[role=option]")];
const active = () => listbox.querySelector("[aria-selected=true]");

function activate(option) {
  active()?.removeAttribute("aria-selected");
  if (!option) return input.removeAttribute("aria-activedescendant");
  option.setAttribute("aria-selected", "true");
  input.setAttribute("aria-activedescendant", option.id);
  option.scrollIntoView({ block: "nearest" });
}

function open(target, query) {
  const ticket = ++latest;
  const superseded = () => ticket !== latest || document.activeElement !== target;
  pending = (async () => {
    const found = await kinds[target.dataset.combo].options(target, query, superseded);
    if (superseded()) return;
    input = target;
    listbox.replaceChildren(...(found.length ? found : [item("presentation", listbox.dataset.nothing)]));
    options().forEach((option, index) => (option.id = `option-${index}`));
    listbox.hidden = false;
    listbox.scrollTop = 0;
    input.setAttribute("aria-expanded", "true");
    input.setAttribute("aria-controls", listbox.id);
    place();
    activate(query ? listbox.querySelector("[data-value]:not([aria-disabled])") : null);
  })().catch(() => {}); // The user has already been told that the request failed.
}

function place() {
  if (!input) return;
  const box = input.getBoundingClientRect();
  const width = Math.min(Math.max(box.width, 480), innerWidth - 16);
  const below = innerHeight - box.bottom;
  const upward = below < 220 && box.top > below;
  Object.assign(listbox.style, {
    width: `${width}px`,
    left: `${Math.min(box.left, innerWidth - width - 8)}px`,
    top: upward ? "" : `${box.bottom + 2}px`,
    bottom: upward ? `${innerHeight - box.top + 2}px` : "",
    maxHeight: `${Math.min(400, (upward ? box.top : below) - 12)}px`,
  });
}

function close() {
  latest += 1;
  listbox.hidden = true;
  listbox.replaceChildren();
  for (const name of ["aria-activedescendant", "aria-controls"]) input?.removeAttribute(name);
  input?.setAttribute("aria-expanded", "false");
  input = null;
}

function choose(option) {
  if (!option || option.hasAttribute("aria-disabled")) return;
  const target = input;
  close();
  delete target.dataset.typed;
  kinds[target.dataset.combo].choose(target, option);
}

// Take what was typed as it stands, without a choice from the list.
export async function leave(target) {
  if (!target?.dataset.combo) return;
  if (target === input) close();
  if (!("typed" in target.dataset)) return;
  delete target.dataset.typed;
  await kinds[target.dataset.combo].leave?.(target);
}

form.addEventListener("input", ({ target }) => {
  if (!target.dataset.combo) return;
  if (!("typed" in target.dataset)) target.dataset.typed = "";
  open(target, target.value);
});

form.addEventListener("click", ({ target }) => {
  if (!target.dataset.combo || target === input) return;
  target.select();
  open(target, "");
});

form.addEventListener("focusout", ({ target }) => {
  // Switching to another window is not leaving the field.
  if (document.activeElement !== target) leave(target);
});

form.addEventListener("keydown", async (event) => {
  const { target, key } = event;
  if (!target.dataset.combo || event.altKey || event.ctrlKey || event.isComposing) return;
  if (key === "ArrowDown" || key === "ArrowUp") {
    event.preventDefault();
    if (!input) open(target, "typed" in target.dataset ? target.value : "");
    await pending;
    const all = options();
    const step = key === "ArrowDown" ? 1 : active() ? -1 : 0;
    if (input) activate(all.at((all.indexOf(active()) + step) % all.length));
  } else if (key === "Enter") {
    event.preventDefault();
    // A fast typist gets the answer to all that was typed.
    await pending;
    if (input === target) choose(active());
  } else if (key === "Tab" && target.dataset.combo === "link" && target.value) {
    if (input === target && active()?.dataset.value) choose(active());
  } else if (key === "Escape" && input) {
    event.stopPropagation();
    close();
  }
});

listbox.addEventListener("mousedown", (event) => event.preventDefault());
listbox.addEventListener("click", ({ target }) => choose(target.closest("[role=option]")));
addEventListener("scroll", place, { capture: true, passive: true });
