// The picker of linked records, and the frame in which one is created or mended.
import { defineCombo } from "./combobox.js";
import "./completion.js";
import { byId, changed, fetchElements, fetchPart, field, form } from "./form.js";
import { copyCandidate, offerRemote } from "./remote.js";

const creator = byId("creator");
let waiting = null;
let lastKey = "";
let suggested = "";
// The text for which the user has asked to see the SRU server's authorities as well as ours.
let wantedRemotely = null;

const firstIndicator = (zone) => zone.querySelector('[name$=".ind1"]')?.value ?? "#";
const isNumber = (text) => /^\d{8,9}(-\d{3})?$/.test(text);
const postedField = (input) => input.previousElementSibling;
const FIELDS = ".row :is(textarea, select, input:not([type=hidden], [readonly]))";

// The posted field holds the number of the record picked, or else the text, which the server then flags.
function post(input, value) {
  if (postedField(input).value !== value) input.nextElementSibling.replaceChildren();
  postedField(input).value = value;
  changed(input);
}

function link(input, number, label) {
  input.value = input.defaultValue = label;
  input.dataset.number = number;
  input.closest(".zone").toggleAttribute("data-just-linked", isNumber(number));
  prepareWordings(input.closest(".zone"));
  post(input, number);
}

// After a pick, the zone's next field. A subject string keeps the cursor, for its next subdivision.
function moveOn(input) {
  const zone = input.closest(".zone");
  const later = [...byId("zones").querySelectorAll(FIELDS)].filter(
    (each) => input.compareDocumentPosition(each) & Node.DOCUMENT_POSITION_FOLLOWING && !each.closest(".positions"),
  );
  const isEmpty = (each) => !each.value && each.checkVisibility();
  const own = later.filter((each) => zone.contains(each) && each.checkVisibility());
  const beyond = zone.querySelector("[data-do=subdivide]") ? null : later.find(isEmpty);
  (own.find(isEmpty) ?? own[0] ?? beyond)?.focus();
}

async function linkCopy(input, signed) {
  const [typed, key] = [input.value, lastKey];
  const record = await copyCandidate(signed);
  if (!record || input.value !== typed) return;
  link(input, record.number, record.label);
  if (key === "Enter" && document.activeElement === input) moveOn(input);
}

const suggestion = (input) => (input.value ? "" : (input.closest(".row").dataset.suggest ?? ""));

defineCombo("link", {
  async options(input, query, superseded) {
    await new Promise((resolve) => setTimeout(resolve, 80));
    if (superseded()) return [];
    const zone = input.closest(".zone");
    const pickers = [...zone.querySelectorAll("[data-combo=link]")];
    const earlier = pickers.slice(0, pickers.indexOf(input)).map((each) => postedField(each).value);
    const unpicked = postedField(input).value === input.value ? input.value : "";
    const parameters = {
      tag: zone.dataset.tag,
      ind1: firstIndicator(zone),
      earlier: earlier.filter(Boolean).map((each) => (isNumber(each) ? each : "-")).join(" "),
      number: field("number").value,
      q: query || unpicked || suggestion(input),
    };
    const options = await fetchElements("candidates", parameters);
    const remote = options.find((each) => "remote" in each.dataset);
    const atOnce = wantedRemotely === parameters.q;
    if (remote?.role === "option" && atOnce) {
      Object.assign(remote, { role: "presentation", className: "hint", textContent: remote.dataset.remote });
    }
    if (remote?.role === "presentation") offerRemote(remote, parameters, superseded, { atOnce });
    else if (remote) remote.dataset.query = parameters.q;
    if (suggestion(input)) options.find((each) => each.matches("[role=option]:not([aria-disabled])"))?.classList.add("suggested");
    return options;
  },
  choose(input, { dataset }) {
    if (dataset.record) return linkCopy(input, dataset.record);
    if (dataset.remote) {
      input.value = wantedRemotely = dataset.query;
      input.dispatchEvent(new Event("input", { bubbles: true }));
      return;
    }
    if (!dataset.create) {
      link(input, dataset.value, dataset.label);
      if (lastKey === "Enter") moveOn(input);
      return;
    }
    waiting = input;
    const frame = Object.assign(document.createElement("iframe"), { src: dataset.create, title: creator.ariaLabel });
    creator.replaceChildren(frame);
    creator.showModal();
  },
  async leave(input) {
    const text = input.value;
    if (!text.trim()) return link(input, "", "");
    if (postedField(input).value !== text || !/\d{8}|ark:/i.test(text)) return;
    const found = await fetchPart("identify", { q: text }).then((response) => response.json(), () => ({}));
    if (found.number && input.value === text) link(input, found.number, found.label);
  },
});

form.addEventListener("input", ({ target }) => {
  if (target.dataset.combo !== "link") return;
  post(target, target.value === target.defaultValue ? target.dataset.number : target.value);
});

// A suggestion is offered once for each visit to its field, even if it comes after the cursor.
function offerSuggestion() {
  const input = document.activeElement;
  const text = input?.dataset.combo === "link" && suggestion(input);
  if (!text || text === suggested) return;
  suggested = text;
  input.click();
}

form.addEventListener("focusin", () => {
  suggested = "";
  offerSuggestion();
});
new MutationObserver(offerSuggestion).observe(form, { subtree: true, attributeFilter: ["data-suggest"] });

// Escape, once the list is closed, brings back the link that was typed over.
function onKey({ target, key }) {
  if (target.dataset?.combo !== "link") return;
  lastKey = key;
  if (key === "Escape" && byId("listbox").hidden && isNumber(target.dataset.number) && target.value !== target.defaultValue) {
    link(target, target.dataset.number, target.defaultValue);
  }
}
form.addEventListener("keydown", onKey, true);

// The other record's wording is shown if required or filled in, and for a new link with a blank first indicator.
export function prepareWordings(root) {
  for (const row of root.querySelectorAll(".wording")) {
    const input = row.querySelector("input");
    const zone = row.closest(".zone");
    const required = row.dataset.asks.includes(firstIndicator(zone));
    const offered = "justLinked" in zone.dataset && firstIndicator(zone) === "#";
    input.placeholder = required ? input.dataset.default : "";
    row.hidden = !required && !offered && (!input.value || input.value === input.dataset.default);
  }
}

form.addEventListener("input", ({ target }) => {
  if (target.closest(".indicator")) prepareWordings(target.closest(".zone"));
});

export function tellOpener(created) {
  parent.postMessage({ created }, location.origin);
}

addEventListener("message", ({ source, data }) => {
  if (!source || source !== creator.querySelector("iframe")?.contentWindow) return;
  if (data.created) link(waiting, data.created.number, data.created.label);
  creator.close();
  creator.replaceChildren();
  waiting.focus();
});

// Escape must not throw away what was typed in the frame; its Cancel button does.
creator.addEventListener("cancel", (event) => event.preventDefault());
