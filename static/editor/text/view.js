// CodeMirror over the text field. The field stays the one that is posted, and each follows the other.
import * as cm from "../../vendor/codemirror/codemirror.js";
import { byId } from "../form.js";
import { colouring } from "./colour.js";
import { askForSubfield, askForZone, completing, repeatZone } from "./completion.js";
import { cureNearest, goToMark, marking } from "./marks.js";
import { placeLine, showZoneHelp } from "./places.js";

// Tab takes a suggestion if a list is open, and otherwise leaves the text.
const KEYS = [
  { key: "Tab", run: cm.acceptCompletion },
  { key: "Enter", run: cm.insertNewline, shift: cm.insertNewline },
  { key: "F1", run: showZoneHelp },
  { key: "F2", run: askForZone, shift: askForSubfield },
  { key: "F8", run: goToMark(1), shift: goToMark(-1) },
  { key: "Alt-c", run: cureNearest },
  { key: "Alt-z", run: cm.undo },
  { key: "Alt-ArrowUp", run: cm.moveLineUp, shift: cm.moveLineUp },
  { key: "Alt-ArrowDown", run: cm.moveLineDown, shift: cm.moveLineDown },
  { key: "Alt-Enter", run: repeatZone, shift: repeatZone },
  { key: "Shift-Alt-Delete", run: cm.deleteLine },
  ...cm.historyKeymap,
  ...cm.standardKeymap,
];

// The content security policy forbids the <style> that CodeMirror would add, and allows a
// constructed style sheet. In a layer, its rules yield to the page's own.
const styles = new CSSStyleSheet();
document.adoptedStyleSheets = [...document.adoptedStyleSheets, styles];
cm.StyleModule.mount = (root, modules) =>
  styles.replaceSync(`@layer codemirror { ${[modules].flat().map((module) => module.getRules()).join("\n")} }`);

// Left to replace coloured text, the browser writes inline styles, which the policy forbids too.
function typeOverSelection({ inputType, data }, view) {
  if (inputType !== "insertText" || !data || view.composing || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

function selectionOf({ selectionStart: start, selectionEnd: end, selectionDirection }) {
  return selectionDirection === "backward" ? { anchor: end, head: start } : { anchor: start, head: end };
}

export function mount(text) {
  const host = Object.assign(document.createElement("div"), { id: "text-view" });
  text.after(host);
  const selection = selectionOf(text);

  function tellField({ state, docChanged, selectionSet }) {
    const isNew = docChanged && text.value !== state.doc.toString();
    if (isNew) text.value = state.doc.toString();
    const { from, to, head } = state.selection.main;
    if (docChanged || selectionSet) text.setSelectionRange(from, to, head < to ? "backward" : "forward");
    if (isNew) text.dispatchEvent(new Event("input", { bubbles: true }));
  }

  const view = new cm.EditorView({
    parent: host,
    // Starting from the text as it was served lets Ctrl+Z take back what has been typed since.
    doc: text.defaultValue,
    extensions: [
      cm.history(),
      cm.lineNumbers(),
      cm.highlightActiveLineGutter(),
      cm.highlightSpecialChars(),
      cm.drawSelection(),
      cm.keymap.of(KEYS),
      cm.EditorView.domEventHandlers({ beforeinput: typeOverSelection }),
      cm.EditorView.lineWrapping,
      cm.EditorView.contentAttributes.of({ "aria-label": text.ariaLabel, tabindex: "0" }),
      cm.EditorView.scrollMargins.of(() => ({ top: document.querySelector(".toolbar").offsetHeight })),
      cm.EditorState.phrases.of({ Completions: text.dataset.completions, "Control character": text.dataset.control }),
      cm.EditorView.updateListener.of(tellField),
      colouring,
      marking,
      completing,
      placeLine,
    ],
  });

  function followField() {
    const [old, value] = [view.state.doc.toString(), text.value];
    if (old === value) return;
    const differences = cm.diff(old, value, { scanLimit: 500 });
    const changes = differences.map(({ fromA, toA, fromB, toB }) => ({ from: fromA, to: toA, insert: value.slice(fromB, toB) }));
    view.dispatch({ changes, annotations: cm.isolateHistory.of("full") });
  }

  function takeFocus() {
    const asked = selectionOf(text);
    followField();
    view.dispatch({ selection: asked, scrollIntoView: true });
    view.focus();
  }

  followField();
  view.dispatch({ selection });
  text.addEventListener("input", followField);
  text.addEventListener("focus", takeFocus);
  // A dialog gives the focus back without the cursor, and the palette writes at once.
  host.addEventListener("focusin", () => view.focus());
  // The page hears of typing from the field, and does not act again on a key that was used here.
  host.addEventListener("input", (event) => event.stopPropagation());
  host.addEventListener("keydown", (event) => event.defaultPrevented && event.stopPropagation());
  byId("ruler").remove();
  if (document.activeElement === text) takeFocus();
  Object.assign(text, { tabIndex: -1, ariaHidden: "true" });
  return view;
}
