// Completes tags, subfield codes, coded values and links.
import { autocompletion, startCompletion } from "../../vendor/codemirror/codemirror.js";
import { fold } from "../combobox.js";
import { fetchElements, fetchList, field } from "../form.js";
import { learnHeadings } from "./colour.js";
import { outlineOf, placeAt } from "./places.js";
import { partsOf, typedGuide } from "./syntax.js";

const wordsOf = (text) => fold(text).split(/[^\p{L}\p{N}]+/u).filter(Boolean);
const optionOf = ({ value, label }) => ({ label: value, detail: label });

// The choices that match what is typed: exact ones, then by the start of the code, then by words.
function matching(choices, typed) {
  const [query, words] = [fold(typed), wordsOf(typed)];
  const rank = ({ value, label, also = "" }) => {
    const [code, name, known] = [fold(value), fold(label), wordsOf(`${value} ${label} ${also}`)];
    const hasWords = words.length > 0 && words.every((word) => known.some((each) => each.startsWith(word)));
    const isSynonym = wordsOf(also).includes(query);
    return [code === query || name === query, code.startsWith(query), isSynonym, name.startsWith(query), hasWords].indexOf(true);
  };
  const ranked = choices.map((choice) => [rank(choice), choice]).filter(([found]) => found >= 0);
  return ranked.sort(([a], [b]) => a - b).map(([, choice]) => choice);
}

// A list that narrows at each key with no wait, and closes when `choose` finds nothing.
function narrowing(from, context, choose) {
  const options = context.pos < from ? [] : choose(context.state.sliceDoc(from, context.pos));
  const update = (result, start, end, next) => narrowing(start, next, choose);
  return options.length ? { from, options, filter: false, update } : null;
}

function write(view, from, to, insert, effects = []) {
  view.dispatch({ changes: { from, to, insert }, selection: { anchor: from + insert.length }, effects, userEvent: "input.complete" });
}

// The tag is written at once. Its indicators and first subfield follow, unless typing has gone on.
async function startZone(view, { label: tag }, from, to) {
  const isAlone = view.state.doc.lineAt(to).to === to;
  write(view, from, to, isAlone ? `${tag} ` : tag);
  const { doc } = view.state;
  const zone = isAlone && (await outlineOf(doc, tag));
  if (zone?.line && view.state.doc === doc) write(view, from, from + tag.length + 1, zone.line);
}

async function tags(context, line) {
  const zones = await fetchList("zones", typedGuide(context.state.doc));
  const choose = (typed) => {
    const found = /^\d+\s|\$|^\//.test(typed) ? [] : matching(zones, typed);
    // Fetched ahead, so that the likely choice is written whole without a wait.
    if (typed.length > 2 && found.length) outlineOf(context.state.doc, found[0].value);
    return found.map((zone) => ({ ...optionOf(zone), apply: startZone }));
  };
  return narrowing(line.from, context, choose);
}

function subfieldCodes({ pos }, { zone, parts }) {
  const isFree = (code) => !zone.subfields[code].once || !parts.subfields.some((each) => each.code === code);
  const options = zone.offered.filter(isFree).map((code) => ({ label: `$${code}`, detail: zone.subfields[code].label, apply: `$${code} ` }));
  return { from: pos - 1, options, filter: false };
}

async function links(context, { parts, subfield }) {
  const { from, to, text } = subfield.value;
  if (!context.explicit && /^\d*$/.test(text)) return null;
  context.addEventListener("abort", () => {}, { onDocChange: true });
  const found = await fetchElements("candidates", {
    ...typedGuide(context.state.doc),
    tag: parts.tag.text,
    ind1: parts.indicators.text[0]?.replace(".", "#") ?? "#",
    earlier: parts.subfields.filter((each) => each.code === "3" && each.from < subfield.from).map(({ value }) => value.text).join(" "),
    number: field("number").value,
    q: text,
  });
  const options = found.filter((item) => item.matches(".hint") || /^\d{8}/.test(item.dataset.value)).map((item) => ({
    label: item.dataset.value ?? "",
    item,
    apply(view, { label: number }, start, end) {
      if (!number || item.ariaDisabled) return;
      const heading = item.dataset.label === number ? "" : item.dataset.label;
      write(view, start, end, number, learnHeadings.of({ [number]: heading }));
    },
  }));
  // A hint alone would take the Enter that was meant to end the line.
  if (!context.explicit && !options.some(({ label }) => label)) return null;
  return { from: Math.min(from, context.pos), to: Math.max(to, context.pos), options, filter: false };
}

async function codedValues(context, { element, span, subfield }) {
  if (span ? !context.explicit : !subfield) return null;
  const choices = [...element.choices, ...(element.list ? await fetchList(`codes/${element.list}`) : [])];
  if (span) {
    const apply = (view, { label }) => write(view, span.from, span.to, label.padEnd(element.end - element.start, "#"));
    return { from: context.pos, options: choices.map((choice) => ({ ...optionOf(choice), apply })), filter: false };
  }
  const { from, to } = subfield.value;
  if (context.pos < to && !context.explicit) return null;
  const rest = Math.max(to - context.pos, 0);
  const apply = (view, { label }, start, end) => write(view, start, end + rest, label);
  // Once a whole code is typed, Enter must end the line.
  const isDone = (typed) => typed.includes("$") || (!context.explicit && (!typed || choices.some(({ value }) => value === typed.trim())));
  return narrowing(from, context, (typed) => (isDone(typed) ? [] : matching(choices, typed).map((each) => ({ ...optionOf(each), apply }))));
}

async function source(context) {
  const { state, pos, explicit } = context;
  const line = state.doc.lineAt(pos);
  const { tag, isComment } = partsOf(line);
  if (isComment || (!line.text.trim() && !explicit)) return null;
  if (!/^\s*\\?(\d{3}|LDR)/.test(line.text) || pos <= tag?.to) return pos === line.to || explicit ? tags(context, line) : null;
  context.addEventListener("abort", () => {}, { onDocChange: true });
  const place = await placeAt(state, pos);
  if (!place.zone) return null;
  if (place.parts.indicators && context.matchBefore(/(?<!\\)\$$/)) return subfieldCodes(context, place);
  if (place.subfield && pos < place.subfield.from + 2) return null;
  if (place.subfield?.code === "3" && place.zone.links) return links(context, place);
  return place.element ? codedValues(context, place) : null;
}

// A candidate is drawn as the form's picker draws it.
function candidate({ item }) {
  if (!item) return null;
  const element = Object.assign(document.createElement("div"), { className: "cm-candidate" });
  element.classList.toggle("muted", !item.dataset.value || Boolean(item.ariaDisabled));
  element.append(...item.cloneNode(true).childNodes);
  return element;
}

export const completing = autocompletion({
  // A failed request has been reported, and only means that nothing is offered.
  override: [(context) => source(context).catch(() => null)],
  icons: false,
  activateOnTypingDelay: 60,
  addToOptions: [{ render: candidate, position: 10 }],
});

export function askForZone(view) {
  const line = view.state.doc.lineAt(view.state.selection.main.head);
  if (line.text) write(view, line.to, line.to, "\n");
  return startCompletion(view);
}

export function askForSubfield(view) {
  const { head } = view.state.selection.main;
  const line = view.state.doc.lineAt(head);
  const next = partsOf(line).subfields.find(({ from }) => from >= head)?.from;
  const at = next ?? line.to;
  const insert = view.state.sliceDoc(at - 1, at) === " " ? "$" : " $";
  view.dispatch({ changes: { from: at, insert: next ? `${insert} ` : insert }, selection: { anchor: at + insert.length } });
  return startCompletion(view);
}

export function repeatZone(view) {
  const line = view.state.doc.lineAt(view.state.selection.main.head);
  const [first] = partsOf(line).subfields;
  if (first) write(view, line.to, line.to, `\n${view.state.sliceDoc(line.from, first.from)}$${first.code} `);
  return true;
}
