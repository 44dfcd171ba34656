// One list of choices, shown under whichever searchable field has the focus.
import { byId, form } from "./form.js";
import { holdKeys, tabFrom } from "./typeahead.js";

const MOST_SHOWN = 400;
const listbox = byId("listbox");
const kinds = {};
let input = null;
let latest = 0;
let pending = Promise.resolve();
const leaving = new Set();

// Each kind of searchable field gives options(input, query) and choose(input, option), and may give leave(input).
// Keys typed ahead wait for the options, and for the promise that choose returns.
export function defineCombo(name, kind) {
  kinds[name] = kind;
}

export const fold = (text) =>
  text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replaceAll("œ", "oe").replaceAll("æ", "ae");

// How well a choice answers what was typed, as numbers to compare in turn; the lowest is the best.
function rankOf({ value, label, words = [], group }, typed) {
  const [code, name, everyday] = [fold(value).replace(/#+$/, ""), fold(label), words.map(fold)];
  const begun = everyday.findIndex((word) => word.startsWith(typed));
  const ranks = [
    [code === typed, Number(value.replace(/#+$/, "") !== typed)],
    [everyday.includes(typed), everyday.indexOf(typed)],
    [name === typed, 0],
    [begun >= 0, begun],
    [/^\d+$/.test(typed) && code.startsWith(typed), 0],
    // Grouped choices keep their order, which has the usual ones first.
    [!group && name.startsWith(typed), name.length],
    [` ${name}`.replace(/['’(-]/g, " ").includes(` ${typed}`), 0],
    [true, 0],
  ];
  const best = ranks.findIndex(([holds]) => holds);
  return [best, ranks[best][1]];
}

// Options for the choices that match every word; a code, word or label typed in full comes first.
export function optionsFrom(choices, query) {
  const typed = fold(query.trim());
  const parts = typed.split(/\s+/);
  const found = choices.filter(({ value, label, also = "", words = [] }) => {
    const text = fold(`${value} ${label} ${also} ${words.join(" ")}`);
    return parts.every((part) => text.includes(part));
  });
  const ranks = new Map(found.map((choice) => [choice, rankOf(choice, typed)]));
  if (typed) found.sort((one, other) => ranks.get(one)[0] - ranks.get(other)[0] || ranks.get(one)[1] - ranks.get(other)[1]);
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
    activate(listbox.querySelector(query ? "[data-value]:not([aria-disabled])" : ".suggested"));
  })();
  pending.catch(() => {}); // The user has already been told that the request failed.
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
  return kinds[target.dataset.combo].choose(target, option);
}

// Takes the best answer to what was typed in a field, as Tab does.
export async function accept(target) {
  if (!target.dataset.combo || (target !== input && !("typed" in target.dataset))) return;
  if (target.dataset.combo === "link" && target.value) {
    await pending;
    if (input === target && active()?.dataset.value) await choose(active());
  }
  await leave(target);
}

// Take what was typed as it stands, without a choice from the list.
export async function leave(target) {
  if (!target?.dataset.combo) return;
  if (target === input) close();
  if (!("typed" in target.dataset)) return;
  delete target.dataset.typed;
  const left = Promise.resolve(kinds[target.dataset.combo].leave?.(target));
  leaving.add(left);
  await left.finally(() => leaving.delete(left));
}

// Waits until every searchable field holds what was typed in it.
export const settle = () => Promise.allSettled([leave(document.activeElement), ...leaving]);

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

form.addEventListener("focusout", ({ target, relatedTarget }) => {
  // Switching to another window, or to the palette, is not leaving the field.
  if (document.activeElement !== target && !relatedTarget?.closest("#palette")) leave(target);
});

async function step(target, downward) {
  if (!input) open(target, "typed" in target.dataset ? target.value : "");
  await pending;
  const all = options();
  if (input) activate(all.at((all.indexOf(active()) + (downward ? 1 : active() ? -1 : 0)) % all.length));
}

async function enter(target) {
  // After a failed request, Enter asks again.
  if (!input && "typed" in target.dataset) await pending.catch(() => open(target, target.value));
  await pending;
  if (input === target) await choose(active());
}

async function tab(target, backward) {
  // If the search fails, the text stays in its field and the next keys still belong to the next one.
  await accept(target).catch(() => {});
  if (document.activeElement === target) tabFrom(target, backward);
}

form.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (!target.dataset.combo || event.altKey || event.ctrlKey || event.isComposing) return;
  if (key === "ArrowDown" || key === "ArrowUp") {
    event.preventDefault();
    holdKeys(step(target, key === "ArrowDown"));
  } else if (key === "Enter") {
    event.preventDefault();
    holdKeys(enter(target));
  } else if (key === "Tab" && target.dataset.combo === "link" && target.value && (input === target || "typed" in target.dataset)) {
    event.preventDefault();
    holdKeys(tab(target, event.shiftKey));
  } else if (key === "Escape" && input) {
    event.stopPropagation();
    close();
  }
});

listbox.addEventListener("mousedown", (event) => event.preventDefault());
listbox.addEventListener("click", ({ target }) => holdKeys(choose(target.closest("[role=option]"))));
addEventListener("scroll", place, { capture: true, passive: true });
