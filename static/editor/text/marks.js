// The server's findings, underlined at their place, with their message and cure under the line.
import { csrfToken } from "../../accounts/login.js";
import { ChangeSet, Decoration, EditorView, StateEffect, StateField, ViewPlugin, WidgetType } from "../../vendor/codemirror/codemirror.js";
import { applyCure } from "../cures.js";
import { form } from "../form.js";
import { learnHeadings } from "./colour.js";
import { partsOf } from "./syntax.js";

const PATIENCE = 60_000;
const setMarks = StateEffect.define();

function rangeOf(doc, { line: number, place, related }) {
  if (!number || number > doc.lines) return { from: doc.length, to: doc.length };
  const line = doc.line(number);
  const { tag, indicators, value, subfields } = partsOf(line);
  if (!tag || !(place || related)) return line;
  if (place?.tag !== tag.text) return tag;
  const within = (whole, start, end) =>
    end && whole.from + start < whole.to ? { from: whole.from + start, to: Math.min(whole.from + end, whole.to) } : whole;
  if (place.indicator && indicators?.text) return within(indicators, place.indicator - 1, place.indicator);
  if (value?.text && place.end) return within(value, place.start, place.end);
  const subfield = subfields.filter(({ code }) => code === place.code)[place.rank];
  if (!subfield) return tag;
  return subfield.value.text ? within(subfield.value, place.start, place.end) : { from: subfield.from, to: subfield.value.to };
}

// Marks follow their characters as the text changes, and go when those are deleted.
const moved = (marks, changes) =>
  marks.flatMap((mark) => {
    const [from, to] = [changes.mapPos(mark.from, 1), changes.mapPos(mark.to, mark.from < mark.to ? -1 : 1)];
    return from < to || mark.from === mark.to ? [{ ...mark, from, to }] : [];
  });

function cureButton({ key, message }) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "cure", textContent: message });
  Object.assign(button, { title: "Alt+C", tabIndex: -1, onclick: () => applyCure(button) });
  button.onmousedown = (event) => event.preventDefault();
  button.dataset.cure = key;
  return button;
}

class Message extends WidgetType {
  constructor(mark) {
    super();
    this.mark = mark;
  }

  eq({ mark }) {
    return ["message", "severity"].every((name) => mark[name] === this.mark[name]) && mark.cure?.key === this.mark.cure?.key;
  }

  toDOM() {
    const { severity, message, cure } = this.mark;
    const element = Object.assign(document.createElement("div"), { className: `cm-message cm-${severity}`, textContent: message });
    if (cure) element.append(" ", cureButton(cure));
    return element;
  }
}

const marks = StateField.define({
  create: () => [],
  update: (old, { effects, changes, docChanged }) =>
    effects.find((each) => each.is(setMarks))?.value ?? (docChanged ? moved(old, changes) : old),
});

const decorations = EditorView.decorations.compute([marks], (state) => {
  const ranges = state.field(marks).flatMap((mark) => {
    const underline = Decoration.mark({ class: `cm-finding cm-${mark.severity}`, attributes: { title: mark.message } });
    const message = Decoration.widget({ widget: new Message(mark), block: true, side: 1 });
    // An unresolved link is already named as such beside its number.
    const isSaid = mark.related || mark.rule === "link-unresolved";
    return [mark.from < mark.to && underline.range(mark.from, mark.to), !isSaid && message.range(state.doc.lineAt(mark.from).to)];
  });
  return Decoration.set(ranges.filter(Boolean), true);
});

// Asks for the marks after each check. The check reports failures, so this keeps quiet about them.
const fetcher = ViewPlugin.define((view) => {
  const gone = new AbortController();
  let typedSince = null;
  let isWanted = false;

  async function refresh() {
    isWanted = Boolean(typedSince);
    if (isWanted) return;
    const { doc } = view.state;
    typedSince = ChangeSet.empty(doc.length);
    const body = new URLSearchParams(new FormData(form));
    body.set("text", doc.toString());
    body.set("csrfmiddlewaretoken", csrfToken());
    const options = { method: "POST", body, headers: { "HX-Request": "true" }, signal: AbortSignal.timeout(PATIENCE) };
    const answer = await fetch(`${form.dataset.parts}marks/`, options).then((response) => response.ok && response.json()).catch(() => null);
    const changes = typedSince;
    typedSince = null;
    if (gone.signal.aborted) return;
    if (answer) {
      const placed = answer.marks.map((mark) => {
        const { from, to } = rangeOf(doc, mark);
        return { ...mark, from, to };
      });
      view.dispatch({ effects: [setMarks.of(moved(placed, changes)), learnHeadings.of(answer.headings)] });
    }
    if (isWanted) refresh();
  }

  document.addEventListener("htmx:afterSwap", ({ target }) => target.id === "feedback" && refresh(), { signal: gone.signal });
  queueMicrotask(refresh);
  return {
    update: ({ changes }) => (typedSince &&= typedSince.compose(changes)),
    destroy: () => gone.abort(),
  };
});

export const marking = [marks, decorations, fetcher];

// Goes to the next finding after the cursor, or the one before it, round the ends of the text.
export const goToMark = (step) => (view) => {
  const { head } = view.state.selection.main;
  const all = view.state.field(marks).toSorted((a, b) => step * (a.to - b.to));
  const next = all.find(({ to }) => step * (to - head) > 0) ?? all[0];
  if (!next) return false;
  const effects = [EditorView.scrollIntoView(next.to, { y: "center" }), EditorView.announce.of(next.message)];
  view.dispatch({ selection: { anchor: next.to }, effects });
  return true;
};

// Applies the cure at the cursor, or on its line, or else the first.
export function cureNearest({ state }) {
  const { head } = state.selection.main;
  const line = state.doc.lineAt(head);
  const curable = state.field(marks).filter(({ cure }) => cure);
  const mark =
    curable.find(({ from, to }) => from <= head && head <= to) ?? curable.find(({ from }) => line.from <= from && from <= line.to);
  // The list of findings is a little ahead of the marks, and names each finding's line.
  const listed = [...form.querySelectorAll("#feedback [data-cure]")];
  const isOnLine = (button) => button.closest("[data-anchors]")?.dataset.anchors.split(" ").includes(`${line.number}`);
  applyCure(mark ? cureButton(mark.cure) : (listed.find(isOnLine) ?? listed[0]));
  return true;
}
