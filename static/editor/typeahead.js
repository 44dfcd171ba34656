// Keys typed while a field is on its way are held, and played in order once it is there.
const PATIENCE = 20_000;
const TEXT_FIELD = "textarea, input:not([type=checkbox], [type=radio]), [contenteditable=true]";
const TABBABLE = "a[href], button, input:not([type=hidden]), select, textarea, summary, [tabindex], [contenteditable=true]";
const unplaced = document.getElementById("unplaced");
const sink = document.getElementById("key-sink");
const queue = [];
let awaited = 0;
let isPlaying = false;
let composition = null;

export const isHolding = () => awaited > 0 || queue.length > 0;

// The character that a key types, if any. AltGr shows as Ctrl+Alt, and a Mac's Option types signs.
export function characterOf({ key, altKey, ctrlKey, metaKey }) {
  if ([...(key ?? "")].length !== 1 || metaKey || (ctrlKey && !altKey)) return "";
  return altKey && !ctrlKey && /[a-z0-9]/i.test(key) ? "" : key;
}

// Holds the keys until `work` is done. If it fails, they are shown apart rather than typed in the wrong field.
export function holdKeys(work) {
  if (!(work instanceof Promise)) return work;
  awaited += 1;
  const tooLong = new Promise((resolve, reject) => setTimeout(reject, PATIENCE));
  Promise.race([work, tooLong])
    .then(() => false, () => true)
    .then(async (hasFailed) => {
      await compositionOver();
      if (hasFailed) showUnplaced(textOf(queue.splice(0)));
      awaited -= 1;
      play();
    });
  return work;
}

// Gives the held keys to the editor in another window, which has taken over.
export function passKeys(other) {
  other.dispatchEvent(new CustomEvent("keys-passed", { detail: queue.splice(0).filter(({ clicked }) => !clicked) }));
}

addEventListener("keys-passed", ({ detail }) => {
  queue.unshift(...detail);
  holdKeys(Promise.resolve());
});

// Moving the focus in the middle of a composition would cut an accent from its letter.
export const compositionOver = () => composition?.over;

function textOf(strokes) {
  let text = "";
  for (const { typed, pasted, key } of strokes) {
    if (key?.key === "Backspace") text = text.replace(/.$/su, "");
    else if (key) text += characterOf(key) || (/^(Tab|Enter|F\d)$/.test(key.key) ? "\n" : "");
    else text += typed ?? pasted ?? "";
  }
  return text;
}

// Shows text that has no field to go to. What is typed next follows it there.
export function showUnplaced(text, { takesFocus = true } = {}) {
  if (!text.trim()) return;
  const box = unplaced.querySelector("textarea");
  box.value += (box.value ? "\n" : "") + text.trimStart();
  unplaced.hidden = false;
  if (takesFocus) box.focus();
}

export function dismissUnplaced() {
  unplaced.querySelector("textarea").value = "";
  unplaced.hidden = true;
}

export function typeText(text) {
  const target = document.activeElement;
  if (target.matches("select")) {
    const option = [...target.options].find((each) => !each.disabled && each.text.toLowerCase().startsWith(text.toLowerCase()));
    if (!option) return;
    option.selected = true;
    for (const type of ["input", "change"]) target.dispatchEvent(new Event(type, { bubbles: true }));
  } else if (target.matches(TEXT_FIELD) && target !== sink) document.execCommand("insertText", false, text);
  else showUnplaced(text);
}

// Moves the focus as Tab does.
export function tabFrom(element, backward = false) {
  const all = [...(element.closest("dialog") ?? document).querySelectorAll(TABBABLE)];
  const side = backward ? Node.DOCUMENT_POSITION_PRECEDING : Node.DOCUMENT_POSITION_FOLLOWING;
  for (const each of backward ? all.reverse() : all) {
    if (!(element.compareDocumentPosition(each) & side) || (each.tabIndex < 0 && !each.isContentEditable)) continue;
    each.focus();
    if (document.activeElement === element) continue;
    if (document.activeElement === each && each.matches("input")) each.select();
    return;
  }
}

// What the browser does for a real key, and not for one that a script sends.
function actAsBrowser(target, stroke) {
  const { key, shiftKey, altKey } = stroke;
  const command = stroke.ctrlKey || stroke.metaKey;
  const step = { ArrowUp: -1, ArrowDown: 1 }[key];
  const way = { ArrowLeft: "left", ArrowRight: "right", Home: "backward", End: "forward" }[key];
  const unit = /^(Home|End)$/.test(key) ? (command ? "documentboundary" : "lineboundary") : command ? "word" : "character";
  const extend = (direction) => getSelection().modify("extend", direction, "word");
  if (target.matches("button, summary, a") && (key === "Enter" || key === " ")) target.click();
  else if (characterOf(stroke)) typeText(key);
  else if (altKey) return;
  else if (key === "Tab") tabFrom(target, shiftKey);
  else if (key === "Escape") target.closest("dialog:not(.frame)")?.close();
  else if (key === "Backspace" || key === "Delete") {
    if (command && !`${getSelection()}`) extend(key === "Delete" ? "forward" : "backward");
    document.execCommand(key === "Delete" ? "forwardDelete" : "delete");
  } else if (way) getSelection().modify(shiftKey ? "extend" : "move", way, unit);
  else if (step && target.matches("select")) typeText(target.options[target.selectedIndex + step]?.text ?? "\0");
  else if (key === "Enter" && (target.id === "text" || target.isContentEditable)) typeText("\n");
  else if (command && /^[az]$/i.test(key)) document.execCommand(/a/i.test(key) ? "selectAll" : shiftKey ? "redo" : "undo");
}

function playStroke({ key, typed, pasted, clicked }) {
  const target = document.activeElement;
  const sent = { bubbles: true, cancelable: true };
  if (key) {
    if (target.dispatchEvent(new KeyboardEvent("keydown", { ...key, ...sent }))) actAsBrowser(target, key);
  } else if (pasted) {
    const event = new ClipboardEvent("paste", { clipboardData: new DataTransfer(), ...sent });
    event.clipboardData.setData("text/plain", pasted);
    if (target.dispatchEvent(event)) typeText(pasted);
  } else if (clicked) {
    if (!clicked.matches("button")) clicked.focus();
    if (clicked.matches("textarea")) clicked.setSelectionRange(clicked.textLength, clicked.textLength);
    clicked.click();
  } else if (typed) typeText(typed);
}

async function play() {
  if (isPlaying) return;
  isPlaying = true;
  try {
    // The pause lets observers of the page see each key's effect before the next key.
    while (queue.length && !awaited) await playStroke(queue.shift());
  } finally {
    isPlaying = false;
  }
}

// Listens before everything else, to what the user does while keys are held.
function intercept(type, listener) {
  addEventListener(type, (event) => event.isTrusted && !isPlaying && isHolding() && listener(event), true);
}

function keep(event, stroke) {
  event.preventDefault();
  event.stopImmediatePropagation();
  queue.push(stroke);
}

intercept("keydown", (event) => {
  const { key, code, altKey, ctrlKey, metaKey, shiftKey } = event;
  if (event.isComposing || event.keyCode === 229 || key === "Dead") {
    if (!event.target.matches(TEXT_FIELD)) sink.focus();
    return event.stopImmediatePropagation();
  }
  const isShortcut = (ctrlKey || metaKey) && !altKey && key.length === 1;
  const isBrowsers = isShortcut ? !/[asz]/i.test(key) : /^(Shift|Control|Alt|AltGraph|Meta|CapsLock|Insert|F5|F1[12])$/.test(key);
  return isBrowsers ? event.stopImmediatePropagation() : keep(event, { key: { key, code, altKey, ctrlKey, metaKey, shiftKey } });
});
intercept("paste", (event) => keep(event, { pasted: event.clipboardData.getData("text/plain") }));
intercept("beforeinput", (event) => event.inputType === "insertText" && !composition && keep(event, { typed: event.data }));
// A click waits its turn too, or it would take the focus from the keys typed before it.
const controlAt = ({ target }) => !target.closest("dialog") && target.closest("#editor :is(button, textarea, input:not([type=checkbox]))");
intercept("mousedown", (event) => controlAt(event) && event.preventDefault());
intercept("click", (event) => controlAt(event) && keep(event, { clicked: controlAt(event) }));

// A composition cannot be stopped. It runs unheard in the field that has the focus, and is then taken out of it.
intercept("compositionstart", ({ target }) => {
  if (target.isContentEditable) return;
  composition = { before: [target.value, target.selectionStart, target.selectionEnd] };
  composition.over = new Promise((resolve) => (composition.end = resolve));
});
addEventListener("input", (event) => composition && event.isComposing && event.stopImmediatePropagation(), true);
addEventListener(
  "compositionend",
  ({ target, data }) => {
    if (!composition) return;
    const [value, ...caret] = composition.before;
    target.value = value;
    target.setSelectionRange(...caret);
    queue.push({ typed: data });
    composition.end();
    composition = null;
  },
  true,
);

addEventListener("beforeunload", (event) => {
  if (textOf(queue).trim() || unplaced.querySelector("textarea").value.trim()) event.preventDefault();
});
