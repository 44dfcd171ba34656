// What the tables say of the place under the cursor: its labels, and its zone's help.
import { showPanel } from "../../vendor/codemirror/codemirror.js";
import { byId, fetchElements, fetchList } from "../form.js";
import { partsOf, subfieldAt, typedGuide } from "./syntax.js";

export const outlineOf = (doc, tag) => fetchList("outline", { ...typedGuide(doc), tag });

// The zone at a point of the text, and the indicator, subfield or position there. `span` is set
// for a place of fixed width.
export async function placeAt({ doc }, at) {
  const parts = partsOf(doc.lineAt(at));
  const zone = parts.tag && (await outlineOf(doc, parts.tag.text));
  if (!zone) return { parts, names: [] };
  const names = [`${parts.tag.text} ${zone.label}`];
  const subfield = subfieldAt(parts, at);
  const value = subfield?.value ?? parts.value;
  let element = subfield ? zone.subfields[subfield.code] : value && (zone.variants[value.text[0]] ?? zone);
  let span = null;
  if (subfield && element) names.push(`$${subfield.code} ${element.label}`);
  const position = element?.positions.find(({ start, end }) => start <= at - value.from && at - value.from < end);
  if (position) {
    element = position;
    span = { from: value.from + position.start, to: Math.min(value.from + position.end, value.to) };
    names.push(`/${String(position.start).padStart(2, "0")} ${position.label}`);
  } else if (!value && at > parts.tag.to) {
    element = zone.indicators[at - parts.indicators.from + 1];
    span = { from: at, to: Math.max(at, Math.min(at + 1, parts.indicators.to)) };
    if (element?.label) names.push(element.label);
  }
  return { parts, zone, subfield, element, span, names };
}

export const placeLine = showPanel.of((view) => {
  const dom = Object.assign(document.createElement("div"), { className: "cm-place" });
  async function show({ doc, selection }) {
    const { names, element, span, subfield } = await placeAt({ doc }, selection.main.head);
    const held = span ? doc.sliceString(span.from, span.to) : subfield?.value.text;
    const meaning = element?.choices.find(({ value }) => value === held)?.label;
    if (view.state.doc === doc && view.state.selection.eq(selection)) dom.textContent = [...names, meaning].filter(Boolean).join(" › ");
  }
  return { dom, mount: () => show(view.state), update: (update) => (update.docChanged || update.selectionSet) && show(update.state) };
});

// The cursor stays in the text, so that typing goes on beside the help.
export function showZoneHelp({ state }) {
  placeAt(state, state.selection.main.head).then(async ({ zone, parts }) => {
    if (zone) byId("help").replaceChildren(...(await fetchElements("help", { ...typedGuide(state.doc), tag: parts.tag.text })));
  });
  return true;
}
