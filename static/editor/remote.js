// The SRU server in the editor: its authorities in the picker, and fetching the records of unresolved links.
import { csrfToken } from "../accounts/login.js";
import { byId, changed, elementsOf, fetchOnce, field, form, request } from "./form.js";

const PAUSE = 700;
const answers = new Map();
let asking = Promise.resolve();

async function candidatesFor(parameters) {
  const query = new URLSearchParams({ guide: field("guide").value, ...parameters });
  if (answers.has(`${query}`)) return answers.get(`${query}`);
  const address = `${form.dataset.parts}remote/candidates/?${query}`;
  const response = await fetch(address, { headers: { "HX-Request": "true" } }).catch(() => null);
  // A refusal is shown, but not kept: the server may be back the next time.
  const html = response?.ok || response?.status === 422 ? await response.text() : "";
  if (response?.ok) answers.set(`${query}`, html);
  return html;
}

// Puts the server's authorities in the place of a line of the list, once typing has paused. One request at a time.
export function offerRemote(line, parameters, superseded, { atOnce }) {
  const isWanted = () => line.isConnected && !superseded();
  async function ask() {
    if (!isWanted()) return;
    const found = elementsOf(await candidatesFor(parameters));
    if (!isWanted()) return;
    found.forEach((each, index) => (each.id = `remote-option-${index}`));
    line.replaceWith(...found);
    if (atOnce) found.at(-1)?.scrollIntoView({ block: "nearest" });
  }
  setTimeout(() => (asking = asking.then(ask).catch(() => {})), atOnce ? 0 : PAUSE);
}

function tell({ level, message }) {
  byId("fetched")?.remove();
  if (!message) return;
  byId("feedback").before(
    Object.assign(document.createElement("p"), { id: "fetched", className: `notice ${level}`, role: "status", textContent: message }),
  );
}

// The records that the catalogue now has, of those that were asked for.
async function copy(path, fields) {
  const body = new URLSearchParams([...fields, ["csrfmiddlewaretoken", csrfToken()]]);
  const answer = await (await request(`remote/${path}/`, { method: "POST", body })).json();
  tell(answer);
  return answer.records;
}

export const copyCandidate = async (signed) => (await copy("copy", [["record", signed]]))[0];

const unresolved = () => [...byId("feedback").querySelectorAll("[data-rule=link-unresolved]")];
// Text mode has no link fields, so the number is read where both modes have it.
const numberIn = (finding) => finding.firstElementChild.textContent.match(/\d{8,9}(-\d{3})?/)?.[0];
let buttons = [];

async function fetchTargets(button, numbers) {
  if (button.ariaBusy) return;
  button.ariaBusy = button.ariaDisabled = "true";
  const fields = [...new Set(numbers.filter(Boolean))].map((number) => ["number", number]);
  const records = await copy("fetch", fields).finally(() => (button.ariaBusy = button.ariaDisabled = null));
  for (const { asked, label } of records) {
    for (const input of form.querySelectorAll(`[data-combo=link][data-number="${asked}"]`)) {
      if (input.value === input.defaultValue) input.value = label;
      input.defaultValue = label;
    }
  }
  changed();
}

// A button that is still needed stays where it is, so that a check does not take it from under the pointer.
async function placeButtons() {
  const [one, all] = unresolved().length ? elementsOf(await fetchOnce("remote/controls", {}, { isAhead: true })) : [];
  const wanted = one ? unresolved() : [];
  const places = wanted.flatMap((finding) =>
    finding.dataset.anchors.split(" ").map((id) => [byId(id)?.querySelector(".echo"), numberIn(finding)]),
  );
  if (wanted.length) places.push([byId("feedback"), ""]);
  const before = buttons;
  buttons = places.filter(([place]) => place).map(([place, number]) => {
    const kept = before.find((each) => each.place === place && each.number === number && each.element.isConnected);
    if (kept) return kept;
    const element = (number ? one : all).cloneNode(true);
    (element.querySelector("button") ?? element).dataset.fetch = number;
    place.after(element);
    return { place, number, element };
  });
  for (const each of before) if (!buttons.includes(each)) each.element.remove();
}

const refresh = () => placeButtons().catch(() => {});
// Saving and changing mode draw the feedback anew, so the whole form is watched for it.
new MutationObserver((changes) => {
  if (changes.some(({ target }) => target === form || target.id === "feedback" || target.contains(byId("feedback")))) refresh();
}).observe(form, { childList: true, subtree: true });
refresh();

form.addEventListener("click", ({ target }) => {
  const number = target.dataset.fetch;
  if (number !== undefined) fetchTargets(target, number ? [number] : unresolved().map(numberIn));
});
