// The editor's form, and the small requests that it makes.
import { showFailure, showTrouble } from "../vedette.js";
import { compositionOver } from "./typeahead.js";

export const form = document.getElementById("editor");
export const byId = (id) => document.getElementById(id);
export const field = (name) => form.querySelector(`input[name="${name}"]`);

const FOCUSABLE = "textarea, select, input:not([type=hidden], [readonly])";

export function focusIn(element, { atEnd = false } = {}) {
  const fields = [...element.querySelectorAll(FOCUSABLE)].filter((each) => !each.closest("[hidden]"));
  const inRows = fields.filter((each) => each.closest(".rows") && !each.closest(".positions"));
  const target = inRows.find((each) => !each.value) ?? inRows.at(atEnd ? -1 : 0) ?? fields[0] ?? element;
  if (target === element) element.tabIndex = -1;
  target.focus({ preventScroll: true });
  if (atEnd && target.matches("textarea")) target.setSelectionRange(target.textLength, target.textLength);
  target.scrollIntoView({ block: "center" });
}

export function changed(element = form) {
  element.dispatchEvent(new CustomEvent("edited", { bubbles: true }));
}

// A failed request that the user has been told about. Throwing it stops the caller.
export class ShownFailure extends Error {}
addEventListener("unhandledrejection", (event) => event.reason instanceof ShownFailure && event.preventDefault());

// A request made ahead of need fails in silence: it is made again when the need comes.
export async function request(path, { isAhead = false, ...options } = {}) {
  const response = await fetch(form.dataset.parts + path, { ...options, headers: { "HX-Request": "true" } }).catch(() => null);
  await compositionOver();
  if (!response?.ok) {
    if (!isAhead) showFailure(response?.status);
    throw new ShownFailure(`${path}: ${response?.status}`);
  }
  if (!isAhead) showTrouble("");
  return response;
}

export function fetchPart(path, parameters = {}, options = {}) {
  return request(`${path}/?${new URLSearchParams({ guide: field("guide").value, ...parameters })}`, options);
}

export function elementsOf(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  return [...template.content.children];
}

export const fetchElements = async (path, parameters) => elementsOf(await (await fetchPart(path, parameters)).text());

const kept = new Map();

// The text of an answer that never changes, asked for once.
export function fetchOnce(path, parameters = {}, { isAhead = false } = {}) {
  const key = JSON.stringify([path, parameters]);
  if (!kept.has(key)) {
    const text = fetchPart(path, parameters, { isAhead }).then((response) => response.text());
    text.catch(() => kept.delete(key));
    kept.set(key, { text, isAhead });
  }
  const answer = kept.get(key);
  return answer.isAhead && !isAhead ? answer.text.catch(() => fetchOnce(path, parameters)) : answer.text;
}

export const fetchList = async (path, parameters, options) => JSON.parse(await fetchOnce(path, parameters, options));
