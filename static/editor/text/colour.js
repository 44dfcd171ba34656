// Colours the lines in sight, isolates right-to-left values, and shows the heading beside each $3.
import { Decoration, Direction, EditorView, StateEffect, StateField, ViewPlugin, WidgetType } from "../../vendor/codemirror/codemirror.js";
import { byId } from "../form.js";
import { partsOf } from "./syntax.js";

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;
const isolate = (dir) => Decoration.mark({ attributes: { dir }, bidiIsolate: Direction[dir.toUpperCase()] });

export const learnHeadings = StateEffect.define();

// The heading of each linked number, which is empty if the catalogue has no such record.
const headings = StateField.define({
  create: () => new Map(),
  update: (known, { effects }) =>
    effects.reduce((all, each) => (each.is(learnHeadings) ? new Map([...all, ...Object.entries(each.value)]) : all), known),
});

class Heading extends WidgetType {
  constructor(text) {
    super();
    this.text = text;
  }

  eq(other) {
    return other.text === this.text;
  }

  toDOM() {
    const textContent = this.text || byId("text").dataset.absent;
    const className = `cm-heading${this.text ? "" : " cm-absent"}`;
    return Object.assign(document.createElement("bdi"), { className, textContent, title: textContent });
  }
}

function decorate({ state, viewport }) {
  const [colours, isolates] = [[], []];
  const colour = (name, { from, to }) => from < to && colours.push(Decoration.mark({ class: `cm-${name}` }).range(from, to));
  for (let number = state.doc.lineAt(viewport.from).number; number <= state.doc.lineAt(viewport.to).number; number += 1) {
    const line = state.doc.line(number);
    const parts = partsOf(line);
    if (parts.isComment) colour("comment", line);
    if (parts.tag) colour("tag", parts.tag);
    if (parts.tag) colour("coded", parts.value ?? parts.indicators);
    for (const { code, from, value } of parts.subfields) {
      colour("code", { from, to: from + 1 + code.length });
      if (/[w0-9]/.test(code)) colour(code === "3" ? "number" : "coded", value);
      const heading = code === "3" && /^\d{8}/.test(value.text) ? state.field(headings).get(value.text) : undefined;
      if (heading !== undefined) colours.push(Decoration.widget({ widget: new Heading(heading), side: 1 }).range(value.to));
      if (!RIGHT_TO_LEFT.test(value.text)) continue;
      const firstLetter = value.text.match(/\p{L}/u)?.[0] ?? "";
      isolates.push(isolate(RIGHT_TO_LEFT.test(firstLetter) ? "rtl" : "ltr").range(value.from, value.to));
    }
  }
  return { colours: Decoration.set(colours, true), isolates: Decoration.set(isolates) };
}

const painter = ViewPlugin.define((view) => ({
  ...decorate(view),
  update({ docChanged, viewportChanged, state, startState }) {
    if (docChanged || viewportChanged || state.field(headings) !== startState.field(headings)) Object.assign(this, decorate(view));
  },
}));
const painted = (name) => (view) => view.plugin(painter)?.[name] ?? Decoration.none;

export const colouring = [
  headings,
  painter,
  EditorView.decorations.of(painted("colours")),
  // Outermost, so that an underline does not cut an isolated value in two.
  EditorView.outerDecorations.of(painted("isolates")),
  EditorView.bidiIsolatedRanges.of(painted("isolates")),
];
