// The picker of linked records, and the creation of a missing one.
import { defineCombo } from "./combobox.js";
import { byId, changed, fetchElements, field, form } from "./form.js";

const creator = byId("creator");
let waiting = null;

const firstIndicator = (zone) => zone.querySelector('[name$=".ind1"]')?.value ?? "#";

function link(input, number, label) {
  const hidden = input.previousElementSibling;
  if (hidden.value !== number) input.nextElementSibling.replaceChildren();
  hidden.value = number;
  input.value = input.defaultValue = label;
  input.closest(".zone").toggleAttribute("data-just-linked", Boolean(number));
  prepareWordings(input.closest(".zone"));
  changed(input);
}

defineCombo("link", {
  async options(input, query, superseded) {
    await new Promise((resolve) => setTimeout(resolve, 80));
    if (superseded()) return [];
    const zone = input.closest(".zone");
    const pickers = [...zone.querySelectorAll("[data-combo=link]")];
    const earlier = pickers.slice(0, pickers.indexOf(input)).map((each) => each.previousElementSibling.value);
    return fetchElements("candidates", {
      tag: zone.dataset.tag,
      ind1: firstIndicator(zone),
      earlier: earlier.join(" "),
      number: field("number").value,
      q: query,
    });
  },
  choose(input, { dataset }) {
    if (!dataset.create) return link(input, dataset.value, dataset.label);
    waiting = input;
    const frame = Object.assign(document.createElement("iframe"), { src: dataset.create, title: creator.ariaLabel });
    creator.replaceChildren(frame);
    creator.showModal();
  },
  leave(input) {
    if (input.value.trim()) input.value = input.defaultValue;
    else link(input, "", "");
  },
});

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
  waiting.value = waiting.defaultValue;
  waiting.focus();
});

// Escape must not throw away what was typed in the frame; its Cancel button does.
creator.addEventListener("cancel", (event) => event.preventDefault());
