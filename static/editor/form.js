// The editor's form, and the small requests that it makes.
import { showFailure, showTrouble } from "../vedette.js";

export const form = document.getElementById("editor");
export const byId = (id) => document.getElementById(id);
export const field = (name) => form.querySelector(`input[name="${name}"]`);

const FOCUSABLE = "textarea, select, input:not([type=hidden], [readonly])";

export function focusIn(element) {
  const fields = [...element.querySelectorAll(FOCUSABLE)].filter((each) => !each.closest("[hidden]"));
  const inRows = fields.filter((each) => each.closest(".rows") && !each.closest(".positions"));
  const target = inRows.find((each) => !each.value) ?? inRows[0] ?? fields[0] ?? element;
  if (target === element) element.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ block: "center" });
}

export function changed(element = form) {
  element.dispatchEvent(new CustomEvent("edited", { bubbles: true }));
}

// A failed request that the user has been told about. Throwing it stops the caller.
class ShownFailure extends Error {}
addEventListener("unhandledrejection", (event) => event.reason instanceof ShownFailure && event.preventDefault());

export async function request(path, options = {}) {
  const response = await fetch(form.dataset.parts + path, { ...options, headers: { "HX-Request": "true" } }).catch(() => null);
  if (!response?.ok) {
    showFailure(response?.status);
    throw new ShownFailure(`${path}: ${response?.status}`);
  }
  showTrouble("");
  return response;
}

export function fetchPart(path, parameters = {}) {
  return request(`${path}/?${new URLSearchParams({ guide: field("guide").value, ...parameters })}`);
}

export function elementsOf(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  return [...template.content.children];
}

export const fetchElements = async (path, parameters) => elementsOf(await (await fetchPart(path, parameters)).text());

const lists = new Map();

export function fetchList(path, parameters = {}) {
  const key = JSON.stringify([path, parameters]);
  if (!lists.has(key)) {
    const list = fetchPart(path, parameters).then((response) => response.json());
    list.catch(() => lists.delete(key));
    lists.set(key, list);
  }
  return lists.get(key);
}
